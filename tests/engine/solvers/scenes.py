"""Small gathers whose events are known, and slow references for the solvers."""

import numpy as np

import taupaint as tp
from taupaint.synthetic.scene import Event, Scene

FAR = 1250.0
PATH = tp.Parabolic.from_moveout(-0.06, 0.24, 41, FAR)
BAND = (2, 70)
INVERSIONS = (tp.L2(), tp.L1(), tp.Cauchy(), tp.Sparse())
STACKS = (tp.Stack(), tp.Rho(), tp.NthRoot(), tp.PhaseWeighted(), tp.SemblanceWeighted())

# (tau, moveout at the far trace, amplitude), each on a cell of the panel.
ARRIVALS = ((0.1, 0.0, 1.0), (0.24, 0.12, -0.8), (0.32, 0.0, 0.7), (0.44, 0.18, 0.6))
SMALL = Scene(
    tuple(Event("parabolic", tau, q / FAR**2, size, unwanted=q > 0) for tau, q, size in ARRIVALS),
    traces=24,
    length=180,
    noise=0.03,
)


def name(solver):
    return type(solver).__name__


def concentration(values):
    """1 for a single cell, and less the more cells share the energy."""
    return float(np.linalg.norm(values) / np.abs(values).sum())


def dense_panel(gather, operator, moveout, damping=None):
    """The stack, or with a damping the least-squares panel, by one matrix for each frequency."""
    size, dt = len(operator.tau), gather.dt
    low, high = operator.band or (0, np.inf)
    frequencies = np.fft.rfftfreq(size, dt)
    spectra = np.zeros((len(operator.p), len(frequencies)), complex)
    for k, f in enumerate(frequencies):
        if low <= f <= high:
            data = gather.live_samples @ np.exp(-2j * np.pi * f * (gather.times - operator.tau[0]))
            matrix = np.exp(-2j * np.pi * f * np.outer(moveout, operator.p))
            stack = matrix.conj().T * gather.weights
            spectra[:, k] = stack @ data
            if damping is not None:
                ridge = damping * gather.weights.sum() * np.eye(len(operator.p))
                spectra[:, k] = np.linalg.solve(stack @ matrix + ridge, spectra[:, k])
    return np.fft.irfft(spectra, size)


def written_out(operator):
    """The operator as a matrix from the flattened panel to the flattened gather."""
    shape = operator.geometry.shape
    spikes = np.eye(shape[0] * shape[1], dtype=np.float32).reshape(-1, *shape)
    return np.array([operator.adjoint(spike).ravel() for spike in spikes], float)
