"""`Sparse` against PyLops's FISTA on `separation`, and the solvers on `marine`."""

import time
from functools import partial

import numpy as np

import taupaint as tp
from taupaint.solvers.panel import iterates
from taupaint.synthetic import cases
from taupaint.synthetic.scene import score
from tests.benchmarks.harness import (
    MARINE_BAND,
    MARINE_PATH,
    figure,
    marine,
    pylops_application,
    pylops_operator,
    ratio,
    seconds,
    verdict,
)

PATH = tp.Parabolic.from_moveout(-0.1, 0.4, 126, 3050)
BAND = (1, 80)
PAINTED = (np.linspace(-100, 400, 126) > 20.5)[:, None]
# FISTA's weight of the L1 norm: the best of 0.1, 0.2, 0.3, 0.5, 1, 2, 3 and 5 on this gather.
FISTA_WEIGHT = 0.5


def separation_score(scene, multiples):
    return score(scene.signal(), scene.render(scene.events) - multiples)


def fista(scene):
    """The score and the seconds of 400 iterations, not counting the search for the step."""
    from pylops.optimization.sparsity import fista

    gather = scene.gather()
    theirs = pylops_operator(gather, PATH, BAND)
    data = gather.samples.ravel()
    theirs @ (theirs.H @ data)
    # No eigenvalue exceeds the number of the matrix's entries, and the lowest frequency nears it.
    step = 1 / (len(gather.offsets) * PATH.count)
    start = time.perf_counter()
    panel = fista(theirs, data, niter=400, eps=FISTA_WEIGHT, alpha=step, tol=0)[0]
    spent = time.perf_counter() - start
    return separation_score(scene, theirs @ (panel.reshape(theirs.dims) * PAINTED)), spent


def run():
    scene = cases.separation(0)
    gather = scene.gather()
    goal, peer = fista(scene)
    scores = [
        separation_score(scene, panel.model(PAINTED).samples)
        for panel in iterates(gather, PATH, tp.Sparse(), BAND)
    ]
    text = f"{scores[-1]:8.1f} dB | FISTA {goal:.1f} dB"
    verdict("separation, Sparse", text, scores[-1] > goal)
    steps = next((n for n, reached in enumerate(scores, 1) if reached > goal), len(scores))

    def until_passed():
        for panel in iterates(gather, PATH, tp.Sparse(), BAND):
            if panel.iterate.number == steps:
                return

    ratio(f"Sparse passes FISTA, at iteration {steps}", seconds(until_passed), peer, "FISTA", 100)
    whole = seconds(partial(tp.radon, gather, PATH, tp.Sparse(), BAND))
    figure(f"Sparse, all {len(scores)} iterations", f"{whole * 1e3:8.1f} ms | {peer / whole:.1f}x")

    invert = partial(tp.radon, marine(), MARINE_PATH, band=MARINE_BAND)
    cauchy = seconds(partial(invert, tp.Cauchy()))
    ratio("marine, Cauchy", cauchy, pylops_application(), "one PyLops application", 1)
    for solver in (tp.L2(), tp.L1(), tp.Sparse()):
        figure(f"marine, {solver.label}", f"{seconds(partial(invert, solver), 3) * 1e3:8.1f} ms")
