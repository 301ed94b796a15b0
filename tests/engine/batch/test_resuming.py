"""Runs that are stopped, killed or starved of disk, and then finished."""

import errno
import os

import pytest

import taupaint as tp
from taupaint import batch, io
from taupaint.batch import ledger
from taupaint.batch.workfile import WorkFile
from taupaint.recipe import View
from tests.engine.batch import dying
from tests.engine.batch.lines import EMPTY, RECIPE, STRIDE, at, filtering, line, names, stopped


def whole(data, folder, name="whole.sgy"):
    batch.run(RECIPE, data, folder / name)
    return (folder / name).read_bytes()


def test_a_run_killed_again_and_again_ends_in_the_same_bytes(tmp_path):
    calm, rough = tmp_path / "calm", tmp_path / "rough"
    for folder in (calm, rough):
        folder.mkdir()
        line(folder, dead=[1])
    wanted = dying.run(calm)
    # Each gather is four writes: one to each output, then the journal's.
    for point, finished in [
        ("WorkFile write 10 during", 2),
        ("WorkFile write 12 during", 4),
        ("Journal add 4 before", 7),
        ("TraceFile put 6 after", 12),
        ("CopiedOutput publish 1 after", 12),
    ]:
        assert dying.killed(rough, point), point
        assert not (rough / "out.sgy").exists()
        assert (rough / "out.sgy.journal").read_text().count("]]]\n") == finished
    assert (rough / "gone.sgy").exists()
    with filtering() as keys:
        report = dying.run(rough, resume=True)
    assert (keys, report.resumed, report.figures) == ([], 12, wanted.figures)
    for name in dying.OUTPUTS:
        assert (rough / name).read_bytes() == (calm / name).read_bytes()
    assert names(rough) == names(calm)


@pytest.mark.parametrize("name", ["out.sgy", "out.su", "out.npz"])
@pytest.mark.parametrize("count", [1, 7, 11])
def test_a_stopped_run_resumes_without_redoing_gathers(tmp_path, name, count):
    data, out = line(tmp_path, mixed=True), tmp_path / name
    out.write_bytes(b"earlier")
    assert not batch.can_resume(RECIPE, data, out)
    stopped(count, RECIPE, data, out)
    assert out.read_bytes() == b"earlier"
    looked_at = RECIPE.replace(view=View(gather=3))
    assert batch.can_resume(looked_at, data, out)
    with filtering() as keys:
        report = batch.run(looked_at, tp.open(data.paths[0]), out, resume=True, jobs=1)
    assert (keys, report.resumed) == (list(range(101 + count, 113)), count)
    assert out.read_bytes() == whole(data, tmp_path, "whole" + out.suffix)
    assert not batch.can_resume(RECIPE, data, out)


def test_resuming_something_else_is_refused_and_loses_nothing(tmp_path):
    data, out = line(tmp_path), tmp_path / "out.sgy"
    stopped(5, RECIPE, data, out)
    same = {"recipe": RECIPE, "data": data, "output": out}
    for words, change in {
        "recipe has changed": {"recipe": EMPTY},
        "input has changed": {"data": line(tmp_path, 13, "other.sgy")},
        "reading options": {"data": tp.open(data.paths[0], dt=0.002)},
        "choice of gathers": {"gathers": range(8)},
        "outputs asked for": {"removed": tmp_path / "gone.sgy"},
    }.items():
        assert not batch.can_resume(**same | change)
        with pytest.raises(tp.TaupaintError, match=words):
            batch.run(**same | change, resume=True)
    assert names(tmp_path) == ["in.sgy", "other.sgy", "out.sgy.journal", "out.sgy.unfinished"]
    assert batch.run(**same, resume=True).resumed == 5


@pytest.mark.parametrize("later", [0, 10**9])
def test_an_edited_input_is_noticed_even_with_its_time_put_back(tmp_path, later):
    data, out = line(tmp_path), tmp_path / "out.sgy"
    stopped(5, RECIPE, data, out)
    with data.paths[0].open("r+b") as stream:
        stream.seek(3600 + 20 * STRIDE + 240)
        stream.write(bytes(4))
    os.utime(data.paths[0], ns=(0, data.stamp.modified + later))
    with pytest.raises(tp.TaupaintError, match="input has changed"):
        batch.run(RECIPE, tp.open(data.paths[0]), out, resume=True)


def test_changed_gathers_in_memory_are_noticed(tmp_path):
    gathers, out = list(line(tmp_path)), tmp_path / "out.sgy"
    stopped(5, RECIPE, io.MemoryDataset(gathers, "line"), out)
    gathers[3] = gathers[3].replace(samples=-gathers[3].samples)
    with pytest.raises(tp.TaupaintError, match="input has changed"):
        batch.run(RECIPE, io.MemoryDataset(gathers, "line"), out, resume=True)


def test_an_input_that_changes_during_a_run_ends_it(tmp_path):
    data = line(tmp_path, 40)
    touch = at(3, lambda _: os.utime(data.paths[0], (1, 1)))
    with touch, pytest.raises(tp.TaupaintError, match="has changed since it was opened"):
        batch.run(RECIPE, data, tmp_path / "out.sgy", jobs=1)
    assert not (tmp_path / "out.sgy").exists()


@pytest.mark.parametrize("synced", [False, True])
@pytest.mark.parametrize(("left", "resumed"), [(3600 + 30 * STRIDE, 3), (0, 0)])
def test_gathers_that_never_reached_the_disk_are_done_again(
    tmp_path, monkeypatch, synced, left, resumed
):
    monkeypatch.setattr(ledger, "_SYNC_SECONDS", -1 if synced else 1e9)
    monkeypatch.setattr(ledger, "_SPOT_CHECKS", 2)
    data, out = line(tmp_path), tmp_path / "out.sgy"
    stopped(9, RECIPE, data, out)
    os.truncate(tmp_path / "out.sgy.unfinished", left)
    assert batch.run(RECIPE, data, out, resume=True).resumed == resumed
    assert out.read_bytes() == whole(data, tmp_path)


def test_an_older_output_is_not_taken_for_work_that_was_deleted(tmp_path, monkeypatch):
    data, out = line(tmp_path), tmp_path / "out.sgy"
    batch.run(EMPTY, data, out)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(batch.outputs.CopiedOutput, "publish", lambda *_: 1 / 0)
        batch.run(RECIPE, data, out)
    (tmp_path / "out.sgy.unfinished").unlink()
    assert batch.run(RECIPE, data, out, resume=True).resumed == 0
    assert out.read_bytes() == whole(data, tmp_path)


def test_starting_again_says_what_became_of_earlier_work(tmp_path):
    data, out = line(tmp_path), tmp_path / "out.sgy"
    assert "no unfinished run" in batch.run(RECIPE, data, out, resume=True).notes[0]
    stopped(5, RECIPE, data, out)
    assert "discarded" in batch.run(EMPTY, data, out).notes[0]
    assert out.read_bytes() == data.paths[0].read_bytes()


@pytest.mark.parametrize("name", ["out.sgy", "out.su"])
@pytest.mark.parametrize("full", [".unfinished", ".journal"])
def test_a_full_disk_loses_nothing(tmp_path, monkeypatch, name, full):
    data, out, real, writes = line(tmp_path), tmp_path / name, WorkFile.write, []

    def write(self, position, content):
        writes.append(self.path.suffix)
        if self.path.suffix == full and writes.count(".journal") >= 7 + (full == ".journal"):
            real(self, position, content[:17])
            with self.writing():
                raise OSError(errno.ENOSPC, "No space left on device")
        real(self, position, content)

    with monkeypatch.context() as patch:
        patch.setattr(WorkFile, "write", write)
        with pytest.raises(tp.TaupaintError, match=r"disk is full.*6 gathers of 12 is kept"):
            batch.run(RECIPE, data, out)
    assert not out.exists()
    with filtering() as keys:
        batch.run(RECIPE, data, out, resume=True)
    assert sorted(keys) == list(range(107, 113))
    assert out.read_bytes() == whole(data, tmp_path, "whole" + out.suffix)


def test_a_real_limit_on_file_size_loses_nothing(tmp_path):
    resource = pytest.importorskip("resource")
    data, out = line(tmp_path), tmp_path / "out.sgy"
    wanted, limits = whole(data, tmp_path), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (3600 + 35 * STRIDE, limits[1]))
    try:
        with pytest.raises(tp.TaupaintError, match="larger than this disk allows"):
            batch.run(RECIPE, data, out)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert batch.run(RECIPE, data, out, resume=True).resumed == 4
    assert out.read_bytes() == wanted
