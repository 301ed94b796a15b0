from functools import cache

import pytest

from taupaint.synthetic.layers import Layers


@pytest.fixture(scope="session")
def sea():
    """A small wave-equation record with these fields of `Layers`, made once."""
    return cache(lambda **changes: Layers(seed=1).replace(**changes).record())
