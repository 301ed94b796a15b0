"""What the header words mean: gathers, offsets, weights and axes, on reading and across formats."""

import numpy as np
import pytest
import segyio
from numpy.testing import assert_allclose, assert_array_equal

import taupaint as tp
from taupaint import Gather, TaupaintError, io
from tests.engine.io import made
from tests.engine.io.made import everything, exported, noise, noted, opened, segy, traces

X = 100 + 50 * np.arange(6)


def grid(**axes):
    """A column for each word, with the last changing fastest."""
    columns = np.meshgrid(*axes.values(), indexing="ij")
    return {name: column.ravel() for name, column in zip(axes, columns, strict=True)}


def surveyed(folder, words, make=segy, name="in.sgy", **options):
    return opened(folder, make(noise(len(words["offset"]), 20), **words), name, **options)


def each_gather(data, values):
    return [sorted(set(values[data.rows(index)].tolist())) for index in range(len(data))]


@pytest.mark.parametrize("make", [segy, traces])
@pytest.mark.parametrize("codes", [(12, 13, 14), (1, 11), (143, 144, 145)])
@pytest.mark.parametrize("nesting", ["cdp trid offset", "cdp offset trid", "trid cdp offset"])
def test_components_are_kept_apart(tmp_path, make, codes, nesting):
    axes = {"cdp": [1010, 1011], "trid": codes, "offset": X}
    words = grid(**{name: axes[name] for name in nesting.split()})
    marks = words["trid"].copy()
    marks[15] = 2
    data = surveyed(tmp_path, words | {"trid": marks}, make)
    assert sorted(data.keys) == [float(f"{cdp}.{c:03}") for cdp in axes["cdp"] for c in codes]
    assert all(len(each) == 1 for each in each_gather(data, words["trid"]))
    assert all(list(gather.offsets) == list(X) for gather in data)
    assert (data.key_name, data.undecided, set(data.cdps(-1))) == ("CDP", (), {1011})
    assert data.between(1011, 1011).sum() == len(codes) and noted(data, "Components")
    field = tp.VelocityField([(1000, tp.Velocity([0], [1500])), (1100, tp.Velocity([0], [2500]))])
    assert field.at(data[data.index_of(1011)].key)(1.0) == pytest.approx(field.at(1011)(1.0), 1e-3)


def test_a_shot_of_three_components_is_not_cut_up_by_its_cdp_word(tmp_path):
    words = grid(fldr=[7], offset=X, trid=[12, 13, 14])
    data = surveyed(tmp_path, words | {"cdp": words["offset"]})
    assert (data.kind, list(data.keys)) == ("shot", [7.012, 7.013, 7.014])


def test_a_key_that_may_mix_components_is_questioned(tmp_path):
    words = grid(fldr=[1, 2], trid=[12, 13, 14], offset=X) | {"cdp": 0}
    given = surveyed(tmp_path, words, gather_key="fldr")
    assert (len(given), given.undecided) == (2, ("gather_key",)) and noted(given, "fldr,trid")
    assert surveyed(tmp_path, words | {"trid": 1}).undecided == ("gather_key",)
    own = surveyed(tmp_path, words | {"trid": 1, "spare": words["trid"]}, gather_key=("fldr", 233))
    assert (len(own), own.undecided, own.options.gather_key) == (6, (), "fldr,233")


@pytest.mark.parametrize(
    "nesting", ["iline xline offset", "xline iline offset", "offset iline xline"]
)
@pytest.mark.parametrize("cdp", ["zero", "constant", "xline", "iline", "unique"])
@pytest.mark.parametrize("fldr", ["zero", "iline"])
def test_each_bin_is_a_gather(tmp_path, nesting, cdp, fldr):
    axes = {"iline": [100, 101, 102], "xline": [1, 2, 3, 4], "offset": X}
    words = grid(**{name: axes[name] for name in nesting.split()})
    bins = words["iline"] * 1_000_000 + words["xline"]
    values = words | {"zero": 0, "constant": 5, "unique": 10 * words["iline"] + words["xline"]}
    data = surveyed(tmp_path, words | {"cdp": values[cdp], "fldr": values[fldr]})
    assert (len(data), data.kind) == (12, "cmp")
    assert each_gather(data, bins) == [[data.bins(index)] for index in range(12)]
    if cdp not in ("zero", "constant"):
        assert each_gather(data, values[cdp]) == [[int(key)] for key in data.keys]
    for name, source in (("a.su", data), ("b.sgy", None)):
        exported(source or io.open(tmp_path / "a.su"), tmp_path / name)
        assert list(io.open(tmp_path / name).keys) == list(data.keys)


def test_bins_known_only_by_their_centres(tmp_path):
    words = grid(cdpy=[6_000_000, 6_000_025], cdp=[1, 2, 3], offset=X)
    data = surveyed(tmp_path, words | {"cdpx": 400_000 + 25 * words["cdp"]})
    assert list(data.keys) == [1.001, 2.001, 3.001, 1.002, 2.002, 3.002]


def test_lines_and_shots_are_not_taken_for_bins(tmp_path):
    words = grid(cdp=[1, 2, 3], offset=X)
    wander = {"cdpx": 1000 + np.arange(18) // 3, "cdpy": 2000}
    assert len(surveyed(tmp_path, words | wander)) == 3
    assert len(surveyed(tmp_path, words | {"iline": words["offset"], "xline": words["cdp"]})) == 3
    shots = grid(fldr=[1, 2, 3], offset=X)
    shots |= {"cdp": 0, "iline": 9, "xline": shots["fldr"] + np.tile(np.arange(6), 3)}
    assert surveyed(tmp_path, shots).key_name == "Shot"


TRUE = np.tile(0.75 * np.arange(-3, 21), 2)


@pytest.mark.parametrize(
    ("word", "scalar", "asked"),
    [
        (np.trunc(TRUE), -100, False),
        (np.rint(TRUE), -100, False),
        (np.rint(TRUE), 0, False),
        (100 * TRUE, -100, True),
        (1000 * TRUE, -100, True),
        (1 + 0 * TRUE, -100, True),
    ],
)
def test_coordinates_are_used_where_the_offset_word_is_coarser(tmp_path, word, scalar, asked):
    steps = np.rint(100 * TRUE).astype(int) // 5
    places = {"sx": 9000, "sy": 7000, "gx": 9000 + 4 * steps, "gy": 7000 + 3 * steps}
    words = {"offset": word.astype(int), "scalco": scalar, "cdp": 1 + np.arange(48) // 24}
    data = surveyed(tmp_path, words | places)
    assert_allclose(everything(data, "offsets"), TRUE)
    assert noted(data, "coordinates") and data.undecided == ("offsets",) * asked


@pytest.mark.parametrize(
    ("distance", "phrase", "asked"),
    [
        (X, None, False),
        (X + 4, "up to 4", False),
        (X / 0.3048, "feet", True),
        (X[::-1], "250", True),
    ],
)
def test_other_disagreements_leave_the_offset_word_in_use(tmp_path, distance, phrase, asked):
    data = surveyed(tmp_path, {"cdp": 1, "offset": X, "sx": 500, "gx": 500 + distance.astype(int)})
    assert_array_equal(data[0].offsets, X)
    assert noted(data, phrase, "coordinates") if phrase else not data.notes
    assert data.undecided == ("offsets",) * asked


def test_rounding_that_is_nothing_beside_the_spread_is_left(tmp_path):
    words = {"cdp": 1, "offset": 40 * X, "scalco": -10, "sx": 500, "gx": 495 + 400 * X}
    assert_array_equal(surveyed(tmp_path, words)[0].offsets, 40 * X)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("code", [2, 3, 7, 8])
@pytest.mark.parametrize("name", ["out.sgy", "out.su"])
def test_trace_weights_are_applied_once(tmp_path, code, order, name):
    counts, powers = made.whole_numbers(code), np.arange(12) - 2
    true = counts / 2.0 ** powers[:, None]
    data = opened(tmp_path, segy(counts, code, order, trwf=powers))
    assert_array_equal(everything(data), true)
    with io.writing(data, tmp_path / name) as writer:
        writer.write(1, data[1].replace(samples=-data[1].samples))
    true[4:8] *= -1
    back = io.open(tmp_path / name)
    assert_array_equal(everything(back), true)
    assert noted(data, "weighting") and not back.trace_headers(0)["trwf"].any()


@pytest.mark.parametrize(("code", "power"), [(5, 3), (3, 9999)])
def test_weights_of_floats_and_junk_are_noted_and_not_applied(tmp_path, code, power):
    data = opened(tmp_path, segy(made.whole_numbers(code), code, trwf=power))
    assert_array_equal(everything(data), made.whole_numbers(code))
    assert noted(data, "Ignored the trace weighting")


def test_a_bias_and_a_wild_sample_are_noted(tmp_path):
    samples = noise(12, 400)
    assert not opened(tmp_path, segy(samples)).notes
    assert noted(opened(tmp_path, segy(np.rint(128 + 9 * samples), 16)), "bias", "128")
    samples[6, 200] = 1e8
    assert noted(opened(tmp_path, segy(samples)), "wild", "trace 3 of CDP 102")


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(
    ("words", "dt", "t0"),
    [
        ({"d1": 0.004, "f1": -0.05}, 0.004, -0.05),
        ({"f1": 100.0}, 0.004, 100),
        ({"dt": 0, "d1": 0.002}, 0.002, 0),
        ({"dt": 62, "d1": 62.5e-6, "delrt": 12, "f1": 0.0125}, 62.5e-6, 0.0125),
        ({"d1": 0.002, "delrt": 8, "f1": 0.5}, 0.004, 0.008),
        ({"cdpx": 45632150, "cdpy": 1_078_912_340}, 0.004, 0),
    ],
)
def test_the_time_axis_of_su(tmp_path, order, words, dt, t0):
    data = opened(tmp_path, traces(noise(), order=order, **words), "in.su")
    assert (data[0].dt, data[0].t0) == (dt, t0)
    io.write_gathers(tmp_path / "out.su", data[0], like=data)
    back = io.open(tmp_path / "out.su")[0]
    assert (back.dt, back.t0) == (dt, t0)


@pytest.mark.parametrize(
    ("make", "words", "options", "axis"),
    [
        (traces, {"trid": 130, "dt": 0, "d1": 12.5, "f1": 100.0}, {}, ("m", 12.5, 100)),
        (traces, {"trid": 118, "d1": 0.25}, {}, ("Hz", 0.25, 0)),
        (segy, {"trid": 25, "dt": 5000, "delrt": 40}, {}, ("m", 5, 40)),
        (segy, {"dt": 400}, {"vertical": "ns"}, ("s", 4e-10, 0)),
        (segy, {"dt": 10000}, {"vertical": "ft"}, ("ft", 10, 0)),
    ],
)
@pytest.mark.parametrize("name", ["out.sgy", "out.su"])
def test_depth_frequency_and_nanoseconds_are_not_seconds(
    tmp_path, make, words, options, axis, name
):
    data = opened(tmp_path, make(noise(), **words), "in.dat", **options)
    assert (data[0].vertical, data[0].dt, data[0].t0) == axis and noted(data, "vertical axis")
    io.write_gathers(tmp_path / name, data[0])
    back = io.open(tmp_path / name, unit="ft" if axis[0] == "ft" else None)[0]
    assert (back.vertical, back.dt, back.t0) == axis


def test_words_keep_their_meaning_from_segy_to_su_and_back(tmp_path):
    words = {
        "cdpx": 45632150,
        "cdpy": 678912340,
        "iline": 1200,
        "xline": 340,
        "ntr": 1,
        "spare": 77,
    }
    data = opened(tmp_path, segy(noise(), sctrh=-10, delrt=1000, mute=3000, tstat=120, **words))
    exported(data, tmp_path / "out.su")
    su = io.open(tmp_path / "out.su")
    got = {name: values[0] for name, values in su.trace_headers(0).items()}
    assert [got[name] for name in ("delrt", "mute", "tstat")] == [100, 300, 12]
    assert (tmp_path / "out.su").read_bytes()[180:240] == bytes(52) + bytes([77] + [0] * 7)
    io.write_gathers(tmp_path / "out.sgy", su[0].replace(t0=0.00025), like=su)
    with segyio.open(tmp_path / "out.sgy", ignore_geometry=True) as file:
        assert [file.header[0][byte] for byte in (215, 109, 113, 103)] == [-100, 25, 30000, 1200]


@pytest.mark.parametrize(
    ("source", "given"), [("<", None), (">", None), ("<", "big"), (">", "little")]
)
def test_su_keeps_its_byte_order_unless_another_is_chosen(tmp_path, source, given):
    words = {"d1": 0.004, "ungpow": 0.5, "unscale": 3.0, "spare": 9}
    data = opened(tmp_path, traces(noise(), order=source, **words), "in.su")
    with io.writing(data, tmp_path / "out.su", su_byte_order=given) as writer:
        pass
    name = given or {"<": "little", ">": "big"}[source]
    order = ">" if name == "big" else "<"
    assert (tmp_path / "out.su").read_bytes() == traces(noise(), order=order, **words)
    assert noted(writer, f"{name}-endian")
    with pytest.raises(TaupaintError, match="big or little"):
        io.write_gathers(tmp_path / "out.su", data[0], su_byte_order="native")


def test_a_shot_on_new_offsets_gets_its_own_midpoints(tmp_path):
    old, new = 100 * np.arange(1, 7), 25 * np.arange(2, 27)

    def words(x):
        return {"cdp": 996 + x // 25, "gx": 5000 + x, "cdpx": 5000 + x / 2, "xline": 60 - x // 25}

    given = {name: values.astype(int) for name, values in words(old).items()}
    texts = {"texts": b"MORE".ljust(3200), "binary": {3505: ("h", 1), 3205: ("i", 42)}}
    data = opened(tmp_path, segy(noise(6), 5, "<", fldr=7, sx=5000, offset=old, **given, **texts))
    io.write_gathers(tmp_path / "out.sgy", Gather(noise(25), 0.004, new), like=data)
    back = io.open(tmp_path / "out.sgy")
    for name, values in words(new).items():
        assert_allclose(back.trace_headers(0)[name], values, rtol=0, atol=0.51)
    with segyio.open(tmp_path / "out.sgy", ignore_geometry=True) as file:
        assert (file.bin[3205], file.bin[3213], file.ext_headers) == (42, 25, 1)
    assert back.text_header == data.text_header


@pytest.mark.parametrize("length", [50, 90, 840])  # At 90 and 840, a file header is whole traces.
@pytest.mark.parametrize("counts", [(12, 12), (400, 4, 4), (4, 100)])
def test_joined_files_are_read_as_one(tmp_path, length, counts):
    parts = [made.noise(count, length, count) for count in counts]
    content = b"".join(segy(part, cdp=1 + np.arange(len(part)) // 8) for part in parts)
    data = opened(tmp_path, content)
    assert_array_equal(everything(data), np.vstack(parts))
    assert noted(data, "joined", f"trace {counts[0] + 1}")
    exported(data, tmp_path / "out.sgy")
    assert (tmp_path / "out.sgy").read_bytes() == content
    exported(data, tmp_path / "out.sgy", np.negative)
    with segyio.open(tmp_path / "out.sgy", ignore_geometry=True) as file:
        assert_array_equal(file.trace.raw[:], -np.vstack(parts))


def test_refusals_name_their_true_cause(tmp_path):
    with pytest.raises(TaupaintError, match="second file header comes after trace 12"):
        opened(tmp_path, segy(noise()) + segy(noise(12, 70)))
    junk = segy(noise(3, 500))[:3840] + noise(1, 3 * 560 - 60).astype(">f4").tobytes()
    with pytest.raises(TaupaintError, match=r"3 traces .* to the byte.* junk .* from trace 2"):
        opened(tmp_path, junk)


@pytest.mark.parametrize(("code", "length"), [(8, 60), (8, 40), (3, 60), (5, 60)])
def test_a_wrong_format_code_that_fits_the_size_is_asked_about(tmp_path, code, length):
    with pytest.raises(io.NeedsDecision) as caught:
        opened(tmp_path, segy(made.whole_numbers(code, 12, length), code, binary={3225: ("h", 6)}))
    assert caught.value.option == "sample_format"


def test_inlines_may_be_negative(tmp_path):
    data = surveyed(tmp_path, grid(iline=[-1, 0, 1], xline=[-5, -4], offset=X) | {"cdp": 0})
    assert [list(gather.offsets) for gather in data] == [list(X)] * 6


def test_a_cdp_that_comes_again_and_again_is_noted(tmp_path):
    data = surveyed(tmp_path, grid(cdp=[1, 2], spare=[1, 2, 3], offset=X))
    assert noted(data, "Each offset comes 3 times") and not data.undecided


def test_a_source_at_the_origin_does_not_hide_a_disagreement(tmp_path):
    data = surveyed(tmp_path, {"cdp": 1, "offset": X // 2, "gx": X})
    assert noted(data, "differs from the coordinates by up to 175")


@pytest.mark.parametrize("sign", [np.abs, np.positive])
def test_a_split_spread_without_signs_is_noted(tmp_path, sign):
    steps = X - 210
    words = {"cdp": 0, "fldr": 1, "offset": sign(steps), "sx": 900, "gx": 900 + steps}
    assert noted(surveyed(tmp_path, words), "both sides") == (sign is np.abs)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(("true", "label"), [(5, 2), (1, 2), (2, 5), (2, 1)])
def test_floats_labelled_as_integers_and_the_reverse(tmp_path, order, true, label):
    samples = made.whole_numbers(3)
    data = opened(tmp_path, segy(samples, true, order, binary={3225: ("h", label)}))
    assert_array_equal(everything(data), samples)
    assert data.undecided == ("sample_format",)
    exported(data, tmp_path / "out.sgy", np.negative)
    assert_array_equal(everything(io.open(tmp_path / "out.sgy")), -samples)


@pytest.mark.parametrize("zeros", [7, 500, 32_768])
@pytest.mark.parametrize(("make", "name"), [(segy, "out.sgy"), (traces, "out.su")])
def test_zeros_that_fill_a_block_are_no_traces(tmp_path, make, name, zeros):
    samples = noise() * (np.arange(50) < 40)
    data = opened(tmp_path, make(samples) + bytes(zeros))
    assert_array_equal(everything(data), samples)
    assert noted(data, f"{zeros:,} bytes of zeros") and not io.export.has_extra_headers(data)
    exported(data, tmp_path / name, lambda samples: 2 * samples)
    assert (tmp_path / name).read_bytes() == make(2 * samples)


@pytest.mark.parametrize(
    ("start", "cause"), [(b"   1SY1.0RECORD".ljust(128), "tape label"), (b"BZh91AY", "compressed")]
)
def test_what_is_wrapped_is_not_called_not_seismic(tmp_path, start, cause):
    with pytest.raises(TaupaintError, match=cause):
        opened(tmp_path, start + segy(noise()))


@pytest.mark.parametrize(("records", "key"), [([1, 2, 1], "fldr,sx"), ([0, 0, 0], "sx")])
def test_shots_that_share_a_number_are_questioned(tmp_path, records, key):
    words = grid(sx=[1000, 2000, 3000], offset=X)
    words |= {"cdp": 0, "fldr": np.repeat(records, 6), "gx": words["sx"] + words["offset"]}
    data = surveyed(tmp_path, words)
    assert data.undecided == ("gather_key",) and noted(data, f"give the gather key {key}.")
    assert each_gather(surveyed(tmp_path, words, gather_key=key), words["sx"]) == [
        [1000],
        [2000],
        [3000],
    ]
    assert not surveyed(tmp_path, words | {"fldr": np.repeat([1, 2, 3], 6)}).undecided


def test_an_offset_word_that_some_traces_lack_gives_way_to_the_coordinates(tmp_path):
    words = grid(cdp=[1, 2], offset=X)
    words |= {"sx": 5000 - words["offset"] // 2, "gx": 5000 + words["offset"] // 2}
    data = surveyed(tmp_path, words | {"offset": words["offset"] * (words["cdp"] == 1)})
    assert list(data[1].offsets) == list(X) and noted(data, "zero in 6 traces")


def test_an_offset_word_of_floats_is_questioned(tmp_path):
    words = {"cdp": 1, "offset": X.astype("f4").view("i4")}
    assert noted(data := surveyed(tmp_path, words), "37:f4") and data.undecided == ("offsets",)
    assert list(surveyed(tmp_path, words, offsets="37:f4")[0].offsets) == list(X)


def test_bins_stay_midpoints_in_an_array_file(tmp_path):
    data = surveyed(tmp_path, grid(iline=[7], xline=[1, 2], offset=X) | {"cdp": 0})
    exported(data, tmp_path / "bins.npz")
    assert (io.open(tmp_path / "bins.npz").kind, data.key_name) == ("cmp", "Bin")


@pytest.mark.parametrize(("step", "kind"), [(0, "shot"), (20, "section")])
def test_traces_with_no_key_are_a_shot_if_they_share_their_source(tmp_path, step, kind):
    n = np.arange(12)
    words = {"cdp": 0, "fldr": 0, "sx": 5 + step * n, "gx": 100 + 20 * n, "offset": 95 + 20 * n}
    (tmp_path / "one.su").write_bytes(made.traces(np.ones((12, 50)), **words))
    data = tp.open(tmp_path / "one.su")
    assert (len(data), data.kind) == (1, kind)
