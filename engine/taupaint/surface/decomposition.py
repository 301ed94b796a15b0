"""A shot as whole modes and plane waves, among which a mask can choose as fast as it is painted."""

from dataclasses import dataclass

import numpy as np

from taupaint.arrays import Complexes, Floats, Integers
from taupaint.blemishes import unmuted
from taupaint.cores import serial_blas
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.mask import Grid, Mask
from taupaint.recipe.parts import parts_of
from taupaint.surface.image import default_band, default_range
from taupaint.surface.planes import PlaneWaves
from taupaint.surface.separation import Separation
from taupaint.surface.spread import FEWEST, Spread, usable
from taupaint.transforms.base import checked_band

_ROWS = 400


def sides_of(gather: Gather) -> list[Spread]:
    """Each side of the source that has enough live traces."""
    live = usable(gather)
    halves = (live[(gather.offsets[live] < 0) == negative] for negative in (False, True))
    enough = (rows for rows in halves if len(np.unique(gather.offsets[rows])) >= FEWEST)
    return [Spread.of(gather, rows) for rows in enough]


def mask_grid(frequencies: Floats, velocities: tuple[float, float]) -> Grid:
    """The cells `[velocity, frequency]` of a mask. Its taper covers the same share of both axes."""
    first, step = float(frequencies[0]), float(frequencies[1] - frequencies[0])
    leverage = float(np.ptp(frequencies)) / (velocities[1] - velocities[0])
    return Grid((first, step, len(frequencies)), (*velocities, _ROWS), leverage)


@dataclass(frozen=True, eq=False)
class _Window:
    traces: Integers
    waves: PlaneWaves
    panel: Complexes
    shares: Floats


class Decomposition:
    """The `sides` of a gather, each split into modes within a band and a range of velocities."""

    def __init__(
        self,
        gather: Gather,
        band: tuple[float, float] | None,
        velocities: tuple[float, float] | None,
    ) -> None:
        self.gather, spreads = gather, sides_of(gather)
        self.sides: list[Separation] = []
        self._recorded = unmuted(gather.samples)
        self._rests: dict[int | None, list[list[_Window]]] = {}
        band = checked_band(band, gather.dt)
        if not spreads:
            return
        longest = max(spreads, key=lambda each: len(each.rows))
        slowest, fastest = self.velocities = velocities or default_range(longest)
        band = band or default_band(longest)
        duration = gather.dt * gather.samples.shape[1]
        if (min(band[1], 0.5 / gather.dt) - band[0]) * duration < 4:
            raise TaupaintError(
                f"A record of {duration:g} s has too few frequencies from {band[0]:g} to "
                f"{band[1]:g} Hz to follow a mode. Widen the band."
            )
        self.sides = [Separation(each, band, 1 / fastest, 1 / slowest) for each in spreads]
        # On matrices this small BLAS's threads only wait, for ten times as long if a core is busy.
        with serial_blas:
            for side in self.sides:
                side.run()
        self._speeds = [[mode.velocities for mode in side.modes] for side in self.sides]

    def painted(self, mask: Mask, rest: bool, window: int | None) -> Floats:
        """The traces of the modes under `mask`, and with `rest` those of all else under it."""
        samples = np.zeros(self.gather.samples.shape, np.float32)
        if not self.sides:
            return samples
        if rest and window not in self._rests:
            self._rests = {window: [_windows(side, window) for side in self.sides]}
        f = self.sides[0].frame.frequencies
        grid = mask_grid(f, self.velocities)
        factors = mask.raster(grid)

        def rows(velocities: Floats) -> Integers:
            return np.asarray(
                np.rint((velocities - grid.p[0]) / grid.dp).clip(0, _ROWS - 1), np.intp
            )

        for number, side in enumerate(self.sides):
            spectra = np.zeros((len(f), len(side.frame.x)), np.complex64)
            for speeds, part in zip(self._speeds[number], side.parts, strict=True):
                spectra += factors[rows(speeds), np.arange(len(f)), None] * part
            for each in self._rests[window][number] if rest else ():
                chosen = each.panel * factors[rows(1 / each.waves.slownesses)].T
                spectra[:, each.traces] += each.waves.spread(chosen) * each.shares
            samples[side.spread.rows] = side.traces(spectra) * side.scale
        return samples * self._recorded


def _windows(side: Separation, size: int | None) -> list[_Window]:
    """Sparse panels of what the modes leave."""
    spread, f = side.spread, side.frame.frequencies
    sizes = (spread.sizes / side.scale).astype(np.float32)
    rest = Gather(side.rest / sizes, spread.gather.dt, spread.distances)
    spectra, windows = side.spectra(rest.samples), []
    for part in parts_of(rest, False, size):
        x = spread.distances[part.rows]
        count = np.clip(2 * (side.slowest - side.fastest) * f[-1] * np.ptp(x), 64, 512)
        waves = PlaneWaves(f, x, np.linspace(side.fastest, side.slowest, int(count)))
        shares = sizes[part.rows, 0] * (1 if part.shares is None else part.shares)
        windows.append(_Window(part.rows, waves, waves.sparse(spectra[:, part.rows]), shares))
    return windows
