"""The passes over every sample. All other tests start from these sums, and so cost little."""

import numpy as np

from taupaint.arrays import Flags, Floats
from taupaint.cores import kernel

BLOCK = 32
_SHORTEST_MUTE = 4


@kernel
def unmuted(samples: Floats) -> Flags:
    """False in runs of zeros that touch an end of their trace or are at least 4 samples long."""
    flags = np.ones(samples.shape, np.bool_)
    length = samples.shape[1]
    for trace in range(len(samples)):
        run = 0
        for time in range(length + 1):
            if time < length and samples[trace, time] == 0:
                run += 1
            elif run:
                if run >= _SHORTEST_MUTE or run == time or time == length:
                    flags[trace, time - run : time] = False
                run = 0
    return flags


@kernel
def block_sums(samples: Floats) -> Floats:
    """`[4, trace, block]`: the count that are not zero, the sum, the sum of squares, the peak."""
    sums = np.empty((4, len(samples), -(-samples.shape[1] // BLOCK)))
    for trace in range(len(samples)):
        for block in range(sums.shape[2]):
            part = samples[trace, block * BLOCK : (block + 1) * BLOCK]
            count, total, energy, peak = 0, 0.0, 0.0, 0.0
            for at in range(len(part)):
                value = np.float64(part[at])
                count += value != 0
                total += value
                energy += value * value
                peak = max(peak, abs(value))
            sums[0, trace, block], sums[1, trace, block] = count, total
            sums[2, trace, block], sums[3, trace, block] = energy, peak
    return sums
