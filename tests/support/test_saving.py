"""Results survive `pickle`, and open in another process."""

import copy
import pickle
import subprocess
import sys

import pytest
from numpy.testing import assert_array_equal

import fomlab as fl

RESULTS = """
import numpy as np
import functools
import fomlab as fl

@functools.cache
def half(power=1):
    return half(power - 1) / 2 if power else 1

c = np.array([1.0, -2])
own = fl.Objective(
    lambda x: (x - c) @ (x - c) * half(), lambda x: x - c, [0, 0], smoothness=1, minimizer=c
)
lasso = fl.Saddle([[1, 2]], lambda v, t: v / (1 + t), lambda v, t: (v - t) / (1 + t))

@fl.method
def halving(problem):
    x = problem.start
    while True:
        x = x - problem.gradient(x) / 2
        yield x

@fl.player
def stubborn(n, G):
    while True:
        yield np.eye(n)[0]

game, market, photo = fl.small_game("lopsided"), fl.random_market(3, 2), fl.Denoising(np.eye(4))
results = [
    fl.run(halving(own), 9, q=1, path=True),
    fl.run(fl.gd(own, 5), 99),
    fl.run(fl.restart(fl.axgd(fl.cycle(5).with_noise(0.1)), 3), 9, path=True),
    fl.run(fl.sgd(fl.logistic([[1], [-1]], [0, 1], 0.1).with_batches(1)), 9),
    *(fl.run(fl.pda(problem), 9, path=True) for problem in (lasso, game, market, photo)),
    fl.follow(fl.gradient_flow(own), 1),
    fl.play(game, stubborn(), fl.greedy(), 9),
    *(fl.solve(problem) for problem in (game, fl.kuhn(), market, photo)),
    fl.certify(fl.gd(own), 9),
    fl.measure_order(fl.gd(own), sizes=[0.2, 0.1]),
    fl.worst_case(fl.gd, 1),
    fl.sweep(lambda method: fl.run(method(own), 9), method=[halving, lambda p: fl.gd(p)]),
]
"""


def test_results_from_a_script_open_and_work_in_another_process(tmp_path):
    save = "import pickle; pickle.dump((results, repr(results)), open('saved', 'wb'))"
    subprocess.run([sys.executable, "-c", RESULTS + save], cwd=tmp_path, check=True)
    results, printed = pickle.loads((tmp_path / "saved").read_bytes())
    assert repr(results) == printed

    names = {}
    exec(RESULTS, names)
    for opened, fresh in zip(results[:10], names["results"], strict=False):
        assert_array_equal(opened.last.gap, fresh.last.gap)
        assert opened.problem.gap(opened.last.point) == pytest.approx(fresh.last.gap[-1])
        assert repr(fl.gaps(opened)) == repr(fl.gaps(fresh))
    assert_array_equal(fl.reweight(results[0], 1).average[1].gap, results[0].average[1].gap)
    assert_array_equal(fl.solve(results[12].problem).prices, results[12].prices)


class Model:
    """Its loss leads back to its own trace."""

    def __init__(self):
        self.trace = fl.run(fl.gd(fl.Objective(self.loss, lambda x: 2 * x, [1]), 0.1), 3)

    def loss(self, x):
        return x @ x


@pytest.mark.parametrize("protocol", [2, pickle.HIGHEST_PROTOCOL])
def test_a_function_may_lead_back_to_its_own_result(protocol):
    trace = Model().trace
    assert pickle.loads(pickle.dumps(trace, protocol)).problem.value([3]) == 9


def test_copies_need_no_pickle():
    rows = (row for row in "a generator cannot be pickled")
    problem = fl.Objective(lambda x: x @ x if rows else 0, lambda x: 2 * x, [1])
    trace = fl.run(fl.gd(problem, 0.1), 3)
    assert copy.copy(trace).last is trace.last
    deep = copy.deepcopy(trace)
    assert deep.last is not trace.last and repr(deep) == repr(trace)


def test_the_numbers_are_saved_even_if_a_function_holds_an_open_file(tmp_path):
    with (tmp_path / "log").open("w") as log:
        problem = fl.Objective(lambda x: log.write(".") * x @ x, lambda x: 2 * x, [1])
        trace = fl.run(fl.gd(problem, 0.1), 3)
        with pytest.warns(UserWarning, match="cannot be saved"):
            saved = pickle.dumps(trace)
    assert_array_equal(pickle.loads(saved).last.gap, trace.last.gap)
