"""`python -m taupaint_app.precompiling [FOLDER]` compiles the kernels that ship with the package.

Each job below does a user's work on a small gather, so the kernels are compiled for just the types
that real work hands them. Whatever no job reaches is compiled on first use. No job needs Qt.
"""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import get_args

import numpy as np

import taupaint as tp
from taupaint import kernels
from taupaint.cores import core_count
from taupaint.prepare.resample import Interpolant
from taupaint.recipe import Pipeline
from taupaint.synthetic.marine import Line, raw_cmp
from taupaint_app.views import raster

_BAND = (2.0, 45.0)
_LINE = Line(count=3, traces=48, spacing=50, length=400, dt=0.008, frequency=14)
_VELOCITY = tp.Velocity((0.5, 3.0), (1500, 2500))
_PARABOLAS = tp.Parabolic.from_moveout(-0.1, 0.5, 100, 2500)
_HYPERBOLAS = tp.Hyperbolic(1 / 4000, 1 / 1300, 60)


def _filter(path: tp.RadonPath, solver: tp.Solver, gather: tp.Gather, **settings: object) -> None:
    """Two moves of the brush, and the finished result."""
    first = tp.Pass(path, solver, band=_BAND).replace(**settings)
    p, pipeline = float(path.p[len(path.p) // 2]), Pipeline()
    outline = tp.Polygon(((0.1, p), (0.3, p), (0.3, path.p_max)))
    for count, draft in ((1, True), (2, True), (2, False)):
        stroke = tp.Stroke(((0.6, p), (0.62, p))[:count], (0.02, (path.p_max - path.p_min) / 50))
        step = first.replace(mask=tp.Mask((outline, stroke)))
        *_, last = pipeline.follow(tp.Recipe((step,)), step, gather, draft)
        last()


def parabolas() -> None:
    gather = _LINE[0]
    for solver in tp.L2(), tp.Sparse(iterations=3), tp.Sparse(iterations=3, order=1), tp.Cauchy():
        _filter(_PARABOLAS, solver, gather, velocity=_VELOCITY, ignore_mutes=True)
        _filter(_PARABOLAS, solver, gather, gain=tp.Gain(power=2), matching=tp.Matching())
        _filter(_PARABOLAS, solver, gather.select(np.arange(6)))
    _filter(tp.Formula(0, 0.4, 12, "(p + p^2) * (x / 2500)^2"), tp.L2(), gather)


def velocities() -> None:
    tp.autopick(tp.semblance(_LINE[0]))
    tp.autopick_line(_LINE)
    tp.inverse_nmo(tp.nmo(_LINE[0], _VELOCITY), _VELOCITY)
    for interpolant in get_args(Interpolant):
        nmo = tp.NmoSettings(interpolant=interpolant)
        _filter(_PARABOLAS, tp.L2(), _LINE[0], velocity=_VELOCITY, nmo=nmo)


def hyperbolas() -> None:
    for method in ("scan", "stretch", "butterfly"):
        _filter(_HYPERBOLAS.replace(method=method), tp.L2(iterations=2), _LINE[0])


def suggestions() -> None:
    gather = _LINE[0]
    tp.suggest_demultiple(gather).apply(gather)
    tp.Recipe((tp.SurfaceMultiples(),)).apply(raw_cmp(traces=48, spacing=25, length=500)[0])
    tp.suggest_ground_roll(gather).apply(gather)
    for method in ("phase_shift", "sparse"):
        tp.dispersion(gather, np.linspace(500, 3000, 20), (5, 30), method)


_JOBS = {job.__name__: job for job in (parabolas, velocities, hyperbolas, suggestions, raster.warm)}


def precompile(folder: Path) -> bool:
    """Run the jobs in processes that compile for the portable processor. False if one failed."""
    if (processor := kernels.portable_processor()) is None:
        return False
    folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as spare, ThreadPoolExecutor(core_count()) as pool:
        places = {kernels.SHIP_TO: str(folder), "NUMBA_CACHE_DIR": spare, "TAUPAINT_HOME": spare}
        environment = {**os.environ, **processor, **places}

        def run(job: str) -> int:
            command = [sys.executable, "-B", "-m", "taupaint_app.precompiling", job]
            return subprocess.run(command, env=environment).returncode

        return not any(list(pool.map(run, _JOBS)))


if __name__ == "__main__":
    if kernels.SHIP_TO in os.environ:
        _JOBS[sys.argv[1]]()
    else:
        sys.exit(not precompile(Path(sys.argv[1]).absolute() if sys.argv[1:] else kernels.SHIPPED))
