"""A filter's score on a synthetic gather, whose truth is known."""

from dataclasses import dataclass

import numpy as np

from taupaint import Gather
from taupaint.memory import cached
from taupaint.synthetic.scene import Scene, score

# In decibels: above it, only rounding is left.
_PERFECT = 100.0


@dataclass(frozen=True)
class Score:
    """The wanted events' energy over that of all else, in decibels, before and after filtering."""

    before: float
    after: float

    @property
    def matters(self) -> bool:
        """Whether there is any fault to mend, or any has been made."""
        return min(self.before, self.after) < _PERFECT


def decibels(value: float) -> str:
    return "perfect" if value >= _PERFECT else f"{value:z.1f} dB".replace("-", "−")


def scored(scene: Scene, before: Gather, after: Gather) -> Score | None:
    """None if nothing is wanted. Noise, and signal missing from dead traces, count as error."""
    truths = [_truth(scene, gather.geometry.positions) for gather in (before, after)]
    if not truths[0].any():
        return None
    return Score(score(truths[0], before.live_samples), score(truths[1], after.live_samples))


@cached(2)
def _truth(scene: Scene, offsets: tuple[float, ...]) -> np.ndarray:
    return scene.signal(np.array(offsets))
