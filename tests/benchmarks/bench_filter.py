"""The parabolic operator and a whole L2 demultiple, on the marine case."""

import itertools
import tempfile
from pathlib import Path

import taupaint as tp
from tests.benchmarks import harness


def run():
    gather, pylops = harness.marine(), harness.pylops_application()
    operator = tp.operator(gather, harness.MARINE_PATH, harness.MARINE_BAND)
    panel = operator.adjoint(gather.samples)
    for name, work in (
        ("forward", lambda: operator.forward(panel)),
        ("adjoint", lambda: operator.adjoint(gather.samples)),
    ):
        harness.ratio(f"one application, {name}", harness.seconds(work, 31), pylops, "PyLops", 60)

    shifts = itertools.count(1)

    def demultiple():
        # Offsets never seen before, so that no plan or factor can be reused.
        harness.RECIPE.apply(gather.replace(offsets=gather.offsets + 0.01 * next(shifts)))

    ours = harness.seconds(demultiple, 15)
    with tempfile.TemporaryDirectory() as folder:
        harness.write_su(source := Path(folder) / "marine.su", [gather])
        theirs = harness.peer_seconds(harness.SURADON.split(), source)
    peer = (theirs, "suradon", 30) if theirs else (pylops, "PyLops", 8)
    harness.ratio("L2 demultiple on a new geometry", ours, *peer)
