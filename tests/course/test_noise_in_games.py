"""What lessons 06, 08, 12 and 13 say about noise, on their own code and over several seeds."""

import numpy as np
import pytest

import fomlab as fl
from tests.course.notebooks import code_of
from tests.course.test_lessons import LESSONS, cells

SEEDS = range(3)


def experiment(number, name, **earlier):
    """A lesson's function, from its own cell. `earlier` stands in for the slow cells above."""
    (lesson,) = (path for path in LESSONS if path.name.startswith(number))
    (code,) = (code for code in code_of(cells(lesson)) if f"def {name}(" in code)
    names = {"np": np, "fl": fl} | earlier
    exec(code, names)
    return names[name]


@pytest.fixture(scope="module")
def all_five():
    methods = {
        "implicit": fl.mirror_implicit,
        "Mirror Prox": fl.mirror_prox,
        "optimism": fl.optimistic,
        "PDA": fl.pda,
    }
    xy = fl.Saddle([[1]], start=([1], [0]))
    return experiment("06", "all_five", xy=xy, METHODS=methods)


@pytest.mark.parametrize(("h", "variance"), [(0.3, 0.01), (0.5, 0.01), (0.5, 1e-4)])
def test_a_shorter_step_leaves_the_cloud_on_xy_at_twice_the_variance(all_five, h, variance):
    draws = [all_five(h, variance, seed) for seed in range(20)]

    def cloud(name):
        """The late mean of |z|², in units of 2ε."""
        squares = [runs[name].last.gap[runs[name].steps > 70] ** 2 for runs in draws]
        return np.mean(squares) / (2 * variance)

    assert cloud("implicit") == pytest.approx(1, rel=0.25)
    for imitation in "Mirror Prox", "optimism", "PDA":
        assert 1 < cloud(imitation) < 10


@pytest.fixture(scope="module")
def with_ten_added():
    games = [fl.random_game(100, 100, seed=0)]
    run = experiment("08", "run", games=games, cache=lambda function: function)

    def measure(method, variance, seed):
        """The mean of h × L over steps 31 to 60, and the gap after 500 products."""
        reach = 0.99 if method is fl.pda else 1
        trace = run(method, 10, reach, variance, seed)
        step = (trace.time[59] - trace.time[29]) / 30
        gap = np.interp(500, trace.calls, trace.average[2].gap)
        return step * trace.problem.norm, gap

    return measure


@pytest.mark.parametrize("seed", SEEDS)
def test_noise_shortens_the_steps_of_pdal_first(with_ten_added, seed):
    def share_left(method):
        exact_step, _ = with_ten_added(method, 0, seed)
        noisy_step, _ = with_ten_added(method, 1e-4, seed)
        return noisy_step / exact_step

    assert share_left(fl.pdal) < 0.4 < share_left(fl.mirror_prox_linesearch) < 1


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("search", [fl.pdal, fl.mirror_prox_linesearch])
def test_noise_sinks_a_search_to_the_safe_step_and_it_loses(with_ten_added, search, seed):
    step, gap = with_ten_added(search, 0.01, seed)
    _, gap_of_pda = with_ten_added(fl.pda, 0.01, seed)
    assert 0.16 <= step < 1.5
    assert gap > gap_of_pda


@pytest.fixture(scope="module")
def late_gaps():
    game = fl.small_game("lopsided")
    among_friends = experiment("12", "among_friends", game=game, LEARNERS=(fl.omd(), fl.romd()))

    def measure(variance, seed):
        """The mean gaps of OMD and of ROMD, over the second half of their matches."""
        return [match.gap[match.steps > 1000].mean() for match in among_friends(variance, seed)]

    return measure


def test_noise_stalls_omd_at_the_size_of_one_error_and_hardly_moves_romd(late_gaps):
    exact_omd, exact_romd = late_gaps(0, seed=0)
    assert exact_omd < exact_romd / 10
    for seed in SEEDS:
        for variance in 1e-3, 0.1:
            omd, romd = late_gaps(variance, seed)
            assert 0.5 < omd / np.sqrt(variance) < 2
            assert romd == pytest.approx(exact_romd, rel=0.2)
        assert omd > 2 * romd  # at the variance 0.1


@pytest.fixture(scope="module")
def patient_pair():
    two_honest = experiment("13", "two_honest")
    return lambda variance, seed: two_honest(8, 2, 4, variance, seed)


def retreats(side):
    return [spell.round for spell in side.spells if spell.phase == "ROMD"]


@pytest.mark.parametrize("seed", SEEDS)
def test_noise_sends_honest_friends_into_retreat_and_less_noise_only_later(patient_pair, seed):
    exact = patient_pair(0, seed)
    assert retreats(exact.row) == retreats(exact.column) == []
    matches = [patient_pair(variance, seed) for variance in (1e-4, 1e-5, 1e-6)]
    for match in matches:
        assert match.row.phase[-1] == match.column.phase[-1] == "ROMD"
    early, later, latest = (retreats(match.row)[0] for match in matches)
    assert early < later < latest
    assert matches[0].regret[-1] > 3 * exact.regret[-1]
