"""A trace points from a name that it lacks to the one that was probably meant."""

from operator import attrgetter

import pytest

import fomlab as fl
from fomlab.running.trace import POINTERS


@pytest.mark.parametrize("pointer", POINTERS, ids=attrgetter("attribute"))
def test_a_near_miss_points_to_an_attribute_that_exists(pointer):
    trace = fl.run(fl.gd(fl.quadratic()), 3, path=True)
    assert attrgetter(pointer.attribute)(trace) is not None
    for name in pointer.near_misses:
        with pytest.raises(AttributeError, match=f"Did you mean trace.{pointer.attribute},"):
            getattr(trace, name)


def test_any_other_name_gets_the_usual_error():
    with pytest.raises(AttributeError, match=r"^'Trace' object has no attribute 'lats'$"):
        _ = fl.run(fl.gd(fl.quadratic()), 3).lats


def test_a_match_has_a_gap_of_its_own_and_counts_one_round():
    match = fl.play(fl.small_game("lopsided"), fl.omd(), fl.omd(), rounds=1)
    assert match.gap is match.last.gap
    assert "after 1 round:" in repr(match)
    with pytest.raises(AttributeError, match=r"Did you mean match\.last\.point,"):
        _ = match.point
