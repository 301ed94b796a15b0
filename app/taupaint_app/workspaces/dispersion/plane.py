"""A dispersion image on the axes that the user chose."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from taupaint import DispersionImage, Mask
from taupaint.arrays import Floats
from taupaint.memory import cached
from taupaint.recipe.imaging import Imaging
from taupaint.surface.decomposition import mask_grid
from taupaint.transforms.paths.axes import slowness_axes
from taupaint_app.document.pictures import Picture

_ROWS = 400


class Plane:
    """Across is frequency, or the logarithm of wavelength. Up is velocity, or slowness."""

    def __init__(self, image: DispersionImage, imaging: Imaging) -> None:
        self.image, unit = image, image.gather.unit
        self.by_wavelength = imaging.across == "wavelength"
        self.velocities = slowest, fastest = float(image.velocities[0]), float(image.velocities[-1])
        slowness = slowness_axes(unit)[0]
        self._product = slowness.scale if imaging.up == "slowness" else None
        self.x_name = f"Wavelength ({unit})" if self.by_wavelength else "Frequency (Hz)"
        self.y_name = (
            f"Slowness ({slowness.unit})" if self._product else f"Phase velocity ({unit}/s)"
        )
        f = image.frequencies
        ends = f[[0, -1]]
        if self.by_wavelength:
            shortest = max(slowest / f[-1], min(0.5 * image.shortest_wavelength, slowest / f[0]))
            longest = min(fastest / f[0], max(2 * image.longest_wavelength, 4 * shortest))
            ends = np.log10([shortest, longest])
        x = np.linspace(ends[0], ends[1], int(np.clip(len(f), 300, 800)))
        heights = self.place(f[0], self.velocities)[1]
        y = np.linspace(heights.min(), heights.max(), _ROWS)
        hertz, speed = np.broadcast_arrays(*self.point(x[:, None], y))
        columns = (hertz - f[0]) / (f[1] - f[0])
        rows = np.interp(speed, image.velocities, np.arange(len(image.velocities)))
        self._inside = (columns > -0.5) & (columns < len(f) - 0.5)
        values = scipy.ndimage.map_coordinates(
            image.values, [rows, columns], np.float32, order=1, mode="nearest"
        )
        self.picture = Picture(values * self._inside, x, y[0], y[1] - y[0], 0.0, 1.0, True)
        self._grid = grid = mask_grid(f, self.velocities)
        cells = np.rint((speed - slowest) / grid.dp), np.rint(columns)
        within = [np.clip(a, 0, n - 1) for a, n in zip(cells, grid.shape, strict=True)]
        self._cells = np.ravel_multi_index([a.astype(np.intp) for a in within], grid.shape)
        self.wash = cached(1)(self._wash)

    def place(self, frequency: ArrayLike, velocity: ArrayLike) -> tuple[Floats, Floats]:
        """The `(x, y)` of frequencies and phase velocities."""
        f, v = np.asarray(frequency, float), np.maximum(velocity, 1e-30)
        x = np.log10(v / np.maximum(f, 1e-30)) if self.by_wavelength else f
        return x, self._product / v if self._product else v

    def point(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """The reverse of `place`. The mouse may stray far below an axis that starts above zero."""
        least = self._product / self.velocities[1] if self._product else self.velocities[0]
        up = np.maximum(y, 0.5 * least)
        v = self._product / up if self._product else up
        return v / 10 ** np.clip(x, -30, 30) if self.by_wavelength else np.asarray(x, float), v

    def _wash(self, mask: Mask) -> Floats:
        """The mask's factor at each value of the picture."""
        return np.asarray(mask.raster(self._grid).take(self._cells) * self._inside)
