"""Telling muted zones from samples that happen to be zero."""

import numpy as np

from taupaint.arrays import Flags, Floats
from taupaint.cores import kernel

_SHORTEST = 4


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
                if run >= _SHORTEST or run == time or time == length:
                    flags[trace, time - run : time] = False
                run = 0
    return flags
