"""The reversible nonstationary shift of Burnett and Ferguson (2011).

The shifted trace is g(q) = f(p(q)), with f taken between its samples in the Fourier basis (their
equation 5). The adjoint weighted by alpha = dp/dq (equation 11) nearly undoes it, and
`refine` goes on from there to the exact inverse.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from taupaint.arrays import Flags, Floats
from taupaint.cores import for_blocks
from taupaint.errors import TaupaintError
from taupaint.gather import Geometry, real_array
from taupaint.prepare.coverage import COMPRESSION_LIMIT, Coverage, coverage
from taupaint.prepare.cubic import cubic
from taupaint.prepare.refine import refine
from taupaint.prepare.resample import OVERHANG, Interpolant, Reading

_BLOCK = 32
_MOST_STRETCH = 1e6
# Corrected samples further apart than this no longer overlap, so more weight only makes spikes.
_MOST_WEIGHT = 2.0


class Shift:
    """The plan that shifts traces of one geometry, and undoes that.

    What only the inverse needs is planned on first use. Traces that hold NaN or infinity, and
    those that `live` leaves out, pass through unchanged.

    Args:
        geometry: The offsets and times, as `gather.geometry`.
        positions: `[trace, sample]`: where each shifted sample comes from, counted in input
            samples from the first.
        alpha: The derivative of `positions` along the shifted trace.
        stretch_mute: Samples stretched by more than this factor are zeroed; None for no mute.
        interpolant: "fourier", "sinc", "linear" or "nearest".
        use_alpha: Whether the inverse is weighted by `alpha`.

    Example:
        >>> shift = tp.NmoSettings().shift(gather.geometry, velocity)
        >>> flat = shift.apply(gather.samples)
    """

    def __init__(
        self,
        geometry: Geometry,
        positions: Floats,
        alpha: Floats,
        stretch_mute: float | None = None,
        interpolant: Interpolant = "fourier",
        use_alpha: bool = True,
    ) -> None:
        if interpolant not in get_args(Interpolant):
            raise TaupaintError(
                f"There is no interpolant {interpolant!r}. "
                f"Choose from {', '.join(get_args(Interpolant))}."
            )
        if stretch_mute is not None and not stretch_mute >= 1:
            raise TaupaintError(
                f"The stretch mute is a factor of at least 1, not {stretch_mute}. "
                "Give 1.5 to mute what is stretched by more than 50 %."
            )
        if not np.shape(positions) == np.shape(alpha) == geometry.shape:
            raise TaupaintError(
                f"A shift needs a position and an alpha for each of {geometry.shape} samples, "
                f"not {np.shape(positions)} and {np.shape(alpha)}."
            )
        self.geometry, self.stretch_mute = geometry, stretch_mute
        self.interpolant, self.use_alpha = interpolant, use_alpha
        self.positions = np.ascontiguousarray(positions, np.float64)
        self.alpha = np.ascontiguousarray(alpha, np.float64)

    @classmethod
    def from_times(
        cls,
        geometry: Geometry,
        times: ArrayLike,
        alpha: ArrayLike | None = None,
        stretch_mute: float | None = None,
        interpolant: Interpolant = "fourier",
        use_alpha: bool = True,
    ) -> "Shift":
        """Any mapping: `times` is p(q) in seconds. Without `alpha`, it is found by differences."""

        def per_sample(name: str, values: ArrayLike) -> Floats:
            array = real_array(name, values).astype(np.float64)
            if array.shape not in (geometry.shape, geometry.shape[1:]):
                raise TaupaintError(
                    f"The {name} must have the shape of the gather, {geometry.shape}, "
                    f"or of one trace, not {array.shape}."
                )
            if not np.isfinite(array).all():
                raise TaupaintError(f"The {name} must be finite. Remove NaN and infinity.")
            return np.broadcast_to(array, geometry.shape)

        positions = (per_sample("mapped times", times) - geometry.t0) / geometry.dt
        if alpha is None:
            alpha = np.gradient(positions, axis=1) if geometry.length > 1 else np.ones(1)
        slopes = per_sample("values of alpha", alpha)
        return cls(geometry, positions, slopes, stretch_mute, interpolant, use_alpha)

    @cached_property
    def stretch(self) -> Floats:
        """1/alpha on the corrected axis. It is a million where time stands still or folds over."""
        return np.asarray(1 / np.maximum(self.alpha, 1 / _MOST_STRETCH), np.float32)

    @cached_property
    def folded(self) -> Flags:
        """Where time runs backwards, on the corrected axis."""
        return self.alpha < 0

    @cached_property
    def kept(self) -> Flags:
        """False where the stretch mute cut, on the corrected axis."""
        if self.stretch_mute is None or math.isinf(self.stretch_mute):
            return np.ones(self.geometry.shape, bool)
        return self.alpha >= 1 / self.stretch_mute

    @cached_property
    def filled(self) -> Flags:
        """Where the corrected gather holds data: kept, and taken from within the record."""
        last = self.geometry.length - 1 + OVERHANG
        return self.kept & (self.positions >= -OVERHANG) & (self.positions <= last)

    @cached_property
    def recoverable(self) -> Flags:
        """The corrected samples that make the return trip: not muted, folded or aliased."""
        return self._coverage.used & (self.alpha <= COMPRESSION_LIMIT)

    @property
    def recoverable_input(self) -> Flags:
        """The input samples that `undo` brings back."""
        return self._coverage.resolved

    @cached_property
    def sources(self) -> Floats:
        """q(p): where each input sample went, in corrected samples. Zero where it went nowhere."""
        found, samples = np.zeros(self.geometry.shape), np.arange(self.geometry.length)
        for row, positions, used in zip(found, self.positions, self._coverage.used, strict=True):
            if used.any():
                row[:] = np.interp(samples, positions[used], samples[used])
        return found * self._coverage.covered

    @cached_property
    def input_stretch(self) -> Floats:
        """The stretch that each input sample undergoes; a million where it is not recoverable."""
        nearest = np.rint(self.sources).astype(np.intp)
        stretch = np.take_along_axis(self.stretch, nearest, axis=1)
        return np.where(self.recoverable_input, stretch, np.float32(_MOST_STRETCH))

    @cached_property
    def _coverage(self) -> Coverage:
        return coverage(self.positions, self.alpha, self.filled)

    def within(self, flags: Flags) -> "Shift":
        """The same shift with a further mute, which keeps only the corrected samples in `flags`."""
        narrower = Shift(
            self.geometry,
            self.positions,
            self.alpha,
            self.stretch_mute,
            self.interpolant,
            self.use_alpha,
        )
        narrower.kept = self.kept & flags
        return narrower

    def apply(self, samples: ArrayLike, live: Flags | None = None) -> Floats:
        """The shifted traces, in float32 unless `samples` is float64."""
        filled = self.filled

        def shift(block: Floats, rows: slice, out: Floats) -> None:
            reading = Reading(self.interpolant, block.dtype, self.positions[rows], filled[rows])
            out[:] = reading.evaluate(block)

        return self._each_block(shift, samples, live)

    def undo(
        self,
        samples: ArrayLike,
        draft: bool = False,
        live: Flags | None = None,
        tolerance: float = 0.0,
    ) -> Floats:
        """The traces that were shifted, zero where the corrected gather holds nothing of them.

        A `draft` is the paper's weighted adjoint alone. So is the inverse with a conventional
        interpolant, and without `use_alpha` it is the bare adjoint: those exist to be compared.
        Otherwise it is exact to rounding, or sooner done to about the relative `tolerance`.
        """
        seen = self._coverage
        exact = self.interpolant == "fourier" and self.use_alpha and not draft

        def unshift(block: Floats, rows: slice, out: Floats) -> None:
            positions, used = self.positions[rows], seen.used[rows]
            reading, weighted = Reading(self.interpolant, block.dtype, positions, used), block
            if self.use_alpha:
                weighted = np.minimum(self.alpha[rows], _MOST_WEIGHT, dtype=block.dtype) * block
            np.multiply(reading.transpose(weighted), seen.covered[rows], out=out)
            if exact:
                if (sparse := (used & (self.alpha[rows] > COMPRESSION_LIMIT)).any(axis=1)).any():
                    # There the adjoint adds aliases that no fit can tell from signal. Reading the
                    # corrected trace at q(p) adds none.
                    sources, covered = self.sources[rows][sparse], seen.covered[rows][sparse]
                    back = Reading("fourier", block.dtype, sources, covered)
                    out[sparse] = back.evaluate((block * used)[sparse])
                refine(reading, positions, seen.select(rows), block, out, tolerance)

        return self._each_block(unshift, samples, live)

    def sketch(self, samples: Floats) -> Floats:
        """A quick likeness of `apply` for finite samples, by cubic interpolation."""
        return cubic(samples, self.positions, self.filled)

    def sketch_back(self, samples: Floats) -> Floats:
        """The same for `undo`: the traces are read at q(p)."""
        return cubic(samples, self.sources, self._coverage.covered)

    def _each_block(
        self, work: Callable[[Floats, slice, Floats], None], samples: ArrayLike, live: Flags | None
    ) -> Floats:
        array = real_array("samples", samples)
        if array.shape != self.geometry.shape:
            raise TaupaintError(
                f"This shift is planned for samples of shape {self.geometry.shape}, "
                f"not {array.shape}. Plan another for that gather."
            )
        double = array.dtype.kind == "f" and array.itemsize >= 8
        given: Floats = np.ascontiguousarray(array, np.float64 if double else np.float32)
        out = np.empty_like(given)

        def run(start: int, stop: int) -> None:
            rows = slice(start, stop)
            block = given[rows]
            peaks = np.maximum(block.max(axis=1), -block.min(axis=1))
            dead = ~np.isfinite(peaks) if live is None else ~(np.isfinite(peaks) & live[rows])
            # Sums of huge samples would overflow; a power of two scales them without rounding.
            huge = peaks > 2.0**90
            if dead.any() or huge.any():
                block = np.where(dead[:, None], 0, block)
                block[huge] *= 2.0**-40
            work(block, rows, out[rows])
            if huge.any():
                most = np.finfo(out.dtype).max * 2.0**-40
                out[rows][huge] = np.clip(out[rows][huge], -most, most) * 2.0**40
            out[rows][dead] = given[rows][dead]

        for_blocks(run, len(given), _BLOCK)
        return out


def round_trip_error(
    shift: Shift, samples: ArrayLike, max_stretch: float = 1.5, draft: bool = False
) -> float:
    """The relative L2 error of shifting and undoing, wherever stretch is under `max_stretch`.

    It is zero if the gather holds nothing there.
    """
    given = np.asarray(samples)
    back = shift.undo(shift.apply(given), draft)
    zone = (shift.input_stretch < max_stretch) & np.isfinite(given).all(axis=1)[:, None]
    wanted = given[zone].astype(np.float64)
    energy = float(np.square(wanted).sum())
    return math.sqrt(float(np.square(back[zone] - wanted).sum()) / energy) if energy else 0.0
