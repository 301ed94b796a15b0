"""The model of a small patch of a panel, shifted in time by cubic interpolation.

That is good to about 1 % at the usual frequencies, so it serves only drafts under the brush.
"""

import numpy as np

from taupaint.arrays import Floats, Integers
from taupaint.cores import kernel


@kernel
def changed_spans(new: Floats, old: Floats) -> Integers:
    """For each row, the start and stop of the columns that differ."""
    spans = np.zeros((len(new), 2), np.int64)
    for row in range(len(new)):
        one, other, count = new[row], old[row], 0
        for at in range(len(one)):
            count += one[at] != other[at]
        if count:
            start, stop = 0, len(one)
            while one[start] == other[start]:
                start += 1
            while one[stop - 1] == other[stop - 1]:
                stop -= 1
            spans[row, 0], spans[row, 1] = start, stop
    return spans


@kernel
def add_patch(
    values: Floats,
    new: Floats,
    old: Floats,
    spans: Integers,
    slopes: Floats,
    moveout: Floats,
    lead: int,
    samples: Floats,
) -> None:
    """Add the model of `values * (new - old)`. A path's delay is `slope * moveout` samples."""
    for row in range(len(values)):
        start, stop = spans[row]
        if start == stop:
            continue
        line = np.zeros(stop - start + 6, np.float32)
        line[3:-3] = values[row, start:stop] * (new[row, start:stop] - old[row, start:stop])
        for trace in range(len(samples)):
            delay = slopes[row] * moveout[trace]
            u = delay - np.floor(delay)
            a, d = np.float32(-0.5 * u * u * (1 - u)), np.float32(-0.5 * u * (1 - u) ** 2)
            b, c = (
                np.float32(u * (0.5 + u * (2 - 1.5 * u))),
                np.float32(1 + u * u * (1.5 * u - 2.5)),
            )
            origin = start - lead + int(np.floor(delay)) - 1
            first, last = max(-origin, 0), min(len(line) - 3, samples.shape[1] - origin)
            if first < last:
                out, taps = samples[trace, origin + first : origin + last], line[first:]
                for at in range(len(out)):
                    out[at] += a * taps[at] + b * taps[at + 1] + c * taps[at + 2] + d * taps[at + 3]
