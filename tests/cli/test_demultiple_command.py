"""`taupaint demultiple`."""

from pathlib import Path

import numpy as np
import pytest

import taupaint as tp
from taupaint.multiples import strength_of
from taupaint.synthetic.layers import Layers
from taupaint_app.cli import main


@pytest.fixture(scope="module")
def record():
    return Layers(seed=1, traces=30, length=400).record()


@pytest.fixture
def typed(capsys, tmp_path, monkeypatch, record):
    monkeypatch.chdir(tmp_path)
    end = record.gather.select(range(3))
    tp.write_gathers("line.su", [record.gather.replace(key=7), end.replace(key=8)])
    return lambda words: (main(words.split()), *capsys.readouterr())


def test_it_filters_warns_of_low_fold_and_saves_a_recipe_that_repeats_it(typed, record):
    code, out, _ = typed("demultiple line.su -o out.su --save-recipe r.taupaint --strength 0.4")
    assert code == 0 and "Surface multiples" in out and "too few traces" in out
    written = tp.open("out.su")
    assert record.score(written[0]) > record.score(record.gather) + 15
    np.testing.assert_array_equal(written[1].samples, record.gather.samples[:3])
    assert strength_of(tp.Recipe.load("r.taupaint")) == 0.4
    assert typed("run r.taupaint line.su -o again.su")[0] == 0
    assert Path("again.su").read_bytes() == Path("out.su").read_bytes()


def test_it_takes_velocities_and_some_gathers(typed, record):
    tp.write_velocities("v.csv", tp.VelocityField([(7, record.velocity)]))
    flags = "--velocities v.csv --gathers 7 --save-recipe r.taupaint"
    assert typed(f"demultiple line.su -o out.su {flags}")[0] == 0
    picks = tp.Recipe.load("r.taupaint").picks.at(7)
    assert picks.values == pytest.approx(record.velocity.values, rel=1e-3)
    assert len(tp.open("out.su")) == 1


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--save-recipe line.su", "never overwritten"),
        ("--strength 3", "strength"),
        ("--velocities none.csv", "none.csv"),
    ],
)
def test_mistakes_are_refused_before_any_work(typed, flags, words):
    code, _, err = typed(f"demultiple line.su -o out.su {flags}")
    assert code == 2 and words in err and not Path("out.su").exists()
