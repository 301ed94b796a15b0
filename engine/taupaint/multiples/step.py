"""The step that predicts surface multiples from the data, and subtracts them."""

import math
from collections import deque
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from typing import Annotated, ClassVar

import numpy as np
import scipy.fft

from taupaint import blemishes, papers, progress
from taupaint.arrays import Floats
from taupaint.cores import serial_blas
from taupaint.gather import Gather
from taupaint.multiples.findings import fold
from taupaint.multiples.interpolation import elsewhere
from taupaint.multiples.prediction import Prediction
from taupaint.multiples.spread import Spread
from taupaint.multiples.subtraction import GOOD_MATCH, harmless, matched
from taupaint.prepare.gain import Gain
from taupaint.registry import register
from taupaint.settings import Control
from taupaint.steps import Context, Exhibit, Image, Step, StepResult, Traces
from taupaint.velocity import VelocityField
from taupaint.velocity.scan import dominant_period, usable
from taupaint.velocity.seafloor import SeaFloor, likely_water, sea_floor

_FEWEST = 8
# Between these matches the subtraction fades in, so that a line shows no stripes.
_NO_MATCH, _SOME_MATCH = 0.08, 0.2

FEW_TRACES = (
    f"There are too few traces (under {_FEWEST} offsets) to predict surface multiples, so none "
    "were subtracted."
)
NO_SEA_FLOOR = (
    "No sea-floor reflection was found, so no surface multiples were predicted. The step needs "
    "marine gathers without NMO; if these are, set its water time."
)
UNMATCHED = (
    "The predicted surface multiples do not match the data, so little or nothing was subtracted. "
    "There may be none, or the earth is too uneven for them to be predicted from one gather."
)
PARTLY_MATCHED = (
    "The predicted surface multiples match the data only in part, as over uneven or dipping "
    "layers. Only what matches was subtracted."
)


@dataclass(frozen=True, eq=False)
class SurfaceResult(StepResult):
    """`prediction` is before any local matching, and `match` says how well it fits, from 0 to 1."""

    prediction: Floats | None = None
    match: float = 0.0
    doubts: tuple[str, ...] = ()

    @property
    def gain(self) -> Floats | None:
        return Gain(power=2).factors(self.input)


@register
class SurfaceMultiples(Step, frozen=True, tag="surface_multiples"):
    """Predict the multiples of the sea surface from the gather itself, and subtract them.

    It separates by periodicity, so it works where moveout cannot: in shallow water and at near
    offsets. It needs a marine gather with no NMO and no gain. Where the prediction does not match,
    the gather is left as it is, with a warning.

    Args:
        water_time: The two-way time of the sea floor in seconds; None finds it on each gather.
        dip: Of the layers along the line, in degrees; None finds it on each gather.
        source_length: The seconds of the source's ringing that are fitted, up to 80 % of the water
            time; None suits most air guns.
        adaptation: How freely the prediction is matched in local windows. At 1 it gets the freedom
            that the data shows it needs, and at 0 none.
        iterations: How many times the source is fitted and the prediction made again.
        sea_floor: `(gather key, two-way time)` along a line, for gathers that do not show theirs.

    Example:
        >>> result = tp.Recipe([tp.SurfaceMultiples()]).apply(gather)
        >>> print(result.steps[0].note, *result.warnings)
    """

    label: ClassVar[str] = "Surface multiples"
    references = (papers.VERSCHUUR_1992,)

    water_time: Annotated[
        float | None,
        Control(
            "Water time",
            "The two-way time of the sea floor; otherwise it is found on each gather.",
            "ms",
            1e3,
            low=0.001,
            high=20,
            start=0.5,
        ),
    ] = None
    dip: Annotated[
        float | None,
        Control(
            "Dip",
            "Of the layers along the line; otherwise it is found on each gather.",
            "°",
            low=0,
            high=8,
            start=0.0,
        ),
    ] = None
    source_length: Annotated[
        float | None,
        Control(
            "Source length",
            "How much of the source's ringing is fitted; at most 80 % of the water time.",
            "ms",
            1e3,
            positive=True,
            high=1,
            rare=True,
            start=0.15,
        ),
    ] = None
    adaptation: Annotated[
        float,
        Control(
            "Local matching",
            "More fits the prediction to the data more freely, and risks the primaries.",
            low=0,
            high=10,
        ),
    ] = 1.0
    iterations: Annotated[
        int,
        Control("Iterations", "How often the prediction is refined.", low=1, high=50, rare=True),
    ] = 7
    sea_floor: tuple[tuple[float, float], ...] = ()

    def stages(self, gather: Gather, picks: VelocityField) -> dict[str, Hashable]:
        return {"predict": self.replace(adaptation=1.0)}

    def apply(self, gather: Gather) -> Gather:
        return self.result(gather).filtered

    def result(self, gather: Gather) -> SurfaceResult:
        """`apply`, with the prediction and how well it matched."""
        return deque(self._refined(gather, self._begin(gather)), maxlen=1)[0]()

    def run(self, gather: Gather, context: Context) -> StepResult:
        return deque(self.follow(gather, context), maxlen=1)[0]()

    def follow(self, gather: Gather, context: Context) -> Iterator[Callable[[], StepResult]]:
        return self._refined(gather, context.cached("predict", lambda: self._begin(gather)))

    def exhibits(self, result: StepResult) -> tuple[Exhibit, ...]:
        assert isinstance(result, SurfaceResult)
        predicted = (
            0 * result.input.live_samples if result.prediction is None else result.prediction
        )
        return (
            Traces("Predicted multiples", predicted),
            _autocorrelation("Autocorrelation before", result.input),
            _autocorrelation("Autocorrelation after", result.filtered),
        )

    def warnings(self, result: StepResult) -> tuple[str, ...]:
        assert isinstance(result, SurfaceResult)
        return result.doubts

    def _begin(self, gather: Gather) -> Prediction | str:
        """A prediction yet to be refined, or why there can be none ("" if none is needed)."""
        if fold(gather) < _FEWEST:
            return FEW_TRACES
        progress.report("Predicting multiples", 0, self.iterations)
        traces = usable(gather)
        floor = self._floor(traces)
        if floor is None:
            return NO_SEA_FLOOR
        if 2 * floor.time + floor.delay > gather.times[-1]:
            return ""
        spread = Spread(traces, floor)
        if len(spread.x) < _FEWEST:
            return FEW_TRACES
        return Prediction(spread, self.dip and math.radians(self.dip), self.source_length)

    def _floor(self, traces: Gather) -> SeaFloor | None:
        found, time = sea_floor(traces), self.water_time
        if time is None and self.sea_floor and (traces.key is not None or len(self.sea_floor) == 1):
            time = float(np.interp(traces.key or 0, *np.array(sorted(self.sea_floor)).T))
            # A gather knows its own sea floor best, unless it has mistaken a later event for it.
            time = None if found and found.time < 1.5 * time else time
        if time is None:
            return found
        water = found.water if found else likely_water(traces, time)
        near = found is not None and abs(found.time - time) < dominant_period(traces)
        return SeaFloor(time, found.delay if found and near else 0.0, water, (time, water), 1.0)

    def _refined(
        self, gather: Gather, prediction: Prediction | str
    ) -> Iterator[Callable[[], SurfaceResult]]:
        if isinstance(prediction, str):
            doubts = (prediction,) * bool(prediction)
            note = "" if prediction else "The record ends before the first surface multiple."
            yield lambda: SurfaceResult(self, gather, gather, doubts=doubts, note=note)
            return
        while not self._is_final(prediction):
            if prediction.rounds > 1:
                yield lambda: self._subtracted(gather, prediction)
            progress.report("Predicting multiples", prediction.rounds, self.iterations)
            prediction.advance()
        yield lambda: self._subtracted(gather, prediction)

    def _is_final(self, prediction: Prediction) -> bool:
        """With no belief in it a prediction is only shown, so a first fit is enough."""
        return prediction.rounds >= (self.iterations if prediction.belief else 1)

    def _subtracted(self, gather: Gather, prediction: Prediction) -> SurfaceResult:
        spread, clean = prediction.spread, blemishes.cleaned(gather).live_samples
        x = np.abs(gather.offsets) / spread.water
        distances, places = np.unique(np.concatenate([spread.x, x]), return_inverse=True)
        both = prediction.multiples(distances)[places]
        with serial_blas:
            local = matched(prediction.slopes, both[: len(spread.x)], self.adaptation)
        correction = elsewhere(prediction.slopes, local.correction, x)
        recorded = blemishes.unmuted(gather.live_samples) & gather.live[:, None]
        peak = np.abs(clean).max()
        predicted = spread.restored(both[len(spread.x) :]) * recorded
        match = local.match * prediction.belief
        trust = float(np.interp(match, (_NO_MATCH, _SOME_MATCH), (0, 1)))
        taken: Floats = predicted + spread.restored(correction) * recorded
        if trust:
            zone = spread.after_first_multiple(x, gather.times) * recorded
            gain = zone * np.square(gather.times / gather.times[-1], dtype=np.float32)
            taken = harmless(clean / peak, taken, gain, spread.period / gather.dt) * (zone > 0)
        dip = math.degrees(prediction.earth.dip)
        doubts = (UNMATCHED,) if trust < 0.5 else (PARTLY_MATCHED,) * (match < GOOD_MATCH)
        return SurfaceResult(
            self,
            gather,
            gather.with_live(gather.live_samples - trust * peak * taken),
            peak * predicted,
            match,
            doubts,
            final=self._is_final(prediction),
            found=self.replace(
                water_time=max(round(spread.floor, 4), 0.001),
                dip=round(dip, 2),
                source_length=min(float(f"{prediction.length:.2g}"), 1.0),
            ),
            note=(
                f"Water time {1e3 * spread.floor:.0f} ms, dip {dip:.1f}°. "
                f"The prediction's match is {100 * match:.0f} %."
            ),
        )


def _autocorrelation(title: str, gather: Gather) -> Image:
    """Of each trace, evened out, to half the record. Multiples show as bands across it."""
    order, length = np.argsort(gather.offsets, kind="stable"), len(gather.times)
    gain = Gain(agc=length * gather.dt / 4).factors(gather)
    assert gain is not None
    size = scipy.fft.next_fast_len(2 * length, real=True)
    spectra = scipy.fft.rfft((gather.live_samples * gain)[order], size)
    lags = scipy.fft.irfft(np.abs(spectra) ** 2, size)[:, : length // 2 + 1]
    values = lags / np.maximum(lags[:, :1], 1e-30)
    label = f"Offset ({gather.unit})"
    return Image(title, values, gather.offsets[order], label, 0.0, gather.dt, "Lag (s)", 0.4)
