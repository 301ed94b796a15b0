"""A marine line's stack and report, from the command line."""

import numpy as np
import segyio

import taupaint as tp
from taupaint_app.cli import main
from tests.checks import error
from tests.engine.batch.pages import Page


def test_the_stack_is_a_plain_nmo_and_mean_and_the_page_stands_alone(
    data_folder, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    source, velocity = (
        data_folder / "field/marine_10_cmps_raw.su",
        tp.Velocity([0, 5], [1500, 2900]),
    )
    path = tp.Parabolic.from_moveout(-0.2, 0.6, 41, 3400)
    step = tp.Pass(path, mask=tp.Mask([tp.Slower(10)]), velocity="picks", gain=tp.Gain(2))
    tp.Recipe([step], tp.VelocityField([(605, velocity)])).save("r.taupaint")
    flags = ["-o", "out.su", "--stack", "stack.sgy", "--report", "report.html"]
    assert main(["run", "r.taupaint", str(source), *flags]) == 0
    wanted = []
    for gather in tp.open("out.su"):
        t = gather.times
        arrivals = np.hypot(t, gather.offsets[:, None] / velocity(t))
        flat = [
            np.sinc((at[:, None] - t) / gather.dt) @ y
            for at, y in zip(arrivals, gather.samples, strict=True)
        ]
        kept = (np.gradient(arrivals, t, axis=1) > 1 / 1.5) & (arrivals < t[-1])
        wanted.append((flat * kept).sum(axis=0) / np.maximum(kept.sum(axis=0), 1))
    with segyio.open("stack.sgy", ignore_geometry=True) as file:
        assert file.attributes(segyio.su.cdp)[:].tolist() == list(range(601, 611))
        assert error(file.trace.raw[:], wanted) < 0.03
    page = Page(tmp_path / "report.html")
    assert page.self_contained and sum(tag == "img" for tag, _ in page.tags) >= 4
