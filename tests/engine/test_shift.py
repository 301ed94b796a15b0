import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.ndimage import gaussian_filter1d

from taupaint import Gather, TaupaintError
from taupaint.cores import one_core
from taupaint.prepare.mappings import linear_shift, t_squared_shift
from taupaint.prepare.matrices import Matrices
from taupaint.prepare.nmo import NmoSettings, inverse_nmo, nmo, nmo_shift, stack_trace
from taupaint.prepare.shift import Shift, round_trip_error
from taupaint.synthetic.marine import raw_cmp
from taupaint.synthetic.scene import Event, Scene
from taupaint.velocity import Velocity, VelocityField
from tests.checks import error

# Steep enough for time to fold over on the far traces.
VELOCITY = Velocity((0.3, 0.7, 1.5), (1500, 2000, 2400))
OFFSETS = np.linspace(-2000, 2000, 41)


def noise(dtype=np.float64, t0=0.0, seed=0):
    samples = np.random.default_rng(seed).standard_normal((len(OFFSETS), 500))
    return Gather(samples.astype(dtype), 0.004, OFFSETS, t0)


def ricker(times):
    u = (np.pi * 18 * times) ** 2
    return (1 - 2 * u) * np.exp(-u)


def wavelets(times):
    return ricker(times - 0.7) - ricker(times - 1.11) + ricker(times - 1.6)


def smooth(t0=0.0):
    gather = noise(t0=t0)
    return gather.replace(samples=np.tile(wavelets(gather.times), (len(OFFSETS), 1)))


@pytest.mark.parametrize(("dtype", "tolerance"), [(np.float32, 1e-6), (np.float64, 1e-12)])
@pytest.mark.parametrize("trace", [0, 12, 20, 23])
def test_the_fast_shift_and_its_draft_inverse_are_the_papers_matrices(dtype, tolerance, trace):
    gather = noise(dtype)
    shift = nmo_shift(gather.geometry, VELOCITY)
    paper, given = Matrices.of(shift, trace), gather.samples[trace]
    fast = shift.apply(gather.samples)
    assert fast.dtype == dtype
    assert error(fast[trace], paper.apply(given) * shift.filled[trace]) < tolerance
    zone = shift.recoverable_input[trace]
    slow = paper.undo(given * shift.recoverable[trace])
    assert error(shift.undo(gather.samples, draft=True)[trace, zone], slow[zone]) < tolerance


@pytest.mark.parametrize("t0", [0.0, 0.25, -0.1013])
def test_nmo_reads_the_trace_on_the_hyperbola(t0):
    gather = smooth(t0)
    q = gather.times
    p = np.where(q < 0, q, np.hypot(q, OFFSETS[:, None] / VELOCITY(q)))
    assert error(nmo(gather, VELOCITY).samples, wavelets(p)) < 1e-10


def test_alpha_includes_the_velocity_gradient():
    geometry = noise(t0=0.0021).geometry
    early, late = (
        np.hypot(q, OFFSETS[:, None] / VELOCITY(q))
        for q in (geometry.times - 1e-6, geometry.times + 1e-6)
    )
    shift = nmo_shift(geometry, VELOCITY)
    np.testing.assert_allclose(shift.alpha, (late - early) / 2e-6, atol=1e-7)
    assert shift.folded.any()
    assert not shift.recoverable[shift.folded].any()
    assert np.isfinite(shift.stretch).all()


@pytest.mark.parametrize(("dtype", "tolerance"), [(np.float32, 1e-6), (np.float64, 1e-8)])
@pytest.mark.parametrize("t0", [0.0, 0.25, -0.1])
def test_nmo_comes_off_exactly(dtype, tolerance, t0):
    gather = smooth(t0)
    shift = nmo_shift(gather.geometry, VELOCITY)
    assert round_trip_error(shift, gather.samples.astype(dtype)) < tolerance


@pytest.mark.parametrize("make", [noise, smooth])
def test_even_white_noise_comes_back_from_far_traces(make):
    gather = make().select(np.abs(OFFSETS) >= 1000)
    assert round_trip_error(nmo_shift(gather.geometry, VELOCITY), gather.samples) < 1e-9


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_velocity_inversion_does_not_make_the_inverse_diverge(dtype):
    gather = smooth()
    shift = nmo_shift(gather.geometry, Velocity((0.3, 0.8, 1.2), (1500, 2500, 1800)))
    assert shift.alpha.max() > 1.3
    assert round_trip_error(shift, gather.samples.astype(dtype)) < 1e-3
    assert np.abs(shift.undo(noise(dtype).samples)).max() < 10


@pytest.mark.parametrize("mute", [None, 1.5])
def test_a_tolerance_bounds_what_stopping_early_costs(mute):
    gather = noise().select(np.abs(OFFSETS) >= 600)
    shift = nmo_shift(gather.geometry, VELOCITY, mute)
    corrected = shift.apply(gaussian_filter1d(gather.samples, 2)).astype(np.float32)
    exact = shift.undo(corrected)
    assert 0 < error(shift.undo(corrected, tolerance=1e-4), exact) < 3e-4


def test_the_comparisons_rank_as_the_paper_says():
    gather = smooth()
    errors = [
        round_trip_error(NmoSettings(None, kind).shift(gather.geometry, VELOCITY), gather.samples)
        for kind in ("fourier", "sinc", "linear", "nearest")
    ]
    assert errors == sorted(errors)
    draft = round_trip_error(nmo_shift(gather.geometry, VELOCITY), gather.samples, draft=True)
    bare = round_trip_error(nmo_shift(gather.geometry, VELOCITY, use_alpha=False), gather.samples)
    assert errors[0] < draft < 0.01 < 0.1 < bare


def test_the_linear_interpolant_is_numpys():
    gather = noise()
    shift = nmo_shift(gather.geometry, VELOCITY, interpolant="linear")
    wanted = np.interp(shift.positions[3], np.arange(501), [*gather.samples[3], 0])
    assert error(shift.apply(gather.samples)[3], wanted) < 1e-12


@pytest.mark.parametrize("mute", [None, 1.3])
def test_the_inverse_is_linear_and_the_same_on_any_number_of_cores(mute):
    # With little at Nyquist, as in any modelled gather, the limit on the ripple there is idle.
    first, second = (gaussian_filter1d(noise(seed=seed).samples, 1) for seed in (1, 2))
    shift = nmo_shift(noise().geometry, VELOCITY, mute)
    together = shift.undo(first - 3 * second)
    assert error(shift.undo(first) - 3 * shift.undo(second), together) < 1e-11
    with one_core():
        fresh = shift.within(shift.kept)
        assert np.array_equal(fresh.undo(first - 3 * second), together)


@settings(max_examples=40)
@given(
    st.dictionaries(st.integers(0, 100), st.floats(300, 6000), min_size=1, max_size=8),
    st.sampled_from([None, 1.0, 1.1, 1.5, 3.0]),
    st.sampled_from([0.0, -0.3, 0.41]),
)
def test_the_inverse_stays_tame_on_what_no_trace_could_have_produced(picks, mute, t0):
    gather = noise(np.float32, t0).select(np.arange(0, 41, 5))
    velocity = Velocity(tuple(time / 50 for time in picks), tuple(picks.values()))
    back = nmo_shift(gather.geometry, velocity, mute).undo(gather.samples)
    assert np.abs(back).max() < 4 * np.abs(gather.samples).max()


def test_a_stretch_mute_comes_back_as_zeros_without_ringing():
    gather, velocity = raw_cmp(noise=0.0)
    shift = nmo_shift(gather.geometry, velocity, 1.5)
    corrected = nmo(gather, velocity, 1.5)
    assert np.array_equal(shift.kept, shift.stretch <= 1.5)
    assert not corrected.samples[~shift.kept].any()
    back = inverse_nmo(corrected, velocity).samples
    zone = shift.input_stretch < 1.4
    assert error(back[zone], gather.samples[zone]) < 1e-3
    assert not back[-1, :500].any()
    assert np.abs(back).max() < 1.1 * np.abs(gather.samples).max()


def test_dead_and_damaged_traces_pass_through():
    samples, weights = noise().samples, np.ones(41)
    samples[4, 9], weights[7] = np.nan, 0
    gather = Gather(samples, 0.004, OFFSETS, weights=weights)
    for step in nmo, inverse_nmo:
        result = step(gather, VELOCITY).samples
        assert np.array_equal(result[[4, 7]], samples[[4, 7]], equal_nan=True)
        assert np.array_equal(result[gather.live], step(noise(), VELOCITY).samples[gather.live])


@pytest.mark.parametrize("scale", [1e-30, 1e37])
def test_amplitude_only_scales_the_result(scale):
    gather = noise(np.float32)
    shift = nmo_shift(gather.geometry, VELOCITY)
    wanted = shift.undo(shift.apply(gather.samples))
    got = shift.undo(shift.apply(gather.samples * np.float32(scale)))
    assert error(got.astype(float) / scale, wanted) < 1e-4


@pytest.mark.parametrize("shape", [(1, 1), (1, 2), (1, 300), (3, 7)])
def test_tiny_gathers_at_zero_offset_are_unchanged(shape):
    gather = Gather(1 + np.random.default_rng(0).random(shape), 0.004, np.zeros(shape[0]))
    assert error(inverse_nmo(nmo(gather, VELOCITY), VELOCITY).samples, gather.samples) < 1e-12


def test_linear_moveout_and_the_t_squared_stretch():
    gather = smooth()
    linear = linear_shift(gather.geometry, 7.3e-5)
    assert (
        error(linear.apply(gather.samples), wavelets(gather.times + 7.3e-5 * OFFSETS[:, None]))
        < 1e-10
    )
    assert round_trip_error(linear, gather.samples) < 1e-9
    squared = t_squared_shift(gather.geometry)
    wanted = wavelets(np.sqrt(gather.times * gather.times[-1]))
    assert error(squared.apply(gather.samples)[0], wanted) < 1e-10
    assert round_trip_error(squared, gather.samples) < 1e-4
    assert not squared.recoverable_input[0, :200].any()


def test_any_mapping_can_be_given_as_times():
    gather = smooth()
    times = 0.9 * gather.times + 0.01 * np.sin(5 * gather.times)
    shift = Shift.from_times(gather.geometry, times)
    assert error(shift.apply(gather.samples)[5], wavelets(times)) < 1e-10
    assert round_trip_error(shift, gather.samples) < 1e-9


def test_the_stack_counts_only_live_unmuted_traces():
    samples = [[0, 2, 4, 0], [3, 4, 0, 0], [9, 9, np.nan, 9]]
    assert stack_trace(Gather(samples, 0.004, [1, 2, 3])).tolist() == [3, 3, 4, 0]


def test_a_field_gives_the_function_at_the_gathers_key():
    field = VelocityField(((1, VELOCITY), (9, Velocity((0,), (3000,)))))
    assert np.array_equal(
        nmo(noise().replace(key=1), field).samples, nmo(noise(), VELOCITY).samples
    )


def test_refusals():
    gather = noise()
    for call, words in (
        (lambda: nmo(gather, VELOCITY, 0.5), "at least 1"),
        (lambda: nmo(gather, 1500), "needs a Velocity"),
        (lambda: nmo_shift(gather.geometry, VELOCITY, interpolant="cubic"), "fourier"),
        (lambda: nmo_shift(gather.geometry, VELOCITY).apply(np.zeros((2, 2))), "planned for"),
        (lambda: Shift.from_times(gather.geometry, np.full(500, np.nan)), "finite"),
        (lambda: linear_shift(gather.geometry, np.inf), "finite"),
    ):
        with pytest.raises(TaupaintError, match=words):
            call()


def test_sketches_are_close_to_the_exact_shift_and_its_inverse():
    events = [Event("hyperbolic", time, 1 / 2500) for time in (1.0, 1.7, 2.4)]
    gather = Scene(events).gather()
    shift = nmo_shift(gather.geometry, Velocity([0, 3], [2400, 2700]))
    exact = shift.apply(gather.samples)
    assert error(shift.sketch(gather.samples), exact) < 0.015
    assert error(shift.sketch_back(exact), gather.samples) < 0.015
