"""The stack and the report of a run."""

import json
import re
import subprocess
import sys
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
import segyio
from segyio import su

import taupaint as tp
from taupaint import batch, io
from taupaint.batch import reporting
from taupaint.io.segy import peer
from tests.checks import error
from tests.engine.batch.lines import EMPTY, PATH, PICKS, RECIPE, filtering, line, names, stopped
from tests.engine.batch.pages import Page
from tests.engine.io import made

MOVED = RECIPE.replace(picks=PICKS)


def stacked(folder, data, recipe=EMPTY, **more):
    """The stack's header words by name, its samples, and the run's account."""
    run = batch.run(recipe, data, folder / "out.npz", stack=folder / "stack.sgy", **more)
    with segyio.open(folder / "stack.sgy", ignore_geometry=True) as file:
        assert file.bin[segyio.BinField.SortingCode] == 4
        words = "cdp cdpx cdpy sx gx scalco counit offset nhs trid fldr iline xline delrt"
        found = {word: file.attributes(getattr(su, word))[:].tolist() for word in words.split()}
        return found, file.trace.raw[:], run


@pytest.mark.parametrize(("name", "mixed", "code"), [("in.sgy", True, 3), ("in.su", False, 5)])
def test_the_stack_has_its_cdps_and_midpoints_and_is_that_of_the_output(
    tmp_path, name, mixed, code
):
    data = line(tmp_path, name=name, mixed=mixed, code=code, dead=[3])
    words, samples, run = stacked(tmp_path, data, MOVED, gathers=range(1, 9))
    assert words["cdp"] == list(range(102, 110)) and words["offset"] == [0] * 8
    assert words["cdpx"] == words["sx"] == words["gx"] == list(range(5025, 5225, 25))
    assert (words["nhs"][1:3], words["trid"][1:3]) == ([8, 0], [1, 2])
    wanted = [tp.stack_trace(tp.nmo(MOVED.apply(data[at]).filtered, PICKS, 1.5)) for at in (1, 8)]
    assert error(samples[[0, -1]], wanted) < 1e-6
    assert not [each for each in run.warnings if "NMO" in each]


@pytest.mark.parametrize(
    ("given", "wanted"),
    [
        ({"cdpx": 12345, "cdpy": 67, "scalco": -100}, {"cdpx": 12345, "cdpy": 67, "scalco": -100}),
        ({"sx": 100, "gx": 125, "scalco": 1}, {"cdpx": 1125, "scalco": -10}),
        ({"sx": 100, "gx": 120, "scalco": 10}, {"cdpx": 1100, "scalco": 1}),
        ({"gx": [100, 200, 300, 400]}, {"cdpx": 0, "gx": 0}),
        ({"sx": 105950, "gx": 110010, "counit": 4}, {"cdpx": 11 * 3600, "counit": 2}),
        ({"iline": 7, "xline": 9, "delrt": 40}, {"iline": 7, "xline": 9, "delrt": 40}),
    ],
)
def test_coordinates_in_each_form(tmp_path, given, wanted):
    data = made.opened(tmp_path, made.segy(made.noise(4), **given), offsets="offset")
    words, _, _ = stacked(tmp_path, data)
    assert {name: words[name][0] for name in wanted} == wanted


def test_shots_and_missing_velocities_are_warned_of(tmp_path):
    rows = np.arange(8)
    content = made.segy(made.noise(8), fldr=7 + rows // 4, cdp=20 + rows)
    words, _, run = stacked(tmp_path, made.opened(tmp_path, content, gather_key="fldr"))
    assert (words["fldr"], words["cdp"]) == ([7, 8], [22, 26])
    assert made.noted(run, "a trace for each shot") and made.noted(run, "without NMO")


def test_a_gather_that_fails_is_stacked_as_it_goes_through_and_lengths_may_differ(tmp_path):
    whole = tp.Gather(made.noise(8, 120), 0.004, 100 + 50 * np.arange(8))
    lone = tp.Gather(made.noise(1, 100), 0.004, [100])
    data, recipe = io.MemoryDataset([whole, lone], "two"), RECIPE
    columns = list(batch.survey(recipe, data))
    batch.write_stack(tmp_path / "stack.su", columns, data)
    batch.write_stack(tmp_path / "stack.npz", columns, data)
    with su.open(tmp_path / "stack.su", ignore_geometry=True, endian="little") as file:
        assert np.allclose(file.trace[1], np.pad(lone.samples[0], (0, 20)), atol=1e-6)
        assert np.array_equal(np.load(tmp_path / "stack.npz")["samples"], file.trace.raw[:])
    (warning,) = [
        w for w in batch.write_report(tmp_path / "r.html", columns, data, recipe) if "Fail" in w
    ]
    assert warning.startswith("CDP 2: ") and "1 failed" in Page(tmp_path / "r.html").text


def test_both_are_the_same_after_resuming_and_only_the_samples_are_filtered_again(tmp_path):
    data, contents = line(tmp_path), []
    for name in ("whole", "resumed"):
        (folder := tmp_path / name).mkdir()
        out, more = folder / "out.sgy", {"stack": folder / "s.sgy", "report": folder / "r.html"}
        if name == "resumed":
            stopped(7, MOVED, data, out, **more)
            assert not more["stack"].exists() and batch.can_resume(MOVED, data, out, **more)
            with pytest.raises(tp.TaupaintError, match="outputs asked for"):
                batch.run(MOVED, data, out, resume=True)
        with filtering() as keys:
            batch.run(MOVED, data, out, resume=True, **more)
        page = re.sub(r"[\d: -]+ UTC", "", more["report"].read_text("utf-8"))
        contents.append((more["stack"].read_bytes(), page))
    assert contents[0] == contents[1] and 5 + 2 <= len(keys) <= 5 + 3
    assert names(folder) == [
        "out.sgy",
        "out.sgy.record.json",
        "r.html",
        "s.sgy",
        "s.sgy.record.json",
    ]


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ({"stack": "in.sgy"}, "is an input"),
        ({"stack": "out.sgy"}, "Two outputs"),
        ({"stack": "stack.txt"}, "which format"),
        ({"report": "other.sgy"}, "end its name in .html"),
        ({"report": "missing/r.html"}, "no such file or folder"),
    ],
)
def test_bad_names_are_refused_before_any_work(tmp_path, monkeypatch, more, cause):
    monkeypatch.chdir(tmp_path)
    data = line(tmp_path)
    with filtering() as keys, pytest.raises(tp.TaupaintError, match=cause):
        batch.run(MOVED, data, "out.sgy", **more)
    assert not keys and names(tmp_path) == ["in.sgy"]


def test_a_stack_that_segyio_does_not_confirm_replaces_nothing(tmp_path, monkeypatch):
    data, target = line(tmp_path), tmp_path / "stack.sgy"
    target.write_text("earlier")
    monkeypatch.setattr(peer, "_census", lambda *_: peer._Census(1, 2, 3, 3))
    with pytest.raises(tp.TaupaintError, match="segyio finds"):
        batch.write_stack(target, batch.survey(EMPTY, data), data)
    assert target.read_text() == "earlier"


def test_the_page_holds_the_evidence_and_a_recipe_that_opens(tmp_path):
    data = line(tmp_path, 30, dead=[3])
    recipe = MOVED.replace(steps=[tp.Mute([(0, 0.2)], taper=0.01), *MOVED.steps])
    batch.run(recipe, data, tmp_path / "out.sgy", report=tmp_path / "r.html")
    page = Page(tmp_path / "r.html")
    wanted = {"Stack before", "Stack after", "Difference", "Energy removed", "Semblance after"}
    assert page.self_contained and wanted | {"Spectrum", "Removed"} <= set(page.titles)
    for words in ("CDP 104: Failed", "Taper 10 ms", "To 150 ms", f"TauPaint {tp.__version__}"):
        assert words in page.text
    assert all(note in page.text for note in data.notes) and "A TEST LINE" in page.text
    # Above the mute, the stack after is mid-grey and the difference is the stack before.
    before, after, lost = (
        page.levels(n)[20:28] for n in ("Stack before", "Stack after", "Difference")
    )
    assert (
        np.ptp(before) > 30 and np.abs(after - 31).max() <= 1 and np.abs(lost - before).max() <= 1
    )
    (saved,) = [each for each in page.parts if each.startswith('{"format"')]
    (tmp_path / "again.taupaint").write_text(saved)
    assert tp.Recipe.load(tmp_path / "again.taupaint") == recipe
    assert json.loads(saved)["format"] == "taupaint"


def test_the_headline_is_the_share_of_the_stack_that_went(tmp_path):
    data = line(tmp_path, 3)
    recipe = tp.Recipe([tp.Pass(PATH, mask=tp.Mask([tp.Margin(moveout=0.05)]))], PICKS)
    columns = [replace(each, after=0.6 * each.before) for each in batch.survey(recipe, data)]
    batch.write_report(tmp_path / "r.html", columns, data, recipe)
    text = Page(tmp_path / "r.html").text
    assert "16 % of the stack's energy" in text and "Later by 50 ms" in text


def test_names_and_headers_stay_text(tmp_path):
    markup = '<script src="x"></script><img src=y onerror=z>{{ 6 * 7 }}&amp;'
    data = line(tmp_path, 2)
    data.name, data.text_header = f"{markup}\udce9\u202e.sgy", f"</pre>{markup}"
    data.notes.append(markup)
    data.key_name = "<b>CDP"
    batch.write_report(tmp_path / "r.html", batch.survey(RECIPE, data), data, RECIPE)
    page = Page(tmp_path / "r.html")
    assert page.self_contained and page.text.count(markup) == 5 and "\u202e" not in page.source
    assert "<b>CDP 101" in page.text


def test_the_report_of_a_long_line_keeps_few_columns(tmp_path, monkeypatch):
    monkeypatch.setattr(reporting, "_MOST_COLUMNS", 50)
    monkeypatch.setattr(reporting.figures, "gather_figures", lambda *_: ())
    gather, peaks = line(tmp_path, 1)[0], []
    for count in (2, 100, 1000):
        data = io.MemoryDataset([gather] * count, "long")
        (first,) = batch.survey(RECIPE, data, gathers=[0])
        columns = (
            replace(first, index=at, key=at + 1, before=np.ones(5000), after=np.ones(5000))
            for at in range(count)
        )
        tracemalloc.start()
        batch.write_report(tmp_path / "r.html", columns, data, RECIPE)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert (
        peaks[2] < 1.3 * peaks[1] and "One gather in 32 is shown" in Page(tmp_path / "r.html").text
    )


def test_the_report_needs_no_drawing_library():
    code = (
        "import sys, taupaint.batch; assert not {'PySide6', 'matplotlib', 'PIL'} & {*sys.modules}"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_stack_keeps_the_components_apart(tmp_path):
    codes = 11 + np.arange(16) // 4 % 2
    data = made.opened(tmp_path, made.segy(made.noise(16), cdp=1 + np.arange(16) // 8, trid=codes))
    batch.run(EMPTY, data, tmp_path / "out.sgy", stack=tmp_path / "stack.sgy")
    words = tp.open(tmp_path / "stack.sgy", gather_key="none").trace_headers(0)
    assert (list(words["cdp"]), list(words["trid"])) == ([1, 1, 2, 2], [11, 12, 11, 12])
