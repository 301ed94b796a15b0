"""Shots with known modes. Phase velocities come from disba, which shares no code with ours."""

from functools import cache

import numpy as np

import taupaint as tp


@cache
def layered(thicknesses, speeds, mode):
    """Phase velocity against frequency for shear `speeds` in m/s; NaN below the cut-off."""
    from disba import PhaseDispersion

    vs = np.array(speeds) / 1e3
    earth = PhaseDispersion(np.r_[thicknesses, 1] / 1e3, 2.2 * vs, vs, 0 * vs + 1.9, dc=0.0005)
    found = earth(1 / np.geomspace(130, 1, 90), mode=mode)
    f, v = 1 / found.period[::-1], 1e3 * found.velocity[::-1]
    return lambda at: np.exp(np.interp(np.log(at + 1e-9), np.log(f), np.log(v), left=np.nan))


def mode_traces(x, speed, size, peak, dt=0.001, length=1500, q=40, path=None, delay=0.06):
    """One mode with a Ricker source of `peak` hertz. `size` may be a function of frequency."""
    f = np.fft.rfftfreq(8 * length, dt)
    v = speed(f)
    known = np.isfinite(v)
    onset = f[known][0]
    ramp = np.clip((f - onset) / (0.3 * onset + 1e-9), 0, 1) * known
    source = (f / peak) ** 2 * np.exp(-((f / peak) ** 2) - 2j * np.pi * f * delay) * ramp
    source = source * (size(f) if callable(size) else size)
    way = np.abs(x if path is None else path)[:, None]
    spectra = source * np.exp(-(2j + 1 / q) * np.pi * f * way / np.where(known, v, 1e3))
    return np.fft.irfft(spectra / np.sqrt(np.abs(x)[:, None] + 1))[:, :length]


SITE = (4.0, 8.0), (160.0, 260.0, 420.0)


def two_modes(x=None, higher=0.7, noise=0.0, seed=0):
    """A shot over `SITE`, and its two modes' traces."""
    x = 6 + 1.5 * np.arange(48) if x is None else x
    parts = [mode_traces(x, layered(*SITE, n), size, 30) for n, size in enumerate((1, higher))]
    samples = sum(parts)
    samples = samples + noise * samples.std() * np.random.default_rng(seed).normal(
        size=samples.shape
    )
    return tp.Gather(samples, 0.001, x), parts


def random_site(seed):
    """A shot of any usual kind, and its fundamental: uneven, reversed, noisy, with strong modes."""
    random = np.random.default_rng(seed)
    top = random.uniform(100, 300)
    speeds = top * np.cumprod([1, *random.uniform(1.15, 1.7, 2)])
    earth = tuple(random.uniform([2, 4], [6, 12]) * top / 160), tuple(speeds)
    count = random.choice([12, 24, 24, 24, 48, 48])
    step = random.uniform(1, 2) * (top / 160) * (24 / count) ** 0.7
    gaps = np.ones(count) if random.random() < 0.6 else random.uniform(0.4, 1.6, count)
    x = step * (random.uniform(1, 5) + np.cumsum(gaps))
    drift = 1 + random.uniform(0, 0.03) * np.sin(x / np.ptp(x) * random.uniform(2, 8) + seed)
    path, peak, q = np.cumsum(np.diff(x, prepend=0) * drift), *random.uniform([20, 15], [40, 60])
    strong, corner = random.choice([0, 0.5, 1, 2, 3]), random.uniform(15, 35)
    sizes = 1, lambda f: strong / (1 + (corner / (f + 1e-9)) ** 6), 0.3 * strong
    samples = sum(
        mode_traces(x, layered(*earth, n), size, peak, q=q, path=path)
        for n, size in enumerate(sizes)
    )
    samples = samples * (1 + 0.1 * random.normal(size=(count, 1)))
    noise = np.fft.rfft(random.normal(size=samples.shape))
    noise = np.fft.irfft(noise / np.hypot(1, np.fft.rfftfreq(1500, 0.001) / 30))
    samples += random.choice([0.02, 0.2, 0.6]) * samples[count // 2].std() * noise / noise.std()
    return tp.Gather(samples, 0.001, x * random.choice([1, -1])), layered(*earth, 0)


def land_shot(seed, roll=True):
    """Offsets, signal and ground roll over layered ground, as unlike from seed to seed as may be.

    The spread may be split, reversed or uneven. Velocity changes along it, more at high frequency
    than at low, geophones differ, and some ground roll comes back from scatterers.
    """
    random, dt, length = np.random.default_rng(seed), 0.004, 600
    count, step = random.choice([48, 60, 72]), random.choice([8, 12.5, 20, 25])
    x = step * (random.uniform(0.5, 4) + np.arange(count))
    x += random.choice([0, 0.2]) * step * random.uniform(-1, 1, count)
    sides = [[x], [-x], [-x[: 2 * count // 3], x]][random.integers(3)]
    x, t = np.concatenate(sides), dt * np.arange(length)
    first, peak = random.uniform(1600, 2600), random.uniform(22, 38)

    def wavelet(times):
        a = (np.pi * peak * (t - times[:, None])) ** 2
        return (1 - 2 * a) * np.exp(-a)

    signal = random.choice([0, 1]) * wavelet(0.03 + np.abs(x) / first)
    for t0 in random.uniform(0.2, 2.2, 20):
        signal = signal + random.normal() / (0.5 + t0) * wavelet(
            np.hypot(t0, x / (first + 600 * t0))
        )
    top = random.uniform(220, 600)
    earth = tuple(random.uniform([0.02, 0.04], [0.04, 0.08]) * top), (top, 1.5 * top, 2.1 * top)
    low, q, noise = random.uniform(8, 16), random.uniform(20, 80), []
    sizes = [1, random.choice([0, 0.4, 1]), random.choice([0, 0, 0.3])]
    for side in sides:
        gaps, wave = np.diff(np.abs(side), prepend=0), np.sin(side / random.uniform(80, 400) + seed)
        paths = [np.cumsum(gaps * (1 + change * wave)) for change in (0.05, 0.03, 0.02)]
        noise.append(
            sum(
                mode_traces(
                    side, layered(*earth, n), sizes[n], low * 1.3**n, dt, length, q, paths[n]
                )
                for n in range(3)
            )
        )
    noise = np.vstack(noise)
    if seed % 3 == 0:
        for place in random.uniform(x.min(), x.max(), 3):
            way = abs(place) + np.abs(x - place)
            noise += mode_traces(way, layered(*earth, 0), 0.1, low, dt, length, q)
    noise *= roll * random.uniform(3, 15) * np.linalg.norm(signal) / np.linalg.norm(noise)
    coupling = 1 + 0.08 * random.normal(size=(len(x), 1))
    return x, (coupling * signal).astype("f4"), (coupling * noise).astype("f4")


def write_site(folder):
    """A file for each of two blows at three sources, on ground 0.95, 1 and 1.05 times as fast."""
    folder.mkdir()
    for number in range(6):
        x = 5.0 * (1 + number // 2) + 2 * np.arange(24)
        path = x / (0.95 + 0.05 * (number // 2))
        samples = mode_traces(x, layered(*SITE, 0), 1, 30, 0.002, 400, path=path)
        samples += 0.3 * samples.std() * np.random.default_rng(number).normal(size=samples.shape)
        tp.write_gathers(folder / f"{number + 1}.su", [tp.Gather(samples, 0.002, x)])
    return folder
