"""The ends and the levels of a butterfly, each with its plain (unconjugated) transpose.

Coefficients are held as `[box, row, column]`: for each box of one tree, an image of the Chebyshev
points of all boxes of the other. Interpolation is then a product with a small real matrix, and
the phases that one step takes off and the next puts on are folded into one table.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from taupaint.arrays import Complexes, Floats
from taupaint.cores import for_blocks
from taupaint.transforms.butterfly.phases import turn
from taupaint.transforms.butterfly.trees import Tree

_BLOCK = 49_152  # Table entries worked on at a time, to stay in the cache.


def tabulate(shape: tuple[int, ...], cycles: Callable[[slice], Floats]) -> Complexes:
    """The phase factors of `cycles(rows)`, a block of rows at a time."""
    table = np.empty(shape, np.complex64)

    def fill(start: int, stop: int) -> None:
        turn(cycles(slice(start, stop)), table[start:stop])

    for_blocks(fill, len(table), max(_BLOCK // table[0].size, 1))
    return table


def _pairs(array: Any) -> Any:
    return array.view(np.float32)


def _for_pairs(matrix: Floats) -> Floats:
    """`matrix` for multiplying from the right rows whose real and imaginary parts alternate."""
    both = np.zeros((2 * len(matrix), 2 * matrix.shape[1]), np.float32)
    both[::2, ::2] = both[1::2, 1::2] = matrix
    return both


class Leaves:
    """Between samples `[row, column]` and the grids of the finest boxes (equations 23 and 27)."""

    def __init__(
        self, trees: tuple[Tree, Tree], points: tuple[Floats, Floats], level: int, table: Complexes
    ) -> None:
        self._table, self._count = table, 1 << level
        self._orders = trees[0].order, trees[1].order
        self._row_starts, self._row_basis = trees[0].leaves(points[0], level)
        self._column_starts, basis = trees[1].leaves(points[1], level)
        self._column_basis = _for_pairs(basis)
        self._boxes = max(2 * _BLOCK * self._count // table.size, 1)

    def collect(self, samples: Floats | Complexes) -> Complexes:
        """Modulate the samples and move them to the grids."""
        count, (q, r) = self._count, self._orders
        narrow = np.zeros((count, q, 2 * self._table.shape[1]), np.float32)

        def along_rows(first: int, last: int) -> None:
            for box in range(first, last):
                rows = slice(*self._row_starts[box : box + 2])
                modulated = self._table[rows] * samples[rows]
                np.matmul(self._row_basis[rows].T, _pairs(modulated), out=narrow[box])

        for_blocks(along_rows, count, self._boxes, blas=True)
        image = np.zeros((count * q, count, 2 * r), np.float32)
        for box, columns in enumerate(self._columns()):
            part = narrow.reshape(count * q, -1)[:, columns]
            np.matmul(part, self._column_basis[columns], out=image[:, box])
        return image.view(np.complex64)

    def deliver(self, image: Complexes, out: Any) -> None:
        """The transpose of `collect`, added to `out`; only its real part if `out` is real."""
        count, (q, r) = self._count, self._orders
        grids = _pairs(image).reshape(count * q, count, 2 * r)
        narrow = np.empty((count * q, 2 * self._table.shape[1]), np.float32)
        for box, columns in enumerate(self._columns()):
            np.matmul(grids[:, box], self._column_basis[columns].T, out=narrow[:, columns])

        def along_rows(first: int, last: int) -> None:
            for box in range(first, last):
                rows = slice(*self._row_starts[box : box + 2])
                part = (self._row_basis[rows] @ narrow[box * q : (box + 1) * q]).view(np.complex64)
                part *= self._table[rows]
                out[rows] += part if out.dtype.kind == "c" else part.real

        for_blocks(along_rows, count, self._boxes, blas=True)

    def _columns(self) -> list[slice]:
        starts = self._column_starts
        return [slice(2 * starts[box], 2 * starts[box + 1]) for box in range(self._count)]


class Level:
    """One step of either recursion, with phase factors `table[child box, row, column]`.

    `narrow` (equation 24) splits each box in four and merges the boxes of its image. `widen`, its
    transpose, has the form of equation 26 with the parts of the two trees exchanged.
    """

    def __init__(self, trees: tuple[Tree, Tree], table: Complexes) -> None:
        q = trees[0].order
        parents, strips = len(table) // 4, table.shape[1] // (2 * q)
        self._table = table.reshape(parents, 4, strips, 2 * q, -1)
        self._wide = parents, strips, 2 * q, table.shape[2]
        self._narrow = parents, 4, strips * q * strips, trees[1].order
        self._rows = trees[0].halving()
        self._columns = _for_pairs(trees[1].halving().T)
        self._rows_back, self._columns_back = self._rows.T.copy(), self._columns.T.copy()
        # A block is some strips of one parent or all strips of several: both counts are 2^n.
        self._size = 1 << (max(_BLOCK // self._table[0, :, 0].size, 1).bit_length() - 1)

    def narrow(self, state: Complexes) -> Complexes:
        source, target = state.reshape(self._wide), np.empty(self._narrow, np.complex64)

        def work(boxes: slice, strips: slice, lines: slice) -> None:
            product = self._table[boxes, :, strips] * source[boxes, None, strips]
            merged = (self._rows @ _pairs(product)).reshape(len(product), 4, -1, len(self._columns))
            np.matmul(merged, self._columns, out=_pairs(target)[boxes, :, lines])

        self._share(work)
        return target

    def widen(self, state: Complexes) -> Complexes:
        source, target = state.reshape(self._narrow), np.empty(self._wide, np.complex64)

        def work(boxes: slice, strips: slice, lines: slice) -> None:
            table = self._table[boxes, :, strips]
            split = _pairs(source)[boxes, :, lines] @ self._columns_back
            split = split.reshape(*table.shape[:3], len(self._rows), -1)
            product = (self._rows_back @ split).view(np.complex64)
            product *= table
            np.sum(product, axis=1, out=target[boxes, strips])

        self._share(work)
        return target

    def _share(self, work: Callable[[slice, slice, slice], None]) -> None:
        parents, strips = self._wide[:2]
        lines = self._narrow[2] // strips

        def block(start: int, stop: int) -> None:
            first, last = start % strips, (stop - 1) % strips + 1
            boxes = slice(start // strips, -(-stop // strips))
            work(boxes, slice(first, last), slice(first * lines, last * lines))

        for_blocks(block, parents * strips, self._size, blas=True)
