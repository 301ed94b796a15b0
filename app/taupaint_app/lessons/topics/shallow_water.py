"""Why moveout fails in shallow water, and what periodicity can do there."""

from typing import Annotated

import numpy as np

from taupaint import Gain, Gather, Mask, Parabolic, Pass, Recipe, Slower, Sparse, SurfaceMultiples
from taupaint import nmo as corrected
from taupaint.memory import cached
from taupaint.settings import Control, Settings
from taupaint.synthetic.layers import Layers, Record
from taupaint.synthetic.marine import WATER, Line
from taupaint_app.lessons.base import Findings, Slide
from taupaint_app.lessons.charts import Chart, Curve, traces
from taupaint_app.lessons.staging import exhibit, staged

_SEA = Layers(seed=1, count=20)
_FAR = _SEA.first + _SEA.spacing * (_SEA.traces - 1)
_PASS = Pass(Parabolic.from_moveout(-0.1, 0.5, 101, _FAR), band=(2, 60))
_TIME = 1.6


class Sea(Settings, frozen=True):
    water: Annotated[
        float, Control("Water depth", "The depth of the sea floor.", "m", low=80, high=600)
    ] = 120.0


def slides() -> tuple[Slide, ...]:
    behind = staged(Line(count=1, traces=40, spacing=35, length=500).scene(0), _PASS)
    return tuple(exhibit(behind, study, Sea()) for study in (_moveout, _radon, _prediction))


@cached(4)
def _record(water: float) -> Record:
    return _SEA.replace(water=water).record()


@cached(4)
def _by_moveout(water: float) -> Gather:
    """With the true velocities, and the margin that real picks would need."""
    record = _record(water)
    step = _PASS.replace(solver=Sparse(), mask=Mask((Slower(5),)), velocity=record.velocity)
    step = step.replace(gain=Gain(2), ignore_mutes=True)
    return Recipe((step,)).apply(record.gather).filtered


def _flat(title: str, record: Record, gather: Gather) -> Chart:
    """After NMO with the true velocities, with t-squared gain, on the primaries' scale."""

    def shown(each: Gather) -> Gather:
        gained = each.replace(samples=each.samples * each.times**2)
        return corrected(gained, record.velocity, 1.3)

    high = float(np.percentile(np.abs(shown(record.primaries).samples), 99.5))
    return traces(title, gather, shown(gather).samples, high)


def _moveout(sea: Sea) -> Findings:
    record, period = _record(sea.water), 1 / _SEA.frequency
    floor, speed = 2 * sea.water / WATER, record.velocity
    # One more bounce adds the water's t and its v^2 t to those of an earlier primary.
    squared = (speed(_TIME - floor) ** 2 * (_TIME - floor) + WATER**2 * floor) / _TIME
    x = np.linspace(0, _FAR, 50)
    late = np.sqrt(_TIME**2 + x**2 / squared) - np.hypot(_TIME, x / speed(_TIME))
    curves = (
        Curve(x, 1e3 * late, "Peg-leg"),
        Curve([0, _FAR], [1e3 * period] * 2, "One period", 1, "dash"),
    )
    charts = (
        _flat("Recorded, after NMO", record, record.gather),
        _flat("Primaries alone", record, record.primaries),
        Chart(f"Delay at {_TIME:g} s", "Offset (m)", "Delay (ms)", curves),
    )
    numbers = {"water": sea.water, "late": 1e3 * late[-1], "period": 1e3 * period}
    return Findings(late[-1] < period, numbers, (charts,))


def _radon(sea: Sea) -> Findings:
    record, filtered = _record(sea.water), _by_moveout(sea.water)
    left = filtered.replace(samples=filtered.samples - record.primaries.samples)
    charts = (
        _flat("Recorded", record, record.gather),
        _flat("After the Radon pass", record, filtered),
        _flat("Its error", record, left),
    )
    before, after = record.score(record.gather), record.score(filtered)
    return Findings(after < 6, {"before": before, "after": after}, (charts,))


def _prediction(sea: Sea) -> Findings:
    record = _record(sea.water)
    done = SurfaceMultiples().result(record.gather)
    charts = (
        _flat("Recorded", record, record.gather),
        _flat("Predicted multiples", record, done.removed),
        _flat("After subtraction", record, done.filtered),
    )
    radon, after = record.score(_by_moveout(sea.water)), record.score(done.filtered)
    numbers = {"radon": radon, "after": after, "floor": 2e3 * sea.water / WATER}
    return Findings(after > radon + 8, numbers, (charts,))
