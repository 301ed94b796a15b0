"""The blemishes of one gather, and the gather without them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from taupaint.arrays import Floats
from taupaint.blemishes import outliers
from taupaint.blemishes.baseline import baselines, levelled
from taupaint.blemishes.blocks import BLOCK, block_sums
from taupaint.gather import Gather

# Wild samples hide lesser ones near them, so the search is repeated without them.
_MOST_SEARCHES = 12
# With this many found, those that are left may well lie side by side.
_CROWD = 10


@dataclass(frozen=True, eq=False)
class Blemishes:
    """`bias` has a value for each trace, mostly zero. `wild` lists `(trace, sample)`.

    By trace, `drifts` has the curve of any that drifts about its bias, and `loud` how many times
    too loud any is throughout.
    """

    gather: Gather
    bias: Floats
    wild: tuple[tuple[int, int], ...] = ()
    drifts: dict[int, Floats] = field(default_factory=dict)
    loud: dict[int, float] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.wild or self.drifts or self.loud or self.bias.any())

    @property
    def kind_of_bias(self) -> str:
        return "drifting" if self.drifts else "constant"

    @property
    def notes(self) -> tuple[str, ...]:
        """A sentence for each kind that was found. They are the same for every gather."""
        bias = f"Traces have a {self.kind_of_bias} bias, which is kept out of the fit."
        wild = "There are wild samples, which are kept out of the fit and left in the data."
        loud = "A trace is far louder than the rest, so it is scaled down for the fit."
        found = {bias: self.drifts or self.bias.any(), wild: self.wild, loud: self.loud}
        return tuple(note for note in found if found[note])

    def levelled(self) -> Floats:
        """A copy of the live samples, without the bias. Mutes stay zero."""
        return levelled(self.gather.live_samples, self.bias, self.drifts)

    def removed(self) -> Gather:
        """The gather with no bias, and its wild samples interpolated. Mutes stay zero.

        Loud traces stay loud, since a gain or a filter may have to give them back as they came.
        """
        gather = self.gather
        if not (self.wild or self.drifts or self.bias.any()):
            return gather
        samples = levelled(gather.samples, self.bias, self.drifts)
        _interpolate(samples, self.wild)
        return gather.replace(samples=samples)

    def evened(self, clean: Gather) -> Gather:
        """What `removed` gave, with its loud traces brought down to those beside them."""
        if not self.loud:
            return clean
        return clean.replace(samples=clean.samples * self.scales)

    @property
    def scales(self) -> Floats:
        """`[trace, 1]`: the factors that bring loud traces down."""
        scales = np.ones((len(self.bias), 1), np.float32)
        for trace, excess in self.loud.items():
            scales[trace] = 1 / excess
        return scales


def find(gather: Gather) -> Blemishes:
    """The blemishes of the gather's live traces."""
    samples = gather.live_samples
    if samples.shape[1] < 2 * BLOCK:
        return Blemishes(gather, np.zeros(len(samples)))
    sums = block_sums(samples)
    bias, drifts = baselines(samples, sums)
    if drifts or bias.any():
        samples = levelled(samples, bias, drifts)
        sums = block_sums(samples)
    rows = np.flatnonzero(gather.live)
    rows = rows[np.argsort(gather.offsets[rows], kind="stable")]
    wild: dict[tuple[int, int], None] = {}
    loud: dict[int, float] = {}
    for _ in range(_MOST_SEARCHES if len(rows) > 2 else 0):
        peaks = sums[3]
        found = outliers.shared(samples, peaks, rows)
        found = found or outliers.lone(samples, peaks, rows, crowded=len(wild) >= _CROWD)
        if not found:
            found, loud = outliers.towering(samples, peaks, rows, gather.offsets)
        if not found:
            break
        wild |= dict.fromkeys(found)
        samples = samples.copy()
        _interpolate(samples, wild)
        sums = block_sums(samples)
    return Blemishes(gather, bias, tuple(wild), drifts, loud)


def cleaned(gather: Gather) -> Gather:
    """The gather to measure: no blemishes, and loud traces brought down to those beside them.

    It is the same object if it has none.
    """
    found = find(gather)
    return found.evened(found.removed())


def _interpolate(samples: Floats, places: Iterable[tuple[int, int]]) -> None:
    by_trace = defaultdict(list)
    for trace, sample in places:
        by_trace[trace].append(sample)
    for trace, bad in by_trace.items():
        good = np.delete(np.arange(samples.shape[1]), bad)
        samples[trace, bad] = np.interp(bad, good, samples[trace, good]) if len(good) else 0
