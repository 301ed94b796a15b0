"""The history and the workers, with no window."""

import gc
import weakref

import numpy as np
import pytest
from PySide6.QtCore import QObject

import taupaint as tp
from taupaint_app.document.document import Document
from taupaint_app.document.worker import Worker
from tests.app.driver import wait


def test_an_amended_edit_is_undone_at_once_and_only_joins_its_own_kind(qapp):
    document = Document()
    start, rough, fine = (tp.Recipe([tp.Mute()] * count) for count in (2, 3, 4))
    document.edit("Add", start)
    document.edit("Job", rough, step=2, amend=True)
    document.edit("Job", fine, step=3, amend=True)
    assert [change.label for change in document.history.done] == ["Add", "Job"]
    document.undo()
    assert (document.recipe, document.view.step) == (start, 0)
    document.redo()
    assert (document.recipe, document.view.step) == (fine, 3)


@pytest.mark.parametrize("refused", [False, True])
def test_a_worker_lets_go_of_its_job_without_the_collector(qapp, refused):
    def job_on(samples):
        def job():
            yield samples.sum()
            if refused:
                raise tp.TaupaintError("No.")

        return job, weakref.ref(samples)

    job, samples = job_on(np.zeros(3))
    worker, collecting = Worker(parent := QObject()), gc.isenabled()
    gc.disable()
    try:
        worker.submit(job)
        del job
        wait(lambda: not worker.busy)
        worker.close()
        assert samples() is None and worker.parent() is parent
    finally:
        if collecting:
            gc.enable()
