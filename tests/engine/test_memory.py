"""All caches share one budget."""

import gc
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import taupaint as tp
from taupaint import memory
from taupaint.recipe import Pipeline
from taupaint.synthetic import cases


@pytest.fixture(autouse=True)
def ten_megabytes(monkeypatch):
    monkeypatch.setenv("TAUPAINT_CACHE_MB", "10")
    memory.clear()


def megabytes(count):
    return np.zeros(count * 10**6, np.uint8)


def test_the_oldest_of_any_cache_makes_room():
    one, other = memory.Cache(9, least=0), memory.Cache(9, least=0)
    for cache, key in (one, "a"), (other, "b"), (one, "c"), (one, "a"), (other, "d"):
        cache.get(key, lambda: megabytes(3))
    assert [one.find("a") is None, other.find("b") is None] == [False, True]
    assert memory.held() == 9 * 10**6


def test_room_is_made_before_something_large_is_built():
    cache = memory.Cache(9)
    for key in "abc":
        cache.get(key, lambda: megabytes(3))
    memory.make_room(6 * 10**6)
    assert [cache.find(key) is None for key in "abc"] == [True, True, False]


def test_what_is_shared_counts_once_and_what_grows_later_counts_too():
    cache, shared, late = memory.Cache(9), megabytes(4), []
    for key in range(5):
        cache.get(key, lambda key=key: {"view": shared[key:], "late": late})
    assert memory.held() == 4 * 10**6
    late.append(megabytes(2))
    assert memory.held() == 6 * 10**6


def test_work_in_hand_stays_beyond_the_budget_until_it_is_left():
    large, small = memory.Cache(9, least=2), memory.Cache(1)
    kept = [weakref.ref(large.get(key, lambda: megabytes(12))) for key in range(3)]
    assert [each() is not None for each in kept] == [False, True, True]
    for key in range(300):
        small.get(key, int)
    assert memory.held() == 0


@pytest.mark.parametrize("solver", [tp.L2(), tp.Sparse(iterations=2)])
def test_a_line_of_changing_offsets_leaves_nothing_for_the_collector(solver):
    gather, path = cases.separation(0).gather(), tp.Parabolic.from_moveout(-0.1, 0.4, 60, 3050)
    step = tp.Pass(path, solver, tp.Mask([tp.Slower(5)]), velocity=tp.Velocity([0], [3000]))
    tp.Recipe([step]).apply(gather)
    gc.disable()
    try:
        plans = []
        for shift in range(12):
            result = tp.Recipe([step]).apply(gather.replace(offsets=gather.offsets + shift))
            plans.append(weakref.ref(result.passes[0].panels[0].operator))
        assert sum(plan() is not None for plan in plans) <= 4
    finally:
        gc.enable()


def test_with_no_budget_the_brush_still_finds_its_panel(monkeypatch):
    monkeypatch.setenv("TAUPAINT_CACHE_MB", "0")
    gather, pipeline, panels = cases.separation(0).gather(), Pipeline(), []
    for time in np.linspace(0.5, 2, 200).tolist():
        step = tp.Pass(tp.Linear(0, 1e-4, 5), mask=tp.Mask([tp.CutLine([(time, 1e-5 * time)])]))
        panels.append(pipeline.run(tp.Recipe([step]), gather).passes[0].panels[0])
    assert len(set(map(id, panels))) == 1


def test_a_budget_that_is_no_number_is_refused(monkeypatch):
    monkeypatch.setenv("TAUPAINT_CACHE_MB", "1 GB")
    with pytest.raises(tp.TaupaintError, match="whole number of megabytes"):
        memory.Cache(1).get(0, int)


def test_scratch_memory_is_shared_by_name_but_not_between_threads():
    first = memory.scratch("one", (4, 100), np.float32)
    assert first.ctypes.data % 64 == 0
    assert np.shares_memory(first, memory.scratch("one", (50,), np.float64))
    assert not np.shares_memory(first, memory.scratch("other", (4, 100), np.float32))
    with ThreadPoolExecutor(1) as pool:
        theirs = pool.submit(memory.scratch, "one", (4, 100), np.float32).result()
    assert not np.shares_memory(first, theirs)
