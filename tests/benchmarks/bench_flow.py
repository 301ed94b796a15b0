"""`flow`: the marine case as a raw CMP, with a velocity that changes from gather to gather."""

import itertools
import shutil
import tempfile
from pathlib import Path

import numpy as np

import taupaint as tp
from taupaint import batch
from tests.benchmarks import harness

TIMES = np.array([0.0, 6.0])
LAST_KEY = 10_000
PEER_GATHERS = 2
_keys = itertools.count(1)


def speeds(key):
    """1500 + 500 t, and 0.1 m/s more at each gather."""
    return 1500 + 500 * TIMES + 0.1 * key


def recipe(solver, **settings):
    picks = tp.VelocityField([(key, tp.Velocity(TIMES, speeds(key))) for key in (0, LAST_KEY)])
    mask, band = tp.Mask([tp.Slower(5)]), harness.MARINE_BAND
    step = tp.Pass(harness.MARINE_PATH, solver, mask, band=band, velocity="picks", **settings)
    return tp.Recipe([step], picks)


def seismic_unix(source):
    """Seconds a gather for `sunmo | suradon | sunmo invert=1`; None if they are not on PATH."""
    if not (shutil.which("sunmo") and shutil.which("suradon")):
        return None
    functions = (f"tnmo=0,6 vnmo={','.join(map(str, speeds(key)))}" for key in (0, LAST_KEY))
    nmo = f"sunmo cdp=0,{LAST_KEY} {' '.join(functions)}"
    pipe = f"set -o pipefail; {nmo} | {harness.SURADON} | {nmo} invert=1"
    return harness.peer_seconds(["bash", "-c", pipe], source, repeats=1) / PEER_GATHERS


def gathers(count):
    """Each has noise of its own, so that no damping that follows it is met twice."""
    marine = harness.marine()
    for key in itertools.islice(_keys, count):
        noise = np.random.default_rng(key).standard_normal(marine.samples.shape, np.float32)
        yield marine.replace(samples=marine.samples + 1e-3 * noise, key=key)


def run():
    gather = harness.marine()
    with tempfile.TemporaryDirectory() as name:
        source, target = Path(name, "line.su"), Path(name, "out.su")
        harness.write_su(source, [gather] * PEER_GATHERS)
        peer = seismic_unix(source)

        def compare(title, ours, goal):
            if peer is None:
                harness.figure(title, f"{ours * 1e3:8.1f} ms (Seismic Unix is not on PATH)")
            else:
                harness.ratio(title, ours, peer, "Seismic Unix", goal)

        for title, made, count, goal in (
            ("L2", recipe(tp.L2()), 24, 30),
            ("Sparse, ignoring mutes", recipe(tp.Sparse(), ignore_mutes=True), 6, 6),
            ("suggested", tp.suggest_demultiple(gather.replace(key=1)), 2, 2),
        ):
            repeats = count // 2 | 1
            waiting = list(gathers(repeats + 1))

            def one(made=made, waiting=waiting):
                made.apply(waiting.pop())

            compare(f"{title}, one gather", harness.seconds(one, repeats), goal)
            harness.write_su(source, gathers(count))

            def line(made=made):
                assert not batch.run(made, tp.open(source), target).failures

            taken = harness.seconds(line, 1, warm=False)
            compare(f"{title}, a gather of a line, with its files", taken / count, goal)
