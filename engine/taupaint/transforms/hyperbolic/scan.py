"""The velocity scan: sums along hyperbolas in the time domain."""

import numpy as np

from taupaint.arrays import Floats, Integers
from taupaint.cores import for_blocks, kernel
from taupaint.transforms.hyperbolic.base import HyperbolicOperator
from taupaint.transforms.hyperbolic.exact import measured_errors
from taupaint.transforms.hyperbolic.fine import (
    FineGrid,
    fine_period,
    from_cells,
    live_runs,
    read_path,
    to_cells,
    write_path,
)
from taupaint.transforms.hyperbolic.layout import Layout

TRACES = 4
_SLOWNESSES = 16
_BATCH = 32


def scan_bytes(layout: Layout, tolerance: float) -> int:
    """The working memory of a scan."""
    fine = 8 * (_BATCH + 2 * TRACES) * fine_period(layout.passband, tolerance)
    return fine + 8 * len(layout.distances) * len(layout.p)


class ScanOperator(HyperbolicOperator):
    """Costs one interpolation for each trace, slowness and tau that is not zero."""

    method = "scan"

    def __init__(self, layout: Layout, tolerance: float) -> None:
        super().__init__(layout)
        grid = self._grid = FineGrid(layout.passband, (layout.earliest, layout.latest), tolerance)
        self.nbytes = scan_bytes(layout, tolerance)
        shift, step = layout.curve.shift, grid.step
        self._base = ((layout.tau * (1 - 1 / shift) - grid.origin) / step).astype(grid.real)
        self._square = np.square(layout.tau / (shift * step)).astype(grid.real)
        moveout = np.square(np.outer(layout.distances, layout.p) / step) / shift
        self._moveout = moveout.astype(grid.real)
        self.error, self.raw_error = measured_errors(self)

    @property
    def summary(self) -> str:
        return f"Scan, error {self.error:.1e}"

    def _spread(self, values: Floats) -> Floats:
        rows = np.empty((len(self._moveout), self.geometry.length), np.float32)
        runs, grid = live_runs(values), self._grid

        def spread(start: int, stop: int) -> None:
            fine, cells = grid.blank(stop - start), np.empty(2 * grid.used, np.float32)
            for trace, moveout in zip(fine, self._moveout[start:stop], strict=True):
                cells[:] = 0
                spread_trace(cells, self._base, self._square, moveout, values, runs)
                from_cells(cells, trace)
            rows[start:stop] = grid.coarsen(fine)

        for_blocks(spread, len(rows), TRACES)
        return rows

    def _stack(self, rows: Floats) -> Floats:
        values = np.zeros(self.panel_shape, np.float32)
        cells = np.zeros((min(_BATCH, len(rows)), 2 * self._grid.used), np.float32)
        for first in range(0, len(rows), _BATCH):
            self._stack_batch(rows[first : first + _BATCH], self._moveout[first:], cells, values)
        return values

    def _stack_batch(self, rows: Floats, moveout: Floats, cells: Floats, values: Floats) -> None:
        def resample(start: int, stop: int) -> None:
            for x, trace in enumerate(self._grid.refine(rows[start:stop]), start):
                to_cells(trace, cells[x])

        def stack(start: int, stop: int) -> None:
            _stack(cells[: len(rows)], self._base, self._square, moveout, start, values[start:stop])

        for_blocks(resample, len(rows), TRACES)
        for_blocks(stack, len(values), _SLOWNESSES)


@kernel
def spread_trace(
    cells: Floats, base: Floats, square: Floats, moveout: Floats, values: Floats, runs: Integers
) -> None:
    """Write the `live_runs` of a panel into one trace."""
    scratch = np.empty(2 * len(base), np.float32)
    for run in range(len(runs)):
        p, start, stop = runs[run, 0], runs[run, 1], runs[run, 2]
        write_path(cells, base[start:], square[start:], moveout[p], values[p, start:stop], scratch)


@kernel
def stack_trace(
    cells: Floats, base: Floats, square: Floats, moveout: Floats, values: Floats
) -> None:
    """Add one trace to a panel."""
    scratch = np.empty(4 * len(base), np.float32)
    for p in range(len(values)):
        read_path(cells, base, square, moveout[p], values[p], scratch)


@kernel
def _stack(
    cells: Floats, base: Floats, square: Floats, moveout: Floats, first: int, values: Floats
) -> None:
    for x in range(len(cells)):
        stack_trace(cells[x], base, square, moveout[x, first:], values)
