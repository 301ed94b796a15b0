"""Exports."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from taupaint import files
from taupaint.io.dataset import Dataset
from taupaint.io.segy.reader import SegyDataset
from taupaint.io.writer import CopyWriter, Writer


@contextmanager
def writing(
    data: Dataset, target: files.FileName, inputs: Iterable[files.FileName] = ()
) -> Iterator[Writer]:
    assert isinstance(data, SegyDataset)
    with files.replacing(target, (*data.paths, *inputs)) as partial, partial.open("wb") as stream:
        writer = CopyWriter(data, stream)
        yield writer
        writer.finish()
