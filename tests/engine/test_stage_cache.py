import gc
import weakref

import numpy as np

from taupaint.recipe.cache import StageCache


def test_arrays_go_with_their_cache_and_do_not_wait_for_the_collector():
    cache = StageCache(4)
    held = weakref.ref(cache.get("panel", 1, lambda: np.zeros(9), lambda _: True))
    gc.disable()
    try:
        assert held() is not None
        del cache
        assert held() is None
    finally:
        gc.enable()
