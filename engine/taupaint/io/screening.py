"""Looking over the samples that were read, for traces that the user should be told of."""

import numpy as np
from numpy.typing import NDArray

from taupaint import blemishes
from taupaint.arrays import Floats, Integers
from taupaint.gather import Gather
from taupaint.wording import counted


def usable(samples: Floats) -> tuple[NDArray[np.bool_], str]:
    """Which traces are finite and not all zero, and words for the others, if there are any."""
    low, high = samples.min(axis=1), samples.max(axis=1)
    broken, empty = ~(np.isfinite(low) & np.isfinite(high)), (low == 0) & (high == 0)
    kinds = {"all-zero trace": empty.sum(), "NaN or infinite trace": broken.sum()}
    words = " and ".join(counted(int(count), kind) for kind, count in kinds.items() if count)
    return ~(broken | empty), words


def suspects(samples: Floats) -> Integers:
    """The few traces most likely to have a blemish. It compiles no kernel."""
    with np.errstate(all="ignore"):
        peaks = np.nan_to_num(np.abs(samples).max(axis=1), posinf=0)
        loud = np.flatnonzero(peaks > 8 * np.median(peaks))
        loud = loud[np.argsort(-peaks[loud])[:64]]
        # A near trace is loud for a wavelet's length, and a wild one for a sample or three.
        lone = np.count_nonzero(np.abs(samples[loud]) > peaks[loud, None] / 8, axis=1) <= 3
        lone |= peaks[loud] > 1e3 * np.median(peaks)
        some = np.arange(0, len(samples), len(samples) // 64 + 1)
        biased = np.abs(samples[some].mean(axis=1)) > 0.7 * samples[some].std(axis=1)
    return np.concatenate([loud[lone][:2], some[biased][:2]])


def blemish_notes(gather: Gather, name: str) -> list[str]:
    """Words for the blemishes of the gather called `name`."""
    found, notes = blemishes.find(gather), []
    if len(biases := found.bias[found.bias != 0]):
        notes.append(
            f"Traces have a {found.kind_of_bias} bias, about {np.median(biases):.3g} in {name}. "
            "It is kept out of the fit, and left in the data."
        )
    if found.wild:
        trace, sample = found.wild[0]
        notes.append(
            f"There are wild samples, such as {gather.samples[trace, sample]:.3g} on trace "
            f"{trace + 1} of {name}. They are kept out of the fit, and left in the data."
        )
    if found.loud:
        trace = max(found.loud, key=found.loud.__getitem__)
        notes.append(
            f"One trace is about {found.loud[trace]:.2g} times as loud as those beside it: trace "
            f"{trace + 1} of {name}."
        )
    return notes


def left_out(traces: str) -> str:
    return f"Given weight zero, and passed through unchanged: {traces}."
