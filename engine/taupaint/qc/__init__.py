"""Measures by which to judge an inversion. Each is a pure function that returns values and axes."""

from taupaint.qc.axis import Advice, Aliasing, advice, aliasing
from taupaint.qc.fit import Misfit, misfit
from taupaint.qc.preservation import EventAmplitudes, Leakage, event_amplitudes, leakage
from taupaint.qc.proofs import Proof, proof
from taupaint.qc.resolution import Conditioning, PointSpread, conditioning, point_spread
from taupaint.qc.spectra import AmplitudeSpectrum, FkSpectrum, amplitude_spectrum, fk_spectrum

__all__ = [
    "Advice",
    "Aliasing",
    "AmplitudeSpectrum",
    "Conditioning",
    "EventAmplitudes",
    "FkSpectrum",
    "Leakage",
    "Misfit",
    "PointSpread",
    "Proof",
    "advice",
    "aliasing",
    "amplitude_spectrum",
    "conditioning",
    "event_amplitudes",
    "fk_spectrum",
    "leakage",
    "misfit",
    "point_spread",
    "proof",
]
