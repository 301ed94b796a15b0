"""What the Velocity workspace computes: the spectrum of a gather, and its NMO."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from taupaint import (
    Gain,
    Gather,
    NmoSettings,
    Recipe,
    SemblanceSettings,
    Step,
    Velocity,
    blemishes,
    pick_confidence,
    progress,
    stack_trace,
    supergather,
)
from taupaint.arrays import Floats
from taupaint.memory import cached
from taupaint.prepare.shift import round_trip_error
from taupaint.recipe import Display, Pipeline
from taupaint.velocity import Spectrum
from taupaint.velocity.line import supergather_members
from taupaint_app.document.loading import GatherCache
from taupaint_app.document.pictures import Picture, gather_picture

# The wash of the stretch overlay begins at the first of these stretches, and is full at the second.
_STRETCHES = (1.1, 1.9)


@dataclass(frozen=True)
class ScanRequest:
    """The spectrum of gather `index` after `recipe`, which has no steps if the input is wanted."""

    cache: GatherCache
    index: int
    recipe: Recipe
    gain: Gain
    settings: SemblanceSettings
    display: Display


@dataclass(frozen=True, eq=False)
class Scan:
    """`gather` has the gain on it. The spectrum comes after the gather's own picture."""

    request: ScanRequest
    gather: Gather
    picture: Picture
    settings: SemblanceSettings | None = None
    spectrum: Spectrum | None = None
    semblance: Picture | None = None


@dataclass(frozen=True)
class NmoRequest:
    gather: Gather
    like: Picture
    display: Display
    velocity: Velocity | None
    settings: NmoSettings
    overlay: bool
    draft: bool
    # If the picks are this gather's own: the steps before the first pass, and their input.
    picked_on: tuple[tuple[Step, ...], Gather] | None = None


@dataclass(frozen=True, eq=False)
class Corrected:
    """`stretch` and `lost` are factors for washes; `error` is that of NMO and back.

    `confidence` is that of each of the velocity's picks.
    """

    request: NmoRequest
    picture: Picture
    stack: Floats
    stretch: Floats | None = None
    lost: Floats | None = None
    error: float | None = None
    confidence: Floats | None = None


class Scanner:
    """One thread's maker of scans."""

    def __init__(self) -> None:
        self._pipeline = Pipeline()
        self._gained = cached(4)(_gained)
        self._spectrum = cached(4)(_spectrum)

    def scans(self, request: ScanRequest) -> Iterator[Scan]:
        gather = self._gather(request, request.index)
        scan = Scan(request, gather, gather_picture(gather, request.display))
        yield scan
        keys, count = request.cache.data.keys, request.settings.supergather
        members = [
            self._gather(request, at) for at in supergather_members(keys, request.index, count)
        ]
        progress.report("Semblance")
        # The range comes from the input, so that it stays put when the filtered gather is scanned.
        raw = self._gained(request.cache.gather(request.index), request.gain)
        settings, spectrum = self._spectrum(tuple(members), raw, request.settings)
        values = np.ascontiguousarray(spectrum.values, np.float32)
        high = max(round(float(np.quantile(values[:, ::3], 0.999)), 1), 0.2)
        picture = Picture(
            values, spectrum.velocities, gather.t0, gather.dt, 0.0, high, True, gather.vertical
        )
        yield replace(scan, settings=settings, spectrum=spectrum, semblance=picture)

    def _gather(self, request: ScanRequest, index: int) -> Gather:
        filtered = self._pipeline.run(request.recipe, request.cache.gather(index)).filtered
        return self._gained(filtered, request.gain)


def _gained(gather: Gather, gain: Gain) -> Gather:
    gather = blemishes.cleaned(gather)
    factors, samples = gain.factors(gather), gather.live_samples.astype(np.float32, copy=False)
    return gather.replace(samples=samples if factors is None else samples * factors)


def _spectrum(
    members: tuple[Gather, ...], raw: Gather, settings: SemblanceSettings
) -> tuple[SemblanceSettings, Spectrum]:
    resolved = settings.resolved(raw)
    return resolved, resolved.spectrum(supergather(members))


def corrections(request: NmoRequest) -> Iterator[Corrected]:
    """The corrected gather, and then, unless a draft will do, what NMO loses."""
    gather, velocity = request.gather, request.velocity
    if velocity is None:
        yield Corrected(request, request.like, stack_trace(gather))
        return
    shift = request.settings.shift(gather.geometry, velocity)
    quick = request.draft and shift.interpolant == "fourier"  # The eye cannot tell them apart.
    flat = gather.replace(samples=(shift.sketch if quick else shift.apply)(gather.samples))
    made = Corrected(
        request, gather_picture(flat, request.display, like=request.like), stack_trace(flat)
    )
    if request.overlay:
        low, high = _STRETCHES
        made = replace(made, stretch=np.clip((shift.stretch - low) / np.float32(high - low), 0, 1))
    if request.draft:
        yield replace(made, lost=shift.folded.astype(np.float32))
        return
    lost = ~shift.recoverable & (shift.filled | shift.folded)
    made = replace(made, lost=lost.astype(np.float32))
    yield made
    yield (made := replace(made, error=round_trip_error(shift, gather.samples)))
    if request.picked_on is not None:
        # A primary that multiples hide may be plain once their prediction is subtracted.
        seen = gather, _after(*request.picked_on)
        confidence = np.maximum(*(pick_confidence(each, velocity) for each in seen))
        yield replace(made, confidence=confidence)


@cached(1)
def _after(steps: tuple[Step, ...], gather: Gather) -> Gather:
    return Recipe(steps).apply(gather).filtered
