"""Amplitude spectra in frequency, and in frequency and wavenumber."""

from dataclasses import dataclass

import numpy as np
import scipy.fft

from taupaint.arrays import Floats
from taupaint.cores import for_blocks
from taupaint.errors import TaupaintError
from taupaint.gather import Gather
from taupaint.spectrum import mean_spectrum
from taupaint.transforms.paths.sampling import spacing

_WAVENUMBERS = 64
_FLOOR = 1e-10


@dataclass(frozen=True, eq=False)
class AmplitudeSpectrum:
    """The RMS over live traces of `amplitudes`, in data units per hertz."""

    frequencies: Floats
    amplitudes: Floats

    def decibels(self, reference: float | None = None) -> Floats:
        """Relative to `reference`, or to the peak. Pass the input's peak to compare gathers."""
        return _decibels(self.amplitudes, reference)


@dataclass(frozen=True, eq=False)
class FkSpectrum:
    """`amplitudes[wavenumber, frequency]`, with wavenumbers in cycles per offset unit.

    An event `t = p x` lies along `k = p f`, at the height of its own amplitude spectrum.
    """

    wavenumbers: Floats
    frequencies: Floats
    amplitudes: Floats

    def decibels(self, reference: float | None = None) -> Floats:
        """Relative to `reference`, or to the peak. Pass the input's peak to compare gathers."""
        return _decibels(self.amplitudes, reference)


def amplitude_spectrum(gather: Gather) -> AmplitudeSpectrum:
    """The spectrum of a typical live trace.

    Args:
        gather: The traces. Those of weight zero take no part.

    Example:
        >>> import numpy as np, taupaint as tp
        >>> from taupaint import qc
        >>> gather = tp.Gather(np.eye(12, 100), 0.004, 10.0 * np.arange(12))  # 4 ms in 10 m.
        >>> round(float(qc.amplitude_spectrum(gather).amplitudes.mean()), 4)  # Spikes of 4 ms.
        0.004
    """
    return AmplitudeSpectrum(*mean_spectrum(gather))


def fk_spectrum(gather: Gather, highest: float | None = None) -> FkSpectrum:
    """The Fourier integral over the true offsets, up to `highest` Hz.

    Each live trace stands for the distance half way to its neighbours, so clusters count no more
    than sparse stretches, while gaps stay empty. The ends of the spread are tapered. Wavenumbers
    reach the Nyquist value of the usual spacing.

    Args:
        gather: The traces. Those of weight zero take no part.
        highest: In hertz. None means the Nyquist frequency.

    Example:
        >>> import numpy as np, taupaint as tp
        >>> from taupaint import qc
        >>> gather = tp.Gather(np.eye(12, 100), 0.004, 10.0 * np.arange(12))  # 4 ms in 10 m.
        >>> found = qc.fk_spectrum(gather, highest=50)
        >>> round(float(found.wavenumbers[found.amplitudes[:, -1].argmax()]), 2)  # p f
        0.02
    """
    x = gather.offsets[gather.live]
    distinct, which, repeats = np.unique(x, return_inverse=True, return_counts=True)
    if len(distinct) < 2:
        raise TaupaintError(
            "An f-k spectrum needs live traces at two or more offsets. Check the gather's offsets."
        )
    if highest is not None and not highest > 0:
        raise TaupaintError(f"The highest frequency must be above zero, not {highest}.")
    step, aperture = spacing(x), float(np.ptp(x))
    gaps = np.pad(np.minimum(np.diff(distinct), 3 * step), 1, constant_values=step)
    inside = np.minimum(distinct - distinct[0], distinct[-1] - distinct) + step / 2
    taper = np.sin(np.pi / 2 * np.minimum(inside / (0.15 * aperture), 1)) ** 2
    shares = ((gaps[:-1] + gaps[1:]) * taper / repeats)[which]
    shares *= gather.dt / shares.sum()

    frequencies = scipy.fft.rfftfreq(gather.samples.shape[1], gather.dt)
    frequencies = frequencies[frequencies <= (highest or np.inf)]
    spectra = scipy.fft.rfft(gather.samples[gather.live].astype(np.float32))[:, : len(frequencies)]
    half = int(np.clip(round(aperture / step), 64, 1024))
    wavenumbers = np.linspace(-0.5 / step, 0.5 / step, 2 * half + 1)
    amplitudes = np.empty((len(wavenumbers), len(frequencies)), np.float32)

    def block(start: int, stop: int) -> None:
        waves = shares * np.exp(2j * np.pi * np.outer(wavenumbers[start:stop], x))
        amplitudes[start:stop] = np.abs(waves.astype(np.complex64) @ spectra)

    for_blocks(block, len(wavenumbers), _WAVENUMBERS, blas=True)
    return FkSpectrum(wavenumbers, frequencies, amplitudes)


def _decibels(amplitudes: Floats, reference: float | None) -> Floats:
    level = (float(amplitudes.max()) if reference is None else reference) or 1.0
    return np.asarray(20 * np.log10(np.maximum(amplitudes / level, _FLOOR)))
