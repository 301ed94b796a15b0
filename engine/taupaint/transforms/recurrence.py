"""Kernels that step the phase along an even p axis by complex multiplication.

With `t = tau + p g(x)` and `p = p0 + k dp`, the matrix is `L = start * step^k` for each trace and
frequency. Frequencies are innermost, `LANES` at a time with real and imaginary parts apart, so
every loop is a plain vector loop. Each `RUN` steps the phase restarts from a multiple of
`leap = step^RUN`, which keeps single-precision drift from growing with the number of p values.

A phase table is `[block, trace, 2, LANES]`; block `b` holds frequencies from `b * LANES`.
"""

import numpy as np

from taupaint.arrays import Complexes, Floats
from taupaint.cores import kernel

LANES = 64
RUN = 32


@kernel
def fill_phases(table: Floats, delays: Floats, first: float, df: float) -> None:
    """Set `table` to `exp(-2 pi i f delay)` for `f = first, first + df, ...`."""
    re, im = np.empty(LANES), np.empty(LANES)
    for x in range(len(delays)):
        turn, lane = np.exp(-2j * np.pi * df * delays[x]), 1 + 0j
        for f in range(LANES):
            re[f], im[f] = lane.real, lane.imag
            lane *= turn
        phase = np.exp(-2j * np.pi * first * delays[x])
        for block in range(len(table)):
            c, s, real, imaginary = phase.real, phase.imag, table[block, x, 0], table[block, x, 1]
            for f in range(LANES):
                real[f], imaginary[f] = re[f] * c - im[f] * s, re[f] * s + im[f] * c
            phase *= lane


@kernel
def split(spectra: Complexes, first: int, parts: Floats) -> None:
    """Copy one block of frequencies into `parts[row, 2, LANES]`."""
    for row in range(len(spectra)):
        source = spectra[row, first : first + LANES]
        for f in range(len(source)):
            parts[row, 0, f] = source[f].real
            parts[row, 1, f] = source[f].imag


@kernel
def join(parts: Floats, first: int, spectra: Complexes) -> None:
    """The reverse of `split`."""
    for row in range(len(spectra)):
        target = spectra[row, first : first + LANES]
        for f in range(len(target)):
            target[f] = complex(parts[row, 0, f], parts[row, 1, f])


@kernel
def spread_block(
    panel: Complexes, start: Floats, step: Floats, leap: Floats, first: int, data: Complexes
) -> None:
    """`data[x] = start[x] * sum over k of step[x]^k panel[k]`, by Horner's rule in each run."""
    runs = -(-len(panel) // RUN)
    m = np.zeros((runs * RUN, 2, LANES), start.dtype)
    split(panel, first, m)
    out = np.zeros((len(data), 2, LANES), start.dtype)
    anchor = start.copy()
    total = np.empty((2, LANES), start.dtype)
    for run in range(runs):
        rows = m[run * RUN : (run + 1) * RUN]
        used = rows.any()
        for x in range(len(data)):
            if used:
                total[:] = 0
                for k in range(RUN - 4, -1, -4):
                    four = rows[k : k + 4]
                    for f in range(LANES):
                        re, im, c, s = total[0, f], total[1, f], step[x, 0, f], step[x, 1, f]
                        for j in range(3, -1, -1):
                            re, im = (
                                re * c + (four[j, 0, f] - im * s),
                                re * s + (four[j, 1, f] + im * c),
                            )
                        total[0, f], total[1, f] = re, im
                for f in range(LANES):
                    c, s = anchor[x, 0, f], anchor[x, 1, f]
                    out[x, 0, f] += total[0, f] * c - total[1, f] * s
                    out[x, 1, f] += total[0, f] * s + total[1, f] * c
            for f in range(LANES):
                re, im, c, s = anchor[x, 0, f], anchor[x, 1, f], leap[x, 0, f], leap[x, 1, f]
                anchor[x, 0, f], anchor[x, 1, f] = re * c - im * s, re * s + im * c
    join(out, first, data)


@kernel
def stack_block(
    data: Complexes, start: Floats, step: Floats, leap: Floats, first: int, panel: Complexes
) -> None:
    """`panel[k] = sum over x of conj(start[x] step[x]^k) data[x]`, four traces at a time."""
    runs, traces = -(-len(panel) // RUN), -(-len(data) // 4) * 4
    anchor = np.zeros((traces, 2, LANES), start.dtype)
    split(data, first, anchor)
    turn = np.zeros((traces, 2, LANES), start.dtype)
    for x in range(len(data)):
        for f in range(LANES):
            re, im, c, s = anchor[x, 0, f], anchor[x, 1, f], start[x, 0, f], start[x, 1, f]
            anchor[x, 0, f], anchor[x, 1, f] = re * c + im * s, im * c - re * s
            turn[x, 0, f], turn[x, 1, f] = step[x, 0, f], step[x, 1, f]
    m = np.zeros((runs * RUN, 2, LANES), start.dtype)
    term = np.empty((4, 4, LANES), start.dtype)
    for run in range(runs):
        for x in range(0, traces, 4):
            for j in range(4):
                for f in range(LANES):
                    term[j, 0, f], term[j, 1, f] = anchor[x + j, 0, f], anchor[x + j, 1, f]
                    term[j, 2, f], term[j, 3, f] = turn[x + j, 0, f], turn[x + j, 1, f]
            for k in range(run * RUN, (run + 1) * RUN):
                row = m[k]
                for f in range(LANES):
                    sum_re, sum_im = row[0, f], row[1, f]
                    for j in range(4):
                        re, im, c, s = term[j, 0, f], term[j, 1, f], term[j, 2, f], term[j, 3, f]
                        sum_re += re
                        sum_im += im
                        term[j, 0, f], term[j, 1, f] = re * c + im * s, im * c - re * s
                    row[0, f], row[1, f] = sum_re, sum_im
        for x in range(len(data)):
            for f in range(LANES):
                re, im, c, s = anchor[x, 0, f], anchor[x, 1, f], leap[x, 0, f], leap[x, 1, f]
                anchor[x, 0, f], anchor[x, 1, f] = re * c + im * s, im * c - re * s
    join(m, first, panel)
