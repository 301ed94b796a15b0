"""Standard scenes: the built-in example, and the cases of the tests and benchmarks."""

import numpy as np

from taupaint.synthetic.scene import Event, Scene


def example() -> Scene:
    """A marine CMP after NMO: flat primaries, and multiples that curve down below 1.2 s."""
    random = np.random.default_rng(7)
    far = 3075.0
    primaries = (0.6, 0.78, 1.02, 1.33, 1.52, 1.9, 2.08, 2.31, 2.66, 2.84, 3.15, 3.42)
    multiples = (1.2, 1.38, 1.62, 1.8, 1.98, 2.22, 2.4, 2.58, 2.9, 3.0, 3.26)
    events = [
        Event(
            "parabolic",
            tau,
            0.0,
            (-1) ** (n // 2) * random.uniform(0.5, 1),
            random.uniform(-0.4, 0.2),
        )
        for n, tau in enumerate(primaries)
    ]
    for n, tau in enumerate(multiples):
        moveout = 0.16 + 0.1 * (tau - 1.2) + random.uniform(-0.03, 0.03)
        amplitude = (-1) ** (n + 1) * random.uniform(0.6, 1)
        events.append(Event("parabolic", tau, moveout / far**2, amplitude, -0.2, unwanted=True))
    return Scene(tuple(events), traces=120, first=100, spacing=25, length=950, noise=0.04)


def separation(seed: int, gaps: bool = False) -> Scene:
    """14 nearly flat primaries and 14 multiples of 40 to 300 ms moveout, at random times.

    With `gaps`, about half of the traces are dead, six of them adjacent.
    """
    random = np.random.default_rng(seed)
    events = [
        Event(
            "parabolic",
            random.uniform(0.2, 2.6),
            random.uniform(*moveouts) / 3050.0**2,
            random.uniform(0.4, 1) * random.choice((-1, 1)),
            random.uniform(-0.3, 0.3),
            unwanted,
        )
        for moveouts, unwanted in (((-0.004, 0.004), False), ((0.04, 0.3), True))
        for _ in range(14)
    ]
    dead: set[int] = set()
    if gaps:
        first = int(random.integers(15, 40))
        scattered = random.choice(np.arange(1, 59), 26, replace=False)
        dead = {*range(first, first + 6), *scattered.tolist()}
    return Scene(tuple(events), noise=0.02, gaps=tuple(sorted(dead)), seed=seed)


def marine(seed: int = 0) -> Scene:
    """240 traces of 1500 samples after NMO, with noise at 5 % of the RMS."""
    random = np.random.default_rng(seed)
    events = tuple(
        Event(
            "parabolic",
            random.uniform(0.3, 5.4),
            (random.uniform(0.08, 0.6) if n % 2 else 0.0) / 3250.0**2,
            random.uniform(0.4, 1) * random.choice((-1, 1)),
            unwanted=bool(n % 2),
        )
        for n in range(60)
    )
    scene = Scene(events, traces=240, first=262, spacing=12.5, length=1500, seed=seed)
    return scene.replace(noise=0.05 * float(scene.render(events).std()))
