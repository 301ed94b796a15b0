"""The switch: from grids in the data's boxes to grids in the panel's (equation 25).

The phase is linear in frequency, `f * delay[A, h, x]`, where `x` counts the points of A's grid.
With `f = centre + v`, its factor parts in two, and neither needs a table over all frequencies:

- The centres of the boxes are evenly spaced, so their factors follow by recurrence.
- The points `v` are symmetric about zero, so with the real `H(v) = cos + sin` of their phase, the
  factor is `((1 + i) H(v) + (1 - i) H(-v)) / 2`.

That takes some 2q times less memory than the paper's matrices.
"""

import numpy as np

from taupaint.arrays import Complexes, Floats, Integers
from taupaint.cores import for_blocks, kernel
from taupaint.transforms.butterfly.lanes import LANES, add, load, rotate, store
from taupaint.transforms.butterfly.phases import cos_sin
from taupaint.transforms.butterfly.trees import Orders, Tree, grid, quadrants

_BLOCK = 262_144  # Table entries in one thread's turn.


def padded(points: int) -> int:
    """`points`, rounded up to whole vectors."""
    return points + -points % LANES


class Switch:
    """Works on strips: all frequency boxes of one offset box, for one box A of the panel.

    `nodes[A, h, x]` are the delays from A's centre. `centres[A, offset box, x]` are the
    traveltimes at the centres of the offset boxes, whose phase is taken off.
    """

    def __init__(self, nodes: Floats, centres: Floats, frequency: Tree, orders: Orders) -> None:
        count, boxes, points = centres.shape
        level, other = (count.bit_length() - 1) // 2, boxes.bit_length() - 1
        strips, width = count * boxes, frequency.width(other)
        self._data = strips, orders.offset, boxes, orders.frequency
        self._panel = strips * boxes * orders.slowness, orders.tau
        self._table = np.empty(
            (strips, orders.offset, 4 + orders.frequency, padded(points)), np.float32
        )
        self._size = max(_BLOCK // self._table[0].size, 1)
        nodes, centres = nodes.reshape(strips, -1, points), centres.reshape(strips, points)
        steps = float(frequency.centres(other)[0]), width, width * grid(orders.frequency)

        def fill(start: int, stop: int) -> None:
            _tabulate(nodes[start:stop], centres[start:stop], *steps, self._table[start:stop])

        for_blocks(fill, strips, self._size)
        # Runs along tau move from [A, B's row, B's column, p] to [B, A's row, p, A's column].
        side = 1 << level
        runs = np.arange(self._panel[0]).reshape(boxes**2, side, orders.slowness, side)
        places = np.empty((count, boxes, boxes, orders.slowness), np.intp)
        rows, columns = quadrants(level)
        places[:, *quadrants(other)] = runs[:, rows, :, columns]
        self._places = places.reshape(strips, boxes, -1)

    def across(self, state: Complexes) -> Complexes:
        source, target = state.reshape(self._data), np.empty(self._panel, np.complex64)

        def work(start: int, stop: int) -> None:
            _across(self._table[start:stop], self._places[start:stop], source[start:stop], target)

        for_blocks(work, len(source), self._size, blas=True)
        return target

    def back(self, state: Complexes) -> Complexes:
        source, target = state.reshape(self._panel), np.empty(self._data, np.complex64)

        def work(start: int, stop: int) -> None:
            _back(self._table[start:stop], self._places[start:stop], source, target[start:stop])

        for_blocks(work, len(target), self._size, blas=True)
        return target


@kernel
def _tabulate(
    nodes: Floats, centres: Floats, first: float, width: float, v: Floats, table: Floats
) -> None:
    """Rows of `table[strip, h]`: the first centre's factor, the step to the next, and `H(v)`."""
    points, q = nodes.shape[2], len(v)
    delays, relative = np.zeros(table.shape[3]), np.zeros(table.shape[3])
    for strip in range(len(nodes)):
        for h in range(nodes.shape[1]):
            for x in range(points):
                delays[x] = nodes[strip, h, x]
                relative[x] = delays[x] - centres[strip, x]
            rows = table[strip, h]
            for row, f in ((0, first), (2, width)):
                for x in range(len(delays)):
                    rows[row, x], rows[row + 1, x] = cos_sin(f * relative[x])
            for k in range((q + 1) // 2):
                f, near, far = v[k], rows[4 + k], rows[3 + q - k]
                for x in range(len(delays)):
                    cosine, sine = cos_sin(f * delays[x])
                    far[x], near[x] = cosine - sine, cosine + sine


@kernel
def _across(table: Floats, places: Integers, source: Complexes, target: Complexes) -> None:
    _, offsets, boxes, q = source.shape
    length, run, half = table.shape[3], target.shape[1], np.float32(0.5)
    folded = np.empty((2 * boxes, q), np.float32)
    terms = np.empty((2 * boxes, length), np.float32)
    sums = np.empty_like(terms)
    for strip in range(len(source)):
        sums[:] = 0
        for h in range(offsets):
            rows = table[strip, h]
            for box in range(boxes):
                for k in range(q):
                    a, b = source[strip, h, box, k], source[strip, h, box, q - 1 - k]
                    folded[2 * box, k] = half * (a.real - a.imag + b.real + b.imag)
                    folded[2 * box + 1, k] = half * (a.real + a.imag - b.real + b.imag)
            np.dot(folded, rows[4:], terms)
            _modulate(rows, terms, sums, True)
        for box in range(boxes):
            for p, place in enumerate(places[strip, box]):
                for n in range(run):
                    x = p * run + n
                    target[place, n] = complex(sums[2 * box, x], sums[2 * box + 1, x])


@kernel
def _back(table: Floats, places: Integers, source: Complexes, target: Complexes) -> None:
    _, offsets, boxes, q = target.shape
    length, run, half = table.shape[3], source.shape[1], np.float32(0.5)
    folded = np.empty((2 * boxes, q), np.float32)
    terms = np.empty((2 * boxes, length), np.float32)
    sums = np.zeros_like(terms)
    for strip in range(len(target)):
        for box in range(boxes):
            for p, place in enumerate(places[strip, box]):
                for n in range(run):
                    x, value = p * run + n, source[place, n]
                    sums[2 * box, x], sums[2 * box + 1, x] = value.real, value.imag
        for h in range(offsets):
            rows = table[strip, h]
            _modulate(rows, sums, terms, False)
            np.dot(terms, rows[4:].T, folded)
            for box in range(boxes):
                for k in range(q):
                    a, b = folded[2 * box, k], folded[2 * box + 1, k]
                    c, d = folded[2 * box, q - 1 - k], folded[2 * box + 1, q - 1 - k]
                    target[strip, h, box, k] = complex(
                        half * (a - b + c + d), half * (a + b - c + d)
                    )


@kernel
def _modulate(rows: Floats, source: Floats, target: Floats, adding: bool) -> None:
    """Multiply each frequency box's real and imaginary rows by the factor of its centre."""
    length = rows.shape[1]
    for x in range(0, length, LANES):
        factor = load(rows, x), load(rows, length + x)
        step = load(rows, 2 * length + x), load(rows, 3 * length + x)
        for n in range(x, source.size, 2 * length):
            real, imaginary = rotate(factor, (load(source, n), load(source, n + length)))
            if adding:
                real = add(load(target, n), real)
                imaginary = add(load(target, n + length), imaginary)
            store(target, n, real)
            store(target, n + length, imaginary)
            factor = rotate(factor, step)
