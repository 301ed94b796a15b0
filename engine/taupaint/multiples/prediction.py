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

# How much better than level layers a dip must match, to make up for taking the source as a line.
_DIP_EVIDENCE, _LEAST_DIP = 1.1, np.radians(0.3)
_PERIODS, _TRACES = 12, 24
_FITTED_TRACES = 60
_RINGING = 7.5
# After these rounds the data is interpolated afresh.
_RENEWALS = (2, 4)
_GAIN = 1.5
_SHED = 1


class Prediction:
    """`dip` is in radians and `length`, the source's, in seconds. None finds either."""

    def __init__(self, spread: Spread, dip: float | None, length: float | None) -> None:
        self.spread, self.rounds = spread, 0
        with serial_blas:
            self.slopes = Slopes(spread, spread.samples)
            self.earth = earth = _earth(self.slopes, denoised(self.slopes, spread.samples), dip)
        self.length = length or min(
            _RINGING * spread.period, max(0.8 * spread.floor, 3 * spread.period)
        )
        self._source = InverseSource(earth, self.length)
        self._rows = rows = np.arange(0, len(spread.x), max(len(spread.x) // _FITTED_TRACES, 1))
        self._read = earth.reader(spread.x[rows])
        self._tiles = Tiles(self.slopes, _PERIODS, _TRACES, rows)
        late = spread.times / spread.times[-1]
        gain = np.maximum(late, 0.05) ** _GAIN * np.clip((1 - late) / 0.05, 0, 1)
        self._gain = gain.astype(np.float32) * spread.after_first_multiple(spread.x[rows])
        self._left = spread.samples[rows]

    def advance(self) -> None:
        """Fit the source again, to the primaries that its last fit uncovered."""
        earth = self.earth
        with serial_blas:
            if self.rounds in _RENEWALS:
                self._renew()
            later = self.rounds > 0
            fields = [earth.change(each) for each in self._source.directions(ghosts=later)]
            if later and (tilt := earth.tilt()) is not None:
                fields.append(tilt)
            changes = np.array([self._read(each) for each in fields])
            # At first all is misfit, and weights that trusted it would favour no prediction.
            data, trust = self.spread.samples[self._rows], 1 - 0.1**self.rounds
            misfit = Misfit(self._tiles, self._gain, data, self._left, changes, trust)
            for step in self._source.fit(misfit):
                earth.dip = min(abs(earth.dip + float(np.clip(step, -2e-3, 2e-3))), STEEPEST)
            earth.solve(self._source.values())
            self._left = data - self._read(earth.multiples())
        self.rounds += 1

    def multiples(self, x: Floats) -> Floats:
        """At any distances, on the spread's times."""
        with serial_blas:
            traces = self.earth.reader(x)(self.earth.multiples())
        return traces * self.spread.after_first_multiple(x)

    def _renew(self) -> None:
        """Interpolate the primaries alone, as they seldom cross, and add the multiples."""
        spread, earth = self.spread, self.earth
        multiples = self.multiples(spread.x), self.multiples(earth.x)
        if _SHED:
            response = spread.deconvolve(self._source.shed_ringing())
            multiples = [spread.filtered(each, response) for each in multiples]
        primaries = spread.samples - multiples[0]
        self.slopes = Slopes(spread, primaries)
        self._tiles = Tiles(self.slopes, _PERIODS, _TRACES, self._rows)
        dense = interpolated(self.slopes, denoised(self.slopes, primaries), earth.x)
        earth.load(dense + multiples[1], careful=True)
        earth.solve(self._source.values())
        self._left = spread.samples[self._rows] - self._read(earth.multiples())


def _earth(slopes: Slopes, samples: Floats, dip: float | None) -> Earth:
    """The model that suits the data, with the data loaded."""
    earth: Earth
    if dip != 0:
        earth = tilted = DippingEarth(slopes.spread, dip or 0.0, fitted=dip is None)
        earth.load(interpolated(slopes, samples, earth.x), careful=False)
        if dip is not None:
            return earth
        earth.dip, evidence = tilted.likeliest_dip()
        if evidence > _DIP_EVIDENCE and earth.dip > _LEAST_DIP:
            return earth
    earth = LevelEarth(slopes.spread)
    earth.load(interpolated(slopes, samples, earth.x), careful=False)
    return earth
