"""Predicted arrivals, and their making with ObsPy's TauP."""

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from taupaint import progress, units
from taupaint.arrays import Floats
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.io.receivers import RAY_UNITS, is_receiver_function
from taupaint.transforms.paths import RadonPath

MODELS = ("iasp91", "ak135", "prem")
# The names that seismologists write, where TauP has others.
_SPELT = {"Ps": "Pms", "PpPs": "PPvms", "PpSs": "PSvms", "Sp": "Smp"}
_UNDERSIDE = re.compile(r"([PS])(\d+)([PS])")
_DISTANCES = 13
# Where direct P has a single branch, so that a ray parameter names one distance.
_TELESEISMIC = (28.0, 97.0)


class Arrival(NamedTuple):
    """A phase's predicted `(offset, time)` points, in rising order of offset."""

    name: str
    points: tuple[tuple[float, float], ...]

    def times(self, offsets: Floats) -> Floats:
        """In seconds; NaN beyond the first and the last point."""
        x, t = np.array(self.points).T
        return np.asarray(np.interp(offsets, x, t, np.nan, np.nan))

    def on_panel(self, path: RadonPath, offsets: Floats) -> tuple[float, float] | None:
        """The `(tau, p)` of the path that fits it best at these offsets, if it reaches two."""
        times = self.times(offsets)
        reached = np.isfinite(times)
        if len(np.unique(offsets[reached])) < 2:
            return None
        tau, p = path.fit(offsets[reached], times[reached])
        return float(tau), float(p)


def usual_phases(gather: Gather) -> tuple[tuple[str, ...], str | None]:
    """The phases that such a section is likely to be for, and the one that it is aligned on."""
    if is_receiver_function(gather):
        return ("Ps", "PpPs", "PpSs", "P410s", "P660s"), "P"
    if gather.unit == "deg" and gather.t0 < -200 and gather.offsets.max() > 100:
        return ("S410S", "S660S"), "SS"
    return ("P", "S"), None


def predict_arrivals(
    gather: Gather,
    phases: Sequence[str] | str,
    relative_to: str | None = None,
    depth: float = 0.0,
    model: str = "iasp91",
) -> tuple[Arrival, ...]:
    """The first arrival of each phase over a section's range of distance, from ObsPy's TauP.

    Args:
        gather: Its offsets are distances in deg, km or m, or ray parameters of P in s/km or s/deg.
        phases: TauP's names. "S660S" stands for its "S^660S", and "Ps", "PpPs" and "PpSs" for the
            conversion at the Moho and its multiples.
        relative_to: The phase that the section is aligned on, or None if time zero is the origin.
        depth: Of the source, in km.
        model: "iasp91", "ak135", "prem" or another that TauP knows.

    Example:
        >>> (s660s,) = tp.predict_arrivals(section, ["S660S"], relative_to="SS")
        >>> recipe = tp.isolate_phase(section, *s660s.on_panel(path, section.offsets))
    """
    names = phases.replace(",", " ").split() if isinstance(phases, str) else list(phases)
    if not names:
        raise TaupaintError("Name at least one phase, such as S660S or P410s.")
    earth, by_ray = _model(model), gather.unit in RAY_UNITS
    ratio = units.length_ratio(gather.unit, "deg")
    if ratio is None and not by_ray:
        raise TaupaintError(
            f"TauP needs distances or ray parameters, and these offsets are in {gather.unit}."
        )
    reach = np.abs(gather.offsets) * (ratio or 0.0)
    nearest, farthest = _TELESEISMIC if by_ray else (reach.min(), reach.max())
    degrees = np.linspace(nearest, farthest, _DISTANCES)
    found = {}
    wanted = dict.fromkeys([*names, *filter(None, [relative_to]), *["P"] * by_ray])
    for done, name in enumerate(wanted):
        progress.report("Tracing rays", done, len(wanted))
        found[name] = _first(earth, name, depth, degrees)
    x = found["P"][1] * RAY_UNITS[gather.unit] if by_ray else degrees / (ratio or 1.0)
    if not by_ray:  # The ends exactly, or rounding would leave the last trace out.
        x[[0, -1]] = np.abs(gather.offsets).min(), np.abs(gather.offsets).max()
    zero = found[relative_to][0] if relative_to else 0.0
    return tuple(arrival(name, zip(x, found[name][0] - zero, strict=True)) for name in names)


def arrival(name: str, points: Iterable[tuple[float, float]]) -> Arrival:
    """From points in any order, of which those that hold NaN are left out."""
    known = sorted((float(x), float(t)) for x, t in points if np.isfinite(x + t))
    if not known:
        raise TaupaintError(f"{name} and the phase that is time zero have no distance in common.")
    return Arrival(name, tuple(known))


def unseen(arrivals: Sequence[Arrival], gather: Gather) -> tuple[str, ...]:
    """A sentence on those that lie wholly outside the gather, if any do."""
    first, last = gather.times[[0, -1]]
    times = {each.name: each.times(gather.offsets) for each in arrivals}
    names = [name for name, t in times.items() if not ((t >= first) & (t <= last)).any()]
    advice = "Check the distances, and which phase is time zero."
    return (f"Outside the section: {', '.join(names)}. {advice}",) * bool(names)


def _model(name: str) -> Any:
    try:
        from obspy.taup import TauPyModel
    except ImportError:
        raise TaupaintError(
            "TauP needs the whole of ObsPy, which the installers leave out. Read the arrivals from "
            "a table, or install TauPaint with pip and its seismology extra."
        ) from None
    try:
        return TauPyModel(name)
    except (OSError, ValueError, KeyError):
        raise TaupaintError(f"TauP has no model {name}. Try {', '.join(MODELS)}.") from None


def _first(earth: Any, name: str, depth: float, degrees: Floats) -> Floats:
    """Its times, and its ray parameters in s/deg; NaN where it does not arrive."""
    from obspy.taup.helper_classes import SlownessModelError, TauModelError
    from obspy.taup.seismic_phase import SeismicPhase

    if not 0 <= depth <= 800:
        raise TaupaintError(f"The source's depth is in km, from 0 to 800, not {depth:g}.")
    spelt = _SPELT.get(name, name)
    if underside := _UNDERSIDE.fullmatch(name):
        spelt = "{}^{}{}".format(*underside.groups())
    try:
        phase = SeismicPhase(spelt, earth.model.depth_correct(depth))
        firsts = [min(phase.calc_time(x), key=lambda a: a.time, default=None) for x in degrees]
    except (TauModelError, SlownessModelError, ValueError, IndexError):
        raise TaupaintError(f"TauP does not know the phase {name}. Check its spelling.") from None
    if not any(firsts):
        reach = f"{degrees[0]:.4g} to {degrees[-1]:.4g} degrees"
        raise TaupaintError(f"{name} does not arrive from {reach}. Leave it out.")
    pairs = [(a.time, a.ray_param_sec_degree) if a else (np.nan, np.nan) for a in firsts]
    return np.array(pairs).T
