"""Stacking velocity against time, at one gather and along a line."""

import math
from bisect import bisect_left, bisect_right
from functools import cached_property
from typing import Any, overload

import msgspec
import numpy as np
from numpy.typing import ArrayLike, NDArray

from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.settings import Settings

# Far outside any real velocity in any unit; within them, squares and their inverses stay finite.
SLOWEST, FASTEST = 1e-9, 1e12
_LATEST = 1e9
_BLEND_TOLERANCE = 1e-7


class Velocity(Settings, frozen=True, dict=True, tag_field="type", tag="function"):
    """Picks of velocity (offset units a second) at zero-offset times (seconds).

    The velocity is linear in time between picks and constant beyond the ends. Picks are sorted,
    and an exact repeat is dropped.
    """

    times: tuple[float, ...]
    values: tuple[float, ...]

    def check(self) -> None:
        if len(self.times) != len(self.values):
            raise TaupaintError(
                f"There are {len(self.times)} times but {len(self.values)} velocities. "
                "Give one velocity for each time."
            )
        if not self.times:
            raise TaupaintError("A velocity function needs at least one pick. Add one.")
        picks = sorted(set(zip(self.times, self.values, strict=True)))
        for index, (time, value) in enumerate(picks):
            if not SLOWEST <= value <= FASTEST:
                fault = "is not a possible one" if value > 0 else "must be positive"
                raise TaupaintError(
                    f"The velocity at {time:g} s {fault}: it is {value:g}. "
                    "Correct or remove that pick."
                )
            if abs(time) > _LATEST:
                raise TaupaintError(f"A pick lies at {time:g} s. Correct or remove it.")
            if index and time - picks[index - 1][0] < 1e-12:
                raise TaupaintError(
                    f"There are two velocities at {time:g} s: {picks[index - 1][1]:g} and "
                    f"{value:g}. Remove one, or move it to another time."
                )
        times, values = zip(*picks, strict=True)
        msgspec.structs.force_setattr(self, "times", times)
        msgspec.structs.force_setattr(self, "values", values)

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        return np.array(self.times), np.array(self.values)

    @overload
    def __call__(self, time: float) -> float: ...
    @overload
    def __call__(self, time: NDArray[Any] | list[float] | tuple[float, ...]) -> Floats: ...
    def __call__(self, time: ArrayLike) -> float | Floats:
        found = np.interp(np.asarray(time, dtype=np.float64), *self._table)
        return found if np.ndim(found) else float(found)

    @overload
    def slope(self, time: float) -> float: ...
    @overload
    def slope(self, time: NDArray[Any] | list[float] | tuple[float, ...]) -> Floats: ...
    def slope(self, time: ArrayLike) -> float | Floats:
        """dv/dt. Exactly on a pick it is the mean of the slopes on either side."""
        times, values = self._table
        slopes = np.concatenate([[0.0], np.diff(values) / np.diff(times), [0.0]])
        at = np.asarray(time, dtype=np.float64)
        found = 0.5 * (
            slopes[np.searchsorted(times, at, "left")] + slopes[np.searchsorted(times, at, "right")]
        )
        return found if np.ndim(found) else float(found)

    def with_pick(self, time: float, value: float) -> "Velocity":
        """The function with one more pick, which replaces any at the same time."""
        others = [
            pick for pick in zip(self.times, self.values, strict=True) if abs(pick[0] - time) > 1e-9
        ]
        return Velocity(*zip(*others, (time, value), strict=True))

    def without_pick(self, index: int) -> "Velocity | None":
        """The function less one pick, or None if that was its only one."""
        if not -len(self.times) <= index < len(self.times):
            raise TaupaintError(f"There is no pick {index}: the function has {len(self.times)}.")
        times, values = list(self.times), list(self.values)
        del times[index], values[index]
        return Velocity(tuple(times), tuple(values)) if times else None


class VelocityField(Settings, frozen=True, dict=True, tag_field="type", tag="field"):
    """Velocity functions at some CDPs of a line, as `(cdp, function)` in order of CDP."""

    functions: tuple[tuple[float, Velocity], ...] = ()

    def check(self) -> None:
        found: dict[float, Velocity] = {}
        for cdp, function in self.functions:
            if found.setdefault(cdp, function) != function:
                raise TaupaintError(f"CDP {cdp:.12g} has two velocity functions. Remove one.")
        msgspec.structs.force_setattr(self, "functions", tuple(sorted(found.items())))

    def __bool__(self) -> bool:
        return bool(self.functions)

    @cached_property
    def notes(self) -> list[str]:
        """What was assumed or repaired while reading. Not saved, and no part of equality."""
        return []

    @cached_property
    def cdps(self) -> tuple[float, ...]:
        return tuple(cdp for cdp, _ in self.functions)

    def picked(self, cdp: float | None) -> Velocity | None:
        """The function picked at exactly this CDP, if there is one."""
        return next((function for key, function in self.functions if key == cdp), None)

    def with_function(self, cdp: float, velocity: Velocity | None) -> "VelocityField":
        """The field with the function at `cdp` replaced, or with None removed."""
        others = tuple(entry for entry in self.functions if entry[0] != cdp)
        return VelocityField(others if velocity is None else (*others, (cdp, velocity)))

    def neighbours(self, cdp: float) -> tuple[tuple[float, Velocity], ...]:
        """The nearest `(cdp, function)` before and after `cdp`: none, one or two of them."""
        before, after = bisect_left(self.cdps, cdp), bisect_right(self.cdps, cdp)
        return self.functions[max(before - 1, 0) : before] + self.functions[after : after + 1]

    def at(self, cdp: float | None = None) -> Velocity:
        """The function at any CDP: 1/v^2 is linear between CDPs and constant beyond the ends."""
        if not self.functions:
            raise TaupaintError("No velocities have been picked. Pick some, or import a table.")
        if len(self.functions) == 1:
            return self.functions[0][1]
        if cdp is None or not math.isfinite(cdp):
            raise TaupaintError(
                f"There are velocities for {len(self.functions)} CDPs, but this gather has no CDP "
                "number. Give it one, or use a single function."
            )
        if (picked := self.picked(cdp)) is not None:
            return picked
        near = self.neighbours(cdp)
        if len(near) == 1:
            return near[0][1]
        (left, first), (right, second) = near
        return _blend(first, second, (cdp - left) / (right - left))


def _blend(first: Velocity, second: Velocity, share: float) -> Velocity:
    """The blend curves between picks, so each interval gets as many knots as its bend needs."""

    def exact(times: Floats) -> Floats:
        return np.asarray(((1 - share) / first(times) ** 2 + share / second(times) ** 2) ** -0.5)

    times = np.union1d(first.times, second.times)
    times = times[np.diff(times, prepend=-np.inf) > 1e-9]
    for _ in range(12):
        values, steps = exact(times), np.diff(times)
        # Two probes, since one in the middle would miss an S-shaped bend.
        bend = np.maximum(
            *(
                np.abs(
                    (values[:-1] + part * np.diff(values)) / exact(times[:-1] + part * steps) - 1
                )
                for part in (1 / 3, 2 / 3)
            )
        )
        coarse = (bend > _BLEND_TOLERANCE) & (steps > 1e-6)
        if not coarse.any():
            break
        times = np.union1d(times, (times[:-1] + steps / 2)[coarse])
    return Velocity(tuple(times.tolist()), tuple(exact(times).tolist()))
