"""Every public record opens with the values that its source gives."""

import numpy as np
import obspy
import pytest
import scipy.io
import segyio
from numpy.testing import assert_allclose, assert_array_equal

from taupaint import blemishes, io
from tests.engine.io.made import everything, exported

# The gathers, then the first one's shape, dt, t0, and least and greatest offsets.
FIELD = {
    "marine_gom_cmp_nmo.su": ([1010], (92, 1751), 0.004, 0, -15993, -68),
    "marine_viking_graben_cmp807.sgy": ([807], (60, 1000), 0.004, 0, 262, 3212),
    "marine_10_cmps_raw.su": (range(601, 611), (30, 750), 0.008, 0, 345, 3439),
    "land_split_spread_shot3360.su": ([3360], (280, 2501), 0.004, 0, -4605, 4811),
    "marine_yilmaz_shot16.su": ([10016], (48, 1325), 0.004, 0.004, 0, 0),
    "land_masw_shot6.seg2": ([1], (24, 1500), 0.001, -0.5, 5, 51),
    "ss_precursors_schultz_gu.mat": ([1], (56, 2047), 1, -1637, 104.93, 155.33),
    "receiver_functions_Z16A": ([1], (29, 8192), 0.025, -10, 38.04, 95.69),
}


@pytest.mark.parametrize("name", FIELD)
def test_field_records(data_folder, tmp_path, name):
    keys, shape, dt, t0, low, high = FIELD[name]
    data = io.open(data_folder / "field" / name)
    gather = data[0]
    assert (list(data.keys), gather.samples.shape, gather.dt, gather.t0) == (
        list(keys),
        shape,
        dt,
        t0,
    )
    assert_allclose([gather.offsets.min(), gather.offsets.max()], [low, high], atol=0.01)
    assert data.undecided == (("offsets",) if low == high else ())
    exported(data, tmp_path / f"out{data.suffix}", np.negative)
    back = io.open(tmp_path / f"out{data.suffix}")
    assert_array_equal(everything(back), -everything(data))
    assert (back[0].geometry, back[0].unit) == (gather.geometry, gather.unit)


def test_segy_and_su_agree_with_segyio_and_export_unchanged(data_folder, tmp_path):
    paths = [*data_folder.glob("f*/*.su"), *data_folder.glob("f*/*.sgy")]
    assert len(paths) >= 20
    for path in paths:
        data = io.open(path, dt=0.004 if path.name in ("small.su", "small-lsb.su") else None)
        exported(data, tmp_path / path.name)
        assert (tmp_path / path.name).read_bytes() == path.read_bytes(), path.name
        if not path.name.startswith(("Format7", "trace-header")):  # segyio cannot read these.
            peer = segyio.su.open if path.suffix == ".su" else segyio.open
            endian = "little" if "lsb" in path.name else "big"
            with peer(path, ignore_geometry=True, endian=endian) as file:
                assert_array_equal(everything(data), file.trace.raw[:], path.name)


def test_sample_formats(data_folder):
    folder = data_folder / "formats"
    truth = everything(io.open(folder / "f3.sgy"))
    assert truth.shape == (414, 75)
    for path in (*folder.glob("Format*.sgy"), folder / "f3-lsb.sgy"):
        wanted = truth.astype(np.int16).astype(np.int8) if "Format8" in path.name else truth
        assert_array_equal(everything(io.open(path)), wanted, path.name)


def test_odd_layouts(data_folder):
    folder = data_folder / "formats"
    for name in ("small.su", "small-lsb.su"):
        with pytest.raises(io.NeedsDecision):
            io.open(folder / name)
        samples = everything(io.open(folder / name, dt=0.004))
        assert_allclose(samples, everything(io.open(folder / "small.sgy")), rtol=1e-6)
    assert io.open(folder / "delay-scalar.sgy")[0].t0 == 1
    plain = everything(io.open(folder / "stanzas-known-count.sgy"))
    assert plain.shape == (6, 4)
    assert_array_equal(everything(io.open(folder / "trace-header-extension1.sgy")), plain)


def test_a_shot_without_offsets_takes_them_from_the_user(data_folder):
    path = data_folder / "field" / "marine_yilmaz_shot16.su"
    data = io.open(path, offsets=io.Spaced(233 + 47 * 25, -25))
    assert (data.kind, data[0].offsets[-1], data.undecided) == ("shot", 233, ())


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_other_records_hold_their_samples(data_folder):
    folder = data_folder / "field"
    raw = [trace.data * 2.6974e-3 for trace in obspy.read(folder / "land_masw_shot6.seg2")]
    assert_allclose(io.open(folder / "land_masw_shot6.seg2")[0].samples, raw, rtol=1e-6)
    gather = io.open(folder / "ss_precursors_schultz_gu.mat")[0]
    assert_array_equal(
        gather.samples, scipy.io.loadmat(folder / "ss_precursors_schultz_gu.mat")["M"]
    )
    assert gather.unit == "deg"


def test_receiver_functions_are_aligned_on_p(data_folder):
    gather = io.open(data_folder / "field" / "receiver_functions_Z16A", offsets="user2")[0]
    assert gather.unit == "s/km" and 0.04 < gather.offsets.min() < gather.offsets.max() < 0.08
    assert abs(np.median(gather.times[gather.samples.argmax(axis=1)])) < 0.1


def test_no_field_record_is_taken_to_have_a_blemish(data_folder):
    for path in (data_folder / "field").iterdir():
        assert not any(map(blemishes.find, io.open(path))), path
