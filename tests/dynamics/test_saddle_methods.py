from functools import partial
from itertools import islice

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import linprog

import fomlab as fl
from tests.dynamics import pins

PRIMAL_DUAL = [fl.pda, fl.rpda, fl.ipda, fl.pdal]
PROVEN = [*PRIMAL_DUAL, fl.mirror_prox, fl.mirror_prox_linesearch, fl.mirror_implicit]
ALL = [*PROVEN, fl.mirror_descent, fl.optimistic]
XY = fl.Saddle([[1]], start=([1], [0.3]))
PAPER_GAMES = [fl.MatrixGame(-fl.random_game(seed=seed).payoffs) for seed in range(8)]


def finals(trace):
    return [curve.gap[-1] for curve in (*trace.average.values(), trace.last)]


def walk(method, steps):
    return np.hstack(fl.run(method, steps, path=True).last.path)


def two_digits(values):
    return [float(f"{value:.1e}") for value in values]


@pytest.mark.parametrize(
    ("method", "medians"),
    [
        (fl.pda, [8.2e-4, 2.0e-5, 1.2e-5, 1.6e-5, 1.8e-4]),
        (fl.rpda, [5.6e-4, 9.9e-6, 6.7e-6, 8.2e-6, 1.5e-4]),
        (fl.ipda, [5.9e-4, 1.5e-5, 1.1e-5, 1.4e-5, 3.2e-4]),
        (fl.mirror_prox, [8.0e-4, 2.0e-5, 1.1e-5, 1.4e-5, 1.5e-4]),
    ],
)
def test_reference_gaps_on_normal_games(method, medians):
    gaps = [
        finals(fl.run(method(game), 2000, q=[0, 1, 2, 3], record=1)) for game in PAPER_GAMES
    ]
    assert two_digits(np.median(gaps, axis=0)) == medians


def test_reference_gaps_on_the_two_by_two_game():
    gaps = finals(fl.run(fl.pda(fl.MatrixGame([[-5, 1], [0, -1]])), 100, q=[0, 1, 2, 10]))
    assert two_digits(gaps[:3]) == [5.2e-3, 1.6e-4, 2.8e-5] and gaps[3] == pytest.approx(
        7e-14, abs=1e-14
    )


@pytest.mark.parametrize(("variance", "best"), [(0, 2), (1e-6, 1), (1e-4, 0.5), (1e-2, 0)])
def test_noise_pulls_the_best_exponent_down(variance, best):
    q, games = [0, 0.5, 1, 2, 3], [g.with_noise(variance, i) for i, g in enumerate(PAPER_GAMES)]
    gaps = np.median([finals(fl.run(fl.pda(g), 2000, q=q, record=1)) for g in games], axis=0)
    assert q[gaps.argmin()] == best


def assert_bounded_and_feasible(method, exponents, steps=200):
    for curve in fl.run(method, steps, q=exponents, path=True).average.values():
        assert np.all(curve.gap <= curve.bound)
        for strategies in curve.path:
            assert strategies.min() >= -1e-14
            assert_allclose(strategies.sum(axis=1), 1, atol=1e-12)


@pytest.mark.parametrize("scale", [1e-6, 1, 100, 1e8])
@pytest.mark.parametrize(
    "method",
    [
        *PROVEN,
        partial(fl.pda, ratio=9),
        partial(fl.pdal, ratio=0.1),
        partial(fl.rpda, rho=[0.5, 1, 1.9]),
        partial(fl.ipda, alpha=[0, 0.1, 0.33]),
    ],
)
def test_every_theorem_holds_at_every_step_and_every_average_is_feasible(method, scale):
    for seed, shape in enumerate([(2, 2), (3, 9), (20, 12)]):
        game = fl.MatrixGame(scale * fl.random_game(*shape, seed=seed).payoffs)
        assert_bounded_and_feasible(method(game), [0, 1, 2, 10])


def test_the_bounds_are_the_theorems_own():
    game = fl.small_game("matching pennies")  # L = 2, and each diameter is √2
    omega = 2 / 0.25 + 2 * 2

    def bound(method):
        return fl.run(method, 10, q=2).average[2].bound[-1]

    assert bound(fl.pda(game, 0.25)) == pytest.approx(3 * omega / 10)
    assert bound(fl.rpda(game, 0.25, rho=[1.2, 1.5])) == pytest.approx(3 * 4 * omega / 12)
    assert bound(fl.ipda(game, 0.25)) == pytest.approx(3 * 1.7 * omega / 10)
    assert bound(fl.mirror_prox(game)) == pytest.approx(3 * 2 * 2 / 10)
    assert bound(fl.mirror_prox_linesearch(game, headroom=1)) == pytest.approx(
        100 * 2 / (385 / 2)
    )


@pytest.mark.parametrize(
    "method", [fl.pda, fl.mirror_prox, fl.mirror_prox_linesearch, fl.mirror_implicit]
)
def test_under_entropy_only_the_plain_average_has_a_bound(method):
    for seed in range(3):
        entropic = method(
            fl.MatrixGame(10.0**seed * fl.random_game(5, 8, seed=seed).payoffs).with_entropy()
        )
        assert_bounded_and_feasible(entropic, [0])
        assert fl.run(entropic, 5, q=1).average[1].bound is None


@pytest.mark.parametrize("method", [fl.pda, fl.rpda, fl.ipda, fl.mirror_prox])
@pytest.mark.parametrize("weight", [0.1, 30])
def test_the_theorems_hold_with_a_smooth_term(method, weight):
    K, X, Y = fl.random_game(4, 6).payoffs, fl.Simplex(6), fl.Simplex(4)
    f = fl.Objective(
        lambda x: weight * x @ x / 2, lambda x: weight * x, X.center, smoothness=weight
    )

    def gap(x, y):
        u = X.project(-y @ K / weight)
        return f.value(x) + (K @ x).max() - f.value(u) - y @ K @ u

    assert_bounded_and_feasible(method(fl.Saddle(K, X, Y, f=f, gap=gap)), [0, 1, 2, 10])


@pytest.mark.parametrize(
    "method",
    [
        partial(fl.pda, step=1), partial(fl.rpda, rho=2.5), partial(fl.rpda, rho=[1.5, 1]),
        partial(fl.ipda, alpha=0.5), partial(fl.ipda, alpha=1), partial(fl.ipda, alpha=-0.1),
        partial(fl.pdal, delta=1.5), partial(fl.pdal, cap=None),
        partial(fl.mirror_prox, step=1),
        lambda game: fl.mirror_descent(game.with_noise(1)),
        fl.optimistic, lambda game: fl.pdal(game.with_noise(1)),
        lambda game: fl.mirror_prox_linesearch(game.with_noise(1)),
    ],
)  # fmt: skip
def test_settings_outside_a_theorem_run_without_a_bound(method):
    trace = fl.run(method(fl.random_game(5, 6)), 100, q=[0, 2])
    assert trace.steps[-1] == 100 and all(
        curve.bound is None for curve in trace.average.values()
    )


@pytest.mark.parametrize("method", ALL)
def test_values_agree_with_linear_programming(method):
    for seed in range(3):
        game = fl.random_game(6, 9, "uniform", seed)
        value = -linprog(
            [*[0] * 6, -1], np.c_[-game.payoffs.T, np.ones(9)], np.zeros(9),
            [[*[1] * 6, 0]], [1],
            bounds=[(0, None)] * 6 + [(None, None)],
        ).fun  # fmt: skip
        average = fl.run(method(game), 1500, q=2, record=1).average[2]
        assert abs(game.payoff(average.point) - value) <= average.gap[-1] + 1e-12
        assert average.gap[-1] < (0.05 if method is fl.mirror_descent else 1e-3)


def test_no_relaxation_and_no_inertia_are_pda():
    game = fl.random_game(5, 7)
    plain = fl.run(fl.pda(game), 100, q=3, path=True)
    for method in fl.rpda(game, rho=1), fl.ipda(game, alpha=0):
        trace = fl.run(method, 100, q=3, path=True)
        assert_allclose(
            np.hstack(trace.average[3].path), np.hstack(plain.average[3].path), atol=1e-13
        )
        assert_allclose(trace.time, plain.time)


def test_pda_is_implicit_euler_in_its_own_metric():
    K = fl.random_game(2, 3).payoffs
    z = walk(fl.pda(fl.Saddle(K, start=([1, 2, 3], [1, 0])), 0.2, ratio=4), 5)
    M = np.block([[np.eye(3) / 0.4, -K.T], [-K, np.eye(2) / 0.1]])
    assert_allclose(
        np.diff(z, axis=0) @ M, -np.hstack([z[1:, 3:] @ K, -z[1:, :3] @ K.T]), atol=1e-12
    )


@pytest.mark.parametrize("h", [0.1, 0.3, 0.45])
@pytest.mark.parametrize(
    ("method", "factor"),
    [
        (fl.mirror_descent, lambda h: 1 + h**2),
        (fl.mirror_implicit, lambda h: 1 / (1 + h**2)),
        (fl.mirror_prox, lambda h: 1 - h**2 + h**4),
        (fl.optimistic, lambda h: (1 + (1 - 4 * h**2) ** 0.5) / 2),
        (fl.pda, lambda h: 1 - h**2),
    ],
)
def test_the_eigenvalues_on_xy(method, factor, h):
    z = walk(method(XY, h), 60)[-3:]
    assert_allclose(np.abs(np.linalg.eigvals(np.linalg.solve(z[:2], z[1:]))) ** 2, factor(h))


def test_the_flows_circle_on_xy_and_conserve_divergence_under_entropy():
    for flow in fl.saddle_flow, fl.mirror_flow:
        trace = fl.follow(flow(XY), until=20)
        x, y = trace.last.path
        assert_allclose((x + 1j * y)[:, 0], (1 + 0.3j) * np.exp(1j * trace.time), atol=1e-6)
    game = fl.small_game("lopsided").with_entropy()
    path = np.hstack(fl.follow(fl.mirror_flow(game), until=20).last.path)
    divergences = [game.domain.divergence(game.pack(game.equilibrium), z) for z in path]
    assert_allclose(divergences, divergences[0], rtol=1e-6)


SOFT = fl.Saddle(
    [[1, 2]], lambda v, t: np.sign(v) * np.maximum(abs(v) - t / 2, 0), start=([1, -0.3], [1])
)
WALLED = fl.random_game(3, 4, seed=2)  # its flow runs into the walls


@pytest.mark.parametrize(
    ("method", "problem"),
    [(m, p) for m in ALL for p in (XY, WALLED)]
    + [(m, WALLED.with_entropy()) for m in [fl.pda, *ALL[4:]]]
    + [(m, SOFT) for m in PRIMAL_DUAL],
)
def test_every_method_approaches_its_flow_at_order_one(method, problem):
    searching = {"headroom": 3} if method in (fl.pdal, fl.mirror_prox_linesearch) else {}
    order = fl.measure_order(method(problem, **searching), 2, sizes=[0.004, 0.002, 0.001])
    assert order.slope == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("q", [0, 1.5])
def test_averaging_approaches_its_own_flow(q):
    @fl.flow()
    def averaged(problem):
        def velocity(t, state):
            chase = (q + 1) / t if t else 0
            return np.r_[-problem.field(state[:2]), chase * (state[:2] - state[2:])]

        return velocity, np.tile(problem.pack(problem.start), 2), lambda state: state[2:]

    exact = np.hstack(fl.follow(averaged(XY), 5).last.point)
    errors = [
        np.linalg.norm(np.hstack(fl.run(fl.pda(XY, 5 / n), n, q=q).average[q].point) - exact)
        for n in (200, 2000)
    ]
    assert errors[0] / errors[1] == pytest.approx(10, rel=0.1)


DEGENERATE = {
    "one row": [[1, -2, 3]], "one column": [[1], [-2], [3]], "one cell": [[4]],
    "zero": [[0, 0], [0, 0]], "constant": [[7, 7, 7], [7, 7, 7]],
    "ties": [[1, 1, 0], [1, 1, 0], [0, 0, 1]], "pure": [[3, 1], [4, 2]],
}  # fmt: skip


@pytest.mark.parametrize("name", DEGENERATE)
@pytest.mark.parametrize("method", ALL)
def test_degenerate_games_run_without_overflow(method, name):
    games = [fl.MatrixGame(DEGENERATE[name])]
    if method not in PRIMAL_DUAL[1:] and name in ("zero", "pure"):
        games.append(games[0].with_entropy())
    for game in games:
        trace = fl.run(method(game), 10_000, q=[0, 50], record=1)
        assert not trace.diverged and np.isfinite(finals(trace)).all()
        q = 0 if method is fl.mirror_descent else 50  # its last points need not converge
        assert -1e-12 <= trace.average[q].gap[-1] < 0.05


def test_averages_honor_pdals_weights_caps_and_anchor():
    game, q = fl.random_game(4, 5), 3
    steps = list(islice(fl.pdal(game), 400))
    tau = np.array([1 / game.norm, *np.diff([0, *(step.time for step in steps)])])
    theta, t = tau[1:] / tau[:-1], np.arange(1, 400)
    w = (
        np.cumprod([1, *np.minimum((1 + theta[:-1]) / theta[1:] ** 2, ((t + 1) / t) ** q)])
        * tau[1:]
    )
    xs = np.array([game.start[0], *(step.point[0] for step in steps)])
    ahead = xs[1:] + theta[:, None] * np.diff(xs, axis=0)
    x, y = fl.run(fl.pdal(game), 400, q=q).average[q].point
    assert_allclose(
        x, np.average([xs[0], *ahead], axis=0, weights=[theta[0] * tau[1], *w]), atol=1e-12
    )
    assert_allclose(
        y, np.average([step.point[1] for step in steps], axis=0, weights=w), atol=1e-12
    )


def test_ipdas_weights_grow_by_at_most_seven_sixths():
    trace, t = fl.run(fl.ipda(fl.random_game(4, 5)), 30, q=2, path=True), np.arange(1, 30)
    w = np.cumprod([1, *np.minimum(7 / 6, ((t + 1) / t) ** 2)])
    assert_allclose(
        trace.average[2].point[0], np.average(trace.last.path[0], axis=0, weights=w)
    )


@pytest.mark.parametrize("method", ALL)
def test_reweighting_equals_a_new_run_and_calls_no_oracle(method, monkeypatch):
    game = fl.random_game(4, 5)
    stored, fresh = fl.run(method(game), 300, path=True), fl.run(method(game), 300, q=[0.7, 4])
    for oracle in "slope", "forward", "field":
        monkeypatch.setattr(fl.Saddle, oracle, None)
    again = fl.reweight(stored, [0.7, 4])
    assert np.array_equal(
        [again.steps, again.calls, again.time], [fresh.steps, fresh.calls, fresh.time]
    )
    for q in 0.7, 4:
        assert np.array_equal(again.average[q].gap, fresh.average[q].gap)
        assert np.array_equal(again.average[q].bound, fresh.average[q].bound)


def test_any_saddle_method_restarts_from_its_average():
    game = fl.random_game(10, 12)
    plain = fl.run(fl.pda(game), 2000, q=0).average[0].gap[-1]
    for method in fl.pda, fl.pdal, fl.mirror_prox:
        assert fl.run(fl.restart(method(game), 100, q=0), 2000).last.gap[-1] < plain / 100


def test_only_the_proofs_cap_keeps_pdals_average_feasible():
    def lowest(cap):
        return (
            fl.run(fl.pdal(PAPER_GAMES[0], cap=cap), 50, q=2, path=True)
            .average[2]
            .path[0]
            .min()
        )

    assert lowest("printed") < -1e-3 and lowest("proof") > -1e-15


def test_theorem_4s_short_form_fails_for_large_payoffs():
    trace = fl.run(fl.pdal(fl.MatrixGame(100 * fl.random_game(10, 10).payoffs)), 500, q=0)
    first = trace.time[0] ** 2 * trace.problem.norm  # τ₁θ₁
    printed = (1 + 1 + first * 2 * np.abs(trace.problem.payoffs).max()) / 500
    assert trace.average[0].gap[-1] > 10 * printed


def test_the_printed_uniform_family_slows_pda():
    draws = np.random.default_rng(0).uniform(0, 1, (100, 100))
    printed, centered = (
        fl.run(fl.pda(fl.MatrixGame(A)), 2000, q=2).average[2].gap[-1] / np.ptp(A)
        for A in (draws / 2 - 1, 2 * draws - 1)
    )
    assert printed > 50 * centered


@pytest.mark.parametrize("start", [(0.25, 0.45, 0.3), (0.3, 0.25, 0.45), (0.45, 0.3, 0.25)])
def test_a_flow_whose_stiffness_lsoda_misses_still_keeps_its_circle(start):
    game = fl.small_game("rock-paper-scissors").with_start(start, start)
    path = np.hstack(fl.follow(fl.mirror_flow(game), until=20).last.path)
    radius = np.linalg.norm(np.tile(start, 2) - 1 / 3)
    np.testing.assert_allclose(np.linalg.norm(path - 1 / 3, axis=1), radius, rtol=1e-5)


# L = 2, and the diameters are 1 and 3. So Ω_X = 1/2 and Ω_Y = 9/2.
BOXES = fl.Saddle([[2]], fl.Box(1, 0, 1), fl.Box(1, -1, 2))


@pytest.mark.parametrize(
    ("method", "settings", "q", "expected"),
    [
        (fl.pda, {}, 0, 4.3),  # Theorem 7.1: (q + 1)Ω/T
        (fl.pda, {}, 2, 12.9),
        (fl.rpda, {"rho": 0.5}, 2, 25.8),  # Theorem 8.1: divide by ρ
        (fl.rpda, {"rho": 1.25}, 0, 3.44),
        (fl.rpda, {"rho": 1.5}, 2, 34.4),  # relaxed points can be twice as far: 4Ω
        (fl.ipda, {"alpha": 0.25}, 0, 7.525),  # Theorem 8.2: multiply by 2 − α₀
        (fl.ipda, {"alpha": [0.1, 0.25]}, 2, 24.51),
    ],
)
def test_the_values_of_the_primal_dual_bounds(method, settings, q, expected):
    # τ = 1/2 and σ = 1/8, so Ω = Ω_X/τ + Ω_Y/σ + L·1·3 = 43. And T = 10.
    ready = method(BOXES, step=0.25, ratio=4, **settings)
    assert pins.average_bound(ready, q) == pytest.approx(expected)


def test_the_value_of_pdas_bound_at_its_default_step():
    assert pins.average_bound(fl.pda(BOXES), 0) == pytest.approx((5 / 0.495 + 6) / 10)


def test_the_value_of_pdals_bound():
    # A safe step that may not grow keeps τ = 1/2 and θ = 1. Ω_X + ratio·Ω_Y = 18.5, and
    # P₀ ≤ L·diam X·max‖y‖ = 4. The bound is (18.5 w_T + τP₀)/(τ Σw).
    method = fl.pdal(BOXES, step=0.25, ratio=4, headroom=1)
    assert pins.average_bound(method, 0) == pytest.approx(20.5 / 5)
    assert pins.average_bound(method, 1) == pytest.approx(187 / 27.5)


@pytest.mark.parametrize(
    ("method", "settings", "q", "expected"),
    [
        (fl.mirror_prox, {}, 0, 1),  # (q + 1)Ω/(hT)
        (fl.mirror_prox, {"step": 0.25}, 2, 6),
        (fl.mirror_implicit, {}, 0, 1),
        (fl.mirror_implicit, {"step": 2}, 2, 0.75),
        (fl.mirror_prox_linesearch, {"headroom": 1}, 1, 50 / 27.5),  # w_T Ω/Σwh
        (fl.mirror_descent, {"step": 0.25}, 0, 7),  # that, plus ΩhL² = 5
        (fl.mirror_descent, {"step": 0.25}, 1, 50 / 13.75 + 5),
    ],
)
def test_the_values_of_the_mirror_bounds(method, settings, q, expected):
    # Ω = 5 and T = 10, and by default h = 1/2.
    assert pins.average_bound(method(BOXES, **settings), q) == pytest.approx(expected)


def test_the_value_of_mirror_descents_bound_with_falling_steps():
    # With h = 1/(2√t), the bound is Ω(w_T + Σw/t)/Σwh. An integral bounds Σw/t: at T = 4, by
    # 1 + log 4 if q = 0, and by T^q/q + T^(q − 1) = 5 if q = 1.
    roots = np.sqrt([1, 2, 3, 4])
    plain = 5 * (2 + np.log(4)) / np.sum(0.5 / roots)
    rising = 5 * (4 + 5) / np.sum(0.5 * roots)
    assert pins.average_bound(fl.mirror_descent(BOXES), 0, steps=4) == pytest.approx(plain)
    assert pins.average_bound(fl.mirror_descent(BOXES), 1, steps=4) == pytest.approx(rising)


def test_the_values_of_the_bounds_under_entropy():
    # L = 2, the largest payoff. From the centers Ω = log 2 + log 3, and both diameters are 2.
    game = fl.MatrixGame([[2, -1, 0], [-1, 1, 1]]).with_entropy()
    assert pins.average_bound(fl.mirror_prox(game), 0) == pytest.approx(np.log(6) / 5)
    primal_dual = fl.pda(game, step=0.25, ratio=1)
    assert pins.average_bound(primal_dual, 0) == pytest.approx((4 * np.log(6) + 8) / 10)


def test_last_points_optimism_and_the_flows_have_no_bound():
    assert fl.run(fl.optimistic(BOXES), 3, q=0).average[0].bound is None
    for method in ALL:
        assert fl.run(method(BOXES), 3).last.bound is None
    for flow in fl.saddle_flow, fl.mirror_flow:
        assert fl.follow(flow(BOXES), until=1).last.bound is None


def test_mirror_proxs_search_ends_within_one_cut_of_the_longest_step_that_passes():
    # On xy, δ = h²(h² − 1)‖z‖²/2, so a step passes exactly if h ≤ 1. Claiming L = 100 lets the
    # search go far lower. It cuts by 0.8 and grows by 1.2.
    spin = fl.ConvexConcave(
        lambda x, y: (y, -x), fl.Space(1), fl.Space(1), start=([1], [0.3]), smoothness=100
    )
    times = [step.time for step in islice(fl.mirror_prox_linesearch(spin, step=1.5), 4)]
    assert_allclose(np.diff(times, prepend=0), [0.96, 0.9216, 0.884736, 0.84934656])
