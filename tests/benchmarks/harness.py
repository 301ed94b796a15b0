"""Side-by-side timing. A benchmark is a module here with a function `run()`."""

import shutil
import statistics
import subprocess
import time
from functools import cache

import numpy as np

import taupaint as tp
from taupaint.synthetic import cases

MARINE_PATH = tp.Parabolic.from_moveout(-0.2, 0.796, 250, 3250)
MARINE_BAND = (0, 80)
# One demultiple of the marine case, as a recipe and as suradon does it.
_MULTIPLES = tp.Mask([tp.CutLine([(0, 0.02 / 3250**2)])])
RECIPE = tp.Recipe([tp.Pass(MARINE_PATH, tp.L2(0.01), _MULTIPLES, band=MARINE_BAND)])
SURADON = (
    "suradon choose=1 igopt=1 offref=3250 pmin=-200 pmax=796 dp=4 pmula=20 pmulb=20 f1=79 f2=80 "
    "prewhite=0.01"
)

missed = []


def seconds(work, repeats=7, warm=True):
    """The median wall time of `work()`, after one call that is not counted."""
    if warm:
        work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def figure(name, text):
    print(f"  {name:<58} {text}", flush=True)


def verdict(name, text, met):
    figure(name, f"{text}  {'met' if met else 'MISSED'}")
    if not met:
        missed.append(name)


def ratio(name, ours, peer, peer_name, target):
    """Print how many times faster `ours` is than `peer`, both in seconds, against the target."""
    text = f"{ours * 1e3:8.1f} ms | {peer_name} {peer * 1e3:.0f} ms | {peer / ours:.1f}x"
    verdict(name, f"{text} (target {target:g}x)", peer / ours >= target)


@cache
def marine():
    return cases.marine().gather()


def pylops_operator(gather, path, band):
    """PyLops's numba FourierRadon2D, on the p values, period and band that ours uses."""
    from pylops.signalprocessing import FourierRadon2D

    ours = tp.operator(gather, path, band)
    return FourierRadon2D(
        gather.times,
        gather.offsets,
        ours.p,
        ours.period,
        flims=(ours.bins.start, ours.bins.stop),
        kind="parabolic",
        engine="numba",
        dtype="float32",
    )


@cache
def pylops_application():
    """Seconds for one application of PyLops's operator to the marine case."""
    gather = marine()
    theirs = pylops_operator(gather, MARINE_PATH, MARINE_BAND)
    panel = theirs.H @ gather.samples
    return min(seconds(lambda: theirs.H @ gather.samples, 3), seconds(lambda: theirs @ panel, 3))


def write_su(path, gathers):
    """Write gathers as a Seismic Unix file in this machine's byte order."""
    with path.open("wb") as stream:
        for cdp, gather in enumerate(gathers, 1):
            headers = np.zeros((len(gather.offsets), 60), np.int32)
            headers[:, 5], headers[:, 9] = cdp, np.rint(gather.offsets)
            headers.view(np.uint16)[:, 57:59] = gather.samples.shape[1], round(gather.dt * 1e6)
            np.hstack([headers.view(np.float32), gather.samples]).tofile(stream)


def peer_seconds(command, source, repeats=3):
    """Seconds for a program that reads `source` as standard input; None if it is not on PATH."""
    if shutil.which(command[0]) is None:
        return None

    def once():
        with source.open("rb") as given, source.with_suffix(".out").open("wb") as made:
            subprocess.run(command, stdin=given, stdout=made, stderr=subprocess.PIPE, check=True)

    return seconds(once, repeats, warm=False)
