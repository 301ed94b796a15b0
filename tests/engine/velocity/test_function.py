import copy
import pickle

import msgspec
import numpy as np
import pytest

from taupaint import TaupaintError
from taupaint.velocity import Velocity, VelocityField, dix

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
