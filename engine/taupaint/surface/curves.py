"""Dispersion curves, and the mean and spread of several."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.gather import real_array


class DispersionCurve:
    """The phase velocity of one mode against frequency. Call it for the velocity at a frequency.

    Args:
        frequencies: In hertz, in any order, each once.
        velocities: Phase velocities, in `unit` per second.
        spread: The standard deviation of each velocity, or None if it was not measured.
        mode: 0 for the fundamental.
        unit: The unit of offset.

    Example:
        `tp.DispersionCurve([10, 20, 40], [260, 200, 180])(30)` is 190.
    """

    def __init__(
        self,
        frequencies: ArrayLike,
        velocities: ArrayLike,
        spread: ArrayLike | None = None,
        mode: int = 0,
        unit: str = "m",
    ) -> None:
        f = _column("frequencies", frequencies, None)
        order = np.argsort(f)
        self.frequencies = f[order]
        self.velocities = _column("velocities", velocities, len(f))[order]
        self.spread = None if spread is None else _column("spread", spread, len(f))[order]
        self.mode, self.unit = mode, unit
        if not (self.frequencies.all() and self.velocities.all()):
            raise TaupaintError("A curve's frequencies and velocities must be above zero.")
        if not np.diff(self.frequencies).all():
            raise TaupaintError("A curve has one velocity at a frequency, but one is repeated.")

    def __repr__(self) -> str:
        return (
            f"DispersionCurve(mode {self.mode}, {len(self.frequencies)} points from "
            f"{self.frequencies[0]:.3g} to {self.frequencies[-1]:.3g} Hz)"
        )

    def __call__(self, frequency: ArrayLike) -> Floats:
        """The phase velocity at frequencies in hertz: linear between picks, NaN beyond them."""
        at = real_array("frequencies", frequency)
        velocities: Floats = np.interp(at, self.frequencies, self.velocities, np.nan, np.nan)
        return velocities

    @property
    def wavelengths(self) -> Floats:
        """Velocity over frequency at each point, in `unit`."""
        return self.velocities / self.frequencies


def combine_curves(
    curves: Iterable[DispersionCurve], frequencies: ArrayLike | None = None
) -> DispersionCurve:
    """The mean of several shots' curves of one mode, with their standard deviation as `spread`.

    Only frequencies that two or more curves reach are kept, since one alone has no spread.

    Args:
        curves: Two or more curves.
        frequencies: Where to combine them, in hertz. By default, 40 in even ratios.

    Example:
        `site = tp.combine_curves(tp.pick_dispersion(tp.dispersion(shot)) for shot in data)`
    """
    given = list(curves) if isinstance(curves, Iterable) else []
    if len(given) < 2 or not all(isinstance(each, DispersionCurve) for each in given):
        raise TaupaintError("Give two or more dispersion curves to combine.")
    if len({(each.mode, each.unit) for each in given}) > 1:
        raise TaupaintError("Only curves of the same mode, in the same unit, can be combined.")
    if frequencies is None:
        low = sorted(each.frequencies[0] for each in given)[1]
        high = sorted(each.frequencies[-1] for each in given)[-2]
        frequencies = np.unique(np.geomspace(low, high, 40))
    at = _column("frequencies", frequencies, None)
    table = np.array([each(at) for each in given])
    shared = np.isfinite(table).sum(axis=0) >= 2
    if not shared.any():
        raise TaupaintError("No two of the curves share a frequency, so they cannot be combined.")
    table = table[:, shared]
    mean, spread = np.nanmean(table, axis=0), np.nanstd(table, axis=0, ddof=1)
    return DispersionCurve(at[shared], mean, spread, given[0].mode, given[0].unit)


def _column(name: str, values: ArrayLike, count: int | None) -> Floats:
    array = real_array(name, values).astype(np.float64)
    if array.ndim != 1 or not len(array) or count not in (None, len(array)):
        raise TaupaintError(f"A curve's {name} must be a list with one number for each point.")
    if not (np.isfinite(array) & (array >= 0)).all():
        raise TaupaintError(f"A curve's {name} must be finite, and cannot be negative.")
    return array
