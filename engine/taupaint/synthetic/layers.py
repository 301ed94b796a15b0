"""A marine CMP from the acoustic wave equation, with and without the sea surface.

Unlike a `Scene`, it has refractions, wide-angle reflections and multiples of every order, with
their true amplitudes. It is made by the reflectivity method, for a point source over level layers.
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
import scipy.fft
from scipy.special import j0, j1, jn_zeros

from taupaint.arrays import Complexes, Floats
from taupaint.gather import Gather
from taupaint.settings import Control, Settings
from taupaint.synthetic.marine import WATER
from taupaint.velocity.function import Velocity


@dataclass(frozen=True, eq=False)
class Record:
    """`primaries` is the `gather` without the sea surface's multiples, and with the same noise."""

    gather: Gather
    primaries: Gather
    velocity: Velocity

    def score(self, filtered: Gather) -> float:
        """Primaries over error in dB, with t-squared gain, where NMO stretches by under 1.3."""
        times, x = self.gather.times, self.gather.offsets[:, None]
        inside = (np.abs(x) < 0.64 * times * self.velocity(times)) & (times < 0.9 * times[-1])
        right = self.primaries.samples * times**2 * inside
        wrong = filtered.samples * times**2 * inside - right
        return float(20 * np.log10(np.linalg.norm(right) / np.linalg.norm(wrong)))


class Layers(Settings, frozen=True):
    """Water over `count` random layers, and the spread that records them. Lengths are in metres.

    `ghosts` are the depths of source and cable, `bubble` the size of a pulse that repeats every
    80 ms, and `noise` its RMS over the primaries' with t-squared gain on both.
    """

    water: Annotated[
        float, Control("Water depth", "The depth of the sea floor.", "m", low=40, high=1000)
    ] = 200.0
    seed: int = 0
    count: int = 12
    traces: int = 40
    first: float = 75.0
    spacing: float = 35.0
    length: int = 500
    dt: float = 0.004
    frequency: float = 20.0
    ghosts: tuple[float, ...] = ()
    bubble: float = 0.0
    noise: float = 0.02

    def record(self) -> Record:
        random, times = np.random.default_rng(self.seed), self.dt * np.arange(self.length)
        floor = 2 * self.water / WATER
        spans = random.uniform(0.4, 1.6, self.count) * (times[-1] - min(floor, times[-1] / 2))
        spans = np.append(floor, spans / self.count)
        ends = np.cumsum(spans)
        rock = (1750 + 600 * (ends[:-1] - floor)) * random.uniform(0.94, 1.06, self.count)
        speeds = np.append(WATER, rock)
        densities = np.append(1.0, 0.31 * rock**0.25 * random.uniform(0.94, 1.06, self.count))
        offsets = self.first + self.spacing * np.arange(self.traces)

        # Damped waves in a cylinder so wide that no echo from its wall is recorded.
        decay, radius = 4 / times[-1], (speeds.max() * times[-1] + offsets[-1]) / 2
        size = scipy.fft.next_fast_len(2 * self.length, real=True)
        hertz = scipy.fft.rfftfreq(size, self.dt)
        omega = 2 * np.pi * hertz[hertz < 3.5 * self.frequency] - 1j * decay
        zeros = jn_zeros(0, int((1.05 * omega[-1].real / WATER + 0.02) * radius / np.pi))
        k = zeros[:, None] / radius
        response, vertical = _reflectivity(k, omega, spans * speeds / 2, speeds, densities)
        band = (omega / (2 * np.pi * self.frequency)) ** 2
        source = band * np.exp(-band) / (1 - self.bubble * np.exp(-0.08j * omega)) / (1j * vertical)
        for depth in self.ghosts:
            source = source * np.sin(vertical * depth)
        modes = j0(offsets[:, None] * k.T) / j1(zeros) ** 2
        whole, alone = (
            scipy.fft.irfft(modes @ (source * each), size)[:, : self.length] * np.exp(decay * times)
            for each in (response / (1 + response), response)
        )

        level = np.sqrt(np.mean(np.square(alone[: self.traces // 2] * times**2)))
        noise = random.standard_normal(whole.shape) / np.maximum(times, times[-1] / 4) ** 2
        pair = (np.array([whole, alone]) + self.noise * level * noise) / np.abs(whole).max()
        gather, primaries = (Gather(each.astype(np.float32), self.dt, offsets) for each in pair)
        stacking = np.sqrt(np.cumsum(speeds**2 * spans) / ends)
        return Record(gather, primaries, Velocity(tuple(ends.tolist()), tuple(stacking.tolist())))


def _reflectivity(
    k: Floats, omega: Complexes, thicknesses: Floats, speeds: Floats, densities: Floats
) -> tuple[Complexes, Complexes]:
    """The response `[k, omega]` at the top of the layers, and the vertical wavenumber there."""

    def wavenumber(layer: int) -> Complexes:
        squares = (k**2).astype(np.float32) - ((omega / speeds[layer]) ** 2).astype(np.complex64)
        return np.asarray(-1j * np.sqrt(squares))

    vertical = wavenumber(-1)
    response = np.zeros_like(vertical)
    for layer in reversed(range(len(speeds) - 1)):
        lower, vertical = (
            vertical * float(densities[layer] / densities[layer + 1]),
            wavenumber(layer),
        )
        step = (vertical - lower) / (vertical + lower)
        response = (step + response) / (1 + step * response)
        response *= np.exp(-2j * float(thicknesses[layer]) * vertical)
    return response, vertical
