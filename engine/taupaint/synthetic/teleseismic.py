"""Record sections like those of Schultz and Gu (2013), from a coarse model of the upper mantle.

Delays are integrals of vertical slowness through spherical shells. Each arrival is then the line
or parabola that fits its delays best, so the truth on the panel is known exactly.
"""

import numpy as np

from taupaint.arrays import Floats
from taupaint.synthetic.scene import Event, Scene

_RADIUS = 6371.0
# The top and bottom of each shell in km, and its P and S velocities in km/s.
_SHELLS = ((0, 35, 6.4, 3.7), (35, 220, 8.05, 4.45), (220, 410, 8.75, 4.72), (410, 660, 9.8, 5.35))
# Ray parameters in s/deg against distance in degrees.
_P_RAYS = ((30, 60, 90), (8.85, 6.87, 4.65))
_S_RAYS = ((50, 65, 80), (13.95, 12.3, 10.5))

RECEIVER_PHASES = ("P", "Ps", "PpPs", "PpSs", "P410s", "P660s")


def ss_precursors() -> Scene:
    """SS, S220S, S410S and S660S aligned on SS, from 100 to 160 degrees but not 110 to 117.

    The precursors are several times stronger than the Earth's, to be seen without gain.
    """
    distances = np.linspace(100, 160, 13)
    rays = np.interp(distances / 2, *_S_RAYS)
    events = []
    for depth, amplitude in ((0, 1.0), (220, 0.25), (410, 0.25), (660, 0.3)):
        slope, start = np.polyfit(distances, -2 * _delay(depth, rays, shear=True), 1)
        events.append(Event("linear", start, slope, amplitude))
    return Scene(
        tuple(events),
        traces=107,
        first=100,
        spacing=0.5,
        length=360,
        dt=1.0,
        frequency=0.05,
        noise=0.04,
        t0=-300,
        unit="deg",
        jitter=0.25,
        hole=(110, 117),
    )


def receiver_functions() -> Scene:
    """`RECEIVER_PHASES` from 30 to 90 degrees: the Moho's conversion and two of its multiples,
    then the conversions at 410 and 660 km."""
    distances = np.linspace(30, 90, 13)
    rays = np.interp(distances, *_P_RAYS)
    s, p = ({d: _delay(d, rays, shear) for d in (35, 410, 660)} for shear in (True, False))
    events = []
    for times, amplitude in (
        (0 * rays, 1.0),
        (s[35] - p[35], 0.35),
        (s[35] + p[35], 0.25),
        (2 * s[35], -0.2),
        (s[410] - p[410], 0.12),
        (s[660] - p[660], 0.1),
    ):
        bend, start = np.polyfit(distances**2, times, 1)
        events.append(Event("parabolic", start, bend, amplitude))
    return Scene(
        tuple(events),
        traces=121,
        first=30,
        spacing=0.5,
        length=450,
        dt=0.2,
        frequency=0.35,
        wavelet="gaussian",
        noise=0.08,
        t0=-5,
        unit="deg",
        jitter=0.25,
    )


def _delay(depth: float, rays: Floats, shear: bool) -> Floats:
    """The one-way vertical time from `depth` to the surface."""
    total = np.zeros(len(rays))
    for top, bottom, *speeds in _SHELLS:
        if bottom <= depth:
            horizontal = np.degrees(rays) / (_RADIUS - (top + bottom) / 2)
            total += (bottom - top) * np.sqrt(speeds[shear] ** -2.0 - horizontal**2)
    return total
