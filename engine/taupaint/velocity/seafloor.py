"""The sea floor: the first strong reflection of a gather, if it has the velocity of water."""

import math
from dataclasses import dataclass

import numpy as np

from taupaint.arrays import Floats
from taupaint.cores import kernel
from taupaint.gather import Gather
from taupaint.velocity.scan import FINE, RUN, dominant_period, oversampled, usable

# Sea water in metres, feet and kilometres a second. Files often misstate their unit, or omit it.
WATER = {"m": 1500.0, "ft": 1500 / 0.3048, "km": 1.5}
# A late wavelet makes the sea floor seem slower than water, and dip makes it seem faster.
_SLOWEST, _FASTEST = 0.8, 1.1
_FAINTEST = 0.12
_ABOVE_NOISE = 2.0
_COHERENT = 0.45
_FEWEST, _MOST = 6, 24
_TRIES = 12


@dataclass(frozen=True)
class SeaFloor:
    """The reflection arrives at `delay + hypot(time, offset / water)`.

    `delay` is the lag of the wavelet's strongest part. `pick` is the `(time, velocity)` of the
    plain hyperbola that fits best, and `semblance` says how well it does.
    """

    time: float
    delay: float
    water: float
    pick: tuple[float, float]
    semblance: float

    def arrivals(self, offsets: Floats) -> Floats:
        return np.asarray(self.delay + np.hypot(self.time, offsets / self.water))


def sea_floor(gather: Gather) -> SeaFloor | None:
    """The water-bottom reflection of a gather that has not had NMO; None if it is not marine."""
    from scipy.ndimage import maximum_filter1d

    gather = usable(gather)
    period = dominant_period(gather)
    length = len(gather.times)
    # By hand, because scipy.signal takes most of a second to import.
    envelope = np.abs(np.fft.ifft(np.fft.rfft(gather.samples[0], 2 * length), 2 * length))[:length]
    highest = maximum_filter1d(envelope, 2 * round(period / gather.dt) + 1)
    peaks = np.flatnonzero(envelope >= np.maximum(highest, _FAINTEST * envelope.max()))
    for peak in peaks[gather.times[peaks] > period][:_TRIES]:
        arrival = float(gather.times[peak])
        if envelope[peak] < _ABOVE_NOISE * np.median(envelope[: peak + 1]):
            continue
        water = likely_water(gather, arrival)
        near = _near(gather, water * arrival)
        if near.offsets[-1] > near.offsets[0] and (found := _event(near, arrival, period)):
            floor = _under_water(near, arrival, period, *found)
            if floor is not None and floor.water != water:  # The file misstates its unit.
                near = _near(gather, floor.water * arrival)
                found = _event(near, arrival, period)
                floor = (found and _under_water(near, arrival, period, *found)) or floor
            return floor
    return None


def _near(gather: Gather, reach: float) -> Gather:
    """Traces within `reach`. Beyond some 45 degrees a reflection changes phase, and is crossed."""
    count = min(max(int(np.searchsorted(gather.offsets, reach)), _FEWEST), len(gather.offsets))
    return gather.select(np.unique(np.linspace(0, count - 1, _MOST).round().astype(int)))


def likely_water(gather: Gather, arrival: float) -> float:
    """Water in the gather's unit, unless the nearest trace lies too far away for that."""
    speeds = [WATER.get(gather.unit, WATER["m"]), *sorted(WATER.values())]
    return next((v for v in speeds if gather.offsets[0] < 1.2 * v * arrival), speeds[0])


def _event(near: Gather, arrival: float, period: float) -> tuple[float, float] | None:
    """The slowness and semblance of a reflection through `arrival` on the nearest trace."""
    x = near.offsets
    most = min((x[-1] / x[0] - 1) * arrival if x[0] else math.inf, 4 * arrival)
    late = np.linspace(0, most, int(np.clip(16 * most / period, 16, 2000)))[:, None]
    squares = late * (2 * arrival + late) / (x[-1] ** 2 - x[0] ** 2)
    curved = _semblance(near, np.sqrt(arrival**2 + squares * (x**2 - x[0] ** 2)), period)
    straight = _semblance(near, arrival + late * (x - x[0]) / np.ptp(x), period)
    best = int(curved.argmax())
    # The direct wave and its ringing are straight. So is a flat event, but no less curved.
    if curved[best] < max(_COHERENT, min(3.6 / len(x), 0.9), straight.max() - 0.005):
        return None
    if arrival**2 - squares[best, 0] * x[0] ** 2 < period**2:
        return None
    return math.sqrt(squares[best, 0]), float(curved[best])


def _under_water(
    near: Gather, arrival: float, period: float, slowness: float, semblance: float
) -> SeaFloor | None:
    x = near.offsets
    water = next(
        (v for v in WATER.values() if _SLOWEST * slowness < 1 / v < _FASTEST * slowness), 0
    )
    apex = arrival**2 - (x[0] * slowness) ** 2
    if not water or arrival <= x[0] / water:
        return None
    delays = np.arange(0, min(3 * period, 0.9 * (arrival - x[0] / water)), period / 32)[:, None]
    paths = delays + np.sqrt((arrival - delays) ** 2 + (x**2 - x[0] ** 2) / water**2)
    delay = float(delays[_semblance(near, paths, period).argmax(), 0])
    time = math.sqrt((arrival - delay) ** 2 - (x[0] / water) ** 2)
    return SeaFloor(time, delay, water, (math.sqrt(apex), 1 / slowness), semblance)


def _semblance(near: Gather, paths: Floats, period: float) -> Floats:
    """Along each of `paths[trial, trace]`, with no stretch and with traces of equal strength."""
    lags, scale = np.linspace(-0.75, 0.75, 13) * period, FINE / near.dt
    taper = np.hanning(len(lags) + 2)[1:-1] ** 0.5
    return _coherence(oversampled(near.samples), (paths - near.t0) * scale, lags * scale, taper)


@kernel
def _coherence(fine: Floats, paths: Floats, lags: Floats, taper: Floats) -> Floats:
    """`_semblance`, with times in fine samples."""
    out, stack, window = np.zeros(len(paths)), np.empty(len(lags)), np.empty(len(lags))
    end, least = FINE * (fine.shape[2] - RUN), 0.0
    for trial in range(len(paths)):
        stack[:] = 0
        for trace in range(len(fine)):
            energy = 0.0
            for lag in range(len(lags)):
                at = int(np.rint(paths[trial, trace] + lags[lag]))
                value = fine[trace, at % FINE, at // FINE] if 0 <= at < end else 0.0
                window[lag] = taper[lag] * value
                energy += window[lag] ** 2
            # Without a floor, a path through silence or the tail of a wavelet would do as well.
            if trace == 0:
                least = 0.1 * np.sqrt(energy) + 1e-30
            share = 1 / (max(np.sqrt(energy), least) * len(fine))
            for lag in range(len(lags)):
                stack[lag] += share * window[lag]
        for lag in range(len(lags)):
            out[trial] += stack[lag] ** 2
    return out
