"""Which events of a run between rests are added to the device's."""

import numpy as np
import pytest

from harembed.framing.feed import SAME_RATE
from harembed.models.assumed_rest import _only_with_rest
from harembed.pipeline.rows import Rows

LENGTH, WAIT, SETTLES = 200, 5, 7


def events(*found):
    """Each is a stream, a start, a length and a label."""
    streams, starts, lengths, labels = np.array(found, np.int64).reshape(-1, 4).T
    places = {"starts": starts * 1.0, "lengths": lengths, "known_after": starts + lengths + WAIT}
    return Rows.numbered(len(found), streams=streams, labels=labels, **places)


@pytest.mark.parametrize(
    ("with_rest", "on_device", "is_added"),
    [
        pytest.param((0, -2, 30, 1), [], True, id="cut off at the start"),
        pytest.param((0, 170, 30, 1), [], True, id="cut off at the end"),
        pytest.param((0, 162, 30, 1), [], True, id="ended only just in time"),
        pytest.param((0, 80, 30, 1), [], False, id="far from both ends"),
        pytest.param((0, -2, 30, 1), [(0, 3, 25, 1)], False, id="the device has it"),
        pytest.param((0, -2, 30, 1), [(0, 3, 25, -1)], True, id="the device gave it no name"),
        pytest.param((0, -2, 30, 1), [(0, 15, 13, 2)], True, id="the device misnamed a part"),
        pytest.param((0, -2, 30, 1), [(0, 40, 30, 1)], True, id="the device has a later one"),
        pytest.param((0, -2, 30, 1), [(1, 3, 25, 1)], True, id="another stream has one"),
    ],
)
def test_an_event_is_added_if_an_end_kept_it_from_the_device(with_rest, on_device, is_added):
    added = _only_with_rest(
        events(with_rest), events(*on_device), [SAME_RATE] * 2, [LENGTH] * 2, SETTLES
    )
    assert added.assumed_rest.tolist() == ([True] if is_added else [])
