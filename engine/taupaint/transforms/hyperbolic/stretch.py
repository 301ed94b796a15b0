"""The hyperbolic transform by stretching time to its square.

In `u = t^2` a hyperbola is a shift by `p^2 x^2`, the same for every tau. Each trace is tabulated
on a zone's u grid at several fractional shifts, `table[phase, u]`, so that a path is a blend of
two rows of the table: a plain vector loop where a scan looks up every sample on its own.
"""

from typing import Any

import numpy as np

from taupaint import progress
from taupaint.arrays import Floats, Integers
from taupaint.cores import for_blocks, kernel, serial_blas
from taupaint.transforms.butterfly.lanes import LANES, add_scaled, load, store
from taupaint.transforms.hyperbolic.base import HyperbolicOperator
from taupaint.transforms.hyperbolic.exact import measured_errors
from taupaint.transforms.hyperbolic.fine import (
    FineGrid,
    from_cells,
    live_runs,
    read_path,
    to_cells,
    write_path,
)
from taupaint.transforms.hyperbolic.scan import TRACES, scan_bytes, spread_trace, stack_trace
from taupaint.transforms.hyperbolic.zones import Zone, Zoning

FINE_SHARE = 0.8  # Of the tolerance, for the fine time grid.
_GROUPS = 8
_LEAST_GROUP = 16


def stretch_bytes(zoning: Zoning, tolerance: float) -> int:
    """The working memory of a stretch."""
    panels = 4 * (_GROUPS + 1) * len(zoning.layout.p) * (zoning.samples + zoning.head)
    return scan_bytes(zoning.layout, FINE_SHARE * tolerance) + panels


class StretchOperator(HyperbolicOperator):
    """Costs one blend for each trace, slowness and u. For plain hyperbolas only."""

    method = "stretch"

    def __init__(self, zoning: Zoning, tolerance: float) -> None:
        layout = zoning.layout
        super().__init__(layout)
        self.zoning, self.nbytes = zoning, stretch_bytes(zoning, tolerance)
        grid = self._grid = FineGrid(layout.passband, zoning.span, FINE_SHARE * tolerance)
        # Squared times are in squared fine samples from here on.
        self._moveout = np.square(np.outer(layout.distances, layout.p) / grid.step)
        # The head is short, so its scan runs along p: tau^2 and the moveout change places.
        self._head = self._path(layout.tau[: zoning.head] ** 2)[1]
        self._base = self._path(layout.p)[0]
        self._zones = [self._zone_path(zone) for zone in zoning.zones]
        self._resampling = [zoning.resampling(zone) for zone in zoning.zones]
        self.error, self.raw_error = measured_errors(self)

    @property
    def summary(self) -> str:
        return f"Stretch to t², {len(self._zones)} zones, error {self.error:.1e}"

    def _path(self, squares: Floats) -> tuple[Floats, Floats]:
        grid = self._grid
        base = np.full(len(squares), -grid.origin / grid.step, grid.real)
        return base, (squares / grid.step**2).astype(grid.real)

    def _zone_path(self, zone: Zone) -> tuple[Floats, Floats, float, int]:
        step = zone.step / self._grid.step**2
        length = zone.count + int(np.ptp(self._moveout[-1]) / step) + 2
        phases = self.zoning.phases
        return *self._path(zone.first + zone.step * np.arange(length)), step / phases, phases

    def _spread(self, values: Floats) -> Floats:
        grid, head = self._grid, np.ascontiguousarray(values[:, : self.zoning.head].T)
        head_runs = live_runs(head)
        zones = []
        with serial_blas:
            for zone, path, blocks in zip(
                self.zoning.zones, self._zones, self._resampling, strict=True
            ):
                panel = np.zeros((len(values), zone.count), np.float32)
                for u, tau, matrix in blocks:
                    panel[:, u] += values[:, tau] @ matrix.T
                if len(runs := live_runs(panel)):
                    zones.append((*path, panel, runs))
        rows = np.empty((len(self._moveout), self.geometry.length), np.float32)

        def spread(start: int, stop: int) -> None:
            fine, moveout = grid.blank(stop - start), self._moveout[start:stop]
            cells = np.zeros((stop - start, 2 * grid.used), np.float32)
            for zone in zones:
                _spread_zone(cells, moveout, *zone)
            for own, trace, squares in zip(cells, fine, moveout.astype(grid.real), strict=True):
                spread_trace(own, self._base, squares, self._head, head, head_runs)
                from_cells(own, trace)
            rows[start:stop] = grid.coarsen(fine)

        for_blocks(spread, len(rows), TRACES)
        return rows

    def _stack(self, rows: Floats) -> Floats:
        grid, count = self._grid, len(self.p)
        size = max(-(-len(rows) // _GROUPS), _LEAST_GROUP)
        shapes = [(self.zoning.head, count), *((count, zone.count) for zone in self.zoning.zones)]
        sums: dict[int, list[Floats]] = {}

        def stack(first: int, last: int) -> None:
            sums[first] = [np.zeros(shape, np.float32) for shape in shapes]
            head, *panels = sums[first]
            for start in range(first, last, TRACES):
                progress.check()
                fine = grid.refine(rows[start : min(start + TRACES, last)])
                moveout = self._moveout[start : start + len(fine)]
                cells = np.empty((len(fine), 2 * grid.used), np.float32)
                for own, trace, squares in zip(cells, fine, moveout.astype(grid.real), strict=True):
                    to_cells(trace, own)
                    stack_trace(own, self._base, squares, self._head, head)
                for path, panel in zip(self._zones, panels, strict=True):
                    _stack_zone(cells, moveout, *path, panel)

        for_blocks(stack, len(rows), size)
        values = np.empty(self.panel_shape, np.float32)

        def resample(part: int, _: int) -> None:
            total = sums[0][part]
            for first in range(size, len(rows), size):
                total += sums[first][part]
            if part == 0:
                values[:, : self.zoning.head] = total.T
                return
            for u, tau, matrix in self._resampling[part - 1]:
                np.matmul(total[:, u], matrix, out=values[:, tau])

        for_blocks(resample, len(shapes), 1, blas=True)
        return values


@kernel
def _places(moveout: Floats, step: float, phases: int, starts: Integers, parts: Floats) -> int:
    """Where each path starts in a trace's table `[phase, u]`, and the fraction to the next phase.

    `starts` gets `[phase, column]`. Returns the last path's column, which is the greatest.
    """
    for p in range(len(moveout)):
        shift = (moveout[p] - moveout[0]) / step
        whole = np.floor(shift)
        column = np.floor((whole + 0.5) / phases)
        starts[0, p], starts[1, p] = np.int32(whole - column * phases), np.int32(column)
        parts[p] = shift - whole
    return int(starts[1, -1])


@kernel
def _spread_zone(
    cells: Floats,
    moveout: Floats,
    base: Floats,
    square: Floats,
    step: float,
    phases: int,
    panel: Floats,
    runs: Integers,
) -> None:
    length, width = len(base), panel.shape[1]
    table, scratch = np.zeros((phases + 1, length), np.float32), np.empty(2 * length, np.float32)
    starts, parts = np.empty((2, len(panel)), np.int32), np.empty(len(panel), np.float32)
    for x in range(len(cells)):
        _places(moveout[x], step, phases, starts, parts)
        low, high = length, 0
        for run in range(len(runs)):
            p, start, stop = runs[run, 0], runs[run, 1], runs[run, 2]
            low, high = min(low, starts[1, p] + start), max(high, starts[1, p] + stop)
            before, part = starts[0, p] * length + starts[1, p], parts[p]
            after, rest = before + length, np.float32(1) - part
            for n in range(start, stop, LANES):
                value = load(panel, p * width + n)
                store(table, before + n, add_scaled(load(table, before + n), rest, value))
                store(table, after + n, add_scaled(load(table, after + n), part, value))
        for phase in range(phases + 1):
            offset: Any = square.dtype.type(moveout[x, 0] + phase * step)
            write_path(cells[x], base[low:], square[low:], offset, table[phase, low:high], scratch)
            table[phase, low:high] = 0


@kernel
def _stack_zone(
    cells: Floats,
    moveout: Floats,
    base: Floats,
    square: Floats,
    step: float,
    phases: int,
    panel: Floats,
) -> None:
    length, width = len(base), panel.shape[1]
    table, scratch = np.empty((phases + 1, length), np.float32), np.empty(4 * length, np.float32)
    starts, parts = np.empty((2, len(panel)), np.int32), np.empty(len(panel), np.float32)
    for x in range(len(cells)):
        high = _places(moveout[x], step, phases, starts, parts) + width
        for phase in range(phases + 1):
            offset: Any = square.dtype.type(moveout[x, 0] + phase * step)
            table[phase, :high] = 0
            read_path(cells[x], base, square, offset, table[phase, :high], scratch)
        for p in range(len(panel)):
            before, part = starts[0, p] * length + starts[1, p], parts[p]
            after, rest = before + length, np.float32(1) - part
            for n in range(0, width, LANES):
                total = add_scaled(load(panel, p * width + n), rest, load(table, before + n))
                store(panel, p * width + n, add_scaled(total, part, load(table, after + n)))
