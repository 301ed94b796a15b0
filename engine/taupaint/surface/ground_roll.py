"""A recipe that takes the ground roll off a land shot."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from taupaint import blemishes, progress
from taupaint.errors import TaupaintError
from taupaint.gather import Gather, require_gather
from taupaint.io import Dataset
from taupaint.mask import Box, CutLine, Mask
from taupaint.prepare.gain import Gain
from taupaint.recipe import Pass, Recipe
from taupaint.solvers import Sparse
from taupaint.spectrum import round_figures
from taupaint.surface.decomposition import sides_of
from taupaint.surface.dips import WINDOW, SlowEnergy, is_body_wave, signal_edge
from taupaint.surface.filtering import ModeFilter
from taupaint.surface.image import default_band
from taupaint.surface.ridges import Ridge
from taupaint.surface.separation import near_ridges
from taupaint.surface.spread import METRES, Spread
from taupaint.transforms.paths import Linear
from taupaint.velocity.seafloor import sea_floor

# In m/s. No body wave that is worth keeping crosses a spread more slowly than the first. Surface
# waves lie between the other two, from soft soil to hard rock.
_SLOWEST_SIGNAL = 1300.0
_SLOWEST_SOIL = 150.0
_FASTEST_ROLL = 2800.0
# A clear mode is the strongest wave for most of an octave.
_CLEAR_MODE = 0.6
_DISPERSIVE = 1.15
_SHOTS_TRIED = 5


@dataclass(frozen=True)
class GroundRoll:
    """What a shot shows of its ground roll, with slownesses in seconds per unit of offset.

    Signal is faster than `cut`. The noise reaches to `slowest`, and lies between `low` and `top`
    hertz. If it is not `present`, these describe where it would be. It is `modal` if it runs out
    as clear modes, and not mostly as scattered waves.
    """

    present: bool
    modal: bool
    cut: float
    slowest: float
    low: float
    top: float
    spread: Spread

    @property
    def summary(self) -> str:
        speed = f"{round_figures(1 / round_figures(self.cut)):g} {self.spread.gather.unit}/s"
        kind = "clear modes" if self.modal else "no clear mode"
        return f"slower than {speed}, up to {round_figures(self.top):g} Hz, with {kind}"


def find_ground_roll(gather: Gather) -> GroundRoll:
    """Measure a shot's ground roll. It is present if it makes a mode, or runs outwards."""
    require_gather("Removing ground roll", gather)
    spreads = sides_of(blemishes.cleaned(gather))
    if not spreads or max(len(each.rows) for each in spreads) < 8:
        raise TaupaintError(
            "Ground roll can be told from reflections only with 8 or more live traces, at "
            "different offsets, on one side of the source. Check the offsets."
        )
    longest = max(spreads, key=lambda each: len(each.rows))
    spreads = [each for each in spreads if 3 * len(each.rows) >= len(longest.rows)]
    cut, modes = _cut_and_modes(spreads, longest)
    sides = [SlowEnergy.of(each, cut, _agc(longest)) for each in spreads]
    early = (SlowEnergy.of(each, cut, _agc(longest), early=True) for each in spreads)
    present = bool(modes) or any(side.outward_share > 0.015 for side in chain(sides, early))
    peak = float(np.mean([side.frequency_below(0.5) for side in sides]))
    top = max(1.7 * peak, *(1.25 * side.frequency_below(0.9) for side in sides))
    modal = any(ridge.lead > _CLEAR_MODE for ridge in modes)
    # Under AGC the strongest mode hides the higher ones, which reach about an octave further.
    top = min(top * (2 if modal else 1), longest.spectrum.high)
    low = max(min(side.frequency_below(0.1) for side in sides), 0.5 * peak)
    slowest = max([2 * cut, *(1.15 / float(np.quantile(ridge.velocities, 0.1)) for ridge in modes)])
    return GroundRoll(present, modal, cut, slowest, low, top, longest)


def _cut_and_modes(spreads: list[Spread], longest: Spread) -> tuple[float, list[Ridge]]:
    """The slowness that parts signal from noise, and the ridges beyond it."""
    metres = METRES.get(longest.gather.unit, 1.0)
    least, body = metres / _FASTEST_ROLL, metres / _SLOWEST_SIGNAL
    cut = 1.2 * max(signal_edge(each, body) for each in spreads)
    sought, modes = max(2 * abs(longest.group_slowness), metres / _SLOWEST_SOIL), []
    for each in spreads:
        for ridge in near_ridges(each, each.balanced, default_band(longest), least, sought):
            if _slowness(ridge) < body and is_body_wave(ridge, each):
                cut = max(cut, 1.15 * _slowness(ridge))
            elif ridge.lead > 0.3:
                modes.append(ridge)
    at_sea = sea_floor(longest.gather) is not None
    clear = [
        ridge
        for ridge in modes
        if ridge.lead > _CLEAR_MODE
        and (_slowness(ridge) > body or (_disperses(ridge) and not at_sea))
    ]
    if clear:
        # A fast higher mode can pass for signal, but P waves far outrun the fundamental.
        fundamental = max(clear, key=_slowness)
        cut = min(cut, 1 / (1.5 * float(np.quantile(fundamental.velocities, 0.9))))
    elif at_sea:
        cut = max(cut, body)  # At sea, the waves that the water guides are reflections.
    cut = max(cut, least)
    return cut, [ridge for ridge in modes if _slowness(ridge) > cut]


def _slowness(ridge: Ridge) -> float:
    return float(np.median(1 / ridge.velocities))


def _disperses(ridge: Ridge) -> bool:
    """Whether it slows with frequency as no body wave does. That holds in any unit."""
    low, _, high = (np.median(part) for part in np.array_split(ridge.velocities, 3))
    return bool(low > _DISPERSIVE * high)


def suggest_ground_roll(gather: Gather) -> Recipe:
    """An ordinary recipe that removes a shot's ground roll, and serves the rest of its line.

    Its first step, a `ModeFilter`, follows and subtracts whole modes. Its second, a linear `Pass`
    in windows of traces, takes the slow energy that is left, such as scattered waves. Both treat
    each side of the source alone. Where no mode is clear there is only the pass, and on a shot
    with no ground roll nothing is painted on it.

    Args:
        gather: A shot with its offsets, before NMO.

    Example:
        >>> clean = tp.suggest_ground_roll(shot).apply(shot).filtered
    """
    return _recipe(find_ground_roll(gather))


def suggest_for_line(data: Dataset, places: Sequence[int]) -> tuple[int, Recipe, GroundRoll]:
    """One recipe for the shots at `places`, with the shot that it was made on and what that shows.

    Any one shot may be a dud, so several are measured. Of those that show ground roll, the one
    with the middle cut speaks for the line.
    """
    shown, refusal = [], None
    for number in np.unique(np.linspace(0, len(places) - 1, _SHOTS_TRIED).round().astype(int)):
        progress.report("Measuring the ground roll", int(number), len(places))
        try:
            shown.append((places[number], find_ground_roll(data[places[number]])))
        except TaupaintError as error:
            refusal = error
    if not shown:
        raise refusal or TaupaintError("Choose at least one shot.")
    best = max((found.present, found.modal) for _, found in shown)
    alike = [each for each in shown if (each[1].present, each[1].modal) == best]
    index, found = sorted(alike, key=lambda each: each[1].cut)[len(alike) // 2]
    return index, _recipe(found), found


def _recipe(found: GroundRoll) -> Recipe:
    radon = _pass(found)
    if not found.present:
        return Recipe((radon.replace(mask=radon.mask.replace(shapes=())),))
    if not found.modal:
        return Recipe((radon,))
    low, high = band = default_band(found.spread)
    # The next shots may stand on slower ground.
    slowest = max(
        1.5 * found.slowest, METRES.get(found.spread.gather.unit, 1.0) / (2 * _SLOWEST_SOIL)
    )
    slow, fast = velocities = round_figures(1 / slowest), round_figures(1 / found.cut)
    everything = Mask((Box(((low, slow), (high, fast))),))
    return Recipe((ModeFilter(everything, "remove", band, velocities, "modes"), radon))


def _agc(spread: Spread) -> float:
    return round_figures(10 / spread.spectrum.dominant, 1)


def _pass(found: GroundRoll) -> Pass:
    """Lines that dip either way, since ground roll also comes back from scatterers."""
    spacing, cut, top = found.spread.spacing, round_figures(found.cut), round_figures(found.top)
    # At the noise's lowest frequency the panel holds every wavenumber, or as slow a wave as any.
    back = max(min(0.5 / (spacing * found.low), 2 * found.slowest), 2 * cut)
    low, high = -round_figures(back), round_figures(max(back, found.slowest))
    count = np.clip(1.2 * (high - low) * top * WINDOW * spacing, 40, 200)
    shapes = CutLine(((0.0, cut),), "above"), CutLine(((0.0, -cut),), "below")
    return Pass(
        Linear(low, high, 10 * round(count / 10) + 1),
        Sparse(iterations=25),
        Mask(shapes, round_figures(0.2 * cut * WINDOW * spacing, 1)),
        band=(0.0, top),
        band_taper=round_figures(0.1 * top, 1),
        gain=Gain(agc=_agc(found.spread)),
        sides="apart",
        window=WINDOW,
    )
