"""Which lines can be played, without being told their times."""

import copy
import gc
import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import fomlab as fl
from fomlab.support import clocks


def clock_of_line(x, y, **options):
    return fl.Panel().line(x, y, **options).marks[0].clock


def test_part_of_a_column_knows_its_times_and_a_copy_must_be_told():
    trace = fl.run(fl.gd(fl.quadratic(), 0.5), 10, path=True)
    x, y = trace.last.path[3:].T
    assert_array_equal(clock_of_line(x, y), [trace.time[3:], trace.steps[3:]])
    assert clock_of_line(x.copy(), 2 * y) is None
    assert_array_equal(clock_of_line(x.copy(), 2 * y, time=trace.time[3:]).time, trace.time[3:])


@pytest.mark.parametrize(
    "restore", [copy.copy, copy.deepcopy, lambda match: pickle.loads(pickle.dumps(match))]
)
def test_every_record_of_a_match_can_be_played(restore):
    match = restore(fl.play(fl.small_game("lopsided"), fl.omd(), fl.romd(), 20))
    for record in match.gap, match.payoff, match.regret, match.column.regret, match.row.b:
        assert_array_equal(clock_of_line(np.zeros(20), record).time, match.time)


def test_a_trace_that_is_gone_leaves_no_clock_behind():
    gc.collect()
    before = len(clocks._registry)
    fl.run(fl.gd(fl.quadratic()), 10, path=True)
    gc.collect()
    assert len(clocks._registry) == before
