"""Cutting the tau axis into zones, each with an even grid in `u = tau^2`.

A frequency `f` at time `t` has `f / (2 t)` cycles for each unit of `t^2`, so one grid fine enough
for early times would be far too fine for late ones.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy.special

from taupaint.arrays import Floats
from taupaint.transforms.butterfly.lanes import LANES
from taupaint.transforms.hyperbolic.layout import Layout

_SAMPLES = 3.0  # For each cycle of a zone's highest frequency.
_DROOP = 1.7  # Linear interpolation at v cycles a sample misses white noise by under this v^2.
_LEAST_CYCLES = 4.0  # Earlier than this many periods, a wavelet is no simple chirp in u.
_BLOCK = 48


@dataclass(frozen=True)
class Zone:
    """`tau[start:stop]`, covered by `count` values of u from `first` in steps of `step`.

    `count` is a whole number of vectors, which the kernels rely on.
    """

    start: int
    stop: int
    first: float
    step: float
    count: int


class Zoning:
    """Zones whose tau grows by `ratio`, after a `head` of early samples that are left to a scan.

    Shifts along u are rounded to one of `phases` parts of a step and interpolated from there.
    """

    def __init__(self, layout: Layout, tolerance: float, cycles: float, ratio: float) -> None:
        self.layout, tau, high = layout, layout.tau, layout.passband.high
        self.phases = math.ceil(math.sqrt(_DROOP / (0.7 * tolerance)) / _SAMPLES)
        # Kaiser's rules for a windowed sinc.
        decibels = max(-20 * math.log10(0.3 * tolerance), 50.0)
        self._beta = 0.1102 * (decibels - 8.7)
        self._reach = math.ceil((decibels - 8) / (2.285 * 4 * math.pi * (1 - 2 / _SAMPLES)))
        margin, least = self._reach / (_SAMPLES * high), (layout.p[0] * layout.distances[0]) ** 2
        self.head = start = int(np.searchsorted(tau, max(cycles, _LEAST_CYCLES) / high))
        self.zones: list[Zone] = []
        while start < len(tau):
            left = max(round(math.log(tau[-1] / tau[start], ratio)), 1)
            end = tau[start] * (tau[-1] / tau[start]) ** (1 / left)
            stop = len(tau) if left == 1 else int(np.searchsorted(tau, end, "right"))
            # The earliest time that the zone reads, its kernel's reach included.
            earliest = math.sqrt(margin**2 + tau[start] ** 2 + least) - margin
            step = 2 * earliest / (_SAMPLES * high)
            count = math.ceil((tau[stop - 1] ** 2 - tau[start] ** 2) / step) + 2 * self._reach + 1
            count += -count % LANES
            self.zones.append(Zone(start, stop, tau[start] ** 2 - self._reach * step, step, count))
            start = stop

    @property
    def samples(self) -> int:
        """The values of u in all zones."""
        return sum(zone.count for zone in self.zones)

    @property
    def lookups(self) -> float:
        """How many times an average trace is interpolated."""
        p, distances = self.layout.p, self.layout.distances
        moveout = float((p[-1] ** 2 - p[0] ** 2) * np.mean(distances**2))
        stretched = sum(zone.count + moveout / zone.step for zone in self.zones)
        return self.head * len(p) + (self.phases + 1) * stretched

    @property
    def span(self) -> tuple[float, float]:
        """The earliest and latest times that are read."""
        layout = self.layout
        least, most = ((layout.p[n] * layout.distances[n]) ** 2 for n in (0, -1))
        early = [math.sqrt(zone.first + least) for zone in self.zones]
        late = [math.sqrt(z.first + (z.count + 2) * z.step + most) for z in self.zones]
        return min([layout.earliest, *early]), max([layout.latest, *late])

    def resampling(self, zone: Zone) -> list[tuple[slice, slice, Floats]]:
        """The banded matrix from a zone's u to its tau, as blocks `(u, tau, matrix[u, tau])`."""
        blocks: list[tuple[slice, slice, Floats]] = []
        for start in range(zone.start, zone.stop, _BLOCK):
            columns = slice(start, min(start + _BLOCK, zone.stop))
            places = (self.layout.tau[columns] ** 2 - zone.first) / zone.step
            before = np.rint(places + 0.4999).astype(np.intp) - self._reach
            taps = np.arange(2 * self._reach)[:, None] + before
            away = taps - places
            window = np.sqrt(np.maximum(1 - (away / self._reach) ** 2, 0))
            weights = np.sinc(away) * scipy.special.i0(self._beta * window)
            matrix = np.zeros((taps[-1, -1] + 1 - before[0], len(places)), np.float32)
            matrix[taps - before[0], np.arange(len(places))] = weights / weights.sum(axis=0)
            blocks.append((slice(before[0], before[0] + len(matrix)), columns, matrix))
        return blocks
