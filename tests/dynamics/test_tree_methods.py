import csv
from functools import partial
from itertools import islice

import cvxpy as cp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import logsumexp

import fomlab as fl
from tests.dynamics import pins
from tests.dynamics.test_saddle_methods import ALL, DEGENERATE, PAPER_GAMES, two_digits

KUHN, LEDUC = fl.kuhn(), fl.leduc()
POKER = {"kuhn_poker": KUHN, "leduc_poker": LEDUC}
AGGRESSIVE = partial(fl.egt, aggressive=True)
RIVALS = [fl.ppd, fl.prpd, fl.cfr_plus, fl.egt, AGGRESSIVE]


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.mark.parametrize("name", POKER)
def test_poker_has_openspiels_sizes_and_values(cases, name):
    (row,) = (r for r in rows(cases / "openspiel/expected.csv") if r["file"] == f"{name}.efg")
    game = POKER[name]
    assert game.payoffs.shape == (int(row["sequences_1"]), int(row["sequences_2"]))

    def flow_matrix(tree):  # its product with a strategy is (1, 0, 0, …)
        matrix = np.repeat(np.eye(len(tree.sizes)), tree.sizes, axis=1)
        matrix[np.arange(1, len(matrix)), tree.parents[1:]] = -1
        return matrix

    E, F = map(flow_matrix, game.trees)
    x, v = cp.Variable(E.shape[1], nonneg=True), cp.Variable(len(F))
    lp = cp.Problem(
        cp.Maximize(v[0]), [E @ x == np.eye(len(E))[0], F.T @ v <= game.payoffs.T @ x]
    )
    assert lp.solve(cp.SCIPY) == pytest.approx(float(row["value"]), abs=1e-9)


def test_cfr_plus_matches_openspiel(cases):
    table = rows(cases / "openspiel/cfr_plus.csv")
    assert len(table) == 9
    for row in table:
        gap = (
            fl.run(fl.cfr_plus(POKER[row["game"]]), int(row["iterations"]), q=1)
            .average[1]
            .gap[-1]
        )
        assert gap == pytest.approx(float(row["nash_conv"]), abs=1e-8)


def final(method, steps, q):
    return fl.run(method, steps, q=q, record=1).average[q].gap[-1]


def test_reference_gaps():
    assert two_digits(final(m(KUHN), 100, 2) for m in (fl.rpda, fl.prpd)) == [2.2e-4, 4.9e-5]
    assert two_digits(final(m(LEDUC), 2000, 2) for m in (fl.rpda, fl.prpd)) == [1.3e-3, 3.3e-4]
    assert two_digits([np.median([final(fl.cfr_plus(g), 2000, 1) for g in PAPER_GAMES])]) == [
        3.1e-5
    ]


def test_kuhns_strategies_read_by_name():
    first, second = KUHN.strategies(fl.run(fl.prpd(KUHN), 2000, q=5).average[5].point)
    assert second["J check"] == pytest.approx({"check": 2 / 3, "bet": 1 / 3})
    assert second["Q bet"]["call"] == pytest.approx(1 / 3)
    assert first["K"]["bet"] == pytest.approx(3 * first["J"]["bet"])
    assert "bet 0.33" in repr(fl.shares(second))


@pytest.mark.parametrize("method", ALL + RIVALS)
def test_every_method_solves_kuhn_within_its_bounds(method):
    trace = fl.run(method(KUHN), 400, q=[0, 2], path=True)
    for curve in trace.last, *trace.average.values():
        assert curve.bound is None or np.all(curve.gap <= curve.bound)
        assert_allclose(
            KUHN.domain.project(KUHN.pack(curve.point)), KUHN.pack(curve.point), atol=1e-12
        )
        assert abs(KUHN.payoff(curve.point) + 1 / 18) <= curve.gap[-1] + 1e-12
    assert trace.average[2].gap[-1] < KUHN.gap(KUHN.start) / 10


@pytest.mark.parametrize("method", [fl.pda, fl.mirror_prox])
def test_dilated_entropy_keeps_the_plain_averages_bound(method):
    curve = fl.run(method(KUHN.with_entropy()), 1000, q=0, path=True).average[0]
    assert np.all(curve.gap <= curve.bound) and curve.gap[-1] < 0.05


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
@pytest.mark.parametrize("method", [fl.egt, AGGRESSIVE])
def test_egt_keeps_its_invariant_at_every_step(method, scale):
    for seed in range(4):
        A = scale * fl.random_game(3 + seed, 7, seed=seed).payoffs
        mu, time = [np.abs(A).max()] * 2, 0
        for (x, y), now, _, bound, *_ in islice(method(fl.MatrixGame(A)), 200):
            mu[int(mu[0] < mu[1] * (1 - 1e-9))] *= 1 - (now - time)
            time = now
            row = mu[0] * logsumexp(A @ y / mu[0], b=1 / len(x))
            column = -mu[1] * logsumexp(-x @ A / mu[1], b=1 / len(y))
            assert row <= column + 1e-12 * scale
            assert bound == pytest.approx(mu @ np.log(A.shape), abs=1e-12 * scale)


@pytest.mark.parametrize("game", POKER.values(), ids=POKER)
@pytest.mark.parametrize("method", [fl.egt, AGGRESSIVE])
def test_egt_keeps_it_on_trees_too(method, game):
    trace = fl.run(method(game), 300, path=True)  # a step that breaks it carries no bound
    assert np.all(trace.last.gap <= trace.last.bound) and trace.calls[-1] >= 900


def test_a_fixed_egt_step_loses_the_bound():
    assert fl.run(fl.egt(KUHN, 0.5), 100).last.bound is None


@pytest.mark.parametrize(
    "game", [fl.small_game("lopsided"), fl.random_game(3, 4, seed=2), KUHN], ids=repr
)
@pytest.mark.parametrize(
    "method", [fl.ppd, fl.prpd, partial(fl.cfr_plus, prior=1), fl.egt, fl.pda]
)
def test_each_approaches_its_flow_at_order_one(method, game):
    order = fl.measure_order(method(game), 2, sizes=[0.008, 0.004, 0.002])
    assert order.slope == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("name", DEGENERATE)
@pytest.mark.parametrize("method", RIVALS)
def test_degenerate_games_run_without_overflow(method, name):
    trace = fl.run(method(fl.MatrixGame(DEGENERATE[name])), 10_000, q=2, record=1)
    assert not trace.diverged and -1e-12 <= trace.average[2].gap[-1] < 0.01


def test_preconditioning_does_not_depend_on_the_payoffs_unit_even_with_empty_rows():
    A = np.array([[2.0, 0, -1], [0, 0, 0], [-1, 0, 3]])
    small, large = (fl.run(fl.ppd(fl.MatrixGame(s * A)), 30).last.point for s in (1e-9, 1e9))
    assert_allclose(small, large, atol=1e-12)


def test_a_tree_with_no_moves_and_a_very_deep_one():
    assert fl.run(fl.pda(fl.GameTree(3)), 5).last.gap[-1] == 0
    node = 1
    for depth in range(3000):
        node = fl.Move(depth % 2, f"depth {depth}", {"stop": depth % 3, "go": node})
    assert fl.run(fl.cfr_plus(fl.GameTree(node)), 50, q=1).average[1].gap[-1] < 0.01


FORGETFUL = fl.Move(0, "first", {a: fl.Move(0, "second", {"l": 1, "r": 0}) for a in "ab"})
FICKLE = fl.Chance([(0.5, fl.Move(1, "turn", {a: 1})) for a in "ab"])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fl.GameTree(FORGETFUL), "'second'.*imperfect recall"),
        (lambda: fl.GameTree(FICKLE), r"'turn' offers \['a'\] at one node and \['b'\]"),
        (
            lambda: fl.GameTree(fl.Chance([(0.4, 1), (0.5, 0)])),
            "probabilities should be 1, not 0.9",
        ),
        (lambda: fl.GameTree(fl.Chance([(-1, 1), (2, 0)])), "probability should be zero or"),
        (lambda: fl.GameTree(fl.Move(2, "", {"a": 1})), "player should be one of 0, 1"),
        (lambda: fl.GameTree(fl.Move(0, "stuck", {})), "'stuck' should have a dict"),
        (lambda: fl.GameTree(fl.Move(0, "", {"a": np.nan})), "a finite payoff"),
        (lambda: fl.GameTree(fl.Chance(0.5)), "list of pairs"),
        (lambda: fl.GameTree(fl.Move(0, ["a"], {"a": 1})), "knows should be a string"),
        (lambda: fl.cfr_plus(fl.Saddle([[1]])), "should be a matrix game or a game tree"),
        (lambda: fl.follow(fl.cfr_plus(KUHN), 1), "prior should be positive"),
        (lambda: fl.follow(fl.pda(LEDUC), 1), "at most 2000"),
        (lambda: fl.egt(KUHN, 1), "step should be below 1"),
        (lambda: fl.ppd(fl.Saddle([[1]], fl.Ball(1))), "needs a weighted projection"),
        (lambda: fl.ppd(KUHN.with_entropy()), "needs Euclidean"),
    ],
)
def test_bad_input_is_refused_by_name(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


@pytest.mark.parametrize("seed", range(20))
def test_cfr_plus_keeps_the_guarantee_of_lesson_09(seed):
    if seed:
        game = fl.random_game(*np.random.default_rng(seed).integers(2, 6, 2), seed=seed)
        sets, actions, span = 2, max(game.payoffs.shape), np.ptp(game.payoffs)
    else:
        game, sets, actions, span = fl.kuhn(), 12, 2, 4
    trace = fl.run(fl.cfr_plus(game), 300, q=[0, 1, 2], record=300)
    for q, curve in trace.average.items():
        assert (curve.gap <= (q + 1) * (sets + 1) * span * np.sqrt(actions / trace.steps)).all()


@pytest.mark.parametrize(
    ("method", "settings", "q", "expected"),
    [
        (fl.ppd, {}, 0, 4.4),
        (fl.ppd, {"step": 0.5}, 2, 26.4),
        (fl.prpd, {"rho": 1.1}, 0, 4),
        (fl.prpd, {"rho": 1.5}, 2, 35.2),  # relaxed points can be twice as far: 4Ω
    ],
)
def test_the_values_of_the_preconditioned_bounds(method, settings, q, expected):
    # The shortest steps are τ = h/6 and σ = h/4, with Ω_X = 1 and Ω_Y = 4. The coupling term
    # is at most the other two, so Ω = 2(6 + 16)/h. The bound is (q + 1)Ω/(ρT), with T = 10.
    problem = fl.Saddle([[1, 2], [0, 4]], fl.Box(2, 0, 1), fl.Box(2, 0, 2))
    assert pins.average_bound(method(problem, **settings), q) == pytest.approx(expected)


def test_the_value_of_egts_bound():
    # Theorem 9.2: μ_x log 2 + μ_y log 3. Both μ's start at the largest payoff, 2. The larger
    # is then multiplied by 1 − τ = 1/3, 1/2 and 3/5.
    game = fl.MatrixGame([[2, -1, 0], [-1, 1, 1]])
    mus = np.array([[2 / 3, 2], [2 / 3, 1], [2 / 3, 3 / 5]])
    assert_allclose(pins.bounds_at(fl.egt(game), [1, 2, 3]), mus @ np.log([2, 3]))
