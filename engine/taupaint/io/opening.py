"""Telling formats apart by their content, and opening them."""

import os
from pathlib import Path
from typing import Any

from taupaint.io.dataset import Dataset, Description
from taupaint.io.options import ReadOptions
from taupaint.io.segy.reader import SegyDataset, describe_segy


def _asked(paths: Any) -> tuple[Path, ...]:
    return tuple(
        Path(p).absolute() for p in ([paths] if isinstance(paths, str | os.PathLike) else paths)
    )


def open(
    path: Any, dt: Any = None, offsets: Any = None, gather_key: Any = None, **more: Any
) -> Dataset:
    return open_with(path, ReadOptions(dt=dt, offsets=offsets, gather_key=gather_key, **more))


def open_with(paths: Any, options: ReadOptions | None = None, preview: bool = False) -> Dataset:
    data = SegyDataset(_asked(paths)[0], options or ReadOptions(), preview)
    data.source = _asked(paths)
    return data


def peek(paths: Any, options: ReadOptions | None = None) -> Dataset:
    return open_with(paths, options, True)


def describe(paths: Any) -> Description:
    return describe_segy(_asked(paths)[0], ReadOptions())
