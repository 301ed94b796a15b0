"""Joins the plane waves of neighbouring frequencies into ridges.

A Kalman filter follows wavenumber and group slowness from a clear wave outwards. It coasts over
gaps, takes only a wave that lies where the ridge was heading, and ends where its tally of
evidence was highest.
"""

import math
from dataclasses import dataclass

import numpy as np

from taupaint import progress
from taupaint.arrays import Flags, Floats, Integers
from taupaint.surface.components import Components

# Noise alone seldom gives a wave more evidence than this.
_CHANCE = 4.0
# Uneven coupling of the geophones puts weaker ghosts than this beside a strong mode.
_FAINTEST = 0.1
# The widest gap that is bridged, as the logarithm of a ratio of frequencies.
_GAP = 0.3
_SEEDS = 30


@dataclass(frozen=True, eq=False)
class Ridge:
    """Points in rising frequency, with the standard `errors` of their wavenumbers.

    `support` is the part of the frequency axis, in its logarithm, on which it has evidence, and
    `lead` the part on which it is also the strongest wave.
    """

    frequencies: Floats
    wavenumbers: Floats
    errors: Floats
    strength: float
    support: float
    lead: float

    @property
    def velocities(self) -> Floats:
        return self.frequencies / self.wavenumbers

    def part(self, chosen: Flags) -> "Ridge":
        f, k, errors = self.frequencies[chosen], self.wavenumbers[chosen], self.errors[chosen]
        share = float(chosen.mean())
        return Ridge(f, k, errors, self.strength, share * self.support, share * self.lead)

    def smoothed(self, frequencies: Floats) -> Floats:
        """Wavenumbers by local parabolas, which reach further where points are few or poor."""
        at, own = np.log(frequencies)[:, None], np.log(self.frequencies)
        apart = np.abs(own - at)
        nearest = np.sort(apart, axis=1)[:, min(6, len(own) - 1), None]
        doubt = np.interp(at, own, self.errors / self.wavenumbers)
        width = np.maximum(np.clip(8 * doubt, 0.05, 0.2), nearest)
        weights = np.exp(-0.5 * (apart / width) ** 2) * (self.wavenumbers / self.errors) ** 2
        weights /= weights.sum(axis=1, keepdims=True)
        basis = ((own - at) / width)[:, :, None] ** np.arange(3)
        weighted = (basis * weights[:, :, None]).transpose(0, 2, 1)
        normal = weighted @ basis + np.diag([0, 1e-4, 0.02])
        slowness = np.log(self.wavenumbers / self.frequencies)
        fitted = np.linalg.solve(normal, (weighted @ slowness)[:, :, None])
        return np.asarray(frequencies * np.exp(fitted[:, 0, 0]))


def ridges(found: Components, fastest: float, slowest: float) -> list[Ridge]:
    """The ridges with slownesses from `fastest` to `slowest`, the best supported first."""
    tracker = _Tracker(found, fastest, slowest)
    kept = []
    for _ in range(_SEEDS):
        progress.check()
        if (ridge := tracker.next_ridge()) is not None:
            kept.append(ridge)
    return sorted(kept, key=lambda each: -each.support - each.lead)


_Point = tuple[int, int, float]


class _Tracker:
    def __init__(self, found: Components, fastest: float, slowest: float) -> None:
        self.found, self.fastest, self.slowest = found, fastest, slowest
        self.free: Flags = (found.evidence > _CHANCE) & (found.strength > _FAINTEST)
        self.errors = found.resolution * np.sqrt(0.4 / (found.evidence + 1e-9) + 0.05**2)
        self.worth = np.log(found.evidence.clip(_CHANCE, 20) / 2.5) / math.log(8)
        self.widths = np.gradient(np.log(found.frequencies))
        k = found.wavenumbers % found.alias if math.isfinite(found.alias) else found.wavenumbers
        self.k: Floats = k
        # A good seed is a strong wave, well resolved, with a like one at each next frequency.
        apart = np.abs(k[1:, :, None] - k[:-1, None, :]) < 0.5 * found.resolution
        chained = np.zeros_like(self.free)
        chained[1:-1] = (apart[:-1] & self.free[:-2, None, :]).any(axis=2)
        chained[1:-1] &= (apart[1:] & self.free[2:, :, None]).any(axis=1)
        usable = chained & (k > 1.5 * found.resolution)
        self.promise = usable * found.strength * np.log1p(found.evidence)

    def next_ridge(self) -> Ridge | None:
        """Follow the best wave that is left. None if it leads nowhere."""
        promise, found = self.promise * self.free, self.found
        if not promise.any():
            return None
        row, wave = map(int, np.unravel_index(promise.argmax(), promise.shape))
        k, f = float(self.k[row, wave]), float(found.frequencies[row])
        twins = [k, k + found.alias, k + 2 * found.alias]
        tries = [self._through((row, wave, each)) for each in twins if each <= f * self.slowest]
        self.promise[max(row - 2, 0) : row + 3][
            np.abs(self.k[max(row - 2, 0) : row + 3] - k) < found.resolution
        ] = 0
        best = max(tries, key=self._merit, default=[])
        if len(best) < 5:
            return None
        rows, waves, wavenumbers = _columns(best)
        self.free[rows, waves] = False
        slowness = wavenumbers / found.frequencies[rows]
        inside = (slowness >= self.fastest) & (slowness <= self.slowest)
        if inside.sum() < 5 or self._merit(best) <= 0:
            return None
        rows, waves = rows[inside], waves[inside]
        shares, strength = (
            (self.widths[rows] * self.worth[rows, waves]),
            found.strength[rows, waves],
        )
        return Ridge(
            found.frequencies[rows],
            wavenumbers[inside],
            self.errors[rows, waves],
            float(np.median(strength)),
            float(shares.sum()),
            float(shares[strength > 0.9].sum()),
        )

    def _merit(self, points: list[_Point]) -> float:
        """Evidence, less for a group velocity far from the phase velocity, as an alias has."""
        if len(points) < 5:
            return 0.0
        rows, waves, k = _columns(points)
        f = self.found.frequencies[rows]
        ratio = np.polyfit(np.log(f), np.log(k), 1)[0]
        if not 0.6 < ratio < 3.2:
            return 0.0
        return float(self.worth[rows, waves].sum() / (1 + math.log(ratio / 1.25) ** 2))

    def _through(self, seed: _Point) -> list[_Point]:
        slope = 1.25 * seed[2] / float(self.found.frequencies[seed[0]])
        up = self._follow(seed, 1, slope, 0.5 * slope)
        down = self._follow(seed, -1, slope, 0.5 * slope)
        near = [*down[:8][::-1], seed, *up[:8]]
        if len(near) > 5:  # Now that the ridge's heading is known, neither way starts blind.
            rows, _, k = _columns(near)
            slope = float(np.polyfit(self.found.frequencies[rows], k, 1)[0])
            up, down = (self._follow(seed, way, slope, 0.25 * slope) for way in (1, -1))
        return [*down[::-1], seed, *up]

    def _follow(self, seed: _Point, way: int, slope: float, doubt: float) -> list[_Point]:
        found = self.found
        row, wave, k = seed
        kk, ks, ss = float(self.errors[row, wave]) ** 2, 0.0, doubt**2
        points: list[_Point] = []
        tally = best = gap = 0.0
        kept = 0
        while 0 <= (row := row + way) < len(found.frequencies) and gap < _GAP:
            f, width = float(found.frequencies[row]), float(self.widths[row])
            df = f - float(found.frequencies[row - way])
            # Group slowness wanders most where it is far from the phase slowness.
            wander = (0.25 * k / f + 1.2 * abs(slope - k / f)) ** 2 * width
            kk += df * (2 * ks + df * ss) + wander * df**2 / 3
            ks, ss, k = ks + df * ss + wander * df / 2, ss + wander, k + slope * df
            if k < 0.7 * found.resolution:
                break
            misses = self.k[row] - k
            if math.isfinite(found.alias):
                misses = (misses + found.alias / 2) % found.alias - found.alias / 2
            variances = kk + self.errors[row] ** 2
            near = self.free[row] & (misses**2 < np.minimum(9 * variances, self._reach(k) ** 2))
            if not near.any():
                gap, tally = gap + width, tally - 0.5 * width
                continue
            wave = int(np.where(near, misses**2 / variances + np.log(variances), np.inf).argmin())
            miss, variance = float(misses[wave]), float(variances[wave])
            if k + miss < 0.7 * found.resolution:
                break
            points.append((row, wave, k + miss))
            k, slope = k + kk / variance * miss, slope + ks / variance * miss
            kk, ks, ss = kk - kk**2 / variance, ks - kk * ks / variance, ss - ks**2 / variance
            slope = min(max(slope, 0.6 * k / f), 4 * k / f)
            gap, tally = max(gap - 2 * width, 0.0), tally + width * float(self.worth[row, wave])
            if tally > best:
                best, kept = tally, len(points)
        return points[:kept]

    def _reach(self, k: float) -> float:
        """How far from its heading a ridge may be found again."""
        return max(0.5 * self.found.resolution, 0.06 * k)


def _columns(points: list[_Point]) -> tuple[Integers, Integers, Floats]:
    rows, waves, k = zip(*points, strict=True)
    return np.array(rows), np.array(waves), np.array(k)
