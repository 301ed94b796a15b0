"""Every sample format, in both byte orders, through every route to an output."""

import pytest

import taupaint as tp
from taupaint import batch
from tests.engine.batch.lines import RECIPE, line


@pytest.mark.parametrize("code", [3, 8, 9])
def test_integers_keep_every_trace(tmp_path, code):
    data = line(tmp_path, 3, code=code)
    batch.run(RECIPE, data, tmp_path / "out.sgy", removed=tmp_path / "gone.sgy", jobs=1)
    assert [tp.open(tmp_path / name).trace_count for name in ("out.sgy", "gone.sgy")] == [24, 24]
