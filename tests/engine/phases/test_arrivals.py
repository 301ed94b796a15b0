"""Predicted arrivals from TauP and from tables, and receiver functions as they open."""

import numpy as np
import pytest

import taupaint as tp
from taupaint.phases.arrivals import unseen
from taupaint.recipe.defaults import default_pass, default_view
from tests.engine.io import made


def blank(offsets, unit, t0=-10):
    return tp.Gather(np.zeros((len(offsets), 200)), 0.5, offsets, t0, unit=unit)


@pytest.mark.parametrize(("unit", "scale"), [("s/km", 1), ("s/deg", 111.195)])
def test_conversions_at_the_moho_have_the_delays_of_flat_layers(unit, scale):
    rays = np.array([0.045, 0.06, 0.075])
    gather = blank(scale * rays, unit)
    # The crust of iasp91: its thicknesses, and P and S velocities.
    p, s = (
        sum(h * np.sqrt(v**-2 - rays**2) for h, v in zip((20, 15), speeds, strict=True))
        for speeds in ((5.8, 6.5), (3.36, 3.75))
    )
    arrivals = tp.predict_arrivals(gather, "Ps PpPs PpSs", relative_to="P")
    for each, delay in zip(arrivals, (s - p, s + p, 2 * s), strict=True):
        assert each.times(gather.offsets) == pytest.approx(delay, abs=0.05)


def test_a_precursor_is_taups_underside_reflection_in_any_unit_of_distance():
    from obspy.taup import TauPyModel

    degrees = np.array([105.0, 131.0, 155.0])
    rays = [TauPyModel("prem").get_travel_times(30, x, ["S^670S", "SS"]) for x in degrees]
    wanted = [each[0].time - next(a.time for a in each if a.name == "SS") for each in rays]
    for gather in (blank(degrees, "deg"), blank(111.195 * degrees, "km")):
        (found,) = tp.predict_arrivals(gather, ["S670S"], "SS", depth=30, model="prem")
        assert found.times(gather.offsets) == pytest.approx(wanted, abs=0.05)
    assert "S670S" in unseen([found], gather)[0]
    assert not unseen([found], gather.replace(t0=-300))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("Q7",), "does not know"),
        (("PKIKP",), "does not arrive"),
        (("",), "at least one"),
        (("P", None, -5), "depth"),
        (("P", None, 0, "moon"), "no model"),
    ],
)
def test_what_taup_cannot_give_is_refused(arguments, cause):
    with pytest.raises(tp.TaupaintError, match=cause):
        tp.predict_arrivals(blank([40, 60], "deg"), *arguments)


@pytest.mark.parametrize(
    "text",
    [
        "phase,distance,time\nS660S,100,-218.5\nS660S,150,-243\nS410S,150,-157\nS410S,100,-146\n",
        "S660S 100 -218.5\nS660S 150 -243\nS410S 100 -146\nS410S 150 -157\n",
        "PREM\n\nDistance (deg);S660S (s);S410S (s);Note\n100;-218,5;-146;ok\n125;;\n"
        "150;-243;-157\n",
        "dist_km\tdepth\tS660S_ms\tS410S_ms\n11119.493\t10\t-218500\t-146000\n"
        "16679.2395\t10\t-243000\t-157000\n",
        "Time,Ray param,Name,gcarc\n-218.5,1,S660S,100\n-200,2,S660S,100\n-243,1,S660S,150\n"
        "-146,1,S410S,100\n-157,1,S410S,150\n",
    ],
)
def test_tables_in_each_layout(tmp_path, text):
    (tmp_path / "t.csv").write_text(text)
    arrivals, _ = tp.read_arrivals(tmp_path / "t.csv")
    assert [each.name for each in arrivals] == ["S660S", "S410S"]
    wanted = [[(100, -218.5), (150, -243)], [(100, -146), (150, -157)]]
    assert np.allclose([each.points for each in arrivals], wanted)
    on_panel = arrivals[0].on_panel(tp.Linear(-1, 1, 3, 125), np.array([90.0, 110, 140]))
    assert on_panel == pytest.approx((-230.75, -0.49))
    moved, _ = tp.read_arrivals(tmp_path / "t.csv", relative_to="S410S")
    assert moved[0].times(np.array([125.0])) == pytest.approx(-79.25)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 2 3\n4 5 6\n", "Cannot tell"),
        ("phase,distance,time\nP,10,1\nP,20,x2\nP,30,3\n", "line 3"),
        ("phase,distance,time\nP,10,1\nS,20,2\n", "only one distance"),
        ("rayp (s/km),Ps\n0.04,4\n0.08,5\n", "goes by s/km"),
        ("", "t.csv"),
    ],
)
def test_bad_tables_are_refused(tmp_path, text, cause):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(tp.TaupaintError, match=cause):
        tp.read_arrivals(tmp_path / "t.csv")


def folder_of(tmp_path, headers, wavelet=lambda t: np.exp(-((2.5 * t) ** 2))):
    times = -10 + 0.1 * np.arange(700)
    for n, (degrees, ray) in enumerate([(35, 8.6), (50, 7.6), (62, 6.7), (78, 5.55), (88, 4.8)]):
        ps = 4 + 90 * ((ray / 111.195) ** 2 - 0.06**2)
        samples = wavelet(times) + 0.3 * wavelet(times - ps) - 0.2 * wavelet(times - 18)
        made.sac(tmp_path / f"{n}.sac", samples, gcarc=degrees, **headers(9.0 * degrees, ray))
    return tp.open(tmp_path)


@pytest.mark.parametrize(
    ("headers", "word", "unit"),
    [
        (lambda p, ray: {"b": p - 10, "a": p, "o": 0, "user2": ray / 111.2}, "user2", "s/km"),
        (lambda p, ray: {"b": -10, "o": -p, "user0": 2.5, "user4": ray / 111.2}, "user4", "s/km"),
        (lambda p, ray: {"b": 0, "a": 10, "user0": 3.1 * ray, "user1": ray}, "user1", "s/deg"),
    ],
)
def test_receiver_functions_are_ready_whoever_wrote_them(tmp_path, headers, word, unit):
    data = folder_of(tmp_path, headers)
    options = tp.io.ready_options(data)
    assert data[0].unit == "deg" and made.noted(data, "receiver functions", word)
    gather = tp.io.open_with(tmp_path, options)[0]
    assert (options.offsets, gather.unit, gather.t0) == (word, unit, -10)
    view = default_view(gather, "section")
    assert view.times == (-5, 40) and view.display.panel_style == "density"
    path = default_pass(gather, "section").path
    assert path.axes(view.display.far, unit)[0].scale * path.p_max == pytest.approx(12)
    ps, negative = (
        tp.measure_phase(tp.isolate_phase(gather, t, 0).apply(gather)) for t in (4.3, 18)
    )
    assert (ps.time, ps.amplitude, negative.amplitude) == pytest.approx((4, 0.3, -0.2), abs=0.04)


def test_seismograms_cut_about_p_are_left_as_they_are(tmp_path):
    def headers(p, ray):
        return {"b": p - 10, "a": p, "user1": ray}

    data = folder_of(tmp_path, headers, lambda t: np.cos(4 * t) * np.exp(-(t**2)))
    assert tp.io.ready_options(data) == data.options
