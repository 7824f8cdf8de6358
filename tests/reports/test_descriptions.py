"""The short texts of problems, traces, matches, certificates, orders and sweeps are true."""

import re

import numpy as np
import pytest

import fomlab as fl
from tests.reports import drawn
from tests.reports.printed import BRIEF, NUMBER, assert_brief, assert_rounded, parse

SEEDS = range(2 * len(drawn.EVERY_PAIR))


def text_of(thing):
    assert str(thing) == repr(thing)
    return repr(thing)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_problems_line_gives_its_own_sizes(seed):
    game = drawn.game(seed)
    pattern = r"game: (\d+) × (\d+) matrix game, payoffs from (\S+) to (\S+), Euclidean"
    rows, columns, least, most = parse(pattern, text_of(game))
    assert (int(rows), int(columns)) == game.payoffs.shape
    assert_rounded(least, game.payoffs.min(), 4)
    assert_rounded(most, game.payoffs.max(), 4)

    tree = drawn.tree(seed)
    counts = [int(count) for count in re.findall(r"\d+", text_of(tree))]
    assert counts == [*map(len, tree.strategies(tree.start)), *tree.payoffs.shape]

    market = drawn.market(seed)
    pattern = r"market: (\d+) buyers? and (\d+) goods?, total budget (\S+)"
    buyers, goods, budget = parse(pattern, text_of(market))
    assert (int(buyers), int(goods)) == market.values.shape
    assert_rounded(budget, market.budgets.sum(), 4)

    image = drawn.image(seed)
    sizes, fidelity = parse(r"image: (.+) to denoise, fidelity (\S+)", text_of(image))
    assert tuple(map(int, sizes.split(" × "))) == image.noisy_image.shape
    assert float(fidelity) == image.fidelity

    objective = drawn.objective(seed)
    facts = dict(re.findall(rf"(smoothness|minimum) ({NUMBER})", text_of(objective)))
    assert_rounded(facts["smoothness"], objective.smoothness, 4)
    assert_rounded(facts["minimum"], objective.minimum, 4)


def test_one_of_a_thing_is_not_plural():
    assert "1 buyer and 1 good," in repr(fl.FisherMarket([[1]]))
    assert "2 buyers and 1 good," in repr(fl.FisherMarket([[1], [1]]))
    assert "1 buyer and 2 goods," in repr(fl.FisherMarket([[1, 1]]))
    assert "0 and 0 information sets, 1 and 1 sequence," in repr(fl.GameTree(0))
    reply = fl.GameTree(fl.Move(1, "reply", {"left": 0, "right": 1}))
    assert "0 and 1 information set, 1 and 3 sequences," in repr(reply)


def assert_bounded(text, values, bounds):
    """The text is the last value, with its bound if there is one."""
    value, bound = parse(rf"({BRIEF})(?: \(bound ({BRIEF})\))?", text)
    assert_brief(value, values[-1])
    if bounds is None:
        assert bound is None
    else:
        assert_brief(bound, bounds[-1])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_trace_gives_its_last_gaps_and_bounds(seed):
    trace = drawn.trace(seed)
    first, *others = text_of(trace).splitlines()
    assert first.startswith(f"{trace.name} on {trace.problem.name}")
    assert not trace.doubts
    if trace.diverged:
        assert re.search(rf"at step {trace.diverged_at}\b", first)
        return
    pattern = rf".*, at (step|time) (\S+): {re.escape(trace.measure)} (?:= )?(.+)"
    clock, end, last = parse(pattern, first)
    assert_rounded(end, trace.steps[-1] if clock == "step" else trace.time[-1], 6)
    assert_bounded(last, trace.last.gap, trace.last.bound)
    for line, (q, curve) in zip(others, trace.average.items(), strict=True):
        assert line == f"  average with q = {q:g}: {text_of(curve)}"
        assert_bounded(repr(curve), curve.gap, curve.bound)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_match_gives_its_gap_and_both_regrets(seed):
    match = drawn.match(seed)
    first, *others = text_of(match).splitlines()
    rounds, gap = parse(r"game, after (\d+) rounds?: gap (.+)", first)
    assert int(rounds) == match.steps[-1]
    assert_bounded(gap, match.gap, match.last.bound)

    x, y = match.last.path
    payoffs = match.problem.payoffs
    earned = np.sum((x @ payoffs) * y)
    rounding = 1e-12 * len(x) * np.abs(payoffs).max()
    true_regrets = {
        "row": (payoffs @ y.sum(axis=0)).max() - earned,
        "column": earned - (x.sum(axis=0) @ payoffs).min(),
    }
    for line, (seat, true_regret) in zip(others, true_regrets.items(), strict=True):
        side = getattr(match, seat)
        (regret,) = parse(rf"  {seat}, {re.escape(side.name)}: regret (.+)", line)
        assert_bounded(regret, side.regret, side.bound)
        assert abs(side.regret[-1] - true_regret) <= rounding


@pytest.mark.parametrize("seed", range(5))
def test_an_order_gives_the_slope_of_its_errors(seed):
    start = np.random.default_rng(seed).normal(size=2)
    order = fl.measure_order(fl.gd(fl.quadratic(start=start)), sizes=[1 / 8, 1 / 16])
    (slope,) = parse(r"gd approaches its flow at order (\S+)", text_of(order))
    assert abs(float(slope) - np.log2(order.errors[0] / order.errors[1])) <= 0.005


@pytest.mark.filterwarnings("ignore:sweep over")
@pytest.mark.parametrize("seed", range(len(drawn.KINDS)))
def test_a_sweep_counts_its_cells_and_names_those_that_failed(seed):
    rng = np.random.default_rng(seed)
    rows, columns = drawn.shape(rng, seed)
    numbers = drawn.entries(rng, seed, rows).tolist()
    sweep = fl.sweep(lambda a, b: a / b, a=numbers, b=range(columns))
    first, *failures = text_of(sweep).splitlines()
    assert first == f"sweep over {rows} a × {columns} b: {rows} failed"
    for line, number in zip(failures, numbers, strict=True):
        assert_rounded(*parse(r"  a=(\S+), b=0: ZeroDivisionError.*", line), number, 12)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_certificates_bracket_holds_the_minimum(seed):
    objective = drawn.objective(seed)
    rounding = 1e-12 * objective.smoothness
    for steps in 1, 300:
        certificate = fl.certify(fl.axgd(objective), steps)
        pattern = r"axgd certifies (\S+) ≤ f\* ≤ (\S+), a gap of (\S+)"
        lower, upper, gap = parse(pattern, text_of(certificate))
        assert 0 <= certificate.lower[-1] - float(lower) <= 1e-4 * abs(float(lower))
        assert 0 <= float(upper) - certificate.upper[-1] <= 1e-4 * abs(float(upper))
        assert_brief(gap, certificate.gap[-1])
        assert float(lower) - rounding <= objective.minimum <= float(upper) + rounding
