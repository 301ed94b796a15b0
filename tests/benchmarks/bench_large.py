"""The linear adjoint of large gathers, against FINUFFT if that is installed."""

import numpy as np
import scipy.fft

import taupaint as tp
from tests.benchmarks.harness import figure, ratio, seconds
from tests.checks import error


def planned_finufft(pair):
    """The whole adjoint as one type-1 transform, from (f dt, f x dp) to the (tau, p) grid."""
    import finufft

    geometry, f, x = pair.geometry, pair.frequencies, pair.moveout[:, None]
    rows, columns = pair.panel_shape
    plan = finufft.Plan(1, (rows, columns), eps=1e-3, isign=1, dtype="complex64", upsampfac=1.25)
    turns = np.broadcast_arrays(f * x * (pair.p[1] - pair.p[0]), f * geometry.dt)
    plan.setpts(
        *((2 * np.pi * ((each + 0.5) % 1 - 0.5)).astype(np.float32).ravel() for each in turns)
    )
    delays = x * pair.p[rows // 2] + pair.tau[columns // 2] - geometry.t0
    phases = (np.where(f > 0, 2, 1) / columns * np.exp(2j * np.pi * f * delays)).astype(
        np.complex64
    )

    def adjoint(samples):
        spectra = scipy.fft.rfft(samples, columns, workers=-1)[:, pair.bins]
        return plan.execute((spectra * phases).ravel()).real

    return adjoint


def run():
    random = np.random.default_rng(0)
    for traces, count in ((2000, 1000), (5000, 2500)):
        samples = random.standard_normal((traces, 2000), np.float32)
        gather = tp.Gather(samples, 0.004, np.sort(random.uniform(0, 5000, traces)))
        pair = tp.operator(gather, tp.Linear(-3e-4, 3e-4, count), (0, 80))
        name = f"Linear adjoint, {traces} traces to {count} slownesses"
        ours = seconds(lambda pair=pair, samples=samples: pair.adjoint(samples))
        try:
            theirs = planned_finufft(pair)
        except ImportError:
            figure(name, f"{ours * 1e3:8.1f} ms | FINUFFT is not installed")
            continue
        assert error(theirs(samples), pair.adjoint(samples)) < 0.01
        ratio(
            name,
            ours,
            seconds(lambda theirs=theirs, samples=samples: theirs(samples)),
            "FINUFFT",
            1,
        )
