"""Fill missing traces.

Dead traces have weight zero, so they are outside the fit. The panel models them like any other.
"""

import matplotlib.pyplot as plt

import taupaint as tp
from taupaint.synthetic import cases

scene = cases.separation(seed=0, gaps=True)
gather = scene.gather()
path = tp.Parabolic.from_moveout(-0.1, 0.4, 126, at_offset=3050)
rebuilt = tp.radon(gather, path, tp.Sparse(), band=(2, 70)).model()

error = rebuilt.samples - scene.render(scene.events)
parts = {"Recorded": gather.samples, "Rebuilt": rebuilt.samples, "Error": error}
figure, plots = plt.subplots(1, 3, figsize=(9, 5), sharey=True, layout="constrained")
for plot, (title, samples) in zip(plots, parts.items(), strict=True):
    plot.pcolormesh(gather.offsets, gather.times, samples.T, cmap="Greys", vmin=-1, vmax=1)
    plot.set(title=title, xlabel="Offset (m)")
plots[0].set(ylabel="Time (s)", ylim=(3, 0))
plt.show()
