"""A gather described by its events."""

from typing import Annotated, Literal

import numpy as np

from taupaint import limits
from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.settings import Control, Settings

Interval = Annotated[
    float, Control("Interval", "The sample interval.", "ms", 1e3, positive=True, rare=True)
]
Frequency = Annotated[
    float, Control("Frequency", "The wavelet's peak frequency.", "Hz", positive=True)
]
Noise = Annotated[float, Control("Noise", "The RMS of the white noise.", low=0)]


class Event(Settings, frozen=True):
    """One arrival. `p` is as in the path of that `shape`; for a hyperbola it is the slowness.

    The amplitude changes linearly with absolute offset, by the fraction `avo` at the far trace.
    `unwanted` marks what a perfect filter would remove. With `dispersion = (p0, corner)`, a linear
    event is a mode of a surface wave: its slowness passes from `p0` at zero frequency to `p`,
    mostly below `corner` hertz.
    """

    shape: Literal["linear", "parabolic", "hyperbolic"]
    tau: float
    p: float
    amplitude: Annotated[float, Control("Amplitude", "The event's peak at zero offset.")] = 1.0
    avo: Annotated[
        float,
        Control("Change with offset", "How much the amplitude grows by the far trace.", "%", 100),
    ] = 0.0
    unwanted: Annotated[
        bool, Control("Unwanted", "Whether a perfect filter would remove this event.")
    ] = False
    frequency: Annotated[
        float | None,
        Control(
            "Own frequency",
            "The event's peak frequency, if not the gather's.",
            "Hz",
            positive=True,
            rare=True,
        ),
    ] = None
    dispersion: tuple[float, float] | None = None

    def check(self) -> None:
        if self.dispersion is not None and self.dispersion[1] <= 0:
            raise TaupaintError("The corner of an event's dispersion must be above 0 Hz.")

    def slowness(self, frequencies: Floats) -> Floats:
        """The phase slowness of a linear event at frequencies in hertz."""
        low, corner = self.dispersion or (self.p, 1.0)
        return np.asarray(self.p + (low - self.p) / np.hypot(1, (frequencies / corner) ** 2) ** 1.5)

    def times(self, offsets: Floats) -> Floats:
        if self.shape == "hyperbolic":
            return np.sqrt(self.tau * self.tau + (self.p * offsets) ** 2)
        return self.tau + self.p * offsets ** (1 if self.shape == "linear" else 2)


class Scene(Settings, frozen=True):
    """Events on a gather, less the traces in `gaps`, which are dead, plus seeded white noise.

    No trace is recorded between the two offsets of `hole`: the spread goes on beyond it.
    """

    events: tuple[Event, ...] = ()
    traces: Annotated[int, Control("Traces", "The number of traces.", low=2, high=20_000)] = 60
    first: Annotated[float, Control("First offset", "The offset of the first trace.", "{x}")] = (
        100.0
    )
    spacing: Annotated[
        float, Control("Spacing", "The distance between traces.", "{x}", positive=True)
    ] = 50.0
    length: Annotated[int, Control("Samples", "Samples in a trace.", low=2, rare=True)] = 750
    dt: Interval = 0.004
    frequency: Frequency = 25.0
    wavelet: Annotated[
        Literal["ricker", "gabor", "derivative", "gaussian"],
        Control(
            "Wavelet",
            "The shape of each arrival.",
            words=("Ricker", "Ringing (Gabor)", "Odd (Gaussian slope)", "Pulse (Gaussian)"),
        ),
    ] = "ricker"
    noise: Noise = 0.0
    gaps: tuple[int, ...] = ()
    seed: Annotated[int, Control("Seed", "Which random noise is drawn.", low=0, rare=True)] = 0
    t0: float = 0.0
    unit: str = "m"
    jitter: Annotated[
        float,
        Control(
            "Scatter",
            "How far each trace may lie from its even place, as a share of the spacing.",
            "%",
            100,
            low=0,
            high=0.5,
            rare=True,
        ),
    ] = 0.0
    hole: tuple[float, float] | None = None

    def check(self) -> None:
        limits.require_size(
            "The gather", self.traces, self.length, limits.GATHER_SAMPLES, "Make it smaller."
        )
        if not all(0 <= trace < self.traces for trace in self.gaps):
            raise TaupaintError(f"Gaps must be trace indices from 0 to {self.traces - 1}.")
        if self.hole is not None and self.hole[0] >= self.hole[1]:
            raise TaupaintError("A hole runs from a lower offset to a higher one.")

    @property
    def offsets(self) -> Floats:
        scatter = np.random.default_rng(self.traces).uniform(-1, 1, self.traces) * self.jitter
        offsets = self.first + self.spacing * (np.arange(self.traces) + scatter)
        if self.hole is not None:
            offsets[offsets > self.hole[0]] += self.hole[1] - self.hole[0]
        return offsets

    def render(self, events: tuple[Event, ...], offsets: Floats | None = None) -> Floats:
        """Samples `[trace, time]` of some events, with no noise and no gaps, at any offsets."""
        offsets, far = self.offsets if offsets is None else offsets, np.abs(self.offsets).max()
        samples = np.zeros((len(offsets), self.length), np.float32)
        rows = np.arange(len(offsets))[:, None]
        for event in events:
            frequency, arrivals = event.frequency or self.frequency, event.times(offsets) - self.t0
            gain = event.amplitude * (1 + event.avo * np.abs(offsets) / far)
            if event.dispersion is not None and event.shape == "linear":
                samples += gain[:, None] * self._dispersed(event, frequency, offsets)
                continue
            reach = int(min(3 / frequency / self.dt + 1, self.length))
            centre = np.clip(np.rint(arrivals / self.dt), 0, self.length).astype(np.intp)
            columns = centre[:, None] + np.arange(-reach, reach + 1)
            cycles = frequency * (columns * self.dt - arrivals[:, None])
            inside = (columns >= 0) & (columns < self.length)
            wave = gain[:, None] * wavelet(self.wavelet, cycles)
            samples[np.broadcast_to(rows, inside.shape)[inside], columns[inside]] += wave[inside]
        return samples

    def _dispersed(self, event: Event, frequency: float, offsets: Floats) -> Floats:
        period = 4 * self.length
        f, lags = np.fft.rfftfreq(period, self.dt), np.fft.fftfreq(period, 1 / (period * self.dt))
        source = np.fft.rfft(wavelet(self.wavelet, frequency * lags))
        delays = event.tau - self.t0 + np.outer(offsets, event.slowness(f))
        return np.fft.irfft(source * np.exp(-2j * np.pi * f * delays))[:, : self.length]

    def signal(self, offsets: Floats | None = None) -> Floats:
        """What a perfect filter would leave, without the noise."""
        return self.render(tuple(event for event in self.events if not event.unwanted), offsets)

    def noise_samples(self) -> Floats:
        random = np.random.default_rng(self.seed)
        return self.noise * random.standard_normal((self.traces, self.length), np.float32)

    def gather(self) -> Gather:
        samples, weights = self.render(self.events) + self.noise_samples(), np.ones(self.traces)
        samples[list(self.gaps)] = weights[list(self.gaps)] = 0
        return Gather(samples, self.dt, self.offsets, self.t0, weights, unit=self.unit, key=1)


def wavelet(name: str, cycles: Floats) -> Floats:
    """A wavelet of unit peak, at times counted in periods of its peak frequency."""
    u = np.pi * cycles
    if name == "gabor":
        return np.asarray(np.cos(2 * u) * np.exp(-(cycles**2)))
    if name == "gaussian":
        return np.asarray(np.exp(-(u**2)))
    if name == "derivative":
        return np.asarray(-2 * u * np.exp(0.5 - 2 * u**2))
    return np.asarray((1 - 2 * u**2) * np.exp(-(u**2)))


def score(truth: Floats, estimate: Floats) -> float:
    """The energy of `truth` over that of the error, in decibels."""
    error = float(np.sum(np.square(estimate - truth, dtype=np.float64)))
    energy = float(np.sum(np.square(truth, dtype=np.float64)))
    return float(10 * np.log10(max(energy, 1e-300) / max(error, 1e-300)))
