"""Pick a dispersion curve.

The image shows at which phase velocity each frequency crosses the spread. `pick_dispersion` follows
the fundamental mode, and `write_dispersion` saves it for an inversion program.
"""

import matplotlib.pyplot as plt
import numpy as np

import taupaint as tp
from taupaint.synthetic.scene import Event, Scene

mode = Event("linear", 0.06, 1 / 170, dispersion=(1 / 420, 16))
shot = Scene((mode,), traces=48, first=5, spacing=1.5, length=500, dt=0.002, noise=0.03).gather()
image = tp.dispersion(shot, np.arange(100, 600, 2.0), band=(5, 60))
curve = tp.pick_dispersion(image)
tp.write_dispersion("curve.csv", curve)

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 4.5), layout="constrained")
left.pcolormesh(shot.offsets, shot.times, shot.samples.T, cmap="Greys", vmin=-0.5, vmax=0.5)
left.set(title="Shot", xlabel="Offset (m)", ylabel="Time (s)", ylim=(0.8, 0))
right.pcolormesh(image.frequencies, image.velocities, image.values)
right.plot(curve.frequencies, curve.velocities, "r.", label="Picked")
right.plot(image.frequencies, 1 / mode.slowness(image.frequencies), "k", lw=1, label="True")
right.set(title="Phase-shift image", xlabel="Frequency (Hz)", ylabel="Phase velocity (m/s)")
right.legend()
plt.show()
