"""Compare solvers.

A stack smears each event along the moveout axis. Least squares sharpens it, and the sparse solver
makes points that a mask can part.
"""

import matplotlib.pyplot as plt
import numpy as np

import taupaint as tp
from taupaint.synthetic import cases

gather = cases.separation(seed=0).gather()
path = tp.Parabolic.from_moveout(-0.1, 0.4, 126, at_offset=3050)
moveouts = np.linspace(-100, 400, 126)

figure, plots = plt.subplots(1, 3, figsize=(9, 5), sharey=True, layout="constrained")
for plot, solver in zip(plots, (tp.Stack(), tp.L2(), tp.Sparse()), strict=True):
    panel = tp.radon(gather, path, solver, band=(2, 70))
    envelope = panel.envelope()
    plot.pcolormesh(moveouts, panel.tau, envelope.T, vmax=0.5 * envelope.max())
    plot.set(title=solver.label, xlabel="Moveout at 3050 m (ms)")
plots[0].set(ylabel="Intercept time (s)", ylim=(3, 0))
plt.show()
