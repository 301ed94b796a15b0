"""OUTPUT.record.json: how an output was made."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path

import msgspec

import taupaint
from taupaint import files
from taupaint.batch.report import Figures
from taupaint.io import Dataset
from taupaint.io.stamp import Stamp
from taupaint.recipe import Recipe, storage


def record_path(target: Path) -> Path:
    return target.with_name(target.name + ".record.json")


def write_record(
    target: Path,
    role: str,
    recipe: Recipe,
    data: Dataset,
    figures: Sequence[Figures],
    notes: Sequence[str],
    warnings: Sequence[str],
) -> None:
    head = {
        "format": "taupaint-record",
        "taupaint": taupaint.__version__,
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "output": {"name": target.name, "holds": role, "notes": list(notes)},
        "input": {
            "name": data.name,
            "format": data.format,
            "key": data.key_name,
            "files": [_file(Stamp.of(path)) for path in data.paths],
            "options": msgspec.to_builtins(data.options),
            "notes": data.notes,
        },
        "recipe": {"format": "taupaint", "version": storage.VERSION} | msgspec.to_builtins(recipe),
        "failed": [each.key for each in figures if each.failure is not None],
        "warnings": list(warnings),
    }
    # A line for each entry and each gather: easy to search, and never all in memory as text.
    with files.replacing(record_path(target)) as partial, partial.open("w") as stream:
        stream.write("{\n")
        stream.writelines(f' "{name}": {json.dumps(value)},\n' for name, value in head.items())
        stream.write(' "gathers": [')
        for number, each in enumerate(figures):
            stream.write(f"{',' if number else ''}\n  {json.dumps(asdict(each))}")
        stream.write("\n ]\n}\n")


def _file(stamp: Stamp) -> dict[str, object]:
    modified = datetime.fromtimestamp(stamp.modified / 1e9, UTC).isoformat()
    return {"path": str(stamp.path), "bytes": stamp.size, "modified": modified}
