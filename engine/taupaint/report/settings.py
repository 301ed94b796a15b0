"""A recipe in words, from what its steps declare."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, get_args

from taupaint.gather import Gather
from taupaint.mask import Mask, Slower
from taupaint.recipe import Recipe
from taupaint.settings import Field, Settings, fields
from taupaint.steps import Step
from taupaint.transforms.paths import RadonPath
from taupaint.velocity import Velocity, VelocityField
from taupaint.wording import counted

Rows = list[tuple[str, str]]

_LISTED = 6
# The labels and units of settings that have controls of their own making, and so declare none.
_UNDECLARED = {
    "band": ("Band", "Hz"),
    "times": ("Time window", "s"),
    "velocity": ("NMO", ""),
    "nmo": ("NMO settings", ""),
    "path": ("Paths", ""),
    "matching": ("Adaptive subtraction", ""),
}


def step_rows(step: Step, gather: Gather) -> Rows:
    """A label and a value for each setting that is in use. Lengths are in the gather's unit."""
    rows = list(_rows(step, gather))
    if step.by_gather:
        rows.append(("Set apart on", counted(len(step.by_gather), "gather")))
    return rows


def shared_rows(recipe: Recipe, unit: str) -> Rows:
    """What the steps share."""
    rows = [("Velocities", _velocities(recipe.picks, unit))] if recipe.picks else []
    if recipe.killed:
        rows.append(("Killed", counted(len(recipe.killed), "trace")))
    if recipe.regrid is not None:
        x = recipe.regrid.offsets
        rows.append(("Output", f"{counted(len(x), 'new offset')}, {x.min():g} to {x.max():g}"))
    return rows


def _rows(settings: Settings, gather: Gather) -> Iterator[tuple[str, str]]:
    for field in fields(type(settings)):
        value, control = getattr(settings, field.name), field.control
        if not _in_use(settings, field):
            continue
        name = field.name.replace("_", " ").capitalize()
        label = control.label if control else _UNDECLARED.get(field.name, (name,))[0]
        if isinstance(value, Settings) and not isinstance(value, Mask | Velocity | VelocityField):
            kind = getattr(value, "label", "")
            if kind or not _is_usual(settings, field.name):
                yield label, kind or "on"
                yield from ((f"\u2003{inner}", text) for inner, text in _rows(value, gather))
        else:
            yield label, _text(settings, field, gather)
        for part in (*value.shapes, value) if isinstance(value, Mask) else ():
            for inner in fields(type(part)):
                if inner.control and _in_use(part, inner):
                    yield f"\u2003{inner.control.label}", _text(part, inner, gather)


def _in_use(settings: Settings, field: Field) -> bool:
    value, control = getattr(settings, field.name), field.control
    if field.name == "enabled" or value is None or value == ():
        return False
    if isinstance(settings, Step) and value is settings.by_gather:
        return False
    if control and control.when and getattr(settings, control.when[0]) != control.when[1]:
        return False
    return not (_is_usual(settings, field.name) and (value == 0 or (control and control.rare)))


def _is_usual(settings: Settings, name: str) -> bool:
    kind = type(settings)
    defaults = zip(
        reversed(kind.__struct_fields__), reversed(kind.__struct_defaults__), strict=False
    )
    return bool(dict(defaults).get(name) == getattr(settings, name))


def _text(settings: Settings, field: Field, gather: Gather) -> str:
    value, control = getattr(settings, field.name), field.control
    if isinstance(value, Velocity | VelocityField):
        return _velocities(value, gather.unit)
    if isinstance(value, Mask):
        return _mask(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if control and control.words and value in (choices := get_args(field.kind)):
        return control.words[choices.index(value)]
    unit, scale = _UNDECLARED.get(field.name, ("", ""))[1], 1.0
    if control is not None:
        unit, scale = control.unit.replace("{x}", gather.unit), control.scale
    if unit == "p" and isinstance(settings, RadonPath):
        axis = settings.axes(gather.geometry.far or 1.0, gather.unit)[0]
        last = f" ({axis.name.lower()})" * (field.name == "p_max")
        unit, scale = axis.unit + last, axis.scale
    return f"{_plain(value, scale, ' to ' if unit else ', ')} {unit}".strip()


def _plain(value: Any, scale: float, pair: str = ", ") -> str:
    if isinstance(value, tuple):
        if len(value) > _LISTED:
            return counted(len(value), "point" if isinstance(value[0], tuple) else "value")
        items = [
            f"({_plain(v, scale)})" if isinstance(v, tuple) else _plain(v, scale) for v in value
        ]
        return (pair if len(items) == 2 else ", ").join(items)
    if isinstance(value, int | float):
        return f"{float(f'{value * scale:.4g}'):g}" if isinstance(value, float) else f"{value}"
    return "by the picks" if value == "picks" else str(value)


def _mask(mask: Mask) -> str:
    slower = [each for each in mask.shapes if isinstance(each, Slower)]
    drawn = Counter(type(each).__name__ for each in mask.shapes if each not in slower)
    names = {"CutLine": "cut line", "Invert": "inversion"}
    words = [f"all that is {each.percent:.3g} % slower than the picks" for each in slower]
    words += [counted(count, names.get(name, name.lower())) for name, count in drawn.items()]
    return ", ".join(words).replace("boxs", "boxes") or "empty"


def _velocities(velocity: Velocity | VelocityField, unit: str) -> str:
    velocity = velocity.for_offsets(unit)
    if isinstance(velocity, Velocity):
        functions, where = [velocity], "one function"
    else:
        functions = [function for _, function in velocity.functions]
        where = f"picked on {counted(len(functions), 'gather')}"
    values = [value for function in functions for value in function.values]
    return f"{where}, from {min(values):.4g} to {max(values):.4g} {unit}/s" if values else "none"
