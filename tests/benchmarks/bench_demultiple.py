"""Quality, time and memory of `suggest_demultiple`, with no argument but the gather.

The wave-equation cases come from quality/waves.py beside TAUPAINT_TEST_DATA. They take minutes to
make, so they are kept in the cache folder.
"""

import os
import runpy
import time
import tracemalloc
from functools import cache
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

import taupaint as tp
from taupaint.files import user_folder
from taupaint.multiples import refine_demultiple
from tests.benchmarks import harness
from tests.field.test_multiples import VIKING_WINDOWS, best_stack

# Seed, water depth, dip and ghosts.
FLAT = ((1, 150), (2, 350), (3, 700), (4, 1100), (5, 350, 0, True))
OTHERS = ((31, 170), (32, 300, 0, True), (33, 600), (34, 1000, 0, True), (35, 130), (36, 450))
SHALLOW = (
    (61, 80),
    (62, 110),
    (63, 150),
    (64, 150, 0, True),
    (65, 200),
    (66, 250, 0, True),
    (67, 300),
)
# The samples between a bubble's four pulses, and the ratio of each to the last.
BUBBLES = ((15, -0.4), (22, -0.5), (25, 0.12), (30, 0.4), (35, -0.5))
DIPPING = {(6, 450, 3, True): (9.6, 13.0), (7, 500, 1.5, True): (16, 21), (8, 520, 1.5): (16, 21)}
_LAGS = 0.004 * np.arange(100)


def beside_the_pulse(hertz, decay, height):
    """A unit pulse, and a resonance whose peak in the spectrum is `height` times as high."""
    ringing = np.exp(-_LAGS / decay) * np.sin(2 * np.pi * hertz * _LAGS)
    return (_LAGS == 0) + 2 * height * _LAGS[1] / decay * ringing


SOURCES = {
    "a bubble every 88 ms": np.bincount([0, 22, 44, 66], [1, -0.5, 0.25, -0.12]),
    "a resonance at 28 Hz": np.exp(-_LAGS / 0.04) * np.sin(2 * np.pi * 28 * _LAGS + 0.3),
    "the pulse and a resonance at 9 Hz": beside_the_pulse(9, 0.12, 1.8),
    "the pulse and a resonance at 14 Hz": beside_the_pulse(14, 0.08, 1.2),
}


@cache
def waves():
    return runpy.run_path(str(Path(os.environ["TAUPAINT_TEST_DATA"]).parent / "quality/waves.py"))


def case(*arguments):
    path = user_folder("cache") / "benchmarks" / f"waves_{'_'.join(map(str, arguments))}.npz"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        np.savez(path, **waves()["case"](*arguments))
    with np.load(path) as arrays:
        return dict(arrays)


def gather_of(truth):
    return tp.Gather(truth["data"], 0.004, truth["offsets"])


def rung(truth, source):
    keys = "data", "primaries", "noise"
    return {**truth, **{key: lfilter(source, 1, truth[key]) for key in keys}}


def demultiple(gather):
    return tp.suggest_demultiple(gather).apply(gather)


def scored(truth):
    """In dB on the gather and on its stack: unfiltered, after the prediction, and at the end."""
    result = demultiple(gather_of(truth))
    stages = result.input, result.steps[0].filtered, result.filtered
    return np.array([waves()["score"](each.samples, truth) for each in stages])


def text(scores):
    return " -> ".join(f"{gather:4.1f} / {stack:4.1f}" for gather, stack in scores)


def level(name, cases):
    scores = np.array([scored(case(*each)) for each in cases])
    for each, score in zip(cases, scores, strict=True):
        harness.verdict(f"{each}, dB (target 14)", text(score), score[-1, 0] >= 14)
    mean = scores.mean(axis=0)
    harness.verdict(f"{name}, mean (target 22 / 29)", text(mean), (mean[-1] >= (22, 29)).all())
    return scores[:, -1]


def variations(plain):
    cases = [case(*each) for each in FLAT]
    turned, removed = [], []
    for truth in cases:
        gather = tp.Gather(1e6 * truth["data"][::-1], 0.004, truth["offsets"][::-1] / -0.3048)
        turned.append(waves()["score"](demultiple(gather).filtered.samples[::-1] / 1e6, truth))
        result = demultiple(gather_of({**truth, "data": truth["primaries"] + truth["noise"]}))
        gained = [each.samples * each.times**2 for each in (result.removed, result.input)]
        removed.append(np.square(gained[0]).sum() / np.square(gained[1]).sum())
    change = np.abs(turned - plain).max()
    harness.verdict("reversed, in feet and scaled (target 1 dB)", f"{change:.2f} dB", change < 1)
    harness.verdict(
        "no multiples: removed (target 1 %)", f"{max(removed):.3%}", max(removed) < 0.01
    )
    for name, source in SOURCES.items():
        lost = plain[:, 0] - [scored(rung(each, source))[-1, 0] for each in cases]
        harness.verdict(f"{name}: dB lost (target 4)", f"{lost.round(1)}", lost.max() < 4)


def bubbles():
    cases = [case(*each) for each in SHALLOW]
    plain = np.array([scored(each)[1:, 0] for each in cases])
    for lag, ratio in BUBBLES:
        source = np.bincount(lag * np.arange(4), ratio ** np.arange(4))
        lost = plain - [scored(rung(each, source))[1:, 0] for each in cases]
        figures = (f"mean {each.mean():.1f}, worst {each.max():.1f}" for each in lost.T)
        name = f"80 to 300 m, a bubble of {ratio} every {4 * lag} ms: dB lost"
        harness.figure(name, " -> ".join(figures))


def viking_graben():
    folder = Path(os.environ["TAUPAINT_TEST_DATA"])
    gather = tp.open(folder / "field" / "marine_viking_graben_cmp807.sgy")[0]
    filtered = demultiple(gather).filtered
    lost = np.array([best_stack(gather, *w) - best_stack(filtered, *w) for w in VIKING_WINDOWS])
    met = lost[0] > 12 and (lost[1:] < (2, 2, 6)).all()
    harness.verdict("Viking Graben: dB lost (over 12; under 2, 2, 6)", f"{lost.round(1)}", met)


def costs():
    gather = gather_of(case(*FLAT[1]))
    recipe = tp.suggest_demultiple(gather)
    first = harness.seconds(lambda: next(refine_demultiple(gather)).apply(gather), 3)
    harness.verdict("60 x 1000: first picture (target 1 s)", f"{first:.2f} s", first < 1)
    for name, work in (
        ("suggestion", lambda: tp.suggest_demultiple(gather)),
        ("prediction alone", lambda: recipe.steps[0].apply(gather)),
        ("whole recipe", lambda: recipe.apply(gather)),
    ):
        seconds, start = harness.seconds(work, 3), time.process_time()
        work()
        busy = time.process_time() - start
        tracemalloc.start()
        work()
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        harness.figure(f"60 x 1000: {name}", f"{seconds:.2f} s, {busy:.2f} s of CPU, {peak:.0f} MB")


def run():
    if "TAUPAINT_TEST_DATA" not in os.environ:
        harness.figure("skipped", "TAUPAINT_TEST_DATA does not name the folder of field records")
        return
    harness.figure("gather / stack", "unfiltered -> predicted -> whole recipe")
    variations(level("flat five", FLAT))
    level("other seeds and depths", OTHERS)
    for arguments, target in DIPPING.items():
        score = scored(case(*arguments))
        name = f"{arguments}, dB (target {target[0]} / {target[1]})"
        harness.verdict(name, text(score), (score[-1] > target).all())
    bubbles()
    viking_graben()
    costs()
