"""Formula paths and the measures of quality on the marine case. These have no peer."""

from functools import partial

import taupaint as tp
from taupaint import qc
from taupaint.transforms.paths import Formula
from tests.benchmarks.harness import MARINE_BAND, MARINE_PATH, figure, marine, seconds


def run():
    gather, path, band = marine(), MARINE_PATH, MARINE_BAND
    panel = tp.radon(gather, path, tp.L2(), band)
    model = panel.model()
    work = {
        "misfit": partial(qc.misfit, gather, model),
        "f-k spectrum": partial(qc.fk_spectrum, gather),
        "conditioning": partial(qc.conditioning, panel.operator),
        "advice": partial(qc.advice, gather, path, band),
        "leakage": partial(qc.leakage, gather, model),
    }
    for weight in ("1", "exp(-x / 3000)", "exp(-x * f / 1e5)"):
        formula = Formula(path.p_min, path.p_max, path.count, "p * x^2", weight)
        operator = tp.operator(gather, formula, band)
        work[f"adjoint, weight {weight}"] = partial(operator.adjoint, gather.samples)
        work[f"L2 again, weight {weight}"] = partial(tp.radon, gather, formula, tp.L2(), band)
    for name, job in work.items():
        figure(name, f"{seconds(job, 3) * 1e3:8.1f} ms")
