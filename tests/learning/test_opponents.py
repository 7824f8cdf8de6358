import numpy as np
import pytest
from numpy.testing import assert_allclose

import fomlab as fl


@pytest.mark.parametrize("step", [1, 0.3])
def test_multiplicative_weights_multiplies_by_the_exponential_of_each_loss(step):
    G = 2
    moves = fl.multiplicative_weights(step).start(3, G)
    x = next(moves).strategy
    assert_allclose(x, 1 / 3)
    losses = np.random.default_rng(0).uniform(-G, G, (9, 3))
    for t, loss in enumerate(losses, 1):
        weights = x * np.exp(-step / (G * np.sqrt(t)) * loss)
        x = moves.send(loss).strategy
        assert_allclose(x, weights / weights.sum())


def test_falling_steps_cost_multiplicative_weights_a_linear_regret_after_a_switch():
    # The early losses got the long steps, so it takes hundreds of rounds to undo them.
    rounds = 1000
    losses = np.tile([-1.0, 1.0], (rounds, 1))
    losses[: rounds // 10] *= -1
    moves = fl.multiplicative_weights().start(2, 1)
    x = next(moves).strategy
    total = 0.0
    for loss in losses:
        total += x @ loss
        x = moves.send(loss).strategy
    assert total - losses.sum(axis=0).min() == pytest.approx(348, abs=0.5)
