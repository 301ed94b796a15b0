"""The hyperbolic transform beside the butterfly's authors' `sfradon2`, and its methods by size."""

import math
import os
import re
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

import taupaint as tp
from taupaint.synthetic import reflectivity
from taupaint.synthetic.reflectivity import BAND, SLOWNESSES
from taupaint.transforms.hyperbolic.choice import new_operator
from taupaint.transforms.hyperbolic.exact import stack_error
from taupaint.transforms.hyperbolic.options import cheapest
from tests.benchmarks import harness

SIZES = (100, 180, 320, 560, 1000)
METHODS = ("butterfly", "stretch", "scan")


def planned(gather, path, band=BAND):
    """A new operator, never one that was kept."""
    return new_operator(path.request, path.request.layout(gather.geometry, band))


def sfradon2(gather, path):
    """The seconds and the error that it reports at N = 32 and q = 9; None if it is not on PATH.

    That leaves out its start, its files, its own check and the FFT, which our times include. It
    needs `bfio.bin`, which is looked for beside it and in Madagascar's include folder.
    """
    program = shutil.which("sfradon2")
    if program is None:
        return None
    places = Path(program).parent, Path(program).parent.parent / "include"
    grids = [place / "bfio.bin" for place in places if (place / "bfio.bin").exists()]
    if not grids:
        harness.figure("sfradon2 is not used", f"no bfio.bin in {places[0]} or {places[1]}")
        return None
    traces, length = gather.samples.shape
    step = 1 / (length * gather.dt)
    first, stop = round(BAND[0] / step), round(BAND[1] / step) + 1
    p = 1e3 * path.p  # It works in kilometres.
    command = [program, f"ntau={length}", "tau0=0", f"dtau={gather.dt}", f"np={len(p)}"]
    command += [f"p0={p[0]}", f"dp={p[1] - p[0]}", "fi=1", "EL=0", "N=32"]
    command += [f"EPS{axis}=9" for axis in ("x1", "x2", "k1", "k2")]
    reports = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copy(grids[0], folder)
        np.fft.rfft(gather.samples)[:, first:stop].astype(np.complex64).tofile(folder / "spectra")
        (folder / "in.rsf").write_text(
            f"n1={stop - first} o1={first * step} d1={step} n2={traces} o2=0 "
            f'd2={gather.offsets[1] / 1e3} data_format="native_complex" esize=8 in="spectra"\n'
        )
        settings = {**os.environ, "DATAPATH": "./", "OPENBLAS_NUM_THREADS": "1"}
        for _ in range(5):
            with (folder / "in.rsf").open() as given, (folder / "out.rsf").open("w") as made:
                streams = {"stdin": given, "stdout": made, "stderr": subprocess.PIPE}
                done = subprocess.run(command, cwd=folder, env=settings, check=True, **streams)
            said = dict(re.findall(r"^(Ta|Ea) (\S+)", done.stderr.decode(), re.MULTILINE))
            reports.append((float(said["Ta"]), float(said["Ea"])))
    return np.median(reports, axis=0)


def pylops_seconds(gather, path):
    """One adjoint of PyLops's numba Radon2D, which reads p as a velocity in samples."""
    from pylops.signalprocessing import Radon2D

    def built(p):
        velocities = (gather.dt / gather.offsets[1]) ** 2 / p
        settings = {"kind": "hyperbolic", "centeredh": False, "onthefly": True, "engine": "numba"}
        return Radon2D(gather.times, gather.offsets, velocities, dtype="float32", **settings)

    built(path.p[:2]).H @ gather.samples  # Compiles it.
    theirs = built(path.p)
    return harness.seconds(lambda: theirs.H @ gather.samples, 1, warm=False)


def against_peer():
    gather, path = reflectivity.square(), tp.Hyperbolic(*SLOWNESSES, 1000)
    operator = planned(gather, path)
    error = stack_error(operator, gather.samples)
    harness.figure("square", operator.summary)
    harness.verdict("square, error on its data", f"{error:8.1e} (target 1e-2)", error <= 1e-2)
    if (found := sfradon2(gather, path)) is None:
        name, peer, targets = "PyLops Radon2D", pylops_seconds(gather, path), (190, 30)
    else:
        name, peer, targets = "sfradon2", found[0], (12, 2)
        harness.figure("sfradon2, the error it reports", f"{found[1]:8.1e}")
    once = harness.seconds(lambda: operator.adjoint(gather.samples), 15)
    whole = harness.seconds(lambda: planned(gather, path).adjoint(gather.samples))
    harness.ratio("square, once planned", once, peer, name, targets[0])
    harness.ratio("square, with planning", whole, peer, name, targets[1])


def other_cases():
    for name, count in (("long", 400), ("wide", 400), ("areal", 128)):
        gather = getattr(reflectivity, name)()
        operator = planned(gather, tp.Hyperbolic(*SLOWNESSES, count))
        once = harness.seconds(lambda o=operator, g=gather: o.adjoint(g.samples), 5)
        harness.figure(name, f"{once * 1e3:8.1f} ms | {operator.summary}")


def compare_methods(name, gather, path, band=BAND):
    """Time the methods in turn, so that a slow moment of the machine falls on all alike.

    `auto` makes the very plan of one of them, and is given that one's time.
    """
    operators = {method: planned(gather, path.replace(method=method), band) for method in METHODS}
    auto = planned(gather, path, band)
    assert auto.summary == operators[auto.method].summary
    values, times = auto.adjoint(gather.samples), dict.fromkeys(METHODS, math.inf)
    for turn in range(12):
        for method, operator in operators.items():
            if turn < 2 or times[method] < 0.15:
                start = time.perf_counter()
                operator.adjoint(gather.samples)
                operator.forward(values)
                times[method] = min(times[method], (time.perf_counter() - start) / 2)
    layout, cells = auto.layout, []
    for method in METHODS:
        estimate = cheapest(path.replace(method=method).request, layout).cost
        cells.append(f"{method} {times[method] * 1e3:6.1f} ({estimate * 1e3:.0f})")
    harness.figure(name, " | ".join(cells))
    slower = times[auto.method] / min(times.values())
    text = f"{auto.method}, {slower:.2f} times the fastest (target 1.3)"
    harness.verdict(f"{name}, auto", text, slower <= 1.3)


def by_size():
    harness.figure("mean of forward and adjoint", "ms measured (ms estimated for one core)")
    for size in SIZES:
        gather = reflectivity.reflections(5000 / size * np.arange(size), 1000, 0.004)
        compare_methods(f"{size} traces and slownesses", gather, tp.Hyperbolic(*SLOWNESSES, size))


def field_sized():
    gather = reflectivity.reflections(262 + 50.0 * np.arange(60), 1000, 0.004)
    path, band = tp.Hyperbolic(1.7e-4, 7.7e-4, 211), (4, 72)
    compare_methods("60 traces to 72 Hz", gather, path, band)
    operator = planned(gather, path, band)
    values = operator.adjoint(gather.samples)
    once = harness.seconds(lambda: operator.forward(values), 15)
    text = f"{once * 1e3:8.1f} ms (target 20)"
    harness.verdict("60 traces to 72 Hz, forward of a whole panel", text, once <= 0.02)


def run():
    against_peer()
    other_cases()
    by_size()
    field_sized()
