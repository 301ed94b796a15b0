"""What was saved with an earlier release, or written against it, works as it did."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

import taupaint as tp
from taupaint import registry
from taupaint.recipe import storage
from tests.checks import holds

SAMPLES = Path(__file__).parent / "samples"
RESULTS = json.loads((SAMPLES / "0.1.0" / "results.json").read_text())
NAMES = """L1 L2 AbsoluteLinear ApexParabolic Beylkin Box Cauchy CutLine DiscreteRadon Distances
Formula FosterMosher Gain Gather Hyperbolic Invert Linear Mask Matching NmoSettings NthRoot Panel
Parabolic Pass PhaseWeighted Polygon ReadOptions Recipe Regrid Result Rho SemblanceSettings
SemblanceWeighted Shift Slower Spaced Sparse Stack Stroke TaupaintError Velocity VelocityField
autopick autopick_line dix inverse_nmo nmo open operator radon read_velocities semblance stack_trace
supergather write_gathers write_panel write_velocities writing"""


@pytest.mark.parametrize("name", RESULTS)
def test_a_recipe_gives_the_result_that_its_release_gave(name):
    """That release computed each output's projections on eight cosines, and its norm."""
    recipe = tp.Recipe.load(SAMPLES / "0.1.0" / f"{name}.taupaint")
    assert storage.decode(tp.Recipe, storage.encode(recipe)) == recipe
    samples = recipe.apply(recipe.source.open()[0]).output.samples
    places = np.arange(samples.size).reshape(samples.shape)
    found = [np.sum(samples * np.cos(0.37 * number * places)) for number in range(1, 9)]
    norm = np.linalg.norm(samples)
    np.testing.assert_allclose([*found, norm], RESULTS[name], rtol=0, atol=2e-4 * norm)


def test_the_sample_of_format_2_opens_whole():
    written = json.loads((SAMPLES / "version-2.taupaint").read_bytes())
    recipe = tp.Recipe.load(SAMPLES / "version-2.taupaint")
    assert holds(json.loads(storage.encode(recipe)), written)
    assert {type(step) for step in recipe.steps} == set(registry.kinds(tp.Step))


def test_the_examples_of_its_manual_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, names = (SAMPLES / "0.1.0" / "examples.md").read_text("utf-8"), {"band": (4, 70)}
    for example in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(example, names)
    assert names["dense"].samples.shape == (238, 950)
    raw, path = names["raw"], names["Cubic"](-1e-11, 4e-11, 21)
    result = tp.Recipe(passes=[tp.Pass(path, names["Landweber"](3), mode="rebuild")]).apply(raw)
    assert result.passes[0].steps == 3 and 0 < result.passes[0].misfit < 1


def test_what_was_renamed_answers_to_its_old_name():
    from taupaint.radon.paths import Path as OldPath
    from taupaint_app.lessons import LESSONS, base

    masks = ((1.0, tp.Mask([tp.Invert()])), (5.0, tp.Mask()))
    step = tp.Pass(tp.Linear(0, 1e-3, 11), controls=masks[:1])
    assert step.with_control(*masks[1]) == step.replace(controls=masks)
    assert step.controls == step.key_masks == masks[:1]
    gather = tp.Gather(np.eye(8, 50), 0.004, np.arange(8.0))
    done = tp.Recipe([step]).apply(gather.replace(key=1)).passes
    assert done and tp.Result(gather, gather, passes=done).steps == done
    assert OldPath is tp.RadonPath and isinstance(LESSONS[0].steps[0], base.Step)


def test_its_names_are_exported():
    assert set(NAMES.split()) <= set(tp.__all__)
