"""Indexing a 2 GB file beside segyio, and how reading and export grow with the gather."""

import os
import shutil
import tempfile
import tracemalloc
from pathlib import Path
from unittest import mock

import numpy as np
import segyio

from taupaint import Gather, io
from taupaint.io.segy.index import NAMES
from taupaint.io.segy.words import WORDS
from tests.benchmarks import harness

TRACES, LENGTH = 120, 1500
FILE_BYTES = int(os.environ.get("TAUPAINT_BENCH_FILE_BYTES", 2 * 10**9))


def write_line(path, count, traces=TRACES):
    samples = np.random.default_rng(0).standard_normal((traces, LENGTH), np.float32)
    gather = Gather(samples, 0.004, 100 + 25 * np.arange(traces))
    io.write_gathers(path, enumerate([gather] * count), io.MemoryDataset([gather] * count, "line"))


def peak_megabytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def indexing(folder):
    path = folder / "line.sgy"
    write_line(path, FILE_BYTES // (TRACES * (240 + 4 * LENGTH)))

    def ours():
        shutil.rmtree(folder / "home", ignore_errors=True)
        io.open(path)

    def theirs(mapped):
        with segyio.open(path, ignore_geometry=True) as file:
            if mapped:
                file.mmap()
            return [file.attributes(WORDS[name].byte)[:] for name in NAMES]

    name, first = f"index {path.stat().st_size / 1e9:.1f} GB", harness.seconds(ours, 3)
    for mapped, peer in ((False, "segyio"), (True, "segyio mapped")):
        taken = harness.seconds(lambda mapped=mapped: theirs(mapped), 3 if mapped else 1, mapped)
        harness.ratio(f"{name}, {len(NAMES)} words, against {peer}", first, taken, peer, 1)
    harness.figure(
        "open with the cached index", f"{harness.seconds(lambda: io.open(path)) * 1e3:8.1f} ms"
    )
    harness.figure(
        "first gather, before the pass",
        f"{harness.seconds(lambda: io.peek(path)[0]) * 1e3:8.1f} ms",
    )
    harness.figure("memory allocated while indexing", f"{peak_megabytes(ours):8.1f} MB")
    path.unlink()


def writing(folder):
    """Why traces are written by our own code: segyio takes a header word at a time."""
    write_line(folder / "in.sgy", 40)
    data = io.open(folder / "in.sgy")

    def theirs():
        with (
            segyio.open(folder / "in.sgy", ignore_geometry=True) as source,
            segyio.create(folder / "theirs.sgy", segyio.tools.metadata(source)) as file,
        ):
            file.header, file.trace = source.header, source.trace

    ours = harness.seconds(lambda: io.write_gathers(folder / "out.sgy", data, like=data), 3)
    harness.ratio(
        "write a new SEG-Y file, against segyio", ours, harness.seconds(theirs, 3), "segyio", 1
    )


def growth(folder):
    """The job is to read each sample and write it, so ten times the gather needs ten times both."""
    costs = []
    for traces in (TRACES, 10 * TRACES):
        write_line(folder / "in.sgy", 8, traces)
        data = io.open(folder / "in.sgy")

        def job(data=data):
            with io.writing(data, folder / "out.sgy") as writer:
                for index, gather in enumerate(data):
                    writer.write(index, gather.replace(samples=-gather.samples))

        costs.append((harness.seconds(job) / len(data) * 1e3, peak_megabytes(job)))
    for what, unit, usual, large in zip(("time", "memory"), ("ms", "MB"), *costs, strict=True):
        text = (
            f"{usual:8.1f} {unit} | {large:.1f} {unit} | {large / usual:.1f}x (target 10x, +20 %)"
        )
        harness.verdict(
            f"read and export a gather, then ten times it: {what}", text, large <= 12 * usual
        )


def run():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with mock.patch.dict(os.environ, TAUPAINT_HOME=str(folder / "home")):
            indexing(folder)
            writing(folder)
            growth(folder)
