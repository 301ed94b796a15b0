"""Raw marine CMPs whose primaries are known, one at a time or as a line."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np

from taupaint.gather import Gather
from taupaint.settings import Control, Settings
from taupaint.synthetic.scene import Event, Frequency, Interval, Noise, Scene
from taupaint.velocity.function import Velocity

WATER = 1500.0


class Line(Settings, frozen=True):
    """A lazy sequence of CMPs before NMO, over layers whose depth and velocity drift along it.

    The sea floor reverberates, and each primary has a peg-leg for one more bounce in the water.
    Every event is an exact hyperbola. The seed fixes the layers and the noise.
    """

    count: Annotated[int, Control("Gathers", "The number of CMPs.", low=1, high=1_000_000)] = 100
    seed: Annotated[int, Control("Seed", "Which earth and noise are drawn.", low=0)] = 0
    traces: Annotated[int, Control("Traces", "Traces in a CMP.", low=2, high=20_000)] = 60
    first: Annotated[float, Control("First offset", "The offset of the first trace.", "m")] = 100.0
    spacing: Annotated[
        float, Control("Spacing", "The distance between traces.", "m", positive=True)
    ] = 50.0
    length: Annotated[int, Control("Samples", "Samples in a trace.", low=100, rare=True)] = 1000
    dt: Interval = 0.004
    frequency: Frequency = 25.0
    reflectors: Annotated[
        int, Control("Reflectors", "The number of primaries below the sea floor.", low=1, high=100)
    ] = 7
    multiples: Annotated[
        float, Control("Multiples", "Their strength against the primaries'.", "×", low=0)
    ] = 1.5
    noise: Noise = 0.1
    drift: Annotated[
        float,
        Control("Lateral change", "How far velocity wanders along the line.", "%", 100, 0, 0.3),
    ] = 0.05
    first_cdp: Annotated[int, Control("First CDP", "The first gather's number.", rare=True)] = 1

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, index: int) -> Gather:
        return self.scene(index).gather().replace(key=self.cdp(index))

    def __iter__(self) -> Iterator[Gather]:
        return (self[index] for index in range(self.count))

    def cdp(self, index: int) -> int:
        return self.first_cdp + range(self.count)[index]

    def without_multiples(self, index: int, noise: bool = True) -> Gather:
        """What a perfect demultiple would leave of a gather, with the same noise or with none."""
        scene = self.scene(index)
        primaries = tuple(event for event in scene.events if not event.unwanted)
        clean = scene.replace(events=primaries, noise=scene.noise if noise else 0.0)
        return clean.gather().replace(key=self.cdp(index))

    def velocity(self, index: int) -> Velocity:
        """The true function: one pick on each primary, the sea floor first."""
        primaries = [event for event in self.scene(index).events if not event.unwanted]
        return Velocity(
            tuple(event.tau for event in primaries), tuple(1 / event.p for event in primaries)
        )

    def scene(self, index: int) -> Scene:
        index = range(self.count)[index]
        random, end, layers = (
            np.random.default_rng(self.seed),
            self.length * self.dt,
            self.reflectors,
        )
        # One swell along the line, but never so short that neighbours differ much.
        swell = np.sin(2 * np.pi * index / max(self.count, 200) + random.uniform(0, 2 * np.pi, 2))
        floor = end * random.uniform(0.1, 0.18) * (1 + self.drift * swell[0])
        depths = (np.arange(1, layers + 1) + random.uniform(-0.3, 0.3, layers)) / layers
        times = np.append(floor, floor + (0.82 * end - floor) * depths)
        speeds = random.uniform(1700, 1950) + random.uniform(1300, 2400) * (depths - depths[0])
        speeds *= random.uniform(0.95, 1.05, layers) * (1 + self.drift * swell[1] * depths)
        moments = np.cumsum(np.append(WATER, speeds) ** 2 * np.diff(times, prepend=0))
        sizes = np.append(1.0, random.uniform(0.4, 0.8, layers) * random.choice((-1, 1), layers))
        changes = random.uniform(-0.4, 0.2, layers + 1)

        def event(layer: int, bounces: int, size: float) -> Event:
            time = times[layer] + bounces * floor
            slowness = np.sqrt(time / (moments[layer] + bounces * moments[0]))
            return Event("hyperbolic", time, slowness, size, changes[layer], bounces > 0)

        events = [event(layer, 0, sizes[layer]) for layer in range(layers + 1)]
        if self.multiples:
            events += [
                event(0, n, self.multiples * (-0.9) ** n) for n in range(1, int(end / floor))
            ]
            events += [
                event(layer, 1, -0.7 * self.multiples * sizes[layer])
                for layer in range(1, layers + 1)
            ]
        return Scene(
            tuple(events),
            traces=self.traces,
            first=self.first,
            spacing=self.spacing,
            length=self.length,
            dt=self.dt,
            frequency=self.frequency,
            noise=self.noise,
            seed=self.seed * 1_000_003 + index,
        )


def raw_cmp(seed: int = 0, **settings: float) -> tuple[Gather, Velocity]:
    """One gather of a `Line` with these settings, and the velocity of its primaries."""
    line = Line(count=1, seed=seed).replace(**settings)
    return line[0], line.velocity(0)
