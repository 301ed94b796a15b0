"""The cache of compiled kernels, and the threads of BLAS."""

import errno
import os
import runpy
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numba
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from taupaint import cores, kernels

LINK = """\
from taupaint.cores import kernel
{imports}
@kernel
def {name}(x):
    return {value}
"""
USE = "from taupaint.top import top; print(top(1), len(top.stats.cache_hits))"


def test_a_kernel_is_compiled_again_when_one_that_it_calls_from_another_file_changes(tmp_path):
    package = tmp_path / "taupaint"
    package.mkdir()
    (package / "__init__.py").touch()
    for module in (cores, kernels, cores.progress, sys.modules["taupaint.errors"]):
        shutil.copy(module.__file__, package)
    for name, below in (("top", "middle"), ("middle", "bottom")):
        imports = f"from taupaint.{below} import {below}"
        text = LINK.format(imports=imports, name=name, value=f"{below}(x)")
        (package / f"{name}.py").write_text(text)
    environment = {**os.environ, "PYTHONPATH": str(tmp_path), "NUMBA_CACHE_DIR": "kernels"}

    def answer_and_hits():
        said = subprocess.check_output([sys.executable, "-c", USE], cwd=tmp_path, env=environment)
        return tuple(map(int, said.split()))

    (package / "bottom.py").write_text(LINK.format(imports="", name="bottom", value="2 * x"))
    assert [answer_and_hits(), answer_and_hits()] == [(2, 0), (2, 1)]
    (package / "bottom.py").write_text(LINK.format(imports="", name="bottom", value="30 * x"))
    assert answer_and_hits() == (30, 0)


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Each call is a new start of a program with one kernel: its answer, and whether cached."""
    source = tmp_path / "thrice.py"
    source.write_text(LINK.format(imports="", name="thrice", value="3 * x"))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "kernels"))

    def started(value=2):
        thrice = runpy.run_path(source, run_name=__name__)["thrice"]
        return thrice(value), bool(thrice.stats.cache_hits)

    return started


def flipped(content):
    at = content.index(b"\x7fELF") + 100 if b"\x7fELF" in content else len(content) // 2
    return content[:at] + bytes([content[at] ^ 255]) + content[at + 1 :]


@pytest.mark.parametrize(
    "damage",
    [lambda raw: raw[: len(raw) // 2], lambda raw: b"", lambda raw: raw[::-1], flipped],
    ids=["cut", "empty", "garbage", "one byte"],
)
def test_a_damaged_kernel_is_compiled_afresh_and_kept_again(tmp_path, start, damage):
    assert start() == (6, False)
    (file,) = (tmp_path / "kernels").rglob("*.*")
    file.write_bytes(damage(file.read_bytes()))
    assert [start(), start()] == [(6, False), (6, True)]


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS, errno.EACCES])
def test_a_cache_that_cannot_be_written_costs_only_time(tmp_path, start, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(os, "replace", refuse)
    assert [start(), start()] == [(6, False), (6, False)]
    assert not list((tmp_path / "kernels").rglob("*.*"))
    monkeypatch.setattr(os, "makedirs", lambda *_, **__: refuse())
    assert start() == (6, False)


def test_machines_with_different_processors_share_a_cache(tmp_path, start, monkeypatch):
    assert start() == (6, False)
    (mine,) = (tmp_path / "kernels").rglob("*.*")
    with monkeypatch.context() as patch:
        patch.setattr(numba.core.codegen.CPUCodegen, "magic_tuple", lambda _: ("another", "", ""))
        assert [start(), start()] == [(6, False), (6, True)]
    assert start() == (6, True)
    (theirs,) = set((tmp_path / "kernels").rglob("*.*")) - {mine}
    mine.write_bytes(theirs.read_bytes())
    assert start() == (6, False)


def test_a_shipped_kernel_serves_until_its_source_is_edited(tmp_path):
    if (processor := kernels.portable_processor()) is None:
        pytest.skip("This processor is too old for shipped kernels")
    source, shipped = tmp_path / "thrice.py", tmp_path / "shipped"
    shipped.mkdir()
    use = (
        f"from taupaint import kernels; kernels.SHIPPED = kernels.Path({str(shipped)!r})\n"
        "from thrice import thrice; print(thrice(2), len(thrice.stats.cache_hits))"
    )

    def start(cache, **variables):
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / cache), **variables}
        command = [sys.executable, "-B", "-c", use]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    source.write_text(LINK.format(imports="", name="thrice", value="3 * x"))
    assert start("builder", **processor, **{kernels.SHIP_TO: str(shipped)}) == ["6", "0"]
    os.utime(source, (1e9, 1e9))  # As installing does.
    assert start("user") == ["6", "1"]
    source.write_text(LINK.format(imports="", name="thrice", value="4 * x"))
    assert start("user") == ["8", "0"]


def test_blas_gets_its_threads_back_whichever_thread_leaves_last():
    def counts():
        return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}

    with cores.serial_blas:
        if not counts():
            pytest.skip("This BLAS has no setting")
    with threadpool_limits(3, "blas"), ThreadPoolExecutor(1) as other:
        with cores.serial_blas:
            other.submit(cores.serial_blas.__enter__).result()
        assert other.submit(counts).result() == {1}
        other.submit(cores.serial_blas.__exit__).result()
        assert counts() == {3}
