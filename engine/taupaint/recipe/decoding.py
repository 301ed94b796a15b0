"""From parsed JSON to settings. msgspec does all but the choice among registered kinds."""

import types
from typing import Any, Union, get_args, get_origin

import msgspec

from taupaint import registry
from taupaint.errors import TaupaintError
from taupaint.settings import Settings, fields


def decoded(value: Any, hint: Any, where: str = "$") -> Any:
    """`value` as type `hint`, or a `msgspec.ValidationError` that says `where` the fault is."""
    if not registry.mentions_family(hint):
        try:
            return msgspec.convert(value, hint)
        except msgspec.ValidationError as error:
            cause, _, within = str(error).partition(" - at `$")
            raise _fault(cause, where + within.rstrip("`")) from None
    origin, parts = get_origin(hint), get_args(hint)
    if origin in (Union, types.UnionType):
        if value is None and type(None) in parts:
            return None
        return decoded(value, next(filter(registry.mentions_family, parts)), where)
    if origin is tuple:
        if not isinstance(value, list) or (parts[-1] is not ... and len(parts) != len(value)):
            raise _fault("Expected a list", where)
        kinds = [parts[0]] * len(value) if parts[-1] is ... else parts
        return [decoded(item, kinds[at], f"{where}[{at}]") for at, item in enumerate(value)]
    return _settings(value, hint, where)


def _settings(value: Any, kind: type[Settings], where: str) -> Settings:
    if not isinstance(value, dict):
        raise _fault("Expected an object", where)
    entries = dict(value)
    if (base := registry.family_of(kind)) is not None:
        if "type" not in entries:
            raise _fault("Object missing required field `type`", where)
        kind = registry.named(base, entries.pop("type"))
    declared = {field.name: field.kind for field in fields(kind)}
    for name in entries.keys() - declared.keys():
        raise _fault(f"Object contains unknown field `{name}`", where)
    for field in msgspec.structs.fields(kind):
        if field.required and field.name not in entries:
            raise _fault(f"Object missing required field `{field.name}`", where)
    given = {name: decoded(entries[name], declared[name], f"{where}.{name}") for name in entries}
    try:
        return kind(**given)
    except TaupaintError as error:
        raise TaupaintError(f"{error} See `{where}`." if where != "$" else str(error)) from None


def _fault(cause: str, where: str) -> msgspec.ValidationError:
    return msgspec.ValidationError(cause if where == "$" else f"{cause} - at `{where}`")
