"""A butterfly with all its phase factors worked out."""

from dataclasses import dataclass, replace

import numpy as np

from taupaint.arrays import Complexes, Floats
from taupaint.cores import serial_blas
from taupaint.transforms.butterfly.steps import Leaves, Level, tabulate
from taupaint.transforms.butterfly.switch import Switch
from taupaint.transforms.butterfly.trees import Domain, Orders, Tree, quadrants


@dataclass(frozen=True)
class Shape:
    """`boxes` (the paper's N) leaves along each axis, in each of `splits` parts of the band."""

    boxes: int
    orders: Orders
    splits: int = 1

    @property
    def depth(self) -> int:
        return self.boxes.bit_length() - 1

    @property
    def middle(self) -> int:
        """The level of the switch."""
        return self.depth // 2


def parts(count: int, splits: int) -> list[slice]:
    """`count` frequencies in `splits` nearly equal parts."""
    return [slice(count * n // splits, count * (n + 1) // splits) for n in range(splits)]


class Plan:
    """One butterfly for each part of the band."""

    def __init__(self, domain: Domain, shape: Shape) -> None:
        self.domain, self.shape = domain, shape
        self.bands = parts(len(domain.frequencies), shape.splits)
        with serial_blas:
            self.butterflies = [
                Butterfly(replace(domain, frequencies=domain.frequencies[band]), shape)
                for band in self.bands
            ]

    def apply(self, spectra: Complexes) -> Floats:
        """`u[p, tau]` from `g[h, f]`."""
        values = np.zeros((len(self.domain.p), len(self.domain.tau)), np.float32)
        with serial_blas:
            for band, butterfly in zip(self.bands, self.butterflies, strict=True):
                butterfly.apply(spectra[:, band], values)
        return values

    def transpose(self, values: Floats) -> Complexes:
        """`sum over p, tau of exp(2 pi i f T) values[p, tau]`, by the same steps in reverse."""
        spectra = np.zeros((len(self.domain.offsets), len(self.domain.frequencies)), np.complex64)
        with serial_blas:
            for band, butterfly in zip(self.bands, self.butterflies, strict=True):
                butterfly.transpose(values, spectra[:, band])
        return spectra


class Butterfly:
    """The five steps of the paper, on the trees `p` by `tau` and `offset` by `frequency`.

    At step `level`, boxes A of that level in the panel pair with boxes B of `depth - level` in
    the data. Up to `middle` the coefficients lie on B's grid and carry the phase at A's centre;
    after it they lie on A's grid, with the phase of B's centre taken off.
    """

    def __init__(self, domain: Domain, shape: Shape) -> None:
        self.depth, self.middle = shape.depth, shape.middle
        axes = domain.frequencies, domain.offsets, domain.tau, domain.p
        self.frequency, self.offset, self.tau, self.p = map(Tree.over, axes, shape.orders)
        self._domain, self._orders = domain, shape.orders
        self._start, self._end = self._initialisation(), self._termination()
        self._rising = [self._rise(level) for level in range(1, self.middle + 1)]
        self._switch = self._turn_over()
        self._falling = [self._fall(level) for level in range(self.middle + 1, self.depth + 1)]

    def apply(self, spectra: Complexes, values: Floats) -> None:
        """Add the sum over `spectra` to `values`."""
        state = self._start.collect(spectra)
        for level in self._rising:
            state = level.narrow(state)
        state = self._switch.across(state)
        for level in self._falling:
            state = level.widen(state)
        self._end.deliver(state, values)

    def transpose(self, values: Floats, spectra: Complexes) -> None:
        """Add the transposed sum over `values` to `spectra`."""
        state = self._end.collect(values)
        for level in reversed(self._falling):
            state = level.narrow(state)
        state = self._switch.back(state)
        for level in reversed(self._rising):
            state = level.widen(state)
        self._start.deliver(state, spectra)

    def _centre_times(self, level: int, offsets: Floats) -> Floats:
        """`T[A, h]` at the centres of the panel's boxes."""
        rows, columns = quadrants(level)
        tau, p = self.tau.centres(level)[columns, None], self.p.centres(level)[rows, None]
        return np.broadcast_to(self._domain.traveltime(tau, p, offsets), (len(rows), len(offsets)))

    def _times(self, tau: Floats, p: Floats, offsets: Floats) -> Floats:
        """`T[h, p, tau]`."""
        times = self._domain.traveltime(tau, p[:, None], offsets[:, None, None])
        return np.broadcast_to(times, (len(offsets), len(p), len(tau)))

    def _initialisation(self) -> Leaves:
        h, f = self._domain.offsets, self._domain.frequencies
        times = self._centre_times(0, h)[0]
        table = tabulate((len(h), len(f)), lambda rows: times[rows, None] * f)
        return Leaves((self.offset, self.frequency), (h, f), self.depth, table)

    def _rise(self, level: int) -> Level:
        below = self.depth - level + 1
        h, f = self.offset.nodes(below), self.frequency.nodes(below)
        change = self._centre_times(level, h) - self._centre_times(level - 1, h).repeat(4, axis=0)
        table = tabulate((change.size, len(f)), lambda rows: change.reshape(-1, 1)[rows] * f)
        return Level((self.offset, self.frequency), table.reshape(*change.shape, -1))

    def _turn_over(self) -> Switch:
        level, other = self.middle, self.depth - self.middle
        rows, columns = quadrants(level)
        tau = self.tau.nodes(level).reshape(-1, self.tau.order)[columns, None, None, :]
        p = self.p.nodes(level).reshape(-1, self.p.order)[rows, None, :, None]

        def times(offsets: Floats) -> Floats:
            full = len(rows), len(offsets), self.p.order, self.tau.order
            found = np.broadcast_to(self._domain.traveltime(tau, p, offsets[:, None, None]), full)
            return found.reshape(len(rows), len(offsets), -1)

        h = self.offset.nodes(other)
        nodes = times(h) - self._centre_times(level, h)[:, :, None]
        centres = np.array(times(self.offset.centres(other)))
        return Switch(nodes, centres, self.frequency, self._orders)

    def _fall(self, level: int) -> Level:
        other = self.depth - level
        tau, p = self.tau.nodes(level), self.p.nodes(level)
        child = self._times(tau, p, self.offset.centres(other + 1))
        parent = self._times(tau, p, self.offset.centres(other))
        rows, columns = quadrants(other + 1)
        f = self.frequency.centres(other + 1)[columns, None, None]
        f_parent = self.frequency.centres(other)[columns // 2, None, None]

        def cycles(boxes: slice) -> Floats:
            own, parents = child[rows[boxes]], parent[rows[boxes] // 2]
            own *= f[boxes]
            parents *= f_parent[boxes]
            own -= parents
            return own

        return Level((self.p, self.tau), tabulate((len(rows), len(p), len(tau)), cycles))

    def _termination(self) -> Leaves:
        tau, p = self._domain.tau, self._domain.p
        f, h = self.frequency.centres(0), self.offset.centres(0)
        table = tabulate((len(p), len(tau)), lambda rows: f * self._times(tau, p[rows], h)[0])
        return Leaves((self.p, self.tau), (p, tau), self.depth, table)
