"""Catmull-Rom interpolation: good to about 1 %, and quick enough to follow the mouse."""

import numpy as np

from taupaint.arrays import Flags, Floats
from taupaint.cores import for_blocks, kernel


def cubic(samples: Floats, positions: Floats, wanted: Flags) -> Floats:
    """Each trace at its `positions`, which count samples; zero where not `wanted`."""
    given = np.ascontiguousarray(samples, np.float32)
    out = np.empty(given.shape, np.float32)

    def block(start: int, stop: int) -> None:
        _read(given[start:stop], positions[start:stop], wanted[start:stop], out[start:stop])

    for_blocks(block, len(out), 64)
    return out


@kernel
def _read(samples: Floats, positions: Floats, wanted: Flags, out: Floats) -> None:
    length, half = samples.shape[1], np.float32(0.5)
    line = np.zeros(length + 3, np.float32)
    whole, parts = np.empty(length, np.uint32), np.empty(length, np.float32)
    for trace in range(len(out)):
        places, chosen, made, given = positions[trace], wanted[trace], out[trace], samples[trace]
        # Places apart from look-ups, so that they vectorise.
        for at in range(length):
            line[at + 1] = given[at]
            place = min(max(places[at], 0.0), length - 1.0)
            whole[at] = np.int32(place)
            parts[at] = place - np.int32(place)
        for at in range(length):
            first, u = np.uint64(whole[at]), parts[at]
            a, b = line[first], line[first + np.uint64(1)]
            c, d = line[first + np.uint64(2)], line[first + np.uint64(3)]
            bend = (a - b - b + c) + u * (d - a + np.float32(3) * (b - c))
            made[at] = b + u * (c - b - half * (np.float32(1) - u) * bend) if chosen[at] else 0
