"""Every sample format, in both byte orders, through every route to SEG-Y and to SU."""

import logging
import os
from pathlib import Path

import numpy as np
import pytest
import segyio
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import taupaint as tp
from taupaint import batch, io
from taupaint.batch.workfile import WorkFile
from taupaint.io.segy import fresh
from taupaint_app.cli import main
from tests.engine.batch.lines import RECIPE, line, names, stopped
from tests.engine.io import made

ROUTES = ("script", "batch", "command", "resume", "cluster")
FORMATS = Path(os.environ.get("TAUPAINT_TEST_DATA", "none")) / "formats"
LINEAR = tp.Recipe([tp.Pass(tp.Linear(-2e-4, 2e-4, 5), mask=tp.Mask([tp.CutLine([(0, 0)])]))])


@pytest.fixture(scope="module")
def scheduler():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        host="127.0.0.1",
        protocol="tcp",
        scheduler_port=0,
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
    ) as cluster:
        yield cluster.scheduler_address


def by_segyio(path, order):
    """The samples, the offsets and the interval in µs."""
    peer = segyio.su if path.suffix == ".su" else segyio
    with peer.open(path, ignore_geometry=True, endian={">": "big", "<": "little"}[order]) as file:
        interval = file.header[0][117] if peer is segyio.su else segyio.dt(file, 0)
        return file.trace.raw[:].astype(float), file.attributes(37)[:], interval


def written_order(data, suffix):
    own = {"big-endian": ">", "little-endian": "<"}[dict(data.facts())["Byte order"]]
    return own if suffix == data.suffix else {".sgy": ">", ".su": "<"}[suffix]


def run(route, recipe, data, out, gone, scheduler=None):
    if route == "script":
        with io.writing(data, out) as kept, io.writing(data, gone) as lost:
            for index, gather in enumerate(data):
                result = recipe.apply(gather)
                kept.write(index, result.filtered)
                lost.write(index, result.removed)
    elif route == "command":
        recipe.save(saved := out.with_name("r.taupaint"))
        words = ["run", saved, data.paths[0], "-o", out, "--removed", gone, "--jobs", 1]
        assert main([str(word) for word in words]) == 0
    else:
        more = {"scheduler": scheduler} if route == "cluster" else {"jobs": 1}
        if route == "resume":
            stopped(1, recipe, data, out, removed=gone, **more)
        report = batch.run(recipe, data, out, removed=gone, resume=route == "resume", **more)
        assert not report.failures and report.resumed == (route == "resume")


def check(recipe, data, samples, out, gone):
    """Every trace is in its place, filtered as the recipe says, and the two add up to the input."""
    order, room = written_order(data, out.suffix), 1e-5 * np.abs(samples).max()
    (kept, offsets, interval), (lost, *_) = by_segyio(out, order), by_segyio(gone, order)
    assert kept.shape == lost.shape == samples.shape and interval == 4000
    assert_array_equal(offsets, made.everything(data, "offsets"))
    assert_allclose(kept + lost, samples, rtol=0, atol=room)
    assert np.abs(lost).max() > 100 * room
    wanted = recipe.apply(data[-1]).filtered.samples
    assert_allclose(kept[data.rows(-1)], wanted, rtol=0, atol=room)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("code", ["su", *made.CODES])
def test_every_format_keeps_every_trace_on_every_route(tmp_path, scheduler, code, order):
    samples = made.whole_numbers(5 if code == "su" else code, 8, 30)
    content = made.traces(samples, 5, order) if code == "su" else made.segy(samples, code, order)
    data = made.opened(tmp_path, content, "in.dat")
    for route in ROUTES:
        for suffix in (".sgy", ".su"):
            out, gone = (tmp_path / f"{route}_{stem}{suffix}" for stem in ("out", "gone"))
            run(route, LINEAR, data, out, gone, scheduler)
            check(LINEAR, data, samples, out, gone)


@settings(max_examples=30 * int(os.environ.get("TAUPAINT_FUZZ", "1")))
@given(
    st.sampled_from(made.CODES),
    st.sampled_from("<>"),
    st.lists(st.integers(3, 6), min_size=2, max_size=4),
    st.sampled_from(["cdp", "fldr", "components", "bins"]),
    st.booleans(),
    st.integers(20, 130),
    st.sampled_from(ROUTES),
    st.sampled_from([".sgy", ".su"]),
)
def test_any_line_comes_back_whole(
    tmp_path_factory, scheduler, code, order, folds, layout, shuffled, length, route, suffix
):
    folder, random = tmp_path_factory.mktemp("line"), np.random.default_rng(length)
    rows = random.permutation(sum(folds)) if shuffled else np.arange(sum(folds))
    gather = np.repeat(np.arange(len(folds)), folds)[rows]
    words = {
        "cdp": {"cdp": 7 + gather},
        "fldr": {"cdp": 0, "fldr": 7 + gather},
        "components": {"cdp": 7 + gather // 2, "trid": 12 + gather % 2},
        "bins": {"cdp": 0, "iline": 1 + gather // 2, "xline": 1 + gather % 2},
    }[layout]
    offsets = np.concatenate([100 + 50 * np.arange(fold) for fold in folds])[rows]
    samples = made.whole_numbers(code, len(rows), length, length)
    data = made.opened(folder, made.segy(samples, code, order, offset=offsets, **words))
    out, gone = folder / f"out{suffix}", folder / f"gone{suffix}"
    run(route, LINEAR, data, out, gone, scheduler)
    check(LINEAR, data, samples, out, gone)
    assert len(data) == len(folds) and list(tp.open(out).keys) == list(data.keys)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("changes", [True, False])
@pytest.mark.parametrize(
    ("awkward", "tail"),
    [
        ({"code": 7}, b""),
        ({"code": 3}, bytes(100)),
        ({"binary": {3221: ("H", 7)}}, b""),
        ({"binary": {3217: ("H", 1000)}}, b""),
        ({"binary": {3225: ("h", 1)}}, b""),
        ({"binary": {3501: ("B", 77), 3502: ("B", 77), 3269: ("i", 77)}}, b""),
        ({"binary": {3505: ("h", -1)}, "texts": b"((SEG: EndText))".ljust(3200)}, b""),
        ({"binary": {3501: ("B", 2), 3507: ("h", 1)}, "extra": bytes(232) + b"SEG00001"}, b""),
        ({"binary": {3501: ("B", 2), 3529: ("i", 1)}}, b"((SEG: EndText))".ljust(3200)),
    ],
    ids=range(9),
)
def test_segyio_reads_the_output_of_files_that_it_misreads(tmp_path, order, changes, awkward, tail):
    code = awkward.get("code")
    samples = made.whole_numbers(code) if code else made.noise()
    data = made.opened(tmp_path, made.segy(samples, order=order, **awkward) + tail)
    recipe = LINEAR if changes else tp.Recipe([tp.Pass(LINEAR.passes[0].path)])
    out, gone = tmp_path / "out.sgy", tmp_path / "gone.sgy"
    assert batch.run(recipe, data, out, removed=gone, jobs=1).notes
    (kept, _, interval), (lost, *_) = by_segyio(out, order), by_segyio(gone, order)
    assert_allclose(kept + lost, samples, rtol=0, atol=1e-5 * np.abs(samples).max())
    assert interval == 4000


def test_extra_trace_headers_are_kept_on_request(tmp_path):
    more = {"binary": {3501: ("B", 2), 3507: ("h", 1)}, "extra": b"\7" * 232 + b"SEG00001"}
    data = made.opened(tmp_path, made.segy(made.whole_numbers(3), 3, **more))
    batch.run(LINEAR, data, tmp_path / "out.sgy", keep_extra_headers=True)
    filtered = np.vstack([LINEAR.apply(gather).filtered.samples for gather in data])
    assert (tmp_path / "out.sgy").read_bytes() == made.segy(filtered, **more)


def test_the_command_line_chooses_su_byte_order_and_parts_of_a_key(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    rows = np.arange(24)
    made.opened(tmp_path, made.segy(made.noise(24), cdp=5 + rows // 8, spare=rows // 4 % 2))
    LINEAR.save("r.taupaint")
    words = "run r.taupaint in.sgy -o out.su --gather-key cdp,233 --gathers 6 --su-byte-order big"
    assert main(words.split()) == 0
    assert "big-endian" in capsys.readouterr().out
    assert by_segyio(tmp_path / "out.su", ">")[0].shape == (8, 50)


def test_su_does_not_count_the_traces_that_are_left_out(tmp_path):
    data = made.opened(tmp_path, made.traces(made.noise(), ntr=12), "in.su")
    batch.run(LINEAR, data, tmp_path / "some.su", gathers=[1])
    io.write_gathers(tmp_path / "new.su", data[0].select([0, 1]), like=data)
    counts = [tp.open(tmp_path / name).trace_headers(0)["ntr"] for name in ("some.su", "new.su")]
    assert [list(each) for each in counts] == [[4] * 4, [0] * 2]


@pytest.mark.parametrize("fault", ["short copy", "short conversion", "interval"])
def test_a_mismatch_leaves_the_input_and_all_earlier_outputs_alone(tmp_path, monkeypatch, fault):
    data = line(tmp_path, 3, code=3)
    before = data.paths[0].read_bytes()
    out, gone = tmp_path / ("out.sgy" if fault == "short copy" else "out.su"), tmp_path / "gone.sgy"
    for earlier in (out, gone):
        earlier.write_bytes(b"earlier")
    truncate, close = WorkFile.truncate, fresh.TraceFile.close

    def cut(self, size):
        truncate(self, size - 720 * (size > 3600 and self.path.name.startswith("out.sgy.un")))

    def spoil(self):
        if self._stream.seek(0, os.SEEK_END) > 8 * 720:  # The rehearsal has one gather.
            if fault == "interval":
                self._stream.seek(116)
                self._stream.write(b"\1\1")
            else:
                self._stream.truncate(23 * 720)
        close(self)

    monkeypatch.setattr(WorkFile, "truncate", cut)
    monkeypatch.setattr(fresh.TraceFile, "close", spoil)
    found = "24 traces of 120 samples at 257" if fault == "interval" else "23 traces"
    with pytest.raises(tp.TaupaintError, match=f"{out.name} was not .* segyio finds {found}"):
        batch.run(RECIPE, data, out, removed=gone, jobs=1)
    assert (out.read_bytes(), gone.read_bytes()) == (b"earlier", b"earlier")
    assert data.paths[0].read_bytes() == before
    monkeypatch.undo()
    batch.run(RECIPE, data, out, removed=gone, resume=True)
    assert tp.open(out).trace_count == 24
    assert not [name for name in names(tmp_path) if name.startswith(".")]


@pytest.mark.parametrize(
    "name", ["línea 一.sgy", os.fsdecode(b"latin\xe9.sgy")], ids=["utf", "raw"]
)
def test_any_name_can_be_written(tmp_path, name):
    try:
        (tmp_path / name).touch()
    except OSError:
        pytest.skip("This file system has no such names.")
    gather = tp.Gather(made.noise(), 0.004, np.arange(12))
    for target in (name, "plain.sgy"):
        io.write_gathers(tmp_path / target, gather)
    assert (tmp_path / name).read_bytes() == (tmp_path / "plain.sgy").read_bytes()


@pytest.mark.parametrize("path", sorted(FORMATS.glob("*.s*")), ids=lambda path: path.name)
def test_the_published_samples_of_each_format(tmp_path, path):
    """They are stacked or have no geometry, so each is one gather on made-up offsets."""
    flags = [
        "--offsets",
        "10:1",
        "--gather-key",
        "none",
        *["--dt", "0.004"] * (path.suffix == ".su"),
    ]
    data = tp.open(path, offsets=io.Spaced(10, 1), gather_key="none", dt=0.004)
    # A lone trace has no Radon transform.
    recipe = LINEAR if data.trace_count > 1 else tp.Recipe([tp.Bandpass(3, 6, 30, 40)])
    recipe.save(tmp_path / "r.taupaint")
    out, gone = tmp_path / f"out{path.suffix}", tmp_path / f"gone{path.suffix}"
    words = ["run", tmp_path / "r.taupaint", path, "-o", out, "--removed", gone, *flags]
    assert main([str(word) for word in words]) == 0
    order, samples = written_order(data, path.suffix), data[0].samples
    (kept, _, interval), (lost, *_) = by_segyio(out, order), by_segyio(gone, order)
    assert lost.any() and interval in (1000, 4000)
    assert_allclose(kept + lost, samples, rtol=0, atol=1e-5 * np.abs(samples).max())
