"""Remove multiples.

`suggest_demultiple` picks the velocities of a raw marine gather and makes an ordinary recipe. The
gathers are drawn after NMO, where primaries are flat and multiples curve down.
"""

import matplotlib.pyplot as plt

import taupaint as tp
from taupaint.synthetic.marine import Line

line = Line(traces=48, spacing=60, length=750, noise=0.03)
gather = line[0]
recipe = tp.suggest_demultiple(gather)
result = recipe.apply(gather)

velocity = recipe.picks.at(gather.key)
parts = {"Input": gather, "Filtered": result.filtered, "Removed": result.removed}
figure, plots = plt.subplots(1, 3, figsize=(9, 5), sharey=True, layout="constrained")
for plot, (title, part) in zip(plots, parts.items(), strict=True):
    flat = tp.nmo(part, velocity, stretch_mute=1.5)
    plot.pcolormesh(flat.offsets, flat.times, flat.samples.T, cmap="Greys", vmin=-1, vmax=1)
    plot.set(title=title, xlabel="Offset (m)")
plots[0].set(ylabel="Time (s)", ylim=(3, 0))
plt.show()
