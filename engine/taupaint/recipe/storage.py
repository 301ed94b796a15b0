"""The recipe file: versioned JSON."""

import json
import os
import re
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from taupaint import files, limits, registry
from taupaint.errors import TaupaintError
from taupaint.files import FileName
from taupaint.recipe import migration
from taupaint.recipe.decoding import decoded
from taupaint.recipe.plan import AnyPlan, Plan

SUFFIX = ".taupaint"
VERSION = 2

_STRING = re.compile(rb'"(?:[^"\\]|\\.)*+"?', re.DOTALL)
_INDENT = re.compile(r"([\r\n])[ \t]*\xa0[ \t\xa0]*")
_PAIR = re.compile(rb"\[\n\s+(-?\d[\d.e+-]*),\n\s+(-?\d[\d.e+-]*)\n\s+\]")


def encode(plan: Plan, folder: Path | None = None) -> bytes:
    """The file's bytes. Data files are also named relative to `folder`, to survive a move."""
    registry.require_registered(plan)
    content: dict[str, Any] = {"format": "taupaint", "version": VERSION}
    content |= msgspec.to_builtins(plan)
    if plan.source is not None and plan.source.paths and folder is not None:
        with suppress(ValueError):  # On another drive there is no relative name.
            content["beside"] = [
                Path(os.path.relpath(path, folder)).as_posix() for path in plan.source.paths
            ]
    try:
        text = msgspec.json.format(msgspec.json.encode(content), indent=1)
    except UnicodeEncodeError:
        raise TaupaintError("The data's file name is not valid Unicode. Rename it.") from None
    return _PAIR.sub(rb"[\1, \2]", text) + b"\n"


def save(plan: Plan, path: FileName) -> None:
    content = encode(plan, Path(path).absolute().parent)
    if len(content) > limits.RECIPE_BYTES:
        raise TaupaintError(
            f"The recipe would pass {limits.RECIPE_BYTES:,} bytes and could not be opened again. "
            "Clear some masks."
        )
    with files.replacing(path, plan.source.paths if plan.source else ()) as partial:
        partial.write_bytes(content)


def load(kind: type[AnyPlan], path: FileName) -> AnyPlan:
    try:
        with Path(path).open("rb") as stream:
            content = stream.read(limits.RECIPE_BYTES + 1)
    except OSError as error:
        raise files.refusal("read", path, error) from error
    try:
        return decode(kind, content, Path(path).absolute().parent)
    except TaupaintError as error:
        raise TaupaintError(f"Cannot open the recipe {os.fspath(path)}. {error}") from error


def decode(kind: type[AnyPlan], content: bytes, folder: Path | None = None) -> AnyPlan:
    """The reverse of `encode`."""
    fields = _parse(content)
    if not isinstance(fields, dict) or fields.pop("format", None) != "taupaint":
        raise TaupaintError('It is JSON, but not a recipe: "format" is not "taupaint".')
    version = fields.pop("version", None)
    if type(version) not in (int, float) or version < 1 or version % 1:
        raise TaupaintError('Its "version" must be a whole number, from 1.')
    if version > VERSION:
        raise TaupaintError(
            f"It is in format version {version}, from a newer TauPaint; this one reads up to "
            f"version {VERSION}. Upgrade TauPaint."
        )
    beside = fields.pop("beside", None)
    try:
        plan: AnyPlan = decoded(migration.upgraded(fields, int(version)), kind)
        names = msgspec.convert(beside or [], list[str])
    except (msgspec.ValidationError, OverflowError) as error:
        cause = migration.as_written(str(error), int(version))
        raise TaupaintError(f"{cause}. Correct or delete that entry.") from None
    if plan.source is not None and folder is not None and names:
        # A folder that was copied whole should use its own data, not the original's.
        moved = [os.path.normpath(folder / name) for name in names]
        if all(map(os.path.exists, moved)):
            return plan.replace(source=plan.source.replace(paths=moved))
    return plan


def _parse(content: bytes) -> Any:
    if len(content) > limits.RECIPE_BYTES:
        raise TaupaintError(f"It is larger than the limit of {limits.RECIPE_BYTES:,} bytes.")
    if content.startswith((b"{\\rtf", b"PK\3\4")):
        raise TaupaintError("It has been saved by a word processor. Save it as plain text.")
    try:
        # Editors and shells on Windows add byte-order marks, and write UTF-16. Old ones end a file
        # with Ctrl+Z, and text that is pasted from a page is indented with no-break spaces.
        text = content.decode(json.detect_encoding(content)).lstrip("\ufeff").rstrip("\x1a\0")
        text = _INDENT.sub(r"\1", text)
    except UnicodeError:
        raise TaupaintError(
            "It is not UTF-8 text. If it is a recipe that you edited, save it as UTF-8."
        ) from None
    if not text.strip():
        raise TaupaintError("It is empty. Use another copy.")
    marks = np.frombuffer(re.sub(rb"[^][{}]+", b"", _STRING.sub(b"", text.encode())), np.uint8)
    steps = np.where((marks == ord("[")) | (marks == ord("{")), np.int8(1), np.int8(-1))
    if steps.cumsum(dtype=np.int32).max(initial=0) > limits.RECIPE_NESTING:
        raise TaupaintError(f"It is nested more than {limits.RECIPE_NESTING} levels deep.")
    try:
        parsed = json.loads(re.sub(r"\r\n?", "\n", text), object_pairs_hook=_unique)
        msgspec.json.encode(parsed)  # An escape can spell half a character, which cannot be saved.
    except json.JSONDecodeError as error:
        curly = error.doc[error.pos : error.pos + 1] in ("“", "”", "„")
        cause = "an editor has made the quotation marks curly" if curly else error.msg
        raise TaupaintError(
            f"It is not valid JSON near line {error.lineno}, column {error.colno}: "
            f"{cause.removesuffix(' at')}. Correct that line, or use another copy."
        ) from None
    except UnicodeError:
        raise TaupaintError("It has a \\u escape that is not valid Unicode. Correct it.") from None
    except ValueError:
        raise TaupaintError("It has a number with thousands of digits. Correct it.") from None
    return parsed


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries = dict(pairs)
    if len(entries) < len(pairs):
        ((name, _),) = Counter(name for name, _ in pairs).most_common(1)
        raise TaupaintError(f'"{name[:40]}" is given twice in one place. Delete one of them.')
    return entries
