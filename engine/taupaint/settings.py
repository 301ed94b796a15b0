"""Frozen settings that declare their own controls, limits and saved form.

A field is written `Annotated[float, Control("Damping", "One sentence.", low=0)]`. From that one
declaration follow the check on construction, the widget in the window and the JSON in a recipe.
"""

import math
import numbers
import reprlib
import types
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, Literal, Self, Union, get_args, get_origin, get_type_hints

import msgspec
import numpy as np

from taupaint.errors import TaupaintError


@dataclass(frozen=True)
class Control:
    """How a setting is shown and what it may hold. It goes in the field's `Annotated` type.

    Args:
        label: The name in the side bar.
        tip: A sentence for the tooltip.
        unit: What the user sees. "{x}" stands for the data's offset unit, and "p" alone for the
            panel's own axis.
        scale: The value shown is the stored one times this.
        low: The least value, in stored units.
        high: The greatest.
        positive: Whether zero is refused too.
        log: Whether the arrows step by factors.
        rare: Whether it is folded away under More.
        words: Labels for the values of a `Literal`.
        when: `(name, value)`: it is shown only while that other setting has that value.
        start: What an optional number becomes when it is switched on.

    Example:
        >>> gap: Annotated[float, tp.Control("Gap", "The lag.", "ms", scale=1e3, low=0)] = 0.024
    """

    label: str
    tip: str
    unit: str = ""
    scale: float = 1.0
    low: float | None = None
    high: float | None = None
    positive: bool = False
    log: bool = False
    rare: bool = False
    words: tuple[str, ...] = ()
    when: tuple[str, object] | None = None
    start: float | None = None


@dataclass(frozen=True)
class Field:
    """One declared setting. `kind` is its type without the annotation."""

    name: str
    kind: Any
    control: Control | None
    convert: Callable[[Any], Any]


class Settings(msgspec.Struct, frozen=True, forbid_unknown_fields=True, cache_hash=True):
    """An immutable, hashable value. Lists become tuples and numpy numbers become Python's."""

    def __post_init__(self) -> None:
        for field in fields(type(self)):
            given = getattr(self, field.name)
            try:
                value = field.convert(given)
                _require_range(value, field.control)
            except _Unfit as wanted:
                raise TaupaintError(
                    f"{type(self).__name__}: {field.name} must be {wanted}, "
                    f"not {reprlib.repr(given)}."
                ) from None
            msgspec.structs.force_setattr(self, field.name, value)
        self.check()

    def check(self) -> None:
        """Raise `TaupaintError` if the fields do not fit together."""

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some fields changed."""
        return type(self)(**{**msgspec.structs.asdict(self), **changes})


class Adapting(msgspec.StructMeta):
    """For settings that go on taking the arguments of an earlier release, through `_adapted`."""

    def __call__(cls, *args: Any, **named: Any) -> Any:
        args, named = cls._adapted(args, named)  # type: ignore[attr-defined]
        return super().__call__(*args, **named)


@cache
def fields(kind: type[Settings]) -> tuple[Field, ...]:
    """The settings of a class, in order of declaration."""
    hints = get_type_hints(kind, include_extras=True)
    found = []
    for name in kind.__struct_fields__:
        hint, control = hints[name], None
        if get_origin(hint) is Annotated:
            hint, *extras = get_args(hint)
            control = next((extra for extra in extras if isinstance(extra, Control)), None)
        found.append(Field(name, hint, control, _converter(hint)))
    return tuple(found)


class _Unfit(Exception):
    """A value does not fit; the message says what would."""


def _require_range(value: Any, control: Control | None) -> None:
    if control is None or not isinstance(value, int | float):
        return
    if control.positive and value <= 0:
        raise _Unfit("above zero")
    if control.low is not None and value < control.low:
        raise _Unfit(f"at least {control.low:g}")
    if control.high is not None and value > control.high:
        raise _Unfit(f"at most {control.high:g}")


def _to_float(value: Any) -> float:
    if type(value) is float or (isinstance(value, numbers.Real) and not isinstance(value, bool)):
        try:
            if math.isfinite(value):
                return float(value)
        except OverflowError:
            pass
    raise _Unfit("a finite number")


def _to_int(value: Any) -> int:
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return int(value)
    if isinstance(value, float) and value.is_integer():
        return int(value)
    raise _Unfit("a whole number")


def _converter(kind: Any) -> Callable[[Any], Any]:
    origin, arguments = get_origin(kind), get_args(kind)
    if origin is Annotated:
        return _converter(arguments[0])
    if origin in (Union, types.UnionType):
        return _either([_converter(option) for option in arguments])
    if origin is tuple:
        return _sequence(arguments)
    if kind in (float, int):
        return _to_float if kind is float else _to_int

    def convert(value: Any) -> Any:
        if isinstance(value, np.generic):
            value = value.item()
        if origin is Literal:
            if type(value) is not bool and isinstance(value, str | int) and value in arguments:
                return value
            raise _Unfit(" or ".join(map(repr, arguments)))
        if isinstance(value, origin or kind):
            return value
        raise _Unfit("None" if kind is type(None) else f"a {(origin or kind).__name__}")

    return convert


def _either(options: list[Callable[[Any], Any]]) -> Callable[[Any], Any]:
    def convert(value: Any) -> Any:
        wanted = []
        for option in options:
            try:
                return option(value)
            except _Unfit as unfit:
                wanted.append(str(unfit))
        raise _Unfit(" or ".join(wanted))

    return convert


def _sequence(kinds: tuple[Any, ...]) -> Callable[[Any], Any]:
    parts = [_converter(kind) for kind in kinds if kind is not Ellipsis]
    any_length = kinds[-1] is Ellipsis
    wanted = "a list" if any_length else f"a list of {len(parts)}"

    pair = kinds == (float, float)

    def convert(value: Any) -> tuple[Any, ...]:
        # A stroke's points are all checked again at each move of the brush.
        if pair and type(value) is tuple and len(value) == 2:
            first, second = value
            if type(first) is type(second) is float and math.isfinite(first + second):
                return value
        if isinstance(value, np.ndarray):
            value = value.tolist()
        if not isinstance(value, tuple | list | range) or not (
            any_length or len(value) == len(parts)
        ):
            raise _Unfit(wanted)
        try:
            if any_length:
                return tuple(map(parts[0], value))
            return tuple([part(item) for part, item in zip(parts, value, strict=True)])
        except _Unfit as unfit:
            raise _Unfit(f"{wanted} with each item {unfit}") from None

    return convert
