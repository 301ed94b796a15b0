"""The hyperbolic events of a gather, found strongest first.

Each event is fitted and subtracted before weaker ones are judged. That uncovers primaries under
stronger multiples, and removes the smear that a strong event leaves across the spectrum.
"""

import math
from dataclasses import dataclass

import numpy as np

from taupaint import progress
from taupaint.arrays import Flags, Floats
from taupaint.cores import kernel
from taupaint.gather import Gather
from taupaint.simd.runs import add_multiple
from taupaint.velocity.scan import FINE, RUN, Scan, dominant_period, usable

_ROUNDS = 3
_MOST_IN_A_ROUND = 120
_STRETCH = 1.8
_LEAST_TRACES = 14
_USUAL_FOLD = 60
# Against traces balanced to an RMS of 1: what is left of a subtracted event stays below this.
_QUIET = 0.15
# Semblance times fold is about 1 in noise, and its highest peaks there stay below this.
_NOISE_PEAK = 7.0
# An event with less than this share of the strength that it needs is not fitted closely.
_HOPELESS = 0.5
_WIDTH = (0,) * RUN


@dataclass(frozen=True, eq=False)
class Events:
    """In order of time. `confidence` runs from 0 to 1; `blur` is the relative error in velocity.

    Confidence is judged once stronger events are gone, and `evidence` before.
    """

    times: Floats
    velocities: Floats
    confidence: Floats
    blur: Floats
    evidence: Floats
    period: float


def find_events(gather: Gather, slowest: float, fastest: float) -> Events:
    gather = usable(gather)
    period = dominant_period(gather)
    scan = Scan(_balanced(gather, period))
    dt, start, offsets = gather.dt / FINE, gather.t0, gather.offsets
    # Even in slowness, at steps that move the far trace by a quarter of a period or less.
    span = offsets[-1] * (1 / slowest - 1 / fastest)
    speeds = 1 / np.linspace(1 / slowest, 1 / fastest, int(np.clip(4 * span / period, 40, 400)))
    half = max(round(period / dt), FINE)
    threshold = _threshold(len(offsets))
    found: list[tuple[float, float, float, float, float]] = []
    whole = scan.fine.copy()
    paths = np.empty((_ROUNDS * _MOST_IN_A_ROUND, len(offsets)))
    for turn in range(_ROUNDS):
        progress.report("Picking", turn, _ROUNDS)
        with progress.watched(None):
            values, power, fold = scan.run(speeds, period, _STRETCH, quiet=_QUIET)
        score = values * np.maximum(fold, scan.least_fold)
        if turn == 0:
            first = score
        height = power * fold * values
        strong = score > np.minimum(0.7 * threshold, fold / 2)
        rows, columns = np.nonzero(_peaks(height, strong, 2, half // (2 * FINE)))
        before = len(found)
        for peak in np.argsort(-height[rows, columns], kind="stable")[: 4 * _MOST_IN_A_ROUND]:
            progress.check()
            time, speed = gather.times[columns[peak]], speeds[rows[peak]]
            near = offsets[: _aperture(gather, time, speed)] / dt
            if len(near) < min(4, len(offsets)) or near[0] == near[-1]:
                continue
            tau, slowness, strength = _climb(
                scan.fine, near, start / dt, time / dt, 1 / speed, half, _HOPELESS * threshold
            )
            if strength < threshold or not 0.98 / fastest <= slowness <= 1.02 / slowest:
                continue
            path = np.hypot(tau, slowness * offsets / dt)
            _subtract(scan.fine, path - start / dt, len(near), half)
            if _is_remnant(path[: len(near)], paths[: len(found)], half):
                continue
            paths[len(found)] = path
            moveout = np.ptp(np.hypot(tau, slowness * near))
            time, speed, row = tau * dt, 1 / slowness, np.abs(slowness - 1 / speeds).argmin()
            shown = _evidence(gather, whole, period, first[row], time, speed)
            found.append((time, speed, strength / threshold - 1, half / (16 * moveout), shown))
            if len(found) - before == _MOST_IN_A_ROUND:
                break
        if len(found) == before:
            break
    times, velocities, excess, blur, shown = np.array(sorted(found)).reshape(-1, 5).T.copy()
    # Where events crowd, what is left of them is coherent too, so it takes more to stand out.
    crowd = (np.abs(times[:, None] - times) < 6 * period).sum(axis=1)
    confidence = 1 - np.exp(-excess / np.clip(crowd / 8, 1, 3))
    return Events(times, np.clip(velocities, slowest, fastest), confidence, blur, shown, period)


def evidence(gather: Gather, times: Floats, velocities: Floats) -> Floats:
    """From 0 to 1, how plainly the gather itself shows an event at each time and velocity."""
    gather = usable(gather)
    period = dominant_period(gather)
    scan = Scan(_balanced(gather, period))
    with progress.watched(None):
        values, _, fold = scan.run(np.asarray(velocities), period, _STRETCH, quiet=_QUIET)
    scores = values * np.maximum(fold, scan.least_fold)
    picks = zip(scores, times, velocities, strict=True)
    return np.array([_evidence(gather, scan.fine, period, *each) for each in picks])


def _evidence(
    gather: Gather, fine: Floats, period: float, scores: Floats, time: float, speed: float
) -> float:
    """0 at the semblance of noise, and a half at twice that of its highest peaks.

    `scores` are semblance times fold at that speed. They suffer from stretch where a window that
    keeps its length does not, and that window from converging events, so the better one counts.
    """
    dt = gather.dt / FINE
    near = gather.offsets[: _aperture(gather, time, speed)] / dt
    if len(near) < 2 or time < gather.t0:
        return 0.0
    taper = np.hanning(2 * max(round(period / gather.dt), 1) + 3)[1:-1]
    rigid = _strength(fine, near, gather.t0 / dt, time / dt, 1 / speed, taper)
    strength = max(rigid, float(np.interp(time, gather.times, scores)))
    # Few traces cannot reach that strength however well they agree.
    half = min(2 * _threshold(len(gather.offsets)) - 1, 0.4 * len(near))
    return float(1 - 0.5 ** ((max(strength - 1, 0) / half) ** 2))


def _threshold(fold: int) -> float:
    # Diffractions and the like do not average away as noise does, so more traces must show more.
    return float(min(_NOISE_PEAK * max(fold / _USUAL_FOLD, 1) ** 0.5, 0.5 * fold))


def _aperture(gather: Gather, time: float, speed: float) -> int:
    """How many traces judge an event. Fitting does not stretch, so shallow ones can take more."""
    depths = time * math.sqrt(_STRETCH**2 - 1), math.sqrt(max(gather.times[-1] ** 2 - time**2, 0))
    unstretched, recorded = gather.offsets.searchsorted(speed * np.array(depths), "right")
    return int(min(max(unstretched, _LEAST_TRACES), recorded))


def _is_remnant(path: Floats, stronger: Floats, period: int) -> bool:
    """Whether arrivals run beside or along a stronger event's: its lobes, at a false velocity."""
    lags = stronger[:, : len(path)] - path
    spread = np.ptp(lags, axis=1)
    beside = (np.abs(lags[:, 0]) < 3.5 * period) & (spread < 0.3 * period)
    # An event that crosses the stronger one by more than a wavelet is one of its own.
    along = ((np.abs(lags) < 1.2 * period).mean(axis=1) > 0.6) & (spread < 1.3 * period)
    return bool((beside | along).any())


def _balanced(gather: Gather, period: float) -> Gather:
    """The gather without noise far above its band, and with a slow gain to an RMS of 1."""
    from scipy.ndimage import gaussian_filter1d, uniform_filter1d

    samples = gaussian_filter1d(gather.samples.astype(np.float64), period / gather.dt / 12)
    size = int(12 * period / gather.dt)
    energy = uniform_filter1d(uniform_filter1d(samples**2, size), size)
    samples /= np.sqrt(np.maximum(energy, 0) + 1e-6 * energy.max())
    return gather.replace(samples=samples.astype(np.float32), weights=None)


@kernel
def _peaks(height: Floats, wanted: Flags, rows: int, columns: int) -> Flags:
    """Which of the `wanted` cells are the highest within so many `rows` and `columns`."""
    peaks = wanted.copy()
    for row in range(len(height)):
        for column in range(height.shape[1]):
            if wanted[row, column]:
                left, right = max(column - columns, 0), min(column + columns + 1, height.shape[1])
                for other in range(max(row - rows, 0), min(row + rows + 1, len(height))):
                    for at in range(left, right):
                        peaks[row, column] &= height[other, at] <= height[row, column]
    return peaks


@kernel
def _window(fine: Floats, trace: int, place: float, out: Floats) -> None:
    """A trace at the recorded interval, from a `place` in fine samples; zero beyond its ends."""
    whole = int(np.floor(place))
    rest = np.float32(place - whole)
    for lag in range(len(out)):
        at, out[lag] = whole + FINE * lag, 0
        if 0 <= at < FINE * (fine.shape[2] - RUN) - 1:
            here = fine[trace, at % FINE, at // FINE]
            out[lag] = here + rest * (fine[trace, (at + 1) % FINE, (at + 1) // FINE] - here)


@kernel
def _strength(
    fine: Floats, offsets: Floats, start: float, tau: float, slowness: float, taper: Floats
) -> float:
    """Semblance times fold, in a window that moves without stretching."""
    stack, values, energy = np.zeros(len(taper)), np.empty(len(taper), np.float32), 0.0
    for trace in range(len(offsets)):
        place = np.sqrt(tau**2 + (slowness * offsets[trace]) ** 2) - start
        _window(fine, trace, place - FINE * (len(taper) // 2), values)
        for lag in range(len(taper)):
            stack[lag] += values[lag]
            energy += taper[lag] * values[lag] ** 2
    return float((taper * stack**2).sum() / (energy + len(offsets) * taper.sum() * _QUIET**2))


@kernel
def _stack_energy(
    fine: Floats, offsets: Floats, start: float, tau: float, slowness: float, taper: Floats
) -> float:
    """The energy of the stack in the window of `_strength`."""
    size, stride = -(-len(taper) // RUN) * RUN, fine.shape[2]
    # A row each for the points before and after, so that neither sum waits for the other.
    sums, values = np.zeros((2, size), np.float32), np.empty(len(taper), np.float32)
    places = np.sqrt(tau**2 + (slowness * offsets) ** 2) - (start + FINE * (len(taper) // 2))
    end = FINE * (stride - RUN - len(taper))
    for trace in range(len(offsets)):
        if 0 <= places[trace] < end:
            whole = int(places[trace])
            rest = np.float32(places[trace] - whole)
            before = (trace * FINE + whole % FINE) * stride + whole // FINE
            after = (trace * FINE + (whole + 1) % FINE) * stride + (whole + 1) // FINE
            for lag in range(0, size, RUN):
                add_multiple(sums, lag, fine, before + lag, np.float32(1) - rest, _WIDTH)
                add_multiple(sums, size + lag, fine, after + lag, rest, _WIDTH)
    for trace in range(len(offsets)):
        if not 0 <= places[trace] < end:
            _window(fine, trace, places[trace], values)
            for lag in range(len(taper)):
                sums[0, lag] += values[lag]
    energy = 0.0
    for lag in range(len(taper)):
        energy += taper[lag] * (sums[0, lag] + sums[1, lag]) ** 2
    return energy


@kernel
def _climb(
    fine: Floats,
    offsets: Floats,
    start: float,
    tau: float,
    slowness: float,
    half: int,
    least: float,
) -> tuple[float, float, float]:
    """The nearby hyperbola of most stack energy, and its strength. Times are in fine samples.

    The search ends early if its coarse steps reach no strength of `least`.
    """
    taper = np.hanning(2 * (half // FINE) + 3)[1:-1]
    best = _stack_energy(fine, offsets, start, tau, slowness, taper)
    # Moving the near and far times keeps the search along the ridge on which t0 and v trade off.
    far, step = offsets[-1], half / 6
    top, bottom = tau, np.hypot(tau, slowness * far)
    for _ in range(60):
        moved = False
        for up, down in ((1, 1), (-1, -1), (0, 1), (0, -1), (1, 0), (-1, 0), (1, -1), (-1, 1)):
            early, late = top + up * step, bottom + down * step
            if 0 < early < late:
                trial = np.sqrt(late**2 - early**2) / far
                energy = _stack_energy(fine, offsets, start, early, trial, taper)
                if energy > best:
                    best, top, bottom, slowness = energy, early, late, trial
                    moved = True
        if not moved:
            step /= 2
            judged = half / 48 < step < half / 12
            if step < half / 200 or (
                judged and _strength(fine, offsets, start, top, slowness, taper) < least
            ):
                break
    return top, slowness, _strength(fine, offsets, start, top, slowness, taper)


@kernel
def _subtract(fine: Floats, arrivals: Floats, count: int, half: int) -> None:
    """Take off the wavelet that the first `count` traces share, its amplitude smooth in offset."""
    reach = 2 * half
    wavelet, shares = np.zeros(2 * reach + 1), np.zeros(len(fine))
    firsts = np.rint(arrivals).astype(np.int64) - reach
    lows = np.maximum(firsts, 0)
    highs = np.minimum(firsts + len(wavelet), FINE * (fine.shape[2] - RUN))
    for trace in range(count):
        for at in range(lows[trace], highs[trace]):
            wavelet[at - firsts[trace]] += fine[trace, at % FINE, at // FINE]
    for lag in range(len(wavelet)):
        wavelet[lag] *= np.sin(np.pi / 2 * min(2 * (reach - abs(lag - reach)) / reach, 1.0)) ** 2
    wavelet /= np.sqrt((wavelet**2).sum()) + 1e-30
    for trace in range(len(fine)):
        for at in range(lows[trace], highs[trace]):
            shares[trace] += wavelet[at - firsts[trace]] * fine[trace, at % FINE, at // FINE]
    side = max(len(fine) // 8, 4)
    for trace in range(len(fine)):
        share = shares[max(trace - side, 0) : trace + side + 1].mean()
        for at in range(lows[trace], highs[trace]):
            fine[trace, at % FINE, at // FINE] -= share * wavelet[at - firsts[trace]]
