"""The surface multiples of one gather, predicted from the gather itself a round at a time."""

import numpy as np

from taupaint.arrays import Floats
from taupaint.cores import serial_blas
from taupaint.multiples.dipping import STEEPEST, DippingEarth
from taupaint.multiples.earth import Earth
from taupaint.multiples.interpolation import Slopes, interpolated
from taupaint.multiples.level import LevelEarth
from taupaint.multiples.misfit import Misfit
from taupaint.multiples.source import InverseSource
from taupaint.multiples.spread import Spread
from taupaint.multiples.tiles import Tiles, denoised

# What a dip must show, to make up for taking the source as a line: a better match, and a size.
_DIP_EVIDENCE, _LEAST_DIP = 1.1, np.radians(0.35)
_DIP_STEP = np.radians(0.25)
# The share of the data that peg-legs explain by chance, and one that they never do.
_PEG_LEGS = (0.005, 0.015)
_PERIODS, _TRACES = 12, 14
_FITTED_TRACES = 60
_SOURCE_PERIODS = 7.5
# After so many rounds the data is interpolated afresh.
_RENEWALS = (2, 4)


class Prediction:
    """`dip` is in radians and `length`, the source's, in seconds. None finds either.

    `belief`, from 0 to 1, is whether the search for the dip saw any multiples at all.
    """

    def __init__(self, spread: Spread, dip: float | None, length: float | None) -> None:
        self.spread, self._finds_dip, self.belief = spread, dip is None, 1.0
        # A filter as long as the water is deep would make multiples out of one another.
        self.length = min(length or _SOURCE_PERIODS * spread.period, 0.8 * spread.floor)
        self._rows = np.arange(0, len(spread.x), max(len(spread.x) // _FITTED_TRACES, 1))
        late = spread.times / spread.times[-1]
        gain = np.maximum(late, 0.05) ** 1.25 * np.clip((1 - late) / 0.05, 0, 1)
        self._gain = gain.astype(np.float32) * spread.after_first_multiple(spread.x[self._rows])
        with serial_blas:
            self._follow(spread.samples)
            self._begin(dip)

    def advance(self) -> None:
        """Fit the source again, to the primaries that its last fit uncovered.

        If a dip turns out to be none, `rounds` start again from zero.
        """
        with serial_blas:
            if self.rounds in _RENEWALS:
                self._renew()
            earth, later = self.earth, self.rounds > 0
            fields = [earth.change(each) for each in self._source.directions(ghosts=later)]
            if later and (tilt := earth.tilt()) is not None:
                fields.append(tilt)
            changes = np.array([self._read(each) for each in fields])
            # At first all is misfit, and weights that trusted it would favour no prediction.
            trust = 1 - 0.1**self.rounds
            misfit = Misfit(self._tiles, self._gain, self._left, changes, trust)
            for step in self._source.fit(misfit):
                earth.dip = min(abs(earth.dip + np.clip(step, -_DIP_STEP, _DIP_STEP)), STEEPEST)
            if self._finds_dip and isinstance(earth, DippingEarth) and earth.dip < _LEAST_DIP:
                self._begin(0.0)
            else:
                self._solve()
                self.rounds += 1

    def multiples(self, x: Floats) -> Floats:
        """At any distances, on the spread's times and with its wavelet."""
        with serial_blas:
            traces = self.earth.reader(x)(self.earth.multiples())
        return traces * self.spread.after_first_multiple(x)

    def _begin(self, dip: float | None) -> None:
        self.rounds, spread = 0, self.spread
        self.earth = self._chosen_earth(denoised(self.slopes, spread.samples), dip)
        self._source = InverseSource(self.earth, self.length)
        self._read = self.earth.reader(spread.x[self._rows])
        self._left = spread.samples[self._rows]

    def _follow(self, samples: Floats) -> None:
        self.slopes = Slopes(self.spread, samples)
        self._tiles = Tiles(self.slopes, _PERIODS, _TRACES, self._rows)

    def _solve(self) -> None:
        self.earth.solve(self._source.values())
        self._left = self.spread.samples[self._rows] - self._read(self.earth.multiples())

    def _renew(self) -> None:
        """Interpolate the primaries alone, as they seldom cross, and add the multiples."""
        spread, earth = self.spread, self.earth
        recorded, dense = self.multiples(spread.x), self.multiples(earth.x)
        response = spread.deconvolve(self._source.shed_ringing())
        primaries = spread.samples - spread.filtered(recorded, response)
        self._follow(primaries)
        filled = interpolated(self.slopes, denoised(self.slopes, primaries), earth.x)
        earth.load(filled + spread.filtered(dense, response), careful=True)
        self._solve()

    def _chosen_earth(self, samples: Floats, dip: float | None) -> Earth:
        """The model that suits the data, with the data loaded."""
        if dip != 0:
            tilted = DippingEarth(self.spread, dip or 0.0, fitted=dip is None)
            tilted.load(interpolated(self.slopes, samples, tilted.x), careful=False)
            if dip is not None:
                return tilted
            tilted.dip, evidence, share = tilted.likeliest_dip()
            self.belief = float(np.interp(share, _PEG_LEGS, (0, 1)))
            if self.belief > 0.5 and evidence > _DIP_EVIDENCE and tilted.dip > _LEAST_DIP:
                return tilted
        level = LevelEarth(self.spread)
        level.load(interpolated(self.slopes, samples, level.x), careful=False)
        return level
