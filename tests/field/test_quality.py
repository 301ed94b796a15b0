"""The measures of quality on the Gulf of Mexico gather."""

import pytest
import segyio

import taupaint as tp
from taupaint import qc
from taupaint.spectrum import bandwidth
from taupaint.transforms.paths import PATHS

BAND = (2, 80)


@pytest.fixture(scope="module")
def gather(data_folder):
    name = str(data_folder / "field" / "marine_gom_cmp_nmo.su")
    with segyio.su.open(name, ignore_geometry=True) as file:
        offsets = file.attributes(segyio.su.offset)[:]
        return tp.Gather(file.trace.raw[:], 0.004, offsets, unit="ft")


def moveouts(low, high, count):
    return tp.Parabolic.from_moveout(low, high, count, 15993)


@pytest.mark.parametrize("kind", PATHS)
def test_suggestions_draw_no_warning(gather, kind):
    assert qc.advice(gather, kind.suggest(gather, bandwidth(gather))) is None


def test_advice_finds_the_multiples_beyond_the_edge(gather):
    assert qc.advice(gather, moveouts(-0.6, 1.2, 226), BAND) is None
    found = qc.advice(gather, moveouts(-0.2, 0.3, 100), BAND)
    assert found.faults == ("edge",) and found.path.p_max * 15993**2 > 0.6


def test_fk_spectrum_shows_that_the_dipping_energy_has_gone(gather):
    panel = tp.radon(gather, moveouts(-0.6, 1.2, 226), tp.L2(), BAND)
    removed = panel.model((panel.p * 15993**2 > 0.15)[:, None])
    before = qc.fk_spectrum(gather, 50)
    after = qc.fk_spectrum(gather.replace(samples=gather.samples - removed.samples), 50)
    k, f = before.wavenumbers[:, None], before.frequencies
    dipping, flat = (k < -2.5e-5 * f) & (k > -6e-5 * f) & (f > 15), (abs(k) < 5e-5) & (f > 15)
    assert after.amplitudes[dipping].mean() < 0.25 * before.amplitudes[dipping].mean()
    assert after.amplitudes[flat].mean() > 0.8 * before.amplitudes[flat].mean()
