"""The gain and NMO with which gathers are drawn."""

import numpy as np

from taupaint import Gain, Gather, NmoSettings, Velocity, blemishes
from taupaint.arrays import Floats
from taupaint.prepare.gain import factors_at


class Viewing:
    """The gain is worked out on `source`, so that all that is made from it can be compared."""

    def __init__(
        self, source: Gather, gain: Gain, velocity: Velocity | None, nmo: NmoSettings
    ) -> None:
        self.source, self.velocity, self._nmo = source, velocity, nmo
        found = blemishes.find(source)
        self._factors, self._biased = gain.factors(found.removed()), bool(found.bias.any())

    @property
    def remark(self) -> str:
        """How the picture differs from the data."""
        words = {
            "without bias": self._biased,
            "with gain": self._factors is not None,
            "after NMO": self.velocity is not None,
        }
        return ", ".join(word for word, holds in words.items() if holds)

    def shown(self, gather: Gather) -> Floats:
        """The samples of the source, or of a gather like it, as they are drawn."""
        if self._biased:  # It would hide the signal, the more so with gain.
            gather = blemishes.cleaned(gather)
        samples: Floats = gather.live_samples.astype(np.float32, copy=False)
        factors = self._factors
        if factors is not None:
            if gather.geometry != self.source.geometry:
                factors = factors_at(gather.offsets, self.source.offsets, factors)
            samples = samples * factors
        if self.velocity is None:
            return samples
        return self._nmo.shift(gather.geometry, self.velocity).apply(samples)
