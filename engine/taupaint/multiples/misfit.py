"""How much of the multiples a prediction leaves, judged where the primaries do not hide it."""

import numpy as np

from taupaint.arrays import Complexes, Floats, Integers
from taupaint.multiples.sharing import on_cores
from taupaint.multiples.spread import Spread
from taupaint.multiples.tiles import Tiles, weights

_FLOOR = 0.05
_FURTHEST = 0.4
_FITTED_TRACES = 60
# In periods, the run of lags that one delayed copy of some traces serves.
_RUN = 2


def fitted_rows(spread: Spread) -> Integers:
    """Enough of the traces to fit a source to."""
    return np.arange(0, len(spread.x), max(len(spread.x) // _FITTED_TRACES, 1))


def emphasis(spread: Spread) -> Floats:
    """A gain with which all times count in a fit, and the end of the record is no edge."""
    late = spread.times / spread.times[-1]
    return np.asarray(np.maximum(late, 0.05) ** 1.25 * np.clip((1 - late) / 0.05, 0, 1), np.float32)


class Misfit:
    """The weighted energy of what is `left` of the data, as spectra of tiles at `frequencies`.

    Each of `changes` can be added to that through a filter, which is taken to delay each tile
    within its window. `trust`, from 0 to 1, is how far what is left may be taken for primaries.
    """

    def __init__(
        self, frequencies: Floats, left: Complexes, changes: list[Complexes], trust: float
    ) -> None:
        self.count, self._frequencies = len(changes), frequencies
        self._floor = max(1 - trust, _FLOOR)
        self._left, self._changes = left, changes

    def equations(self, lags: list[Floats], guess: Floats) -> tuple[Floats, Floats]:
        """The normal matrix and the slope, for taps at the `lags` of each change.

        The weights are those of what would be left after the taps `guess`.
        """
        left, width = self._left, len(self._frequencies)
        delays = [self._delays(each) for each in lags]
        if guess.any():
            taps = np.split(guess, np.cumsum([len(each) for each in lags])[:-1])
            for change, delay, each in zip(self._changes, delays, taps, strict=True):
                left = left + change * (delay @ each).astype(np.complex64)[:, None, None, None]
        weight = weights(left, self._floor).reshape(width, -1).astype(np.complex64)
        cells = [each.reshape(width, -1) for each in (*self._changes, self._left)]
        # The products of each change with each later one and with what is left, by frequency.
        sums = np.empty((self.count + 1, self.count + 1, width), np.complex128)
        for row in range(self.count):
            weighted = cells[row] * weight
            sums[row, row:] = [np.vecdot(weighted, each) for each in cells[row:]]
            sums[row:, row] = sums[row, row:].conj()
        slope = [(sums[row, -1] @ delay.conj()).real for row, delay in enumerate(delays)]

        def block(row: int, column: int) -> Complexes:
            return np.asarray((delays[row].conj().T * sums[row, column]) @ delays[column])

        terms = range(self.count)
        return np.block([[block(i, j).real for j in terms] for i in terms]), np.concatenate(slope)

    def _delays(self, lags: Floats) -> Complexes:
        """What a tap does to a tile. A long lag moves part of an event out of the window."""
        share = np.minimum(np.abs(lags) * self._frequencies[1], _FURTHEST)
        overlap = (1 - share) * np.cos(np.pi * share) + np.sin(np.pi * share) / np.pi
        return np.asarray(overlap * np.exp(-2j * np.pi * np.outer(self._frequencies, lags)))


class LongMisfit:
    """`Misfit`, under a `gain`, for one filter of the traces `change` with taps at many `lags`.

    A tile can delay only by a part of its length, so the rest of each lag is a shift.
    """

    def __init__(
        self, spread: Spread, tiles: Tiles, left: Floats, change: Floats, gain: Floats, lags: Floats
    ) -> None:
        runs = np.array_split(lags, max(round(np.ptp(lags) / (_RUN * spread.period)), 1))
        shifts = [round(run.mean() / spread.dt) for run in runs]
        self._within = [run - shift * spread.dt for run, shift in zip(runs, shifts, strict=True)]

        def delayed(shift: int) -> Complexes:
            return tiles.spectra(np.pad(change, ((0, 0), (shift, 0)))[:, : left.shape[1]] * gain)

        changes = on_cores(delayed, shifts)
        self._misfit = Misfit(tiles.frequencies, tiles.spectra(left * gain), changes, trust=1)

    def equations(self, guess: Floats) -> tuple[Floats, Floats]:
        return self._misfit.equations(self._within, guess)
