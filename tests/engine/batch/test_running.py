"""What a whole run writes."""

import json
import threading
import tracemalloc

import numpy as np
import pytest
import segyio

import taupaint as tp
from taupaint import batch, io, progress
from taupaint.recipe import Source, storage
from taupaint.synthetic.marine import Line
from tests.engine.batch.lines import (
    EMPTY,
    FOLD,
    MASK,
    PATH,
    PICKS,
    RECIPE,
    STRIDE,
    at,
    filtering,
    line,
    names,
)
from tests.engine.io import made


def traces(path, start=3600):
    return np.frombuffer(path.read_bytes()[start:], np.uint8).reshape(-1, STRIDE)


@pytest.mark.parametrize("name", ["in.sgy", "in.su"])
@pytest.mark.parametrize("mixed", [False, True])
def test_a_run_writes_what_the_recipe_gives_each_gather(tmp_path, name, mixed):
    data = line(tmp_path, name=name, mixed=mixed)
    out, gone, plain = (tmp_path / f"{stem}{data.suffix}" for stem in ("out", "gone", "plain"))
    report = batch.run(RECIPE, data, out, removed=gone)
    results = [RECIPE.apply(gather) for gather in data]
    for made_file, part in ((out, "filtered"), (gone, "removed")):
        with io.writing(data, plain) as writer:
            for index, result in enumerate(results):
                writer.write(index, getattr(result, part))
        assert made_file.read_bytes() == plain.read_bytes() != data.paths[0].read_bytes()
    assert [each.key for each in report.figures] == list(range(101, 113))
    for figures, result in zip(report.figures, results, strict=True):
        assert figures.misfit == result.passes[0].misfit
        assert figures.removed_share == pytest.approx(result.passes[0].removed_share)
    assert not report.failures
    assert not [name for name in names(tmp_path) if name.endswith((".journal", ".unfinished"))]


@pytest.mark.parametrize(
    "step",
    [
        tp.Pass(PATH, mask=MASK, gain=tp.Gain(agc=0.1), matching=tp.Matching(0.1, 4)),
        tp.Pass(PATH, tp.Sparse(iterations=5), MASK, velocity="picks"),
        tp.Pass(tp.Hyperbolic(0, 1e-3, 12), tp.L2(iterations=3), tp.Mask([tp.Slower(5)])),
    ],
)
def test_the_number_of_jobs_changes_no_byte(tmp_path, step):
    data, recipe = line(tmp_path), tp.Recipe([step], PICKS)
    for jobs in (1, 2, 5):
        assert not batch.run(recipe, data, tmp_path / f"{jobs}.sgy", jobs=jobs).failures
    assert len({(tmp_path / f"{jobs}.sgy").read_bytes() for jobs in (1, 2, 5)}) == 1
    assert np.array_equal(
        tp.open(tmp_path / "1.sgy")[3].samples, recipe.apply(data[3]).output.samples
    )


@pytest.mark.parametrize("code", [1, 3, 5])
@pytest.mark.parametrize("mask", [tp.Mask(), tp.Mask([tp.Invert(), tp.Invert()])])
def test_an_empty_mask_gives_the_input_byte_for_byte(tmp_path, code, mask):
    data = line(tmp_path, code=code)
    report = batch.run(tp.Recipe([tp.Pass(PATH, mask=mask)]), data, tmp_path / "out.sgy")
    assert (tmp_path / "out.sgy").read_bytes() == data.paths[0].read_bytes()
    assert not report.notes
    assert names(tmp_path) == ["in.sgy", "out.sgy", "out.sgy.record.json"]


def test_filtered_integers_become_floats_with_a_note(tmp_path):
    data = line(tmp_path, code=3)
    report = batch.run(RECIPE, data, tmp_path / "out.sgy")
    assert made.noted(report, "16-bit integers")
    with segyio.open(tmp_path / "out.sgy", ignore_geometry=True) as file:
        assert np.array_equal(file.trace.raw[:FOLD], RECIPE.apply(data[0]).filtered.samples)


@pytest.mark.parametrize("suffix", [".su", ".npz", ".mat"])
@pytest.mark.parametrize("gathers", [None, [7, 2, -1, 2]])
def test_other_formats(tmp_path, suffix, gathers):
    data = line(tmp_path, mixed=True)
    batch.run(RECIPE, data, tmp_path / f"out{suffix}", gathers=gathers)
    back, indices = tp.open(tmp_path / f"out{suffix}"), [2, 7, 11] if gathers else range(12)
    assert back.keys.tolist() == [101 + index for index in indices]
    for got, index in zip(back, indices, strict=True):
        assert np.array_equal(got.samples, RECIPE.apply(data[index]).filtered.samples)
        assert np.array_equal(got.offsets, data[index].offsets)
    assert names(tmp_path) == ["in.sgy", f"out{suffix}", f"out{suffix}.record.json"]


@pytest.mark.parametrize("mixed", [False, True])
def test_a_range_holds_those_gathers_with_their_own_headers(tmp_path, mixed):
    data = line(tmp_path, mixed=mixed, binary={3501: ("B", 2), 3513: ("Q", 12 * FOLD)})
    batch.run(RECIPE, data, tmp_path / "all.sgy")
    report = batch.run(RECIPE, data, tmp_path / "some.sgy", gathers=range(3, 9, 2))
    rows = np.sort(np.concatenate([data.rows(index) for index in (3, 5, 7)]))
    assert np.array_equal(traces(tmp_path / "some.sgy"), traces(tmp_path / "all.sgy")[rows])
    assert int.from_bytes((tmp_path / "some.sgy").read_bytes()[3512:3520]) == 3 * FOLD
    assert [each.index for each in report.figures] == [3, 5, 7]


def test_new_offsets_get_their_own_headers(tmp_path):
    data, recipe = line(tmp_path), RECIPE.replace(regrid=tp.Regrid(100, 20, 18))
    batch.run(recipe, data, tmp_path / "out.sgy", removed=tmp_path / "gone.sgy")
    with segyio.open(tmp_path / "out.sgy", ignore_geometry=True) as file:
        cdp, offset, sx, gx = (file.attributes(at)[:].reshape(12, 18) for at in (21, 37, 73, 81))
        assert np.array_equal(file.trace.raw[18:36], recipe.apply(data[1]).interpolated.samples)
    assert (cdp == np.arange(101, 113)[:, None]).all()
    assert (offset == 100 + 20 * np.arange(18)).all()
    assert (gx - sx == offset).all()
    assert ((gx + sx) / 2 == 5000 + 25 * (cdp - 101)).all()
    assert np.array_equal(traces(tmp_path / "gone.sgy")[:, :240], traces(data.paths[0])[:, :240])


def test_corrected_gathers_follow_the_picks(tmp_path):
    data, recipe = line(tmp_path), RECIPE.replace(picks=PICKS)
    batch.run(recipe, data, tmp_path / "out.sgy", corrected=tmp_path / "flat.sgy")
    wanted = tp.nmo(recipe.apply(data[5]).filtered, PICKS.at(106), tp.NmoSettings().stretch_mute)
    assert np.array_equal(tp.open(tmp_path / "flat.sgy")[5].samples, wanted.samples)


def test_a_synthetic_line_runs_from_a_thread(tmp_path):
    data = Source(line=Line(count=5, traces=FOLD, length=120, first_cdp=40)).open()
    thread = threading.Thread(target=batch.run, args=(RECIPE, data, tmp_path / "out.su"))
    thread.start()
    thread.join()
    back = tp.open(tmp_path / "out.su")
    assert back.keys.tolist() == [40, 41, 42, 43, 44]
    assert np.array_equal(back[4].samples, RECIPE.apply(data[4]).filtered.samples)


def test_sac_files_go_to_a_folder(tmp_path):
    pytest.importorskip("obspy")
    for row, trace in enumerate(made.noise(5, 120)):
        made.sac(tmp_path / "in" / f"{row}.sac", trace, gcarc=30.0 + row, kstnm=f"S{row}")
    data = tp.open(tmp_path / "in")
    recipe = tp.Recipe([tp.Pass(tp.Linear(-1, 1, 9, 32), mask=tp.Mask([tp.CutLine([(0, 0)])]))])
    batch.run(recipe, data, tmp_path / "out")
    assert names(tmp_path / "out") == names(tmp_path / "in")
    assert np.array_equal(
        tp.open(tmp_path / "out")[0].samples, recipe.apply(data[0]).output.samples
    )
    with pytest.raises(tp.TaupaintError, match="never overwritten"):
        batch.run(recipe, data, tmp_path / "in")
    assert names(tmp_path) == ["in", "out", "out.record.json"]


def test_the_record_can_make_the_output_again(tmp_path):
    data = line(tmp_path, dead=[4])
    report = batch.run(RECIPE, data, tmp_path / "out.sgy", removed=tmp_path / "gone.npz")
    record = json.loads((tmp_path / "out.sgy.record.json").read_text())
    assert storage.decode(tp.Recipe, json.dumps(record["recipe"]).encode()) == RECIPE
    assert record["taupaint"] == tp.__version__
    (source,) = record["input"]["files"]
    assert (source["path"], source["bytes"]) == (str(data.paths[0]), 3600 + 12 * FOLD * STRIDE)
    assert tuple(batch.Figures(**each) for each in record["gathers"]) == report.figures
    assert record["failed"] == [105]
    other = json.loads((tmp_path / "gone.npz.record.json").read_text())
    assert other["output"]["holds"] == "removed"


def test_a_gather_refused_for_its_own_data_is_passed_through_and_listed(tmp_path):
    def fail(gather):
        if gather.key == 103:
            raise tp.TaupaintError("It is too short.")

    data = line(tmp_path, dead=[6])
    with filtering(fail):
        report = batch.run(RECIPE, data, tmp_path / "out.sgy", removed=tmp_path / "gone.sgy")
    short, dead = report.failures
    assert (short.key, short.failure, dead.key) == (103, "It is too short.", 107)
    assert "dead" in dead.failure
    same = (traces(tmp_path / "out.sgy") == traces(data.paths[0])).reshape(12, -1).all(axis=1)
    assert np.flatnonzero(same).tolist() == [2, 6]
    assert not tp.open(tmp_path / "gone.sgy")[2].samples.any()


def test_a_recipe_that_fits_no_gather_is_refused(tmp_path):
    (tmp_path / "out.sgy").write_bytes(b"earlier")
    recipe = tp.Recipe([tp.Pass(PATH, mask=MASK, band=(500, 600))])
    with pytest.raises(tp.TaupaintError, match=r"No gather could be filtered.*CDP 101.*Hz"):
        batch.run(recipe, line(tmp_path), tmp_path / "out.sgy")
    assert names(tmp_path) == ["in.sgy", "out.sgy"]
    assert (tmp_path / "out.sgy").read_bytes() == b"earlier"


def test_a_format_that_cannot_hold_the_gathers_is_refused_at_the_first(tmp_path):
    gathers = [tp.Gather(made.noise(4), 1.0, np.arange(4), key=key) for key in range(50)]
    with filtering() as keys, pytest.raises(tp.TaupaintError, match="sample interval of 1 s"):
        batch.run(EMPTY, io.MemoryDataset(gathers, "slow"), tmp_path / "out.sgy", jobs=1)
    assert len(keys) <= 3
    assert names(tmp_path) == []


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"output": "in.sgy"}, "never overwritten"),
        ({"output": "link.sgy"}, "never overwritten"),
        ({"removed": "in.sgy"}, "never overwritten"),
        ({"inputs": ["out.sgy.record.json"]}, "never overwritten"),
        ({"removed": "./out.sgy"}, "its own name"),
        ({"output": "out.txt"}, "which format"),
        ({"output": "nowhere/out.sgy"}, "no such file or folder"),
        ({"removed": "nowhere/gone.sgy"}, "no such file or folder"),
        ({"output": "folder.sgy"}, "not a file"),
        ({"output": "x" * 300 + ".sgy"}, "Cannot write"),
        ({"output": ""}, "Give the output a name"),
        ({"corrected": "flat.sgy"}, "need velocities"),
        ({"recipe": tp.Recipe([tp.Pass(PATH, velocity="picks")])}, "no velocities are picked"),
        ({"gathers": []}, "No gathers"),
        ({"gathers": [12]}, "0 to 11"),
        ({"gathers": [1.5]}, "whole numbers"),
        ({"jobs": 0}, "number of jobs"),
    ],
)
def test_refusals_come_first_and_leave_nothing(tmp_path, monkeypatch, changes, words):
    monkeypatch.chdir(tmp_path)
    data = line(tmp_path)
    (tmp_path / "link.sgy").hardlink_to("in.sgy")
    (tmp_path / "folder.sgy").mkdir()
    before = data.paths[0].read_bytes()
    with filtering() as keys, pytest.raises(tp.TaupaintError, match=words):
        batch.run(**{"recipe": RECIPE, "data": data, "output": "out.sgy", **changes})
    assert not keys
    assert names(tmp_path) == ["folder.sgy", "in.sgy", "link.sgy"]
    assert data.paths[0].read_bytes() == before


def test_two_runs_cannot_share_an_output(tmp_path):
    data, refused = line(tmp_path), []

    def intrude(_):
        for first, second in (("out.sgy", "a.sgy"), ("b.sgy", "gone.sgy")):
            with progress.watched(None), pytest.raises(tp.TaupaintError, match="Another run"):
                batch.run(EMPTY, data, tmp_path / first, removed=tmp_path / second)
            refused.append(first)

    with at(5, intrude):
        batch.run(RECIPE, data, tmp_path / "out.sgy", removed=tmp_path / "gone.sgy")
    assert len(refused) == 2
    result = RECIPE.apply(data[0])
    assert np.array_equal(tp.open(tmp_path / "out.sgy")[0].samples, result.filtered.samples)
    assert np.array_equal(tp.open(tmp_path / "gone.sgy")[0].samples, result.removed.samples)


def test_progress_counts_each_gather_and_few_are_in_flight(tmp_path):
    data, heard = line(tmp_path, 40), []
    monitor = progress.Monitor(lambda stage, done, total: heard.append((done, total, len(keys))))
    with filtering() as keys, progress.watched(monitor):
        batch.run(RECIPE, data, tmp_path / "out.sgy", jobs=2)
    assert [(done, total) for done, total, _ in heard] == [(done, 40) for done in range(41)]
    assert max(begun - done for done, _, begun in heard) <= 5
    assert not [each for each in threading.enumerate() if each.name.startswith("taupaint-batch")]


@pytest.mark.parametrize("suffix", [".su", ".sgy"])
def test_memory_does_not_grow_with_the_gathers(tmp_path, suffix):
    gather = tp.Gather(made.noise(60, 1000), 0.004, 100 + 6 * np.arange(60))
    peaks = []
    for count in (2, 10, 100):  # The first loads the kernels.
        source = tmp_path / f"{count}.su"
        like = io.MemoryDataset([gather] * count, "line")
        io.write_gathers(source, enumerate([gather] * count), like)
        data = tp.open(source)
        tracemalloc.start()
        batch.run(RECIPE, data, tmp_path / f"out{suffix}", jobs=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.3 * peaks[1]
