"""Kernels that fill and soften `cells[row, column]`. Coordinates count cells."""

import math

import numpy as np

from taupaint.arrays import Flags, Floats
from taupaint.cores import kernel


@kernel
def _fill_span(row: Flags, start: float, stop: float, value: bool) -> None:
    if start <= stop and stop >= 0 and start < len(row):
        row[math.ceil(max(start, 0.0)) : math.floor(min(stop, len(row) - 1.0)) + 1] = value


@kernel
def fill_polygon(cells: Flags, rows: Floats, columns: Floats, slack: float, value: bool) -> None:
    """Scan each row just above and just below its centre, so that edges count as inside."""
    crossings = np.empty(len(rows))
    for row in range(len(cells)):
        for level in (row - slack, row + slack):
            found = 0
            for j in range(len(rows)):
                if (rows[j - 1] < level) != (rows[j] < level):
                    along = min(max((row - rows[j - 1]) / (rows[j] - rows[j - 1]), 0.0), 1.0)
                    crossing = columns[j - 1] + along * (columns[j] - columns[j - 1])
                    place = found
                    while place > 0 and crossings[place - 1] > crossing:
                        crossings[place] = crossings[place - 1]
                        place -= 1
                    crossings[place] = crossing
                    found += 1
            for j in range(0, found, 2):
                _fill_span(cells[row], crossings[j] - slack, crossings[j + 1] + slack, value)


@kernel
def fill_stroke(
    cells: Flags, rows: Floats, columns: Floats, height: float, width: float, value: bool
) -> None:
    """Sweep an ellipse of half-axes `height` and `width` along a polyline.

    In units of the half-axes each segment sweeps a capsule. It is convex, so it meets a row in
    one span, whose ends lie on its two discs or its two straight sides.
    """
    for j in range(max(len(rows) - 1, 1)):
        k = min(j + 1, len(rows) - 1)
        y0, y1, x0, x1 = rows[j] / height, rows[k] / height, columns[j] / width, columns[k] / width
        length = math.hypot(x1 - x0, y1 - y0)
        top = min(max(min(rows[j], rows[k]) - height, 0.0), float(len(cells)))
        bottom = max(min(max(rows[j], rows[k]) + height, len(cells) - 1.0), -1.0)
        for row in range(math.ceil(top), math.floor(bottom) + 1):
            y = row / height
            start, stop = math.inf, -math.inf
            for across, centre in ((y - y0, x0), (y - y1, x1)):
                if abs(across) <= 1.0:
                    half = math.sqrt(1.0 - across * across)
                    start, stop = min(start, centre - half), max(stop, centre + half)
            if y1 != y0:
                for side in (-1.0, 1.0):
                    along = (y - y0 - side * (x1 - x0) / length) / (y1 - y0)
                    if 0.0 <= along <= 1.0:
                        x = x0 + along * (x1 - x0) - side * (y1 - y0) / length
                        start, stop = min(start, x), max(stop, x)
            _fill_span(cells[row], start * width, stop * width, value)


@kernel
def soften(cells: Flags, down: Floats, along: Floats, soft: Floats) -> None:
    """Convolve with the windows `down` the rows and `along` them, repeating the edge cells."""
    rows, columns = cells.shape
    reach = len(along) // 2
    line = np.empty(columns + 2 * reach, np.float32)
    middle = line[reach : reach + columns]
    painted = np.array([cells[row].any() for row in range(rows)])
    for row in range(rows):
        out = soft[row]
        out[:] = 0.0
        line[:] = 0.0
        touched = False
        for j in range(len(down)):
            near = min(max(row + j - len(down) // 2, 0), rows - 1)
            if painted[near]:
                touched, source, weight = True, cells[near].view(np.uint8), down[j]
                for column in range(columns):
                    middle[column] += weight * np.float32(source[column])
        if touched:
            line[:reach] = middle[0]
            line[reach + columns :] = middle[-1]
            for j in range(len(along)):
                shifted, weight = line[j:], along[j]
                for column in range(columns):
                    out[column] += weight * shifted[column]
            for column in range(columns):  # Rounding must not leave the inside short of 1.
                out[column] = np.float32(1.0) if out[column] > 0.99999 else out[column]
