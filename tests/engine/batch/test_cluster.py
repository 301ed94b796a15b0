"""Runs on a real Dask cluster of processes, which the tests start on loopback."""

import importlib
import logging
import os
import site
import socket
import sys

import numpy as np
import psutil
import pytest

import taupaint as tp
from taupaint import batch, registry
from tests.engine.batch.lines import MASK, PATH, PICKS, RECIPE, at, filtering, line, names, stopped

distributed = pytest.importorskip("distributed")


def local_cluster(workers):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
    )


@pytest.fixture(scope="module")
def cluster():
    with local_cluster(2) as made:
        yield made


@pytest.fixture
def address(cluster):
    return cluster.scheduler_address


def test_a_survey_is_the_same_on_a_cluster(tmp_path, address):
    data, recipe = line(tmp_path), RECIPE.replace(picks=PICKS)
    here, there = (list(batch.survey(recipe, data, scheduler=where)) for where in (None, address))
    assert np.array_equal([each.after for each in here], [each.after for each in there])


def test_the_stack_and_the_report_are_the_same_on_a_cluster(tmp_path, address):
    data, recipe, made = line(tmp_path), RECIPE.replace(picks=PICKS), []
    more = {"stack": tmp_path / "stack.sgy", "report": tmp_path / "report.html"}
    for where in (None, address):
        batch.run(recipe, data, tmp_path / "out.sgy", scheduler=where, **more)
        made.append((more["stack"].read_bytes(), more["report"].read_bytes().split(b"Versions")[0]))
    assert made[0] == made[1]


def test_a_run_stopped_on_a_cluster_resumes_anywhere(tmp_path, cluster, address):
    data, out = line(tmp_path), tmp_path / "out.sgy"
    stopped(4, RECIPE, data, out, scheduler=address)
    assert not [name for name in cluster.scheduler.worker_plugins if "taupaint" in name]
    assert batch.run(RECIPE, data, out, resume=True).resumed == 4
    batch.run(RECIPE, data, tmp_path / "whole.sgy")
    assert out.read_bytes() == (tmp_path / "whole.sgy").read_bytes()


def test_workers_that_cannot_read_the_input_say_so(tmp_path, address):
    data = line(tmp_path)
    away = at(0, lambda _: data.paths[0].unlink())
    with away, pytest.raises(tp.TaupaintError, match=r"On a worker: Cannot read .*in\.sgy"):
        batch.run(RECIPE, data, tmp_path / "out.sgy", scheduler=address)
    assert names(tmp_path) == []


EXTENSION = """
import pathlib
import taupaint as tp
from taupaint import registry

@registry.register
class Cubic(tp.Parabolic, frozen=True, tag="far_cubic"):
    def moveout(self, offsets):
        if pathlib.Path(__file__).with_name("starved").exists():
            raise MemoryError
        return abs(offsets) ** 3 / 450
"""


def test_a_registered_kind_reaches_the_workers_or_is_named(tmp_path, address, monkeypatch):
    (tmp_path / "far_paths.py").write_text(EXTENSION)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(
        registry, "_kinds", {base: {**each} for base, each in registry._kinds.items()}
    )
    path = importlib.import_module("far_paths").Cubic(PATH.p_min, PATH.p_max, PATH.count)
    recipe, data, out = tp.Recipe([tp.Pass(path, mask=MASK)]), line(tmp_path), tmp_path / "out.sgy"
    with pytest.raises(tp.TaupaintError, match=r'"far_cubic" .* workers cannot import'):
        batch.run(recipe, data, out, scheduler=address)
    with distributed.Client(address, set_as_default=False) as client:
        client.run(site.addsitedir, str(tmp_path))
    (tmp_path / "starved").touch()
    with pytest.raises(tp.TaupaintError, match=r"On a worker: .* not enough memory"):
        batch.run(recipe, data, out, scheduler=address)
    (tmp_path / "starved").unlink()
    assert not batch.run(recipe, data, out, scheduler=address, resume=True).failures
    assert np.array_equal(tp.open(out)[3].samples, recipe.apply(data[3]).filtered.samples)


def test_workers_of_another_version_are_refused(tmp_path, address, monkeypatch):
    monkeypatch.setattr(tp, "__version__", "99")
    with pytest.raises(tp.TaupaintError, match="same version"):
        batch.run(RECIPE, line(tmp_path), tmp_path / "out.sgy", scheduler=address)


def test_jobs_and_a_cluster_write_the_same_bytes_even_if_a_worker_dies(tmp_path, cluster, address):
    data, recipe = line(tmp_path, 40, dead=[9]), RECIPE.replace(picks=PICKS)

    def run(name, **how):
        out, flat = tmp_path / f"{name}.sgy", tmp_path / f"{name}.su"
        report = batch.run(recipe, data, out, corrected=flat, **how)
        return out.read_bytes(), flat.read_bytes(), report.figures

    one = run("one", jobs=1)
    assert run("two", jobs=2) == one
    with filtering() as here:
        assert run("cluster", scheduler=address) == one
    assert not here
    with distributed.Client(address, set_as_default=False) as client:
        doomed = psutil.Process(min(client.run(os.getpid).values()))
    assert doomed in psutil.Process().children(recursive=True)
    with at(10, lambda _: doomed.kill()):
        assert run("wounded", scheduler=address) == one
    assert not doomed.is_running()


def test_a_lost_scheduler_ends_the_run_and_loses_nothing(tmp_path):
    data, out, waited = line(tmp_path), tmp_path / "out.sgy", []
    stopped(5, RECIPE, data, out)
    with local_cluster(0) as empty:

        def listener(stage, done, total):
            if stage == "Waiting for workers" and not waited:
                waited.append(empty.close())

        with (
            tp.progress.watched(tp.progress.Monitor(listener)),
            pytest.raises(tp.TaupaintError, match=r"scheduler .* was lost.*5 gathers of 12"),
        ):
            batch.run(RECIPE, data, out, scheduler=empty.scheduler_address, resume=True)
    assert batch.run(RECIPE, data, out, resume=True).resumed == 5


def test_no_scheduler_at_the_address_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("taupaint.batch.cluster._CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(tp.TaupaintError, match="Cannot reach a scheduler"):
            batch.run(RECIPE, line(tmp_path), tmp_path / "out.sgy", scheduler=address)
    assert names(tmp_path) == ["in.sgy"]


def test_jobs_with_a_scheduler_and_a_missing_extra_are_refused(tmp_path, address, monkeypatch):
    data, out = line(tmp_path), tmp_path / "out.sgy"
    with pytest.raises(tp.TaupaintError, match="not both"):
        batch.run(RECIPE, data, out, scheduler=address, jobs=2)
    monkeypatch.setitem(sys.modules, "taupaint.batch.cluster", None)
    with pytest.raises(tp.TaupaintError, match=r"\[cluster\]"):
        batch.run(RECIPE, data, out, scheduler=address)
