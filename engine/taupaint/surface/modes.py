"""Fits whole modes to a shot, so that each can be taken out or kept with few unknowns.

A mode is `S(f) a(x) exp(-2 pi i k(f) X(x))`: a smooth source spectrum, a factor for each trace's
spreading and coupling, a smooth complex wavenumber, and a path that the ground stretches here and
there. Aliasing does not matter to it, and it is too stiff to fit a reflection.
"""

from dataclasses import dataclass

import numpy as np
import scipy.fft

from taupaint import progress
from taupaint.arrays import Complexes, Floats
from taupaint.surface.ridges import Ridge

_KNOTS = 18
_FIRST_TRACES = 6
# Half of one over Q.
_LOSS = 0.012


@dataclass(frozen=True, eq=False)
class Frame:
    """Where modes are fitted: `frequencies`, traces at rising distances `x`, and the record.

    The record lasts `duration` seconds, and its transform repeats after `period` seconds.
    """

    frequencies: Floats
    x: Floats
    duration: float
    period: float


class Mode:
    """One mode, started from a `ridge` of the nearest traces and then fitted ever further out.

    `spectra` and `weights` are `[frequency, trace]`; a weight is one over the variance of all else.
    """

    def __init__(self, frame: Frame, ridge: Ridge, spectra: Complexes, weights: Floats) -> None:
        self.frame = frame
        f, x = frame.frequencies, frame.x
        # Until all modes are found, a factor for each trace could mimic the beat with another mode.
        self.smooth = True
        self.basis = _splines(f)
        self.bends = _bends(self.basis.shape[1])
        self.path = x.astype(float)
        self.nominal = -0.5 * np.log(x + 0.02 * x[-1] / len(x) ** 0.5) + 0j
        self.factors = np.zeros(len(x), complex)
        resolved = ridge.wavenumbers * np.ptp(x[:24]) > 1.5
        ridge = ridge.part(resolved) if resolved.sum() > 4 else ridge
        inside = f.clip(ridge.frequencies[0], ridge.frequencies[-1])
        slowness = (ridge.smoothed(inside) / inside) * (1 - 1j * _LOSS)
        self.slowness = np.linalg.lstsq(self.basis, slowness)[0]
        near = min(_FIRST_TRACES * 2, len(x))
        self.delay, self.source = 0.0, np.zeros(self.basis.shape[1], complex)
        stack = (spectra[:, :near] * self._waves(slice(near)).conj()).sum(axis=1) * (inside == f)
        pulse = np.abs(scipy.fft.ifft(stack, 4 * len(f)))
        self.delay = float(scipy.fft.fftfreq(len(pulse), f[1] - f[0])[pulse.argmax()])
        self._march(spectra, weights * self._recorded())

    @property
    def velocities(self) -> Floats:
        """The phase velocity at each frequency of the frame, on average along the spread."""
        return self._speeds / max(float(np.polyfit(self.frame.x, self.path, 1)[0]), 1e-3)

    @property
    def _speeds(self) -> Floats:
        """The phase velocities along `path`."""
        return np.asarray(1 / np.maximum((self.basis @ self.slowness).real, 1e-12))

    def spectra(self, traces: slice = slice(None)) -> Complexes:
        return np.asarray((self.basis @ self.source)[:, None] * self._waves(traces), np.complex64)

    def improve(self, spectra: Complexes, weights: Floats) -> None:
        """A Gauss-Newton step towards `spectra`, which should hold no other mode."""
        weights = weights * np.maximum(self._recorded(0.0), 0.1)
        self._step(spectra, weights, len(self.path))

    def _arrivals(self, path: Floats) -> Floats:
        """When each frequency reaches each trace."""
        f = self.frame.frequencies
        return self.delay + np.outer(np.gradient(f / self._speeds, f), path)

    def _recorded(self, margin: float = 0.05) -> Floats:
        """1 where the mode arrives before the record ends, and 0 where it comes too late."""
        late = self._arrivals(self.path) / self.frame.duration
        return np.clip((1.05 - margin - late) / 0.1, 0, 1).astype(np.float32)

    def _waves(self, traces: slice) -> Complexes:
        """The mode without its source. It fades after the record's end, so that it cannot wrap."""
        frame, path = self.frame, self.path[traces]
        f = frame.frequencies
        k = f * (self.basis @ self.slowness)
        arrival = self._arrivals(path)
        spare = frame.period - frame.duration
        fade = np.clip((frame.period - 0.25 * spare - arrival) / (0.4 * spare), 0, 1)
        factors = (self.nominal + self.factors)[traces]
        angle = factors.imag - 2 * np.pi * (np.outer(k.real, path) + self.delay * f[:, None])
        size = factors.real + 2 * np.pi * np.outer(k.imag, path)
        angle, size = angle.astype(np.float32), size.clip(max=20).astype(np.float32)
        return np.asarray(fade.astype("f4") * np.exp(size) * (np.cos(angle) + 1j * np.sin(angle)))

    def _march(self, spectra: Complexes, weights: Floats) -> None:
        """Take in traces one by one, each starting from the last, so that no cycle is skipped."""
        x = self.frame.x
        count = min(_FIRST_TRACES, len(x))
        for _ in range(3):
            self._step(spectra, weights, count, traces=False)
        while count < len(x):
            progress.check()
            stop = min(max(count + 2, int(1.3 * count)), len(x))
            k = self.frame.frequencies * (self.basis @ self.slowness).real
            self.path[count:stop] = x[count:stop] + self.path[count - 1] - x[count - 1]
            self.factors[count:stop] = np.median(self.factors[max(count - 4, 0) : count].real)
            model = self.spectra(slice(count, stop))
            power = weights[:, count:stop] * np.abs(model) ** 2
            usual = float(k @ power.sum(axis=1) / (power.sum() + 1e-30)) + 1e-12
            moves, moved = np.linspace(-0.25, 0.25, 21) / usual, 0.0
            turns = np.exp(2j * np.pi * np.outer(moves, k))
            for trace in range(count, stop):
                cross = weights[:, trace] * spectra[:, trace] * model[:, trace - count].conj()
                match = (turns @ (cross * np.exp(2j * np.pi * k * moved))).real
                moved += moves[np.argmax(match - 0.5 * (moves * usual / 0.04) ** 2)]
                self.path[trace] += moved
            count = stop
            self._step(spectra, weights, count)

    def _step(self, spectra: Complexes, weights: Floats, count: int, traces: bool = True) -> None:
        """One Gauss-Newton step in all unknowns at once, on the nearest `count` traces.

        The model's derivatives are `waves` times a function of frequency and one of the trace, so
        the normal equations come from a few products of small matrices.
        """
        f, basis, waves = self.frame.frequencies, self.basis, self._waves(slice(count))
        path, source = self.path[:count], basis @ self.source
        weighted = weights[:, :count] * waves.conj()
        power = (weighted * waves).real.astype(float)
        rest = weighted * spectra[:, :count] - source[:, None] * power
        turn = -2j * np.pi * f * source
        # Complex unknowns along frequency: the source, and the slowness.
        along = np.hstack([basis, turn[:, None] * basis])
        knots = basis.shape[1]
        halves = (slice(knots), np.ones(count)), (slice(knots, None), path)
        normal = np.block(
            [
                [
                    along[:, i].conj().T @ ((power @ (u * v))[:, None] * along[:, j])
                    for j, v in halves
                ]
                for i, u in halves
            ]
        )
        right = np.concatenate([along[:, i].conj().T @ (rest @ u) for i, u in halves])
        usual = float(np.abs(self.slowness).mean())
        prior = scipy.linalg.block_diag(self._restraint(normal), self.bends / (0.01 * usual) ** 2)
        right -= prior @ np.r_[self.source, self.slowness]
        normal += prior + np.diag(np.repeat([0, (0.05 * usual) ** -2], knots))
        normal = np.block([[normal.real, -normal.imag], [normal.imag, normal.real]])
        right = np.r_[right.real, right.imag]
        # Attenuation is near that of soil, unless the traces insist.
        losses, firmness = np.arange(3 * knots, 4 * knots), (0.02 * usual) ** -2
        normal[losses, losses] += firmness
        right[losses] -= firmness * (self.slowness.imag + _LOSS * self.slowness.real)
        if traces:
            # Real unknowns for each trace: its stretch, its size and its phase.
            kinds = np.stack([turn * (basis @ self.slowness).real, source, 1j * source])
            now = path - self.frame.x[:count], self.factors[:count].real, self.factors[:count].imag
            own = np.einsum("af,bf->abf", kinds.conj(), kinds).real @ power
            pulls = (kinds.conj() @ rest).real
            inner = np.block([[np.diag(each) for each in row] for row in own])
            pitch = float(np.average(f, weights=np.abs(source) ** 2 + 1e-300))
            moves = 0.1 / (usual * pitch), 0.5, 0.3
            for n, (value, move) in enumerate(zip(now, moves, strict=True)):
                sure, part = own[n, n] + move**-2, slice(n * count, (n + 1) * count)
                firm = self.smooth and n > 0
                firmness = 1e3 * sure.mean() if firm else _stiffness(value + pulls[n] / sure, sure)
                stiff = firmness * _bends(count)
                inner[part, part] += stiff + np.eye(count) / move**2
                pulls[n] -= stiff @ value
                # What the source and slowness can do for all traces alike is left to them.
                for shape in (np.ones(count), path)[: 2 if n == 0 else 1]:
                    common = own[n, n] * shape
                    inner[part, part] += 10 * np.outer(common, common) / (common @ shape + 1e-30)
            scales = np.repeat([each for _, each in halves], knots, axis=0)
            mixed = np.hstack([((along.conj().T * kind) @ power) * scales for kind in kinds])
            mixed = np.vstack([mixed.real, mixed.imag])
            normal, right = np.block([[normal, mixed], [mixed.T, inner]]), np.r_[right, *pulls]
        scale = np.diag(normal) ** -0.5
        normal = normal * scale * scale[:, None] + 1e-7 * np.eye(len(scale))
        step = scale * np.linalg.solve(normal, scale * right)
        self._advance(step, spectra[:, :count], weights[:, :count], source[:, None] * waves)

    def _advance(self, step: Floats, spectra: Complexes, weights: Floats, model: Complexes) -> None:
        """Take as much of a step as does not spoil the fit."""
        knots, count = len(self.source), spectra.shape[1]
        change = step[: 2 * knots] + 1j * step[2 * knots : 4 * knots]
        stretch, size, phase = np.zeros((3, len(self.path)))
        if len(step) > 4 * knots:
            stretch[:count], size[:count], phase[:count] = step[4 * knots :].reshape(3, count)
        source, slowness, path, factors = self.source, self.slowness, self.path, self.factors
        # The priors may buy smoothness at a little misfit.
        allowed = float(np.sum(weights * np.abs(spectra - model) ** 2)) + 2 * knots
        for share in (1, 0.4, 0.1, 0):
            self.source, self.path = source + share * change[:knots], path + share * stretch
            moved = slowness + share * change[knots:]
            self.slowness = moved.real + 1j * moved.imag.clip(-0.3 * abs(moved), 0.1 * abs(moved))
            self.factors = factors + share * (size.clip(-1, 1) + 1j * phase)
            if np.sum(weights * np.abs(spectra - self.spectra(slice(count))) ** 2) <= allowed:
                return

    def _restraint(self, normal: Complexes) -> Floats:
        """Once the source has died away with frequency, it may not revive to fit reflections."""
        size = np.abs(self.source)
        information = np.diag(normal).real[: len(size)]
        restraint = 1e-6 * information + 1e-9 * information.max() + 1e-30
        peak = int(np.argmax(size * (information > 0.01 * information.max())))
        faint = peak + np.flatnonzero(size[peak:] < 0.04 * size[peak])
        if len(faint):
            allowed = 0.04 * size[peak] * 0.3 ** np.arange(len(size) - faint[0])
            beyond = size[faint[0] :] > allowed
            restraint[faint[0] :] += 1 / allowed**2 + beyond * information[faint[0] :]
        return np.diag(restraint)


def _splines(f: Floats) -> Floats:
    """Cubic B-splines `[frequency, knot]`, closer at low frequencies where dispersion is strong."""
    from scipy.interpolate import BSpline  # Slow to import.

    u = np.sqrt(f)
    inner = int(np.clip(len(f) // 4, 2, _KNOTS))
    step = np.ptp(u) * (1 + 1e-9) / inner
    return np.asarray(BSpline.design_matrix(u, u[0] + step * np.arange(-3, inner + 4), 3).toarray())


def _bends(count: int) -> Floats:
    second = np.diff(np.eye(count), 2, axis=0)
    return np.asarray(second.T @ second)


def _stiffness(values: Floats, sure: Floats) -> float:
    """The likeliest penalty on second differences, for values of variance `1 / sure`."""
    count = len(values)
    if count < 5:
        return float(sure.mean())
    bands = np.zeros((3, count))
    bands[0, 2:], bands[1, 1:], bands[2] = 1, -4, 6
    bands[1, [1, -1]], bands[2, [0, -1]], bands[2, [1, -2]] = -2, 1, 5

    def cost(stiffness: float) -> float:
        system = stiffness * bands
        system[2] += sure
        factor = scipy.linalg.cholesky_banded(system, check_finite=False)
        smooth = scipy.linalg.cho_solve_banded((factor, False), sure * values, check_finite=False)
        misfit = sure @ (values - smooth) ** 2 + stiffness * np.sum(np.diff(smooth, 2) ** 2)
        return float(misfit + np.log(factor[2]).sum() - (count - 2) / 2 * np.log(stiffness))

    return float(min(sure.mean() * np.logspace(-3, 3, 7), key=cost))


def weights_of(rest: Complexes, floor: float) -> Floats:
    """One over the local power of what is not explained."""
    power = scipy.ndimage.uniform_filter(np.abs(rest) ** 2, (max(len(rest) // 12, 3), 5))
    power = scipy.ndimage.uniform_filter1d(power, max(len(rest) // 24, 1), 0).clip(0)
    # Quiet frequencies must not outweigh those at which the modes are strong.
    return np.asarray(1 / (power + 0.3 * power.mean(axis=0) + floor))
