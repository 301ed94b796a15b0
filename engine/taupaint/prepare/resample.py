"""Values of traces between their samples, and the transpose of that.

In the Fourier basis this is a type-2 non-uniform FFT: the spectrum is divided by that of a short
kernel, the trace is oversampled twice, and the kernel interpolates. The kernel is the exponential
of a semicircle (Barnett, Magland and af Klinteberg 2019). The conventional interpolants use the
same loops on the trace itself. Positions are counted in samples from the start of the trace.
"""

from collections.abc import Callable
from functools import cache, lru_cache
from typing import Literal, NamedTuple

import numpy as np
import scipy.fft

from taupaint.arrays import Flags, Floats, Integers, for_kernel
from taupaint.cores import kernel
from taupaint.prepare.coverage import span
from taupaint.simd.doubling import Doubling, double, doubling, halve
from taupaint.simd.packs import buffer, lanes
from taupaint.simd.runs import add_multiple, inner, set_polynomial

Interpolant = Literal["fourier", "sinc", "linear", "nearest"]

# How many samples past either end of the record a trace is still evaluated.
OVERHANG = 8
_PAD = 32
_MARGIN = 32
_ROWS = 1024
_APART, _RUN = 16, 256


def fourier_period(length: int) -> int:
    """The even length to which a trace is padded with zeros, so that its ends do not meet."""
    return 2 * int(scipy.fft.next_fast_len((length + _PAD + 1) // 2, real=True))


def _semicircle(width: int) -> Callable[[Floats], Floats]:
    return lambda x: np.exp(2.3 * width * (np.sqrt(np.maximum(1 - (2 * x / width) ** 2, 0)) - 1))


def _shape(interpolant: Interpolant, precise: bool) -> tuple[int, Callable[[Floats], Floats]]:
    """A kernel's width in samples, and its value at a distance."""
    if interpolant == "nearest":
        return 2, lambda x: (np.abs(x) < 0.5).astype(np.float64)
    if interpolant == "linear":
        return 2, lambda x: 1 - np.abs(x)
    if interpolant == "sinc":
        return 8, lambda x: np.sinc(x) * np.sinc(x / 4)
    width = 16 if precise else 8
    return width, _semicircle(width)


@cache
def _table(interpolant: Interpolant, precise: bool) -> Floats:
    """`[row, power, tap]`: the kernel as a polynomial within each of `_ROWS` parts of a sample.

    A last row of zeros serves for what is not wanted.
    """
    width, shape = _shape(interpolant, precise)
    terms = 4 if precise else 2
    nodes = 0.5 + 0.5 * np.cos(np.pi * (np.arange(terms) + 0.5) / terms)
    fractions = (np.arange(_ROWS)[:, None, None] + nodes[:, None]) / _ROWS
    values = shape(fractions + (width // 2 - 1) - np.arange(width))
    table = np.pad(np.linalg.solve(np.vander(nodes), values), ((0, 1), (0, 0), (0, 0)))
    return np.ascontiguousarray(table, np.float64 if precise else np.float32)


@kernel
def _locate(
    positions: Floats,
    wanted: Flags,
    density: float,
    table: Floats,
    powers: tuple[int, ...],
    stencils: "_Stencils",
) -> None:
    width = stencils.width
    start, size = _MARGIN + 1 - len(width) // 2, len(width) * len(powers)
    for trace in range(len(positions)):
        first, stop = stencils.spans[trace] = span(wanted[trace])
        places, chosen = positions[trace, first:stop], wanted[trace, first:stop]
        cells, taps = stencils.cells[trace], stencils.taps[trace]
        for at in range(len(places)):
            place = (places[at] * density + start) * _ROWS if chosen[at] else 0.0
            whole = np.int64(place)
            cells[at], row = whole // _ROWS, whole % _ROWS if chosen[at] else _ROWS
            set_polynomial(taps, at * len(width), table, row * size, place - whole, width, powers)


@kernel
def _evaluate(
    samples: Floats, out: Floats, which: Integers, stencils: "_Stencils", grid: "_Grid"
) -> None:
    width, tile = stencils.width, len(grid.coarse)
    for start in range(0, len(which), tile):
        traces = which[start : start + tile]
        grid.coarse[:] = 0
        for lane, trace in enumerate(traces):
            given, row = samples[trace], grid.coarse[lane, grid.lead :]
            for at in range(len(given)):
                row[at] = given[at]
        if not grid.lead:
            double(grid.coarse, grid.fine, grid.doubling, grid.work)
        for lane, trace in enumerate(traces):
            first, stop = stencils.spans[trace]
            line, made = grid.fine[lane], out[trace, first:stop]
            cells, taps = stencils.cells[trace], stencils.taps[trace]
            out[trace, :first] = out[trace, stop:] = 0
            for at in range(len(made)):
                made[at] = inner(line, cells[at], taps, at * len(width), width)


@kernel
def _transpose(
    values: Floats, out: Floats, which: Integers, stencils: "_Stencils", grid: "_Grid"
) -> None:
    width, tile = stencils.width, len(grid.coarse)
    for start in range(0, len(which), tile):
        traces = which[start : start + tile]
        grid.fine[:] = 0
        for lane, trace in enumerate(traces):
            first, stop = stencils.spans[trace]
            line, given = grid.fine[lane], values[trace, first:stop]
            cells, taps = stencils.cells[trace], stencils.taps[trace]
            # Neighbours overlap, and the processor stalls on a load of what it has partly stored.
            for run in range(0, len(given), _RUN):
                for lag in range(_APART):
                    for at in range(run + lag, min(run + _RUN, len(given)), _APART):
                        index = np.uint64(at)
                        add_multiple(line, cells[index], taps, at * len(width), given[index], width)
        if not grid.lead:
            halve(grid.coarse, grid.fine, grid.doubling, grid.work)
        for lane, trace in enumerate(traces):
            made, row = out[trace], grid.coarse[lane, grid.lead :]
            for at in range(len(made)):
                made[at] = row[at]


class _Stencils(NamedTuple):
    """For each trace's span of wanted positions, their first `cells` of the grid and their `taps`.

    `width` has an item for each tap. A tuple's length is in its type, so the code is made for it.
    """

    spans: Integers
    cells: Integers
    taps: Floats
    width: tuple[int, ...]


class _Grid(NamedTuple):
    """Room for a tile of traces, `coarse`, and for what the kernel interpolates, `fine`.

    With a conventional interpolant the two are one array, and the traces start `lead` into it.
    """

    coarse: Floats
    fine: Floats
    lead: int
    doubling: Doubling
    work: Floats


@lru_cache(maxsize=16)
def _doubling(period: int, real: np.dtype[np.floating]) -> Doubling:
    width, shape = _shape("fourier", real == np.float64)
    nodes, weights = np.polynomial.legendre.leggauss(96)
    x, bins = nodes * width / 2, np.arange(period // 2 + 1)
    waves = np.cos(np.pi / period * np.outer(bins, x))
    spectrum = (waves * (weights * shape(x))).sum(axis=1) * width / 2
    # The phase delays the oversampled trace by the margin, so that taps never wrap.
    return doubling(np.exp(-1j * np.pi / period * _MARGIN * bins) / spectrum, real)


class Reading:
    """Reads a block of traces at `positions`, the `wanted` ones within `OVERHANG` of the record.

    Given `which` traces, a method leaves the other rows of its result unset.
    """

    def __init__(
        self,
        interpolant: Interpolant,
        real: np.dtype[np.floating],
        positions: Floats,
        wanted: Flags,
    ) -> None:
        table, fourier = _table(interpolant, real == np.float64), interpolant == "fourier"
        (count, length), (_, terms, width) = positions.shape, table.shape
        self._all, period = np.arange(count), fourier_period(length)
        self._stencils = _Stencils(
            np.empty((count, 2), np.int64),
            np.empty((count, length), np.uint32),
            np.empty((count, length * width), real),
            tuple(range(width)),
        )
        powers = tuple(range(terms))
        _locate(positions, wanted, 1.0 + fourier, table.ravel(), powers, self._stencils)
        fine = np.empty((lanes(real), 2 * period if fourier else length + 2 * _MARGIN), real)
        coarse = np.empty((len(fine), period), real) if fourier else fine
        tables = _doubling(period, real)
        lead = 0 if fourier else _MARGIN
        self._grid = _Grid(coarse, fine, lead, tables, buffer(tables.packs, real))

    def evaluate(self, samples: Floats, which: Integers | None = None) -> Floats:
        """The traces' values at the positions, and zero where not wanted."""
        return self._run(_evaluate, samples, which)

    def transpose(self, values: Floats, which: Integers | None = None) -> Floats:
        """The exact transpose of `evaluate`."""
        return self._run(_transpose, values, which)

    def _run(self, action: Callable[..., None], rows: Floats, which: Integers | None) -> Floats:
        out, traces = np.empty(rows.shape, rows.dtype), self._all if which is None else which
        action(for_kernel(rows), out, traces, self._stencils, self._grid)
        return out
