import copy
import pickle

import msgspec
import numpy as np
import pytest

from taupaint import TaupaintError
from taupaint.velocity import Velocity, VelocityField, dix
from taupaint.velocity.function import bin_number

FIRST = Velocity((0.5, 2.0), (1500, 3000))
SECOND = Velocity((0.2, 1.0, 3.0), (1400, 2600, 2700))
FIELD = VelocityField(((200, SECOND), (100, FIRST)))


def test_picks_are_sorted_and_repeats_dropped():
    assert Velocity(np.array([2.0, 0.5, 2.0]), [3000, 1500, 3000]) == FIRST


def test_the_function_is_linear_between_picks_and_constant_beyond():
    assert FIRST(1.0) == 2000
    assert FIRST([0, 1.25, 9]).tolist() == [1500, 2250, 3000]
    assert FIRST.slope([0, 0.5, 1, 9]).tolist() == [0, 500, 1000, 0]


@pytest.mark.parametrize(
    ("times", "values", "words"),
    [
        ((1, 1), (1500, 1600), "two velocities at 1 s"),
        ((1,), (0,), "positive"),
        ((1,), (-5,), "positive"),
        ((1,), (np.nan,), "finite"),
        ((1, 2), (1500,), "one velocity for each"),
        ((), (), "at least one"),
    ],
)
def test_bad_picks_are_refused(times, values, words):
    with pytest.raises(TaupaintError, match=words):
        Velocity(times, values)


def test_editing():
    assert FIRST.with_pick(0.5, 1480).values == (1480, 3000)
    assert FIRST.with_pick(1, 1900).without_pick(1) == FIRST
    assert FIRST.without_pick(0).without_pick(0) is None
    assert FIELD.with_function(100, None).functions == ((200, SECOND),)
    assert not VelocityField()


def test_a_field_interpolates_the_square_of_slowness():
    times = np.linspace(0, 4, 4001)
    wanted = (0.7 / FIRST(times) ** 2 + 0.3 / SECOND(times) ** 2) ** -0.5
    np.testing.assert_allclose(FIELD.at(130)(times), wanted, rtol=2e-7)
    assert (FIELD.at(5), FIELD.at(100), FIELD.at(999)) == (FIRST, FIRST, SECOND)
    assert (FIELD.picked(130), FIELD.picked(200)) == (None, SECOND)
    assert FIELD.neighbours(100) == ((200, SECOND),)
    assert FIELD.neighbours(130) == FIELD.functions
    assert VelocityField(((7, FIRST),)).at(None) == FIRST
    with pytest.raises(TaupaintError, match="no CDP"):
        FIELD.at(None)


def test_notes_are_neither_saved_nor_compared():
    noted = FIELD.replace()
    noted.notes.append("assumed")
    assert noted == FIELD
    assert hash(noted) == hash(FIELD)
    assert msgspec.json.encode(noted) == msgspec.json.encode(FIELD)
    assert msgspec.json.decode(msgspec.json.encode(noted), type=VelocityField) == FIELD
    assert pickle.loads(pickle.dumps(noted)) == copy.deepcopy(FIELD)


def test_dix_recovers_the_layers_and_flags_the_impossible():
    times, layers = np.array([0.5, 1.2, 2.0]), np.array([1500, 2200, 3100])
    rms = np.sqrt(np.cumsum(layers**2 * np.diff(times, prepend=0)) / times)
    found = dix(Velocity(times, rms).with_pick(2.1, 1500))
    np.testing.assert_allclose(found.values, [*layers, 0])
    assert found.impossible.tolist() == [False, False, False, True]
    assert found.tops.tolist() == [0, 0.5, 1.2, 2.0]


@pytest.mark.parametrize(
    ("own", "offsets", "value"),
    [
        ("m", "km", 1.524),
        ("m", "Feet", 5000),
        ("km", "m", 1_524_000),
        ("m or ft", "ft", 1524),
        ("m or ft", "km", 1.524),
        (None, "km", 1524),
        ("m", "s/km", 1524),
    ],
)
def test_a_velocity_is_converted_to_the_unit_of_the_offsets(own, offsets, value):
    function = Velocity([1], [1524], own).with_pick(2, 1524).without_pick(0)
    field = VelocityField([(1, function), (3, function)])
    assert field.for_offsets(offsets).at(2)(1.0) == pytest.approx(value)
    assert field.at(2).for_offsets(offsets).for_offsets(offsets)(1.0) == pytest.approx(value)


def test_feet_are_not_metres():
    assert Velocity([1], [5000], "ft") != Velocity([1], [5000], "m")
    assert len({Velocity([1], [5000], "m"), Velocity([1], [5000])}) == 1
    with pytest.raises(TaupaintError, match="a length"):
        Velocity([1], [5000], "m/s")


def test_bins_are_interpolated_along_both_axes():
    def truth(inline, crossline):
        return (1e-7 + 1e-9 * inline + 2e-9 * crossline) ** -0.5

    corners = [(inline, crossline) for inline in (100, 120) for crossline in (10, 50)]
    field = VelocityField([(bin_number(*at), Velocity([1], [truth(*at)])) for at in corners], "bin")
    assert field.at(bin_number(105, 40))(1.0) == pytest.approx(truth(105, 40))
    assert field.at(bin_number(100, 90))(1.0) == pytest.approx(truth(100, 50))
    assert field.with_function(bin_number(1, 1), field.functions[0][1]).key == "bin"
    assert not field.suits("CDP")
    with pytest.raises(TaupaintError, match="inline and crossline"):
        field.at(807)
