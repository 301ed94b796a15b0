"""Bringing the JSON of an older recipe up to the present format, with the same result."""

from typing import Any

import msgspec


def upgraded(entries: dict[str, Any], version: int) -> dict[str, Any]:
    """`entries` of a recipe in format `version`. What is malformed is left for decoding to name."""
    return _from_1(entries) if version == 1 else entries


def as_written(message: str, version: int) -> str:
    """A message about the upgraded entries, with the names that the file itself uses."""
    if version > 1:
        return message
    message = message.replace("$.steps", "$.passes").replace("`steps`", "`passes`")
    return message.replace("key_masks", "controls")


def _from_1(entries: dict[str, Any]) -> dict[str, Any]:
    """Format 1 has `passes`, which carry no type and call their key masks `controls`."""
    if "steps" in entries:
        raise msgspec.ValidationError('Format version 1 has "passes", and no "steps"')
    entries = {"steps" if name == "passes" else name: value for name, value in entries.items()}
    if isinstance(entries.get("steps"), list):
        entries["steps"] = [_pass_from_1(each) for each in entries["steps"]]
    return entries


def _pass_from_1(entries: Any) -> Any:
    if not isinstance(entries, dict):
        return entries
    entries = {"type": "pass", **entries}
    if "controls" in entries:
        entries["key_masks"] = entries.pop("controls")
    # On hyperbolas, the damping of Sparse took no account of the noise.
    if (_type(entries.get("path")), _type(entries.get("solver"))) == ("hyperbolic", "sparse"):
        entries["solver"] = {"follow_noise": False, **entries["solver"]}
    return entries


def _type(entries: Any) -> Any:
    return entries.get("type") if isinstance(entries, dict) else None
