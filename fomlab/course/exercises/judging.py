"""How an answer is judged: as a number, a function, a method or a player.

A hint must be true of the mistake that was made. So each check names its `slips`: a dict from
a hint to the wrong answer that earns it. A slip's hint is given only to an answer that agrees
with that slip in every case tried. Any other miss is told the facts, and the check's
`reminder`, which states some mathematics and does not guess at what went wrong.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import ROUND_DOWN, ROUND_HALF_EVEN, ROUND_HALF_UP, Context
from itertools import islice
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from fomlab.course.exercises.answers import (
    Function,
    Miss,
    NotTried,
    as_numbers,
    as_point,
    call,
    expect,
    oracle_calls,
    points,
    replies,
    start_method,
    start_player,
)
from fomlab.course.exercises.wording import amount, listed, raised, shown
from fomlab.inputs import Array
from fomlab.problems.objective import Objective

Judge = Callable[[Any], str]
JUDGES: dict[str, Judge] = {}

Case = Mapping[str, Any]  # the arguments of one call, in order, by the exercise's own names
Slips = Mapping[str, Function]

COMPUTED = 1e-5  # the relative error allowed to code, which may end a search at a tolerance
WRITTEN = 1e-3  # the relative error of a number that is written with four digits
NEAR = 0.02  # a number that is off by less may have been rounded along the way
ZERO = 1e-12  # what rounding may leave of a zero
# The ways in which people shorten a decimal, as (significant digits, rule).
ROUNDINGS = [(2, ROUND_HALF_UP), (2, ROUND_HALF_EVEN), (3, ROUND_HALF_UP), (3, ROUND_DOWN)]


def exercise(judge: Judge) -> Judge:
    """Register a function that returns a remark on a right answer, or raises `Miss`."""
    JUDGES[judge.__name__.replace("_", "-")] = judge
    return judge


def same_shape(mine: Array, truth: Array) -> bool:
    """Whether two arrays have one shape, if [3] counts as 3 and a column as a vector."""
    return mine.squeeze().shape == truth.squeeze().shape


def distance(mine: Array, truth: Array) -> float:
    """The largest difference between the entries of two arrays."""
    if not same_shape(mine, truth):
        return math.inf
    return float(np.abs(np.subtract(mine.squeeze(), truth.squeeze(), dtype=float)).max())


def agree(mine: Array, truth: Array, within: float = COMPUTED) -> bool:
    """Whether two arrays are equal, up to an error relative to the truth's size."""
    if not np.isfinite(truth).all():  # a slip may overflow, and the learner's then does too
        return same_shape(mine, truth) and not np.isfinite(mine).all()
    return distance(mine, truth) <= within * (float(np.abs(truth).max()) or 1) + ZERO


def all_agree(mine: Sequence[Array], truth: Sequence[Array]) -> bool:
    if len(mine) != len(truth):
        return False
    return all(agree(a, b) for a, b in zip(mine, truth, strict=True))


# Numbers


def expect_number(
    answer: Any,
    truth: ArrayLike,
    reminder: str,
    slips: Mapping[str, Any],
    *,
    within: float = WRITTEN,
    digits: int = 2,
) -> None:
    """Expect a number, or a list of them. The hint never gives it away.

    It may be off by the share `within`, or be rounded to `digits` significant digits.
    """
    mine, right = as_numbers(answer), as_numbers(truth)
    expect(same_shape(mine, right), f"Give {amount(right)}, not {amount(mine)}.")
    expect(np.isfinite(mine).all(), f"{shown(mine)} is not finite. {reminder}")
    for hint, slip in slips.items():  # first, as a slip may lie as near as a rounding does
        expect(not agree(mine, as_numbers(slip), ZERO), hint)
    if _all_stand_for(mine, right, within, digits):
        return
    for hint, slip in slips.items():
        expect(not _all_stand_for(mine, as_numbers(slip), WRITTEN, 2), hint)

    for place, (number, target) in enumerate(zip(mine.flat, right.flat, strict=True), 1):
        if not _stands_for(number, target, within, digits):
            name = shown(number) if right.size == 1 else f"Entry {place}, {shown(number)},"
            raise Miss(f"{name} {_how_it_misses(number, target)} {reminder}")


def expect_share(answer: Any) -> None:
    """Refuse a percentage, or anything else that cannot be a share."""
    hint = "Give a share between 0 and 1. If you have a percentage, divide it by 100."
    expect(not (isinstance(answer, str) and "%" in answer), hint)
    share = as_numbers(answer)
    expect(not (np.any(share < 0) or np.any(share > 1)), hint)


def _rounded(number: float, digits: int, rule: str = ROUND_HALF_UP) -> float:
    return float(Context(prec=digits, rounding=rule).create_decimal(str(float(number))))


def _stands_for(number: float, truth: float, within: float, digits: int) -> bool:
    if math.isclose(number, truth, rel_tol=within, abs_tol=ZERO):
        return True
    roundings = [_rounded(truth, kept, rule) for kept, rule in ROUNDINGS if kept >= digits]
    return any(math.isclose(number, rounding) for rounding in roundings)


def _all_stand_for(mine: Array, truth: Array, within: float, digits: int) -> bool:
    pairs = zip(mine.flat, truth.flat, strict=True)
    return all(_stands_for(number, target, within, digits) for number, target in pairs)


def _how_it_misses(number: float, truth: float) -> str:
    verdict = "is too large." if number > truth else "is too small."
    may_be_rounded = _stands_for(number, truth, NEAR, 2) or number == _rounded(truth, 1)
    if may_be_rounded and truth % 1 != 0:
        verdict += " If you rounded it, give more digits."
    return verdict


# Functions


def expect_function(
    function: Any,
    truth: Function,
    cases: Sequence[Case],
    reminder: str,
    slips: Slips,
    *,
    subject: str = "your result",
) -> None:
    """Expect a function that agrees with `truth` in every case.

    `subject` is what the hint calls the function's result.
    """
    mine, right = _results(function, cases, reminder), _results(truth, cases)
    misses = [i for i in range(len(cases)) if not agree(mine[i], right[i])]
    if not misses:
        return
    first = misses[0]
    facts = f"With {listed(cases[first])}, {subject} {_compared(mine[first], right[first])}"
    for hint, slip in slips.items():
        expect(not all_agree(mine, _results(slip, cases)), f"{facts} {hint}")
    raise Miss(f"{facts} {_common_factor(mine, right) or reminder}")


def expect_minimum(problem: Objective, minimizer: Array) -> None:
    """An objective need not state its minimum, but one that it states must be true."""
    if problem.minimum is not None:
        least = problem.value(minimizer)
        expect(
            math.isclose(problem.minimum, least, rel_tol=COMPUTED),
            f"It claims the minimum {problem.minimum:.4g}, but its least value is {least:.4g}. "
            "You may leave out minimum= and minimizer=.",
        )


def _results(function: Any, cases: Sequence[Case], reminder: str = "") -> list[Array]:
    results = []
    for case in cases:
        try:
            results.append(as_numbers(call(function, *case.values())))
        except OverflowError:  # Python's floats raise it where NumPy's give inf
            results.append(np.array(np.inf))
        except (Miss, NotTried):
            raise
        except Exception as error:
            raise Miss(f"With {listed(case)}, it {raised(error)}\n{reminder}") from error
    return results


def _compared(mine: Array, truth: Array) -> str:
    if not np.isfinite(mine).all():
        return f"is not finite, and should be {shown(truth)}."
    if not same_shape(mine, truth):
        return f"is {amount(mine)}, and should be {amount(truth)}: {shown(truth)}."
    mine = mine.reshape(truth.shape)
    if shown(mine) == shown(truth):
        return f"is off by {distance(mine, truth):.2g} from {shown(truth)}."
    return f"is {shown(mine)}, and should be {shown(truth)}."


def _common_factor(mine: Sequence[Array], truth: Sequence[Array]) -> str:
    """A sentence on the one factor by which all the results are off, if there is one."""
    if not all(map(same_shape, mine, truth)):
        return ""
    got = np.concatenate(mine, axis=None, dtype=float)
    wanted = np.concatenate(truth, axis=None, dtype=float)
    factor = got @ wanted / (wanted @ wanted)
    if not np.isfinite(factor) or factor == 0:
        return ""
    if not all_agree(mine, [factor * each for each in truth]):
        return ""
    if math.isclose(factor, -1, rel_tol=COMPUTED):
        return "In every case tried, only the sign is wrong."
    return f"In every case tried, it is off by the factor {factor:.4g}."


# Methods and players


def expect_method(
    method: Any,
    truth: Function,
    cases: Sequence[Case],
    reminder: str,
    slips: Slips,
    *,
    steps: int = 20,
) -> None:
    """Expect a method that takes the steps of `truth`. Each case begins with its "problem".

    `truth` and the slips are plain generators, with the arguments of the learner's method.
    """

    def paths(generator: Function) -> list[list[Array]]:
        found = []
        for case in cases:
            problem, *settings = case.values()
            fresh = problem.fork(problem.start)  # so that each run meets the same noise
            found.append(_path(generator(fresh, *settings), steps))
        return found

    right = paths(truth)
    mine = [
        _path(start_method(method, *case.values()), len(path))
        for case, path in zip(cases, right, strict=True)
    ]
    for case, my_path, right_path in zip(cases, mine, right, strict=True):
        if all_agree(my_path, right_path):
            continue
        facts = f"With {listed(case)}, {_departure(my_path, right_path, 'step')}"
        facts += _outside(my_path, case["problem"])
        start = case["problem"].pack(case["problem"].start)
        is_late = all_agree(my_path, [start, *right_path[:-1]])
        expect(not is_late, f"{facts} It yields the start first. Yield after each step.")
        for hint, slip in slips.items():
            expect(not all(map(all_agree, mine, paths(slip))), f"{facts} {hint}")
        raise Miss(f"{facts} {reminder}")


def expect_player(
    player: Any, truth: Function, cases: Sequence[Case], reminder: str, slips: Slips
) -> None:
    """Expect a player that plays as `truth` does. Each case holds n, G and the losses.

    `truth` and the slips are plain generators that take n and G.
    """

    def paths(start: Function) -> list[list[Array]]:
        found = []
        for case in cases:
            plays = replies(start(case["n"], case["G"]), case["losses"])
            found.append([as_point(play) for play in plays])
        return found

    mine, right = paths(lambda n, G: start_player(player, n, G)), paths(truth)
    for case, my_path, right_path in zip(cases, mine, right, strict=True):
        if all_agree(my_path, right_path):
            continue
        facts = f"With {listed(case)}, {_departure(my_path, right_path, 'round')}"
        for hint, slip in slips.items():
            expect(not all(map(all_agree, mine, paths(slip))), f"{facts} {hint}")
        raise Miss(f"{facts} {reminder}")


def _path(yielded: Iterable[Any], steps: int) -> list[Array]:
    return [as_point(each) for each in islice(yielded, steps)]


def _departure(mine: Sequence[Array], truth: Sequence[Array], unit: str) -> str:
    """Where one path first leaves the other, and by how much."""
    for k, (point, target) in enumerate(zip(mine, truth, strict=False), 1):
        if agree(point, target):
            continue
        where = f"it first departs at {unit} {k}"
        if math.isfinite(distance(point, target)):
            where += f", by {distance(point, target):.2g}"
        return f"{where}: what it yields {_compared(point, target)}"
    return f"it stops before {unit} {len(mine) + 1}, and should go on."


def _outside(path: Sequence[Array], problem: Any) -> str:
    """A sentence on the first point that lies outside the problem's domain, if any does."""
    for k, point in enumerate(path, 1):
        if point.size != problem.domain.n or not np.isfinite(point).all():
            break
        if not agree(problem.domain.project(point), point):
            return f" Its point at step {k} lies outside the domain."
    return ""


def expect_order_two(
    method: Any, case: Case, velocity: Function, state: Array, gradients: int, reminder: str
) -> str:
    """Expect any method that follows a flow at order 2, with so many gradients a step.

    The case begins with the "problem", and the method's step goes after it. The flow starts
    at `state`, which begins with the point, and `velocity` is a function of the state.
    """
    problem, *settings = case.values()
    size = problem.start.size
    errors = []
    for steps in 64, 128:  # to the time 1, in steps so short that the leading error rules
        ready = start_method(method, problem, 1 / steps, *settings)
        path = points(ready, steps)
        expect(path.shape == (steps, size), "Yield the point x alone.")
        expect(np.isfinite(path).all(), f"Its points are not finite. {reminder}")
        times = np.arange(1, steps + 1) / steps
        flow = scipy.integrate.solve_ivp(
            lambda _, now: velocity(now), (0, 1), state, t_eval=times, rtol=1e-11, atol=ZERO
        )
        errors.append(distance(path, flow.y[:size].T))

    order = math.log2(errors[0] / errors[1])
    leeway = 0.2  # for the errors of higher order
    expect(
        order > leeway,
        f"It does not follow the flow: its error stays near {errors[1]:.2g} when the step is "
        f"halved. {reminder}",
    )
    if order < 2 - leeway:
        facts = f"Its measured order is {order:.1f}, and should be 2."
        if agree(path[0], problem.start, ZERO):
            facts += " The first point that it yields is still the start."
        raise Miss(f"{facts} {reminder}")
    used = oracle_calls(ready, steps) // steps  # which forgives one gradient at the start
    expect(
        used <= gradients,
        f"Its order is right, but it reads {used} gradients a step, and may read {gradients}.",
    )
    return f"Its measured order is {order:.1f}."
