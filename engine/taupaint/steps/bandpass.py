"""A zero-phase band-pass filter, set on the spectrum."""

from typing import Annotated, ClassVar, Self

import numpy as np

from taupaint import blemishes
from taupaint.arrays import Flags, Floats
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.registry import register
from taupaint.settings import Control
from taupaint.spectrum import band_passed, bandwidth, mean_spectrum, round_figures
from taupaint.steps import Curves, Exhibit, Step, StepResult

_CORNERS = ("low_cut", "low_pass", "high_pass", "high_cut")
_FLOOR = 1e-3


@register
class Bandpass(Step, frozen=True, tag="bandpass"):
    """Keep a band of frequencies, with no shift in time.

    The response is 0 outside the cuts and 1 between the two inner corners, and a squared sine on
    each flank. A mute at either end of a trace stays zero.

    Args:
        low_cut: Hz. Nothing below it passes.
        low_pass: Hz. All passes from here. With both at 0, the filter is a low-pass.
        high_pass: Hz. All passes up to here. From the Nyquist frequency, it is a high-pass.
        high_cut: Hz. Nothing above it passes.

    Example:
        >>> tp.Recipe([tp.Bandpass(3, 6, 60, 80)]).apply(gather).filtered
    """

    label: ClassVar[str] = "Bandpass"

    low_cut: Annotated[float, Control("Cut below", "Nothing lower passes.", "Hz", low=0)]
    low_pass: Annotated[float, Control("Pass from", "The full band starts here.", "Hz", low=0)]
    high_pass: Annotated[float, Control("Pass up to", "The full band ends here.", "Hz", low=0)]
    high_cut: Annotated[float, Control("Cut above", "Nothing higher passes.", "Hz", low=0)]

    def check(self) -> None:
        rising = self.low_cut <= self.low_pass <= self.high_pass <= self.high_cut
        if not rising or self.low_cut == self.high_cut:
            corners = ", ".join(f"{getattr(self, name):g}" for name in _CORNERS)
            raise TaupaintError(f"The corners of a bandpass must rise, but they are {corners} Hz.")

    @classmethod
    def suggest(cls, gather: Gather, kind: str = "cmp") -> Self:
        band = bandwidth(blemishes.cleaned(gather))
        corners = band.low, min(2 * band.low, band.high / 2), 0.75 * band.high, band.high
        return cls(*sorted(map(round_figures, corners)))  # In a narrow band they can cross.

    @property
    def summary(self) -> str:
        return f"Bandpass {self.low_pass:g} to {self.high_pass:g} Hz"

    def apply(self, gather: Gather) -> Gather:
        if self.low_cut >= 0.5 / gather.dt:
            raise TaupaintError(
                f"The bandpass starts at {self.low_cut:g} Hz, but data sampled every "
                f"{gather.dt:g} s holds nothing above {0.5 / gather.dt:g} Hz. Lower its corners."
            )
        found, samples = blemishes.find(gather), gather.live_samples
        # Beside the padding, a bias would be a step at each end of the record, and would ring.
        level = found.removed().live_samples
        corners = self.low_cut, self.low_pass, self.high_pass, self.high_cut
        passed = band_passed(level, gather.dt, corners)
        if self.low_pass == 0:
            passed += samples - found.levelled()
        for place in found.wild:  # Filtered, it would spread down its trace and no longer be known.
            passed[place] = samples[place]
        passed[_muted_ends(samples)] = 0
        return gather.with_live(passed)

    def exhibits(self, result: StepResult) -> tuple[Exhibit, ...]:
        gathers = {"Input": result.input, "Filtered": result.filtered}
        spectra = {name: mean_spectrum(gather) for name, gather in gathers.items()}
        frequencies, peak = spectra["Input"][0], float(spectra["Input"][1].max()) or 1.0
        curves = {
            name: 20 * np.log10(np.maximum(amplitudes / peak, _FLOOR))
            for name, (_, amplitudes) in spectra.items()
        }
        labels = "Frequency (Hz)", "Amplitude (dB)"
        return (Curves("Spectrum", frequencies, *labels, curves, _CORNERS),)


def _muted_ends(samples: Floats) -> Flags:
    """The zeros before and after a record. Around a few spikes they are data, and no mute."""
    filled = samples != 0
    before = ~np.logical_or.accumulate(filled, axis=1)
    after = ~np.logical_or.accumulate(filled[:, ::-1], axis=1)[:, ::-1]
    recorded = filled.mean(axis=1, keepdims=True) > 0.2
    return np.asarray((before | after) & recorded & ~blemishes.unmuted(samples))
