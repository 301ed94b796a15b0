"""Peak memory of `taupaint run` along lines of small gathers, each with its own offsets and NMO."""

import tempfile
from pathlib import Path

import numpy as np

import taupaint as tp
from taupaint.synthetic import cases
from tests.benchmarks import bench_flow, harness
from tests.benchmarks.bench_batch import command


def run():
    gather, random = cases.separation(0).gather(), np.random.default_rng(0)
    flow = bench_flow.recipe(tp.L2())
    step = flow.steps[0].replace(path=tp.Parabolic.from_moveout(-0.1, 0.4, 126, 3050))
    peaks = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        flow.replace(steps=[step]).save(folder / "line.taupaint")
        for count in (2, 100, 1000):  # The first compiles whatever is missing.
            moved = (gather.offsets + random.integers(-9, 10, 60) for _ in range(count))
            harness.write_su(folder / "line.su", (gather.replace(offsets=each) for each in moved))
            peaks.append(command(folder, folder / "line.su")[1])
    _, short, long = peaks
    text = f"{short:8.0f} MB | {long:.0f} MB | {long / short:.2f}x (target 1.3x)"
    harness.verdict("peak memory at 100 gathers, then at 1000", text, long < 1.3 * short)
