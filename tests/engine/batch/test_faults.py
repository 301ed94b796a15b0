"""Faults of the machine, which stop a run, and an input whose time or content has changed."""

import errno
import json
import os
import shutil

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import taupaint as tp
from taupaint import batch, files, io
from taupaint.batch import journal, ledger
from tests.engine.batch.lines import FOLD, RECIPE, STRIDE, filtering, line, stopped


def unreadable():
    try:
        raise OSError(errno.EIO, "Input/output error")
    except OSError as error:
        raise files.refusal("read", "table", error) from error


def raising(error):
    def fail():
        raise error

    return fail


FAULTS = {
    "not enough memory": raising(MemoryError()),
    "No space left": raising(OSError(errno.ENOSPC, "No space left on device")),
    "RuntimeError: LLVM": raising(RuntimeError("LLVM could not compile")),
    "ZeroDivisionError": lambda: 1 / 0,
    "Cannot read table": unreadable,
}


@pytest.mark.parametrize("words", FAULTS)
def test_a_fault_of_the_machine_stops_the_run_and_resume_retries_it(tmp_path, words):
    data, out = line(tmp_path, dead=[1]), tmp_path / "out.sgy"
    with filtering(lambda gather: gather.key == 105 and FAULTS[words]()):
        with pytest.raises(tp.TaupaintError, match=f"{words}.* 4 gathers of 12 is kept"):
            batch.run(RECIPE, data, out)
        with pytest.raises(tp.TaupaintError, match=words):
            list(batch.survey(RECIPE, data))
    assert not out.exists()
    report = batch.run(RECIPE, data, out, resume=True)
    assert (report.resumed, [each.key for each in report.failures]) == (4, [102])
    batch.run(RECIPE, data, tmp_path / "whole.sgy")
    assert out.read_bytes() == (tmp_path / "whole.sgy").read_bytes()


def test_a_read_that_fails_once_while_encoding_does_not_pass_the_gather(tmp_path, monkeypatch):
    real, faults = io.CopyPlan.encode, [tp.TaupaintError("in.sgy ended early.")]

    def encode(self, index, gather):
        if index == 3 and faults:
            raise faults.pop()
        return real(self, index, gather)

    monkeypatch.setattr(io.CopyPlan, "encode", encode)
    with pytest.raises(tp.TaupaintError, match=r"ended early.* 3 gathers"):
        batch.run(RECIPE, line(tmp_path), tmp_path / "out.sgy")


def test_a_run_puts_the_threads_of_blas_back(tmp_path):
    data = line(tmp_path)
    batch.run(RECIPE, data, tmp_path / "out.sgy")
    with threadpool_limits(3, "blas"):
        before = threadpool_info()
        batch.run(RECIPE, data, tmp_path / "out.sgy", jobs=4)
        stopped(3, RECIPE, data, tmp_path / "out.sgy", jobs=4)
        list(batch.survey(RECIPE, data, jobs=4))
        assert threadpool_info() == before


@pytest.mark.parametrize("name", ["out.sgy", "out.npz"])
def test_another_time_and_inode_on_an_unchanged_input_lose_nothing(tmp_path, name):
    path, out = line(tmp_path).paths[0], tmp_path / name
    stopped(5, RECIPE, tp.open(path), out)
    shutil.copyfile(path, tmp_path / "copy").replace(path)
    os.utime(path, (1e9, 1e9))
    assert batch.can_resume(RECIPE, tp.open(path), out)
    assert batch.run(RECIPE, tp.open(path), out, resume=True).resumed == 5
    batch.run(RECIPE, tp.open(path), whole := out.with_stem("whole"))
    assert out.read_bytes() == whole.read_bytes()


@pytest.mark.parametrize("byte", [200, 300], ids=["header", "sample"])
def test_an_edit_between_the_spot_checks_of_a_large_file_is_noticed(tmp_path, monkeypatch, byte):
    monkeypatch.setattr(journal, "_SAMPLED_BYTES", 0)
    monkeypatch.setattr(journal, "_BLOCK", 100)
    monkeypatch.setattr(ledger, "_SYNC_SECONDS", -1)
    monkeypatch.setattr(ledger, "_SPOT_CHECKS", 1)
    path, out = line(tmp_path).paths[0], tmp_path / "out.sgy"
    stopped(9, RECIPE, tp.open(path), out)
    with path.open("r+b") as stream:
        stream.seek(3600 + 3 * FOLD * STRIDE + byte)
        stream.write(b"\1\2")
    os.utime(path, (1e9, 1e9))
    with pytest.raises(tp.TaupaintError, match="input has changed"):
        batch.run(RECIPE, tp.open(path), out, resume=True)


def test_the_journal_of_the_first_release_is_told_to_start_again(tmp_path):
    data, out = line(tmp_path), tmp_path / "out.sgy"
    head = dict.fromkeys(("recipe", "input", "options", "gathers", "outputs"), "0" * 32)
    entry = [{"index": 0, "key": 101, "misfit": 0.5}, 7, True, [[0, FOLD * STRIDE, 7]]]
    text = "".join(json.dumps(each) + "\n" for each in ({"version": "0.1.0"} | head, entry))
    (tmp_path / "out.sgy.journal").write_text(text)
    assert not batch.can_resume(RECIPE, data, out)
    with pytest.raises(tp.TaupaintError, match=r"another version.*start again"):
        batch.run(RECIPE, data, out, resume=True)
    assert (tmp_path / "out.sgy.journal").read_text() == text
    assert "discarded" in batch.run(RECIPE, data, out).notes[0]
