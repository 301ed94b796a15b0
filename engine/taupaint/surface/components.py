"""The few plane waves that make up a shot at each frequency.

A weak mode beside a strong one is lost in the side lobes of an image. So the strongest wave is
fitted and taken out, then the next, and all are refined together.
"""

from dataclasses import dataclass

import numpy as np

from taupaint import progress
from taupaint.arrays import Complexes, Floats
from taupaint.surface.planes import PlaneWaves


@dataclass(frozen=True, eq=False)
class Components:
    """Arrays `[frequency, wave]`, and what the spread can tell apart.

    Wavenumbers are in cycles per unit of offset. `evidence` is a wave's energy over that of the
    noise in one resolution cell, and `strength` its amplitude over the strongest wave's. `alias`
    is the wavenumber at which the spread's response repeats, or infinity.
    """

    frequencies: Floats
    wavenumbers: Floats
    evidence: Floats
    strength: Floats
    resolution: float
    alias: float


def components(frequencies: Floats, spectra: Complexes, x: Floats, slowest: float) -> Components:
    """Fit `spectra[frequency, trace]` at distances `x` with slownesses up to `slowest`."""
    traces, aperture = len(x), float(np.ptp(x))
    x = x - x.mean()
    spectra = _levelled(spectra, x / aperture)
    count = int(np.clip(5 * slowest * frequencies[-1] * aperture, 64, 4096))
    scan = PlaneWaves(frequencies, x, np.linspace(-0.25 * slowest, slowest, count))
    waves = int(np.clip(traces // 6, 1, 4))
    k, rest = np.zeros((len(frequencies), waves)), spectra.copy()
    amplitudes, rows = np.zeros(k.shape, complex), np.arange(len(k))
    alias = alias_wavenumber(x)
    for done in range(waves):
        progress.check()
        beam = np.abs(scan.stack(rest))[rows]
        tried = frequencies[rows, None] * scan.slownesses
        for known in k[rows, :done].T:
            beam[_apart(tried, known[:, None], alias) < 1.2 / aperture] = 0
        trial = np.column_stack([k[rows, :done], tried[np.arange(len(rows)), beam.argmax(axis=1)]])
        trial = _refined(spectra[rows], x, trial)
        sizes, _, left = _fit(spectra[rows], x, trial)
        # Two waves within one resolution cell are one wave on uneven ground, split in two.
        apart = _apart(trial[:, :, None], trial[:, None, :], alias) + np.eye(done + 1) / aperture
        distinct = apart.min(axis=(1, 2)) >= 0.999 / aperture
        rows = rows[distinct]
        k[rows, : done + 1], amplitudes[rows, : done + 1] = trial[distinct], sizes[distinct]
        rest[rows] = left[distinct]
    # Each wave takes two degrees of freedom, and the search for it about two more.
    free = np.maximum(traces - 4 * np.count_nonzero(amplitudes, axis=1), traces / 4)
    noise = (np.sum(np.abs(rest) ** 2, axis=1) / free)[:, None]
    size = np.abs(amplitudes)
    evidence = traces * size**2 / (noise + 1e-4)
    strength = size / (size.max(axis=1, keepdims=True) + 1e-12)
    return Components(frequencies, k, evidence, strength, 1 / aperture, alias)


def alias_wavenumber(x: Floats) -> float:
    """The first wavenumber that traces at `x` can hardly tell from zero, or infinity."""
    aperture = float(np.ptp(x))
    k = np.arange(2, 2.5 * len(x), 0.1) / aperture
    some = x[:: -(-len(x) // 400)] if len(x) > 2000 else x
    response = np.abs(np.exp(2j * np.pi * np.outer(k, some).astype(np.float32)).mean(axis=1))
    high = np.flatnonzero(response > 0.6)
    if not len(high):
        return np.inf
    return float(k[high[0] + response[high[0] : high[0] + 10].argmax()])


def _apart(first: Floats, second: Floats, alias: float) -> Floats:
    gap = first - second
    return np.abs(gap if np.isinf(alias) else gap - alias * np.rint(gap / alias))


def _refined(spectra: Complexes, x: Floats, k: Floats) -> Floats:
    """Gauss-Newton steps: a wrong wavenumber shows as a phase that grows along the spread."""
    most = 0.25 / np.ptp(x)
    for _ in range(3):
        amplitudes, tilts, _ = _fit(spectra, x, k)
        error = (tilts * amplitudes.conj()).imag / (np.abs(amplitudes) ** 2 + 1e-12)
        k = k - np.clip(error / (2 * np.pi * x.std()), -most, most)
    return k


def _levelled(spectra: Complexes, u: Floats) -> Complexes:
    """Spectra of unit RMS without their decay along the spread.

    Scaling each value to unit size would do more, but would mirror a weak mode about a strong
    one, and so make up a mode that is slower than the fundamental.
    """
    size = np.abs(spectra)
    logs = np.log(size + 0.1 * size.mean(axis=1, keepdims=True) + 1e-20)
    level = spectra * np.exp(-np.outer(logs @ u / (u @ u), u).clip(-1.5, 1.5))
    rms = np.sqrt(np.mean(np.abs(level) ** 2, axis=1, keepdims=True))
    return np.asarray(level / (rms + 1e-20))


def _fit(spectra: Complexes, x: Floats, k: Floats) -> tuple[Complexes, Complexes, Complexes]:
    """Each wave's amplitude and its change along the spread, and what is left."""
    angle = (-2 * np.pi * k[:, :, None] * x).astype(np.float32)
    waves = np.cos(angle) + 1j * np.sin(angle)
    basis = np.concatenate([waves, waves * (x / x.std()).astype(np.float32)], axis=1)
    # Damping keeps two waves that fall together from cancelling each other.
    damping = np.diag(np.repeat([0.003, 0.03], k.shape[1]) * len(x))
    normal = basis.conj() @ basis.transpose(0, 2, 1) + damping
    found = np.linalg.solve(normal, basis.conj() @ spectra[:, :, None])[:, :, 0]
    rest = spectra - (found[:, None, :] @ basis)[:, 0]
    return found[:, : k.shape[1]], found[:, k.shape[1] :], rest
