"""The fused loops inside `solve` are the plain method, step for step."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

import fomlab as fl
from fomlab.solving.fused import relaxations
from fomlab.solving.solver import plan_for

STRIDES = [1, 2, 3, 7, 32, 1]


def plain(problem, **settings):
    """RPDA with the strides' ρ's, recorded at the end of each stride."""
    rho = np.concatenate([relaxations(length) for length in STRIDES])
    method = fl.rpda(problem, rho=rho, **settings)
    return fl.run(method, len(rho), q=1, record=np.cumsum(STRIDES), path=True)


def assert_same_path(candidates, curve, atol):
    points = [np.concatenate(candidate.point) for candidate in candidates]
    assert_allclose(points, np.hstack(curve.path), atol=atol)


@pytest.mark.parametrize("shape", [(9, 13), (6, 5, 3), (1, 7), (7, 1), (2, 1, 3), (1, 2)])
def test_the_image_loop_is_rpda(shape):
    problem = fl.Denoising(np.random.default_rng(0).random(shape), 0.8)
    plan = plan_for(problem)
    plan.restart(plan.start.point, plan.first_ratio)
    candidates = [plan.advance(length)[-1] for length in STRIDES]

    last = plain(problem, ratio=problem.ratio * np.ptp(problem.noisy_image) ** 2).last
    assert_same_path(candidates, last, atol=1e-12)
    gaps = [candidate.gap * plan.unit for candidate in candidates]
    assert_allclose(gaps, last.gap, atol=1e-12)


def best_bundle(near, value, money):
    """The x ≥ 0 that minimizes ‖x − near‖²/2 − money·log⟨value, x⟩, by a root finder."""

    def bundle(multiplier):
        return np.maximum(near + multiplier * value, 0)

    def overspending(multiplier):
        return multiplier * value @ bundle(multiplier) - money

    if money == 0:
        return bundle(0)
    return bundle(brentq(overspending, 0, 1e6, xtol=1e-15))


@pytest.mark.parametrize("seed", range(4))
def test_the_market_loop_is_rpda_with_an_exact_prox(seed):
    rng = np.random.default_rng(seed)
    values = rng.random((6, 5))
    values[rng.random((6, 5)) >= 0.7] = 0
    values[:, 0] = 1  # everybody's favorite
    values[:, 1] = 0  # a good that nobody wants
    budgets = np.array([0, 0.5, 0.5, 1, 1, 2])
    ratio = 10.0**seed
    market = fl.FisherMarket(values, budgets)
    plan = plan_for(market)
    plan.restart(plan.start.point, ratio)
    averages, lasts = zip(*(plan.advance(length) for length in STRIDES), strict=True)

    supplies = plan.twin.supplies  # in the plan's own units

    def demand(x, step):
        bundles = map(best_bundle, x.reshape(6, 5), values / supplies, step * budgets)
        return np.concatenate(list(bundles))

    def pricing(prices, step):
        return np.maximum(prices - step * supplies, 0)

    saddle = fl.Saddle(market.K.matrix, demand, pricing, start=plan.start.point)
    trace = plain(saddle, ratio=ratio)
    assert_same_path(averages, trace.average[1], atol=1e-10)
    assert_same_path(lasts, trace.last, atol=1e-10)


def test_relaxed_points_reach_zero_and_do_not_linger_as_slow_subnormal_numbers():
    game = fl.random_game(20, 20)
    steps = iter(fl.rpda(game))
    seen = []
    forward = game.K.forward

    def watched_forward(x):
        seen.append(x)
        return forward(x)

    game.K.forward = watched_forward
    for _ in range(3000):
        next(steps)
    last = seen[-1]
    assert (last == 0).any()
    assert np.abs(last[last != 0]).min() > 1e-300
