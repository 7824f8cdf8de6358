"""Right answers, found with none of the library's solvers."""

from fractions import Fraction
from itertools import product

import numpy as np

import fomlab as fl


def matrix_value(payoffs):
    """A game's value in fractions, by the simplex method with Bland's rule."""
    table = np.array([[Fraction(payoff) for payoff in row] for row in payoffs])
    rows, columns = table.shape
    shift = 1 - table.min()
    # With positive payoffs P, the most Σu with Pu ≤ 1 and u ≥ 0 is 1/value.
    tableau = np.full((rows + 1, columns + rows + 1), Fraction(0))
    tableau[:-1, :columns] = table + shift
    tableau[:-1, -1] = Fraction(1)
    tableau[-1, :columns] = Fraction(-1)
    basis = list(range(columns, columns + rows))
    tableau[range(rows), basis] = Fraction(1)
    while (tableau[-1, :-1] < 0).any():
        entering = np.flatnonzero(tableau[-1] < 0)[0]
        able = [i for i in range(rows) if tableau[i, entering] > 0]
        leaving = min(able, key=lambda i: (tableau[i, -1] / tableau[i, entering], basis[i]))
        pivot_row = tableau[leaving] / tableau[leaving, entering]
        tableau -= np.outer(tableau[:, entering], pivot_row)
        tableau[leaving] = pivot_row
        basis[leaving] = entering
    return 1 / tableau[-1, -1] - shift


def tree_value(root):
    """A tree's value, from the table of all its pure strategies."""
    rows = _pure_strategies(root, 0)
    columns = _pure_strategies(root, 1)
    return matrix_value([[_payoff(root, row | column) for column in columns] for row in rows])


def _moves(node):
    if isinstance(node, fl.Chance):
        for _, child in node.outcomes:
            yield from _moves(child)
    elif isinstance(node, fl.Move):
        yield node
        for child in node.actions.values():
            yield from _moves(child)


def _pure_strategies(root, player):
    options = {move.knows: move.actions for move in _moves(root) if move.player == player}
    return [dict(zip(options, picks, strict=True)) for picks in product(*options.values())]


def _payoff(node, choices):
    if isinstance(node, fl.Chance):
        total = sum(Fraction(chance) for chance, _ in node.outcomes)
        return sum(Fraction(p) / total * _payoff(child, choices) for p, child in node.outcomes)
    if isinstance(node, fl.Move):
        return _payoff(node.actions[choices[node.knows]], choices)
    return Fraction(node)


def assert_equilibrium(market, prices, allocation):
    """Goods sell out, budgets are spent, and each buyer buys only their best bargains."""
    assert np.allclose(allocation.sum(axis=0), market.supplies, rtol=1e-12, atol=0)
    assert np.allclose(allocation @ prices, market.budgets, rtol=1e-12, atol=0)
    for values, bundle, budget in zip(market.values, allocation, market.budgets, strict=True):
        if budget > 0:
            assert not values[prices == 0].any()
            bargains = values[prices > 0] / values.max() / prices[prices > 0]
            assert np.all(bargains[bundle[prices > 0] > 0] >= bargains.max() * (1 - 1e-12))
