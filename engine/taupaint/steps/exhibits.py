"""What a step can show between its input and its output, as plain data that the window draws."""

from collections.abc import Mapping
from dataclasses import dataclass

from taupaint.arrays import Floats


@dataclass(frozen=True, eq=False)
class Traces:
    """`samples[trace, time]` like the step's input, drawn with its gain and on its scale."""

    title: str
    samples: Floats


@dataclass(frozen=True, eq=False)
class Image:
    """`values[column, row]`, with columns at `x` and rows from `y0` every `dy`, downwards.

    Labels carry their units, as in "Lag (s)". Colours reach to `limit` either side of zero, or
    from zero if no value is negative; None finds a limit from the values.
    """

    title: str
    values: Floats
    x: Floats
    x_label: str
    y0: float
    dy: float
    y_label: str
    limit: float | None = None


@dataclass(frozen=True, eq=False)
class Curves:
    """Named curves over one `x`.

    `handles` names settings of the step that are places on this x axis. The window draws each as
    an upright line, and dragging it changes the setting.
    """

    title: str
    x: Floats
    x_label: str
    y_label: str
    curves: Mapping[str, Floats]
    handles: tuple[str, ...] = ()


Exhibit = Traces | Image | Curves
