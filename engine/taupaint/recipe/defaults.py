"""A first pass that suits the data, so that a panel is useful with no setting touched."""

import numpy as np

from taupaint.gather import Gather
from taupaint.mask import Mask
from taupaint.prepare.gain import Gain
from taupaint.radon.paths import Linear, Parabolic, Path
from taupaint.recipe.passes import Pass
from taupaint.spectrum import bandwidth, round_figures

# The strongest of 64 patches of a gather, over the median one.
_UNEVEN = 10


def default_pass(gather: Gather, kind: str = "cmp") -> Pass:
    """Parabolas for a CMP gather and lines for a shot or section (`kind`, as a dataset has it)."""
    spectrum = bandwidth(gather)
    negative = float(np.mean(gather.offsets < 0))
    apart = kind == "shot" and 0.15 < negative < 0.85
    return Pass(
        suggested_path(Parabolic if kind == "cmp" else Linear, gather, apart),  # type: ignore[arg-type]
        mask=Mask(taper=round_figures(0.5 / spectrum.dominant, 1)),
        band=(spectrum.low, spectrum.high),
        gain=Gain() if kind == "section" else _gain(gather, spectrum.dominant),
        sides="apart" if apart else "together",
    )


def suggested_path(family: type[Path], gather: Gather, apart: bool) -> Path:
    """The family's own suggestion, for one side's absolute offsets if the sides go `apart`."""
    spectrum = bandwidth(gather)
    if apart:
        negative = gather.offsets < 0
        gather = gather.select(negative if negative.mean() > 0.5 else ~negative)
        gather = gather.replace(offsets=np.abs(gather.offsets))
    return family.suggest(gather, spectrum)


def _gain(gather: Gather, dominant: float) -> Gain:
    """Gain only where the amplitudes are so uneven that a few samples would rule the fit."""
    size = np.abs(gather.live_samples)[np.argsort(gather.offsets)]
    starts = [np.unique(np.linspace(0, n, 8, endpoint=False).astype(int)) for n in size.shape]
    peaks = np.maximum.reduceat(np.maximum.reduceat(size, starts[0]), starts[1], axis=1)
    peaks = peaks[peaks > 1e-6 * peaks.max()]  # Mutes, and the silence of a synthetic, do not count.
    if not peaks.size or peaks.max() < _UNEVEN * np.median(peaks):
        return Gain()
    return Gain(agc=round_figures(12 / dominant, 1))
