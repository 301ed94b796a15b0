"""Stacking velocity against time, at one gather and along a line."""

import math
from bisect import bisect_left, bisect_right
from functools import cached_property
from typing import Any, Literal, overload

import msgspec
import numpy as np
from numpy.typing import ArrayLike, NDArray

from taupaint import units
from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.settings import Settings

# Far outside any real velocity in any unit; within them, squares and their inverses stay finite.
SLOWEST, FASTEST = 1e-9, 1e12
_LATEST = 1e9
_BLEND_TOLERANCE = 1e-7
_CROSSLINES = 1_000_000

# The unit of a table that states none: metres a second, or feet a second if the offsets are feet.
METRES_OR_FEET = "m or ft"

Key = Literal["cdp", "shot", "inline", "crossline", "bin"]
# What datasets call their gather keys, by the kind of location that each counts.
_KEY_NAMES = {
    "cdp": ("cdp", "cmp"),
    "shot": ("shot", "fldr", "ep", "sp", "ffid", "source point"),
    "inline": ("inline", "iline"),
    "crossline": ("crossline", "xline"),
    "bin": ("bin",),
}


class _Compared(Settings, frozen=True, dict=True, omit_defaults=True):
    """Equal by `_identity`, so that a table equals the same picks typed without unit or key."""

    @property
    def _identity(self) -> tuple[object, ...]:
        raise NotImplementedError

    @cached_property
    def _hash(self) -> int:
        return hash(self._identity)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return other is self or (
            isinstance(other, _Compared)
            and type(other) is type(self)
            and other._identity == self._identity
        )

    def __ne__(self, other: object) -> bool:
        return not self == other


class Velocity(_Compared, frozen=True, tag_field="type", tag="function"):
    """Stacking velocity against zero-offset time, at one place.

    The velocity is linear in time between picks and constant beyond the ends. Picks are sorted,
    and an exact repeat is dropped. Call the function with times to get velocities.

    Args:
        times: The zero-offset time of each pick, in seconds.
        values: The velocity of each pick, in `unit` a second.
        unit: A length such as "m", "km" or "ft". NMO and recipes convert from it to the unit of
            each gather's offsets. None means the offsets' own unit, whatever that is.

    Example:
        >>> Velocity([0.5, 1.5], [1500, 2500], unit="m").for_offsets("km")(1.0)
        2.0
    """

    times: tuple[float, ...]
    values: tuple[float, ...]
    unit: str | None = None

    @property
    def _identity(self) -> tuple[object, ...]:
        return self.times, self.values, units.length_ratio(self.unit or "m", "m") or 1.0

    def check(self) -> None:
        if self.unit not in (None, METRES_OR_FEET) and not units.length_ratio(self.unit or "", "m"):
            raise TaupaintError(
                f"A velocity's unit is a length, travelled in a second, not {self.unit!r}. "
                "Choose from m, km and ft."
            )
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

    def for_offsets(self, unit: str) -> "Velocity":
        """The function in `unit` a second, for a gather whose offsets are in `unit`.

        It comes back as it is if it has no unit of its own, or if `unit` is not a length.
        """
        own = self.unit
        if own == METRES_OR_FEET:
            target = units.symbol(unit)
            own = {"km": "m", "deg": "m", "kft": "ft", "mi": "ft"}.get(target or "", target)
        if own is None or (ratio := units.length_ratio(own, unit)) is None:
            return self
        values = self.values if ratio == 1 else [float(f"{v * ratio:.15g}") for v in self.values]
        return Velocity(self.times, tuple(values))

    def with_pick(self, time: float, value: float) -> "Velocity":
        """The function with one more pick, which replaces any at the same time."""
        others = [
            pick for pick in zip(self.times, self.values, strict=True) if abs(pick[0] - time) > 1e-9
        ]
        times, values = zip(*others, (time, value), strict=True)
        return Velocity(times, values, self.unit)

    def without_pick(self, index: int) -> "Velocity | None":
        """The function less one pick, or None if that was its only one."""
        if not -len(self.times) <= index < len(self.times):
            raise TaupaintError(f"There is no pick {index}: the function has {len(self.times)}.")
        times, values = list(self.times), list(self.values)
        del times[index], values[index]
        return Velocity(tuple(times), tuple(values), self.unit) if times else None


class VelocityField(_Compared, frozen=True, tag_field="type", tag="field"):
    """Velocity functions at some places of a line or survey.

    Args:
        functions: Pairs of a location, such as a CDP number, and its `Velocity`, in any order.
        key: What the locations count: "cdp", "shot", "inline", "crossline", or "bin" for those
            made by `bin_number`. None means the gathers' own key, whatever that is.

    Example:
        >>> slow, fast = Velocity([1.0], [1500]), Velocity([1.0], [2000])
        >>> round(VelocityField([(100, slow), (200, fast)], key="cdp").at(150)(1.0))
        1697
    """

    functions: tuple[tuple[float, Velocity], ...] = ()
    key: Key | None = None

    @property
    def _identity(self) -> tuple[object, ...]:
        return self.functions, self.key or "cdp"

    def check(self) -> None:
        found: dict[float, Velocity] = {}
        for cdp, function in self.functions:
            if found.setdefault(cdp, function) != function:
                raise TaupaintError(
                    f"{self.key_name} {cdp:.12g} has two velocity functions. Remove one."
                )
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

    @property
    def key_name(self) -> str:
        """What a location is called in messages."""
        return "CDP" if self.key in (None, "cdp") else str(self.key).capitalize()

    def suits(self, key_name: str) -> bool:
        """Whether the keys of a dataset with this `key_name` can be looked up in the field."""
        if self.key is None or len(self.functions) < 2:
            return True
        return key_name.lower() in _KEY_NAMES[self.key]

    def place_of(self, gather: Gather) -> float | None:
        """Where a gather lies in the field: at its key, or a shot at its middle CDP."""
        return gather.cdp if self.key == "cdp" and gather.cdp is not None else gather.key

    def for_offsets(self, unit: str) -> "VelocityField":
        """The field in `unit` a second. See `Velocity.for_offsets`."""
        if unit not in self._converted:
            if all(function.unit is None for _, function in self.functions):
                return self
            functions = [(cdp, function.for_offsets(unit)) for cdp, function in self.functions]
            self._converted[unit] = self.replace(functions=functions)
        return self._converted[unit]

    @cached_property
    def _converted(self) -> dict[str, "VelocityField"]:
        return {}

    def picked(self, cdp: float | None) -> Velocity | None:
        """The function picked at exactly this CDP, if there is one."""
        return next((function for key, function in self.functions if key == cdp), None)

    def with_function(self, cdp: float, velocity: Velocity | None) -> "VelocityField":
        """The field with the function at `cdp` replaced, or with None removed."""
        others = tuple(entry for entry in self.functions if entry[0] != cdp)
        return self.replace(functions=others if velocity is None else (*others, (cdp, velocity)))

    def neighbours(self, cdp: float) -> tuple[tuple[float, Velocity], ...]:
        """The nearest `(cdp, function)` before and after `cdp`: none, one or two of them."""
        before, after = bisect_left(self.cdps, cdp), bisect_right(self.cdps, cdp)
        return self.functions[max(before - 1, 0) : before] + self.functions[after : after + 1]

    def at(self, cdp: float | None = None) -> Velocity:
        """The function at any location: 1/v^2 is linear between picks and constant beyond them.

        Bins are interpolated along the picked inlines on either side, and then between those.
        """
        if not self.functions:
            raise TaupaintError("No velocities have been picked. Pick some, or import a table.")
        if len(self.functions) == 1:
            return self.functions[0][1]
        if cdp is None or not math.isfinite(cdp):
            raise TaupaintError(
                f"There are velocities for {len(self.functions)} {self.key_name}s, but this gather "
                f"has no {self.key_name} number. Give it one, or use a single function."
            )
        if (picked := self.picked(cdp)) is not None:
            return picked
        if self.key == "bin":
            return self._at_bin(*divmod(cdp, _CROSSLINES))
        near = self.neighbours(cdp)
        if len(near) == 1:
            return near[0][1]
        (left, first), (right, second) = near
        return _blend(first, second, (cdp - left) / (right - left))

    def _at_bin(self, inline: float, crossline: float) -> Velocity:
        if not inline and self.cdps[0] >= _CROSSLINES:
            raise TaupaintError(
                f"The velocities are located by inline and crossline, but {crossline:.12g} is one "
                "number. Gather the data by both, or locate the velocities by CDP."
            )
        lines: dict[float, list[tuple[float, Velocity]]] = {}
        for number, function in self.functions:
            lines.setdefault(number // _CROSSLINES, []).append((number % _CROSSLINES, function))
        before = max((line for line in lines if line <= inline), default=min(lines))
        after = min((line for line in lines if line >= inline), default=max(lines))
        near = [(line, VelocityField(tuple(lines[line])).at(crossline)) for line in {before, after}]
        return VelocityField(tuple(near)).at(inline)


def bin_number(inline: float, crossline: float) -> float:
    """The location of a 3-D bin in a `VelocityField`: 1,000,000 x inline + crossline."""
    if not 0 <= crossline < _CROSSLINES:
        raise TaupaintError(f"A crossline number lies from 0 to 999,999, not at {crossline:.12g}.")
    return inline * _CROSSLINES + crossline


def _blend(first: Velocity, second: Velocity, share: float) -> Velocity:
    """The blend curves between picks, so each interval gets as many knots as its bend needs."""
    unit = first.unit or second.unit
    if first.unit != second.unit:
        unit = "m" if unit in (None, METRES_OR_FEET) else unit
        first, second = first.for_offsets(unit or "m"), second.for_offsets(unit or "m")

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
    return Velocity(tuple(times.tolist()), tuple(exact(times).tolist()), unit)
