"""Isolate a phase.

The section is aligned on SS, at irregular distances and with a gap. `isolate_phase` keeps the peak
of the panel that is nearest to a time and a slowness, here that of S660S.
"""

import matplotlib.pyplot as plt

import taupaint as tp
from taupaint.synthetic import teleseismic

section = teleseismic.ss_precursors().gather()
result = tp.isolate_phase(section, time=-230, slowness=-0.5, spacing=0.5).apply(section)
phase = tp.measure_phase(result)

parts = {"Section": section, f"{phase.time:.1f} s, {phase.slowness:.2f} s/deg": result.output}
figure, plots = plt.subplots(1, 2, figsize=(9, 5), sharex=True, sharey=True, layout="constrained")
for plot, (title, part) in zip(plots, parts.items(), strict=True):
    wiggles = part.offsets + 4 * part.samples.T.clip(-0.3, 0.3)
    plot.plot(wiggles, part.times, "k", lw=0.5)
    plot.set(title=title, xlabel="Distance (deg)")
plots[0].set(ylabel="Time after SS (s)", ylim=(-60, -300))
plt.show()
