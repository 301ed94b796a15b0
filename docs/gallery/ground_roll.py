"""Remove ground roll.

`suggest_ground_roll` finds the band and the speeds of the slow waves in a land shot.
"""

import matplotlib.pyplot as plt

import taupaint as tp
from taupaint.synthetic.scene import Event, Scene

reflections = [Event("hyperbolic", tau, 1 / (1500 + 700 * tau)) for tau in (0.4, 0.7, 1.0, 1.4)]
roll = Event("linear", 0.05, 1 / 280, amplitude=12, frequency=11, dispersion=(1 / 520, 12))
scene = Scene((*reflections, roll), traces=96, first=10, spacing=5, length=500, noise=0.05)
gather = scene.gather()
result = tp.suggest_ground_roll(gather).apply(gather)

parts = {"Input": gather, "Filtered": result.filtered, "Removed": result.removed}
figure, plots = plt.subplots(1, 3, figsize=(9, 5), sharey=True, layout="constrained")
for plot, (title, part) in zip(plots, parts.items(), strict=True):
    plot.pcolormesh(part.offsets, part.times, part.samples.T, cmap="Greys", vmin=-2, vmax=2)
    plot.set(title=title, xlabel="Offset (m)")
plots[0].set(ylabel="Time (s)", ylim=(2, 0))
plt.show()
