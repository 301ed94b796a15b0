"""A file for each shot, opened together."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import taupaint as tp
from taupaint import batch
from tests.engine.io import made

X = [10, 12, 14, 16]
SHOT = {"SAMPLE_INTERVAL": 0.004, "SOURCE_LOCATION": 100, "SHOT_SEQUENCE_NUMBER": 1}
SHOT["RECEIVER_LOCATION"] = [100 + x for x in X]
WORDS = {"cdp": 0, "fldr": 1, "offset": X, "scalco": -10, "sx": 1000, "gx": 1000 + 10 * np.array(X)}


def table(samples):
    rows = "".join(",".join(map(repr, row)) + "\n" for row in samples.T.tolist())
    return f"dt = 4 ms\n10 m,12 m,14 m,16 m\n{rows}".encode()


MAKERS = {
    "SEG-2": lambda samples: made.seg2(samples, units="METERS", **SHOT),
    "SEG-Y": lambda samples: made.segy(samples, **WORDS),
    "SU": lambda samples: made.traces(samples, **WORDS),
    "Text table": table,
}


def folder(tmp_path, contents):
    (tmp_path / "shots").mkdir()
    for name, content in contents.items():
        (tmp_path / "shots" / name).write_bytes(content)
    return tmp_path / "shots"


@pytest.mark.parametrize("format", MAKERS)
def test_each_file_is_a_shot_and_stays_one_in_an_export(tmp_path, format):
    shots = {number: made.noise(4, 60, number) for number in (9, 10, 11)}
    files = {f"line2_{n}.dat": MAKERS[format](samples) for n, samples in shots.items()}
    data = tp.open(folder(tmp_path, files | {"about.txt": b"Hammer blows"}))
    assert (data.format, data.kind, list(data.keys)) == (format, "shot", [9, 10, 11])
    assert made.noted(data, "Left out", "about.txt")
    assert_array_equal(made.everything(data), np.vstack(list(shots.values())))
    recipe = tp.Recipe([tp.Bandpass(3, 6, 40, 50)])
    batch.run(recipe, data, tmp_path / "out.sgy", jobs=1)
    again = tp.open(tmp_path / "out.sgy")
    assert list(again.keys) == [9, 10, 11] and list(again[2].offsets) == X
    assert_allclose(again[2].samples, recipe.apply(data[2]).filtered.samples)
    if format != "Text table":
        assert list(again.standard_words(1)["gx"]) == [110, 112, 114, 116]


def test_copies_with_no_numbers_are_counted_and_odd_files_are_named(tmp_path):
    odd = made.noise(4) * np.float32([[0], [1], [1], [1]])
    files = dict.fromkeys("ab", MAKERS["SEG-2"](made.noise(4))) | {"c": MAKERS["SEG-2"](odd)}
    data = tp.open(sorted(folder(tmp_path, files).iterdir(), reverse=True))
    assert list(data.keys) == [1, 2, 3] and made.noted(data, "c: Given weight zero")


@pytest.mark.parametrize("names", [["7.dat"], ["7.dat", "8.dat"]])
def test_components_stay_apart_in_an_export(tmp_path, names):
    strings = SHOT | {"RECEIVER_LOCATION": 2 * SHOT["RECEIVER_LOCATION"]}
    content = made.seg2(made.noise(8), REGISTRATION_DIRECTION=[*"ZZZZXXXX"], **strings)
    data = tp.open(folder(tmp_path, dict.fromkeys(names, content)))
    assert list(data.keys) == ([7.1, 7.2, 8.1, 8.2] if len(names) > 1 else [1, 2])
    made.exported(data, tmp_path / "out.su")
    assert [len(gather.offsets) for gather in tp.open(tmp_path / "out.su")] == [4] * len(data)


def test_cdps_keep_their_numbers_and_units_must_agree(tmp_path):
    files = {"a": made.segy(made.noise(4), cdp=500), "b": made.segy(made.noise(4), cdp=300)}
    data = tp.open(place := folder(tmp_path, files))
    assert (data.key_name, list(data.keys)) == ("CDP", [500, 300])
    (place / "c").write_bytes(made.segy(made.noise(4), binary={3255: ("h", 2)}))
    with pytest.raises(tp.TaupaintError, match="units"):
        tp.open(place)


def test_shots_keep_their_cdps_for_velocities_and_the_stack(tmp_path):
    words = {n: WORDS | {"cdp": 100 * n + np.arange(4)} for n in (1, 2)}
    files = {f"{n}.sgy": made.segy(made.noise(4, 60), **words[n]) for n in words}
    data = tp.open(folder(tmp_path, files))
    slow, fast = tp.Velocity([0], [1500]), tp.Velocity([0], [2500])
    recipe = tp.Recipe([tp.Bandpass(3, 6, 40, 50)], tp.VelocityField([(102, slow), (202, fast)]))
    assert tp.located(recipe, data)[0].picks.at(2)(0.1) == 2500
    batch.run(recipe, data, tmp_path / "out.sgy", stack=tmp_path / "stack.sgy")
    assert list(tp.open(tmp_path / "stack.sgy", gather_key="cdp").keys) == [102, 202]
