"""How much of the multiples a prediction leaves, judged where the primaries do not hide it."""

import numpy as np

from taupaint.arrays import Complexes, Floats
from taupaint.multiples.tiles import Tiles, weights

_FLOOR = 0.05
_FURTHEST = 0.4


class Misfit:
    """The weighted energy in tiles of what is `left` of the data, all under `gain`.

    Each of `changes` can be added to that through a filter, which is taken to delay each tile
    within its window. `trust`, from 0 to 1, is how far what is left may be taken for primaries.
    """

    def __init__(
        self, tiles: Tiles, gain: Floats, left: Floats, changes: Floats, trust: float
    ) -> None:
        self.count, self._frequencies = len(changes), tiles.frequencies
        self._floor = max(1 - trust, _FLOOR)
        self._left = tiles.spectra(left * gain)
        self._changes = np.array([tiles.spectra(each * gain) for each in changes])

    def equations(self, lags: list[Floats], guess: Floats) -> tuple[Floats, Floats]:
        """The normal matrix and the slope, for taps at the `lags` of each change.

        The weights are those of what would be left after the taps `guess`.
        """
        left, width = self._left, len(self._frequencies)
        delays = [self._delays(each) for each in lags]
        if guess.any():
            taps = np.split(guess, np.cumsum([len(each) for each in lags])[:-1])
            for change, delay, each in zip(self._changes, delays, taps, strict=True):
                left = left + change * (delay @ each).astype(np.complex64)
        weight = weights(left, self._floor)
        weighted = (self._changes.conj() * weight).reshape(self.count, -1, width)
        crossed = (weighted * self._left.reshape(-1, width)).sum(axis=1)
        slope = [(each @ delay.conj()).real for each, delay in zip(crossed, delays, strict=True)]

        def block(row: int, column: int) -> Complexes:
            product = (weighted[row] * self._changes[column].reshape(-1, width)).sum(axis=0)
            return np.asarray((delays[row].conj().T * product) @ delays[column])

        terms = range(self.count)
        return np.block([[block(i, j).real for j in terms] for i in terms]), np.concatenate(slope)

    def _delays(self, lags: Floats) -> Complexes:
        """What a tap does to a tile. A long lag moves part of an event out of the window."""
        share = np.minimum(np.abs(lags) * self._frequencies[1], _FURTHEST)
        overlap = (1 - share) * np.cos(np.pi * share) + np.sin(np.pi * share) / np.pi
        return np.asarray(overlap * np.exp(-2j * np.pi * np.outer(self._frequencies, lags)))
