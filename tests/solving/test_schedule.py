"""The exact finish is tried near the tolerance or after a stall, and ever more seldom."""

from fomlab.solving.schedule import FIRST_STALL, FinishSchedule
from fomlab.solving.search import STRIDE


def test_a_try_waits_for_the_tolerance_or_an_early_gap():
    schedule = FinishSchedule(tol=1e-6, early_gap=0)
    assert not schedule.is_time(1e-5, STRIDE)
    assert schedule.is_time(5e-7, STRIDE)
    assert FinishSchedule(tol=1e-6, early_gap=2e-5).is_time(1e-5, STRIDE)


def test_a_failed_try_is_repeated_only_at_a_much_smaller_gap():
    schedule = FinishSchedule(tol=1e-6, early_gap=0)
    schedule.postpone(8e-7, STRIDE)
    assert not schedule.is_time(4e-7, 2 * STRIDE)
    assert schedule.is_time(1e-7, 2 * STRIDE)


def steps_of_tries(gap):
    """When the finish is tried, if the gap never moves and every try fails."""
    schedule = FinishSchedule(tol=0, early_gap=0)
    tries = []
    for steps in range(0, 5 * FIRST_STALL, STRIDE):
        if schedule.is_time(gap, steps):
            tries.append(steps)
            schedule.postpone(gap, steps)
    return tries


def test_a_stalled_search_is_tried_each_time_that_its_steps_double():
    stalls = [FIRST_STALL, 2 * FIRST_STALL, 4 * FIRST_STALL]
    assert steps_of_tries(0.1) == stalls
    assert steps_of_tries(0.0) == [0, *stalls]
