"""`taupaint ground-roll` and `taupaint dispersion`."""

from pathlib import Path

import numpy as np
import pytest

import taupaint as tp
from taupaint.synthetic.scene import score
from taupaint_app.cli import main
from tests.engine.io import made
from tests.engine.surface.shots import SITE, land_shot, layered, write_site

AT = np.arange(20, 46.0)


@pytest.fixture
def typed(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_site(tmp_path / "site")
    return lambda words: (main(words.split()), *capsys.readouterr())


def test_ground_roll_passes_over_a_quiet_shot_and_saves_its_recipe(typed):
    x, signal, noise = land_shot(11)
    Path("line").mkdir()
    for number, samples in enumerate((signal, signal + noise)):
        tp.write_gathers(f"line/{number + 1}.npz", [tp.Gather(samples, 0.004, x)])
    code, out, _ = typed("ground-roll line -o out.su --removed roll.su --save-recipe r.taupaint")
    assert code == 0 and "Found ground roll on Shot 2" in out
    written = tp.open("out.su")[1].samples
    assert score(signal, written) > 18 and score(noise, tp.open("roll.su")[1].samples) > 30
    assert score(signal, tp.open("out.su")[0].samples) > 20
    recipe = tp.Recipe.load("r.taupaint")
    assert score(written, recipe.apply(recipe.source.open()[1]).filtered.samples) > 80
    code, _, err = typed("ground-roll line -o out.su --save-recipe line/1.npz")
    assert code == 2 and "never overwritten" in err
    Path("page.html").write_text("An earlier report.")
    code, _, err = typed("ground-roll line -o out.su --report page.html --save-recipe page.html")
    assert code == 2 and "Two outputs" in err
    assert Path("page.html").read_text() == "An earlier report."


def test_ground_roll_says_when_there_is_none(typed):
    x, signal, _ = land_shot(11, roll=False)
    tp.write_gathers("quiet.su", [tp.Gather(signal, 0.004, x.round())])
    code, out, _ = typed("ground-roll quiet.su -o out.su")
    assert code == 0 and "No ground roll was found" in out
    assert np.array_equal(tp.open("out.su")[0].samples, signal)


def test_dispersion_writes_the_curve_of_a_script_and_a_figure(typed, qapp):
    code, out, _ = typed("dispersion site/3.su -o one.txt --figure one.png --channels 2:24")
    assert code == 0 and "5 % is written" in out and Path("one.png").stat().st_size > 50_000
    curve = tp.pick_dispersion(tp.dispersion(tp.channels(tp.open("site/3.su")[0], 2, 24)))
    assert np.allclose(np.loadtxt("one.txt")[:, 1] * curve.velocities, 1)


def test_dispersion_takes_one_component_and_only_times(typed):
    shot = tp.open("site/3.su")[0]
    count, x = len(shot.offsets), shot.offsets.round().astype(int)
    words = {"cdp": 0, "fldr": 1, "dt": round(1e6 * shot.dt), "trid": np.repeat([13, 12], count)}
    both = np.vstack([shot.samples, shot.samples])
    Path("two.su").write_bytes(made.traces(both, offset=np.r_[2 * x, x], **words))
    code, out, _ = typed("dispersion two.su -o site.csv --stack-blows")
    f, v, _ = np.loadtxt("site.csv", delimiter=",").T
    assert code == 0 and "only the component vertical" in out
    assert np.interp(AT, f, v) == pytest.approx(layered(*SITE, 0)(AT), rel=0.1)
    code, _, err = typed("dispersion two.su -o site.csv --vertical m")
    assert code == 2 and "is depth" in err


def test_a_doubtful_reading_is_a_warning_that_names_its_flag(typed):
    shot = tp.open("site/3.su")[0]
    np.savetxt("ms.txt", np.c_[1e3 * shot.times, shot.samples.T])
    code, out, _ = typed("dispersion ms.txt -o site.csv --offsets 5:2")
    assert code == 0 and "Warning: The file leaves --vertical in doubt" in out


def test_dispersion_stacks_blows_and_combines_shots(typed):
    code, out, _ = typed("dispersion site -o site.csv --stack-blows --band 8:60")
    assert code == 0 and "the mean of 3 shots" in out and out.count("Stacked 2 blows") == 3
    f, v, spread = np.loadtxt("site.csv", delimiter=",").T
    assert np.interp(AT, f, v) == pytest.approx(layered(*SITE, 0)(AT), rel=0.02)
    assert np.interp(AT, f, spread / v) == pytest.approx(0.05, abs=0.015) and f[-1] <= 60
    noise = np.random.default_rng(0).normal(size=(24, 400))
    tp.write_gathers("site/7.su", [tp.Gather(noise, 0.002, 2.0 * np.arange(24))])
    code, out, err = typed("dispersion site -o site.csv --gathers 5:7")
    assert code == 3 and "mean of 2 shots" in out and "Left out Shot 7" in err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("-o site/1.su", "never overwritten"),
        ("-o c.txt --figure c.doc", "png"),
        ("-o c.txt --mode 3", "no evidence of mode 3"),
        ("-o c.txt --band 60:5", "band must run"),
        ("-o c.txt --channels 30:40", "channels 1 to 24"),
        ("-o c.txt --min-spread 5", "fraction"),
    ],
)
def test_dispersion_refuses(typed, flags, words):
    code, _, err = typed(f"dispersion site/1.su {flags}")
    assert code == 2 and words in err and not Path("c.txt").exists()
