"""The scripting interface takes its documented keywords, and refuses the wrong kind of thing."""

import numpy as np
import pytest

import taupaint as tp

OFFSETS = [300, 100, 500, 200, -100, 400]
SAMPLES = np.random.default_rng(0).normal(size=(6, 64))
PATH = tp.Linear(p_min=-1e-4, p_max=2e-4, count=9, reference=100)
VELOCITY = tp.Velocity(times=[0, 1], values=[1500, 2500])
SHAPE = tp.Polygon([(0, 0), (0.2, 0), (0.2, 2e-4)])


@pytest.fixture
def gather():
    return tp.Gather(samples=SAMPLES.tolist(), dt=0.004, offsets=OFFSETS, t0=-0.1, weights=None)


def test_lists_unsorted_whole_offsets_and_a_negative_start_give_the_same_model(gather):
    order = np.argsort(OFFSETS)
    tidy = tp.Gather(SAMPLES[order].astype(np.float32), 0.004, np.sort(OFFSETS) * 1.0)
    panel = tp.radon(gather=gather, path=PATH, solver=tp.L2(damping=0.01), band=[5, 60])
    expected = tp.radon(tidy, PATH, tp.L2(), (5.0, 60.0))
    assert np.allclose(panel.tau, expected.tau - 0.1)
    model = panel.model(mask=None, offsets=sorted(OFFSETS))
    assert np.allclose(model.samples, expected.model().samples, atol=1e-4)


@pytest.mark.parametrize(
    "call",
    [
        lambda given: tp.operator(given, PATH),
        lambda given: tp.radon(given, PATH, tp.L2()),
        lambda given: tp.semblance(given, [1500, 2000]),
        lambda given: tp.nmo(given, VELOCITY),
        lambda given: tp.inverse_nmo(given, VELOCITY),
        lambda given: tp.Recipe([tp.Pass(PATH)]).apply(given),
    ],
)
def test_a_file_or_an_array_is_not_taken_for_a_gather(call, gather, tmp_path):
    tp.write_gathers(tmp_path / "one.npz", gather)
    for given in (tp.open(tmp_path / "one.npz"), SAMPLES):
        with pytest.raises(tp.TaupaintError, match=r"one Gather.*data\[0\]"):
            call(given)


def test_a_gather_is_not_taken_for_its_spectrum(gather):
    with pytest.raises(tp.TaupaintError, match=r"semblance\(gather\)"):
        tp.autopick(gather)


def test_a_shape_is_not_taken_for_a_mask(gather):
    with pytest.raises(tp.TaupaintError, match=r"Mask\(\[shape\]\)"):
        tp.radon(gather, PATH, tp.Stack()).model(SHAPE)


def test_bare_samples_are_not_written_in_the_place_of_a_gather(gather, tmp_path):
    tp.write_gathers(tmp_path / "in.su", gather)
    data, target = tp.open(tmp_path / "in.su"), tmp_path / "out.su"
    with pytest.raises(tp.TaupaintError, match="one Gather"), tp.writing(data, target) as writer:
        writer.write(0, SAMPLES)
    assert not target.exists()
