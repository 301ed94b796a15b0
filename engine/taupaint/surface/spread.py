"""A shot as surface waves see it: live traces in order of distance from the source."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.fft

from taupaint import units
from taupaint.arrays import Complexes, Floats, Integers
from taupaint.cores import kernel
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.spectrum import Bandwidth, bandwidth
from taupaint.transforms.paths.base import spacing

FEWEST = 4
# Metres in each unit that a spread on the ground is measured in.
METRES = {unit: units.METRES[unit] for unit in ("m", "ft", "km", "cm", "mm")}


@dataclass(frozen=True, eq=False)
class Spread:
    """The traces `rows` of `gather`, at rising `distances` along the waves' way.

    `backward` says that the waves run towards smaller offsets, as when a reverse shot is given
    the receiver positions of the forward one.
    """

    gather: Gather
    rows: Integers
    distances: Floats
    backward: bool = False

    @classmethod
    def of(cls, gather: Gather, rows: Integers | None = None) -> "Spread":
        """The spread of all usable traces, or of those among `rows`."""
        rows = usable(gather) if rows is None else np.intersect1d(rows, usable(gather))
        rows = rows[np.argsort(np.abs(gather.offsets[rows]), kind="stable")]
        x = np.abs(gather.offsets[rows])
        if len(np.unique(x)) < FEWEST:
            raise TaupaintError(
                f"Surface waves need live traces at {FEWEST} or more distances from the source, "
                f"and this gather has {len(np.unique(x))}. Check its offsets."
            )
        spread = cls(gather, rows, x)
        if spread.group_slowness >= 0:
            return spread
        return cls(gather, rows[::-1], (x[0] + x[-1] - x)[::-1], True)

    @property
    def aperture(self) -> float:
        return float(np.ptp(self.distances))

    @cached_property
    def spacing(self) -> float:
        return spacing(self.distances)

    @cached_property
    def spectrum(self) -> Bandwidth:
        return bandwidth(self.gather.select(self.rows))

    @cached_property
    def sizes(self) -> Floats:
        """The trend of the traces' RMS with distance, as a column; a stray trace's own RMS.

        Dividing by each trace's own would take out the beat of two modes, and so make up a third.
        """
        logs = np.log(self.gather.samples[self.rows].std(axis=1, dtype=float))
        x = self.distances
        basis = np.column_stack([np.ones(len(x)), x / x[-1], np.log(x / x[-1] + 0.01)])
        trend = basis @ np.linalg.lstsq(basis, logs)[0]
        return np.asarray(np.exp(np.clip(trend, logs - 0.4, logs + 0.4))[:, None])

    @cached_property
    def balanced(self) -> Floats:
        """The traces with no mean, and all of about the same RMS."""
        samples = self.gather.samples[self.rows]
        centred = samples - samples.mean(axis=1, keepdims=True, dtype=float)
        return np.asarray(centred / self.sizes, np.float32)

    @cached_property
    def group_slowness(self) -> float:
        """The slope of the line along which most energy arrives. Envelopes do not alias."""
        # Differences leave out the slow drift of far traces, which has no moveout. Taken over
        # a part of a period, they do not favour white noise.
        every = -(-len(self.rows) // 48)
        lag = max(int(0.125 / (self.spectrum.dominant * self.gather.dt)), 1)
        padded = np.pad(self.balanced[::every], ((0, 0), (lag, 0)))
        power = (padded[:, lag:] - padded[:, :-lag]) ** 2
        x = self.distances[::every] - self.distances[0]
        length = power.shape[1]
        width = int(np.clip(0.5 / (self.spectrum.dominant * self.gather.dt), 1, length / 8 + 1))
        stride = max(width // 2, 1)
        power = scipy.ndimage.uniform_filter1d(power, 2 * width, axis=1)[:, ::stride]
        power = np.sqrt(power.clip(0) / (power.mean(axis=1, keepdims=True) + 1e-30))
        count = power.shape[1]
        power = np.pad(power - power.mean(axis=1, keepdims=True), ((0, 0), (count, count)))
        moves = np.geomspace(1, 4 * count, 70)
        moves = np.concatenate([moves, -moves[moves < count]])
        lags = np.rint(moves[:, None] * x / (x[-1] or 1)).astype(int).clip(-count, count) + count
        scores = np.empty(len(moves))
        _best_stacks(np.ascontiguousarray(power, np.float32), lags, count, scores)
        # The offsets are believed unless the traces clearly say otherwise.
        scores[moves < 0] *= np.where(moves[moves < 0] < -2, 0.85, 0)
        return float(moves[np.argmax(scores)] * stride * self.gather.dt / (x[-1] or 1))

    def spectra(self, samples: Floats, period: int, bins: slice) -> tuple[Floats, Complexes]:
        """The frequencies `bins` of a transform of `period` samples, and `spectra[f, trace]`."""
        frequencies = scipy.fft.rfftfreq(period, self.gather.dt)[bins]
        return frequencies, np.ascontiguousarray(scipy.fft.rfft(samples, period)[:, bins].T)


@kernel
def _best_stacks(rows: Floats, lags: Integers, count: int, out: Floats) -> None:
    """For each line of `lags[line, row]`, the peak of the stack of `count` values from there."""
    total = np.empty(count, np.float32)
    for line in range(len(lags)):
        total[:] = 0
        for row in range(len(rows)):
            shifted = rows[row, lags[line, row] :]
            for at in range(count):
                total[at] += shifted[at]
        out[line] = total.max()


def usable(gather: Gather) -> Integers:
    """The traces that are live and not constant."""
    return np.flatnonzero(gather.live & (np.ptp(gather.live_samples, axis=1) > 0))


def bins_of(band: tuple[float, float], period: int, dt: float) -> slice:
    """The bins of a transform that lie in `band`, without zero frequency."""
    first = max(int(np.ceil(band[0] * period * dt - 1e-6)), 1)
    return slice(first, int(min(band[1] * period * dt + 1e-6, period // 2)) + 1)
