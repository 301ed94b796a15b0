"""The surface multiples of one gather, predicted from the gather itself a round at a time."""

import numpy as np

from taupaint import progress
from taupaint.arrays import Complexes, Floats
from taupaint.cores import serial_blas
from taupaint.multiples.dipping import STEEPEST, DippingEarth
from taupaint.multiples.earth import Earth
from taupaint.multiples.echoes import echoes_in
from taupaint.multiples.interpolation import Slopes, interpolated
from taupaint.multiples.level import LevelEarth
from taupaint.multiples.misfit import Misfit, emphasis, fitted_rows
from taupaint.multiples.resonances import Resonances
from taupaint.multiples.ringing import Ringing
from taupaint.multiples.sharing import on_cores
from taupaint.multiples.source import InverseSource
from taupaint.multiples.spread import Spread
from taupaint.multiples.tiles import Tiles, denoised

# A dip that matches this much better than none, and is this steep, is tried against level layers.
_DIP_EVIDENCE, _LEAST_DIP = 1.06, np.radians(0.3)
_DIP_STEP = np.radians(0.25)
# The share of the data that peg-legs explain by chance, and one that they never do.
_PEG_LEGS = (0.005, 0.015)
# For level and for dipping layers: the periods in a tile, the filters for ghosts, and the steps
# before those and the dip are fitted. Ghosts can mimic a wrong dip, so a dip holds them back.
_LEVEL, _DIPPING = (6, 2, 1), (10, 1, 3)
_TRACES = 14
_SOURCE_PERIODS = 4.0
# After so many rounds the data is interpolated afresh.
_RENEWALS = (2, 4)
# The rounds that end with a fit of the source's resonances. Earlier, too much else is misfit.
_RESONANCES = (3, 6)
# In periods, the shortest echoes of the source that are sought among multiples, and without them.
_ECHOES = (8, 1.2)
# Waves are guided from this distance over the water time. A shorter cable has none to measure
# echoes by, and its bounces have much the same lag on all traces, so they would pass for echoes.
_GUIDED = 1.7


class Prediction:
    """`dip` is in radians and `length`, the source's, in seconds. None finds either.

    `belief`, from 0 to 1, is whether the search for the dip saw any multiples at all.
    """

    def __init__(self, spread: Spread, dip: float | None, length: float | None) -> None:
        self.spread, self.belief, self.rounds = spread, 1.0, 0
        # A filter as long as the water is deep would make multiples out of one another.
        self.length = min(length or _SOURCE_PERIODS * spread.period, 0.8 * spread.floor)
        with serial_blas:
            self.slopes = Slopes(spread, spread.samples)
            if self._echoing:
                spread.deconvolve(echoes_in(self.slopes, spread.samples, _ECHOES[0]))
            fits = [_Fit(earth, self.slopes, self.length) for earth in self._earths(dip)]
            if len(fits) > 1:
                for fit in 3 * fits:
                    fit.improve()
                self.rounds = _RENEWALS[0]
        self._fit = min(fits, key=_Fit.remainder)
        self.earth = self._fit.earth

    @property
    def _echoing(self) -> float:
        """From 0 to 1, how plainly the source has echoes that guided waves would show."""
        return self.spread.rings * bool(self.spread.x[-1] > _GUIDED * self.spread.floor)

    def advance(self) -> None:
        """Fit the source again, to the primaries that its last fit uncovered."""
        # A stop in the middle of a round would leave a prediction that cannot be resumed.
        with serial_blas, progress.watched(None):
            if self.rounds in _RENEWALS:
                self._renew()
            self._fit.improve()
            if self.rounds in _RESONANCES:
                self._fit.resonate()
        self.rounds += 1

    def multiples(self, x: Floats) -> Floats:
        """At any distances, on the spread's times and with its wavelet."""
        with serial_blas:
            traces = self.earth.reader(x)(self.earth.multiples())
        return traces * self.spread.after_first_multiple(x)

    def _earths(self, dip: float | None) -> list[Earth]:
        """The one or two models that may suit the data, with the data loaded."""
        samples = denoised(self.slopes, self.spread.samples)

        def load(earth: Earth) -> Earth:
            earth.load(interpolated(self.slopes, samples, earth.x), careful=False)
            return earth

        if dip is not None:
            return [load(DippingEarth(self.spread, dip) if dip else LevelEarth(self.spread))]
        load(tilted := DippingEarth(self.spread, None))
        tilted.dip, evidence, share = tilted.likeliest_dip()
        self.belief = float(np.interp(share, _PEG_LEGS, (0, 1)))
        if self.belief < 0.5 or evidence < _DIP_EVIDENCE or tilted.dip < _LEAST_DIP:
            return [load(LevelEarth(self.spread))]
        return [load(LevelEarth(self.spread)), tilted]

    def _renew(self) -> None:
        """Interpolate the primaries alone, as they seldom cross, and add the multiples."""
        spread, earth = self.spread, self.earth
        recorded, dense = self.multiples(spread.x), self.multiples(earth.x)
        # The multiples no longer disturb the spectrum. But a plain ringing keeps its echoes.
        again = self.rounds == _RENEWALS[0] and self._echoing < 1
        found = spread.find_ringing(spread.samples - recorded) if again else 1
        response = found * spread.deconvolve(self._fit.source.shed_ringing())
        response *= spread.deconvolve(self._fit.shed_resonances())
        if self._echoing:
            primaries = spread.samples - spread.filtered(recorded, response)
            response *= spread.deconvolve(echoes_in(self.slopes, primaries, _ECHOES[1]))
        primaries = spread.samples - spread.filtered(recorded, response)
        self.slopes = Slopes(spread, primaries)
        self._fit.follow(self.slopes)
        filled = interpolated(self.slopes, denoised(self.slopes, primaries), earth.x)
        earth.load(filled + spread.filtered(dense, response), careful=True)
        self._fit.solve()


class _Fit:
    """The source, and perhaps the dip, with which an earth best explains the data."""

    def __init__(self, earth: Earth, slopes: Slopes, length: float) -> None:
        spread = earth.spread
        self.earth, self.source = earth, InverseSource(earth, length)
        self._resonances = Resonances(spread)
        self._periods, self._ghosts, self._wait = _DIPPING if earth.dip else _LEVEL
        self._rows = rows = fitted_rows(spread)
        self._read, self._left, self._steps = earth.reader(spread.x[rows]), spread.samples[rows], 0
        self._gain = emphasis(spread) * spread.after_first_multiple(spread.x[rows])
        self.follow(slopes)

    def follow(self, slopes: Slopes) -> None:
        self._tiles = Tiles(slopes, self._periods, _TRACES, self._rows)

    def improve(self) -> None:
        earth, later = self.earth, self._steps >= self._wait
        count = 1 + self._ghosts * later

        def in_tiles(term: int) -> Complexes:
            """What is left; then the effect of each of the source's filters, and of the dip."""
            if term == 0:
                return self._tiles.spectra(self._left * self._gain)
            field = earth.change(self.source.direction(term - 1)) if term <= count else earth.tilt()
            return self._tiles.spectra(self._read(field) * self._gain)

        left, *changes = on_cores(in_tiles, range(1 + count + (later and earth.fits_dip)))
        # At first all is misfit, and weights that trusted it would favour no prediction.
        misfit = Misfit(self._tiles.frequencies, left, changes, trust=1 - 0.1**self._steps)
        for step in self.source.fit(misfit, count):
            earth.dip = float(min(abs(earth.dip + np.clip(step, -_DIP_STEP, _DIP_STEP)), STEEPEST))
        self.solve()
        self._steps += 1

    def resonate(self) -> None:
        change = self._read(self.earth.change(self.source.values()))
        ringing = self._resonances.fit(self._tiles, self._left, change, self._gain)
        self.source.include(ringing.undoing(self.earth.omega))
        self.solve()

    def shed_resonances(self) -> Ringing:
        """Give up those that were fitted. The data must now be rid of them."""
        ringing = self._resonances.hand_over()
        self.source.include(1 / ringing.undoing(self.earth.omega))
        return ringing

    def solve(self) -> None:
        self.earth.solve(self.source.values())
        self._left = self.earth.spread.samples[self._rows] - self._read(self.earth.multiples())

    def remainder(self) -> float:
        """The size of what is left, in a norm that a few loud primaries do not rule."""
        return float(np.sqrt(np.abs(self._left * self._gain)).sum())
