"""Plots described as values, so that a lesson can work them out away from the window."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from taupaint import Gather
from taupaint.arrays import Floats
from taupaint_app.document.pictures import Picture

Range = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Curve:
    """NaN breaks a line. `colour` is a curve's number in the theme or a theme colour's name."""

    x: ArrayLike
    y: ArrayLike
    label: str = ""
    colour: int | str = 0
    style: Literal["line", "thin", "thick", "dash", "dots", "joined"] = "line"


@dataclass(frozen=True, eq=False)
class Chart:
    """A picture, curves, or both. `x` and `y` name the axes, and `log` lists those in decades.

    A range that is not given is that of the contents. `mask` is washed over the picture.
    """

    title: str
    x: str
    y: str
    curves: tuple[Curve, ...] = ()
    picture: Picture | None = None
    colours: str = "grey"
    mask: Floats | None = None
    remark: str = ""
    down: bool = False
    log: Literal["", "x", "y", "xy"] = ""
    x_range: Range | None = None
    y_range: Range | None = None


Rows = tuple[tuple[Chart, ...], ...]


def image(
    title: str,
    values: Floats,
    x: tuple[str, Floats],
    y: tuple[str, Floats],
    high: float | None = None,
    colours: str = "grey",
    **more: Any,
) -> Chart:
    """`values[x, y]` with y growing downwards. An axis is its name and its even points."""
    high = high or float(np.abs(values).max()) or 1.0
    picture = Picture(
        np.ascontiguousarray(values, np.float32),
        np.asarray(x[1], np.float64),
        float(y[1][0]),
        float(y[1][1] - y[1][0]),
        0.0 if colours in ("viridis", "inferno") else -high,
        high,
        colours != "wiggle",
    )
    return Chart(title, x[0], y[0], picture=picture, colours=colours, down=True, **more)


def traces(title: str, gather: Gather, samples: Floats, high: float, **more: Any) -> Chart:
    """`samples` in the place of a gather's own, on a scale that ends at `high`."""
    across = f"{'Distance' if gather.unit == 'deg' else 'Offset'} ({gather.unit})"
    values = np.ascontiguousarray(samples, np.float32)
    picture = Picture(values, gather.offsets, gather.t0, gather.dt, -high, high)
    return Chart(title, across, "Time (s)", picture=picture, down=True, **more)
