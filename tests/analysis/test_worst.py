import subprocess
import sys
import warnings
from functools import partial
from itertools import count

import numpy as np
import pytest

import fomlab as fl

# Gradient descent's are Drori and Teboulle's 1/(2k + 1).
KNOWN = {
    fl.gd: [1 / 3, 1 / 5, 1 / 11],
    fl.proximal_point: [1 / 3, 1 / 5, 1 / 11],
    fl.agd: [1 / 3, 0.2, 0.0727],
    fl.axgd: [1 / 3, 0.2083, 0.0755],
    fl.amd_implicit: [1 / 3, 0.2083, 0.0755],
    fl.amd_explicit: [1, 0.4545, 0.1143],
}
PENALIZED = {
    fl.gd: [0.5, 0.25, 0.1],
    fl.fista: [0.5, 0.25, 0.075],
    fl.axgd: [0.5, 0.2682, 0.0839],
}


@pytest.mark.parametrize(
    ("method", "gaps", "penalty"),
    [
        (m, gaps, table is PENALIZED)
        for table in (KNOWN, PENALIZED)
        for m, gaps in table.items()
    ],
)
def test_known_worst_cases_are_reached_by_a_function_that_keeps_its_claims(
    method, gaps, penalty
):
    for k, gap in zip([1, 2, 5], gaps, strict=True):
        case = fl.worst_case(method, k, penalty=penalty)
        assert case.gap == pytest.approx(gap, abs=1e-4)
        assert case.bound is None if method is fl.amd_explicit else case.gap < case.bound
    case.problem.vouched = False
    trace = fl.run(method(case.problem), 5)
    assert trace.last.gap[-1] == pytest.approx(gap, rel=2e-3) and not trace.doubts
    assert case.problem.distance <= 1 + 1e-6


@pytest.mark.parametrize("mu", [0.001, 0.01, 0.1, 0.5])
@pytest.mark.parametrize("method", [fl.nesterov, fl.strong_axgd, fl.sgd, fl.fista])
def test_the_bounds_hold_under_strong_convexity(method, mu):
    for k in 1, 4:
        case = fl.worst_case(method, k, strong_convexity=mu)
        assert case.gap <= case.bound and case.problem.strong_convexity == mu


@pytest.mark.parametrize("q", [0, 2])
@pytest.mark.parametrize(
    "method", [fl.pda, fl.rpda, fl.ipda, fl.mirror_prox, fl.mirror_descent]
)
def test_the_bounds_on_averages_hold_in_the_worst_game(method, q):
    case = fl.worst_case(method, 2, q=q)
    reached = fl.run(method(case.problem), 2, q=q).average[q].gap[-1]
    assert reached == pytest.approx(case.gap, rel=2e-3) and case.gap <= case.bound


def test_a_learners_method_with_numpy_habits_and_a_restart():
    @fl.method
    def ball(problem, beta):
        x, v = problem.start.copy(), np.zeros_like(problem.start) + np.zeros(len(problem.start))
        while True:
            v = np.float64(beta) * v - problem.gradient(x)
            x += v
            yield x

    assert fl.worst_case(ball, 3, beta=0).gap == pytest.approx(1 / 7)
    restarted = fl.worst_case(lambda problem: fl.restart(fl.agd(problem), every=1), 3)
    assert restarted.gap == pytest.approx(1 / 7)
    assert fl.worst_case(fl.gd, 4, step=3).gap == pytest.approx(2**8, rel=1e-4)


@pytest.mark.parametrize(
    ("move", "words"),
    [
        (lambda p, x, g: x - g / np.linalg.norm(g), "calls NumPy's norm"),
        (lambda p, x, g: x - np.sign(g), "calls NumPy's sign"),
        (lambda p, x, g: x - g if g @ g > 1 else x, "a dot product"),
        (lambda p, x, g: x - g if g[0] > 0 else x, "entries"),
        (lambda p, x, g: x - g * p.value(x), "looks at values"),
        (lambda p, x, g: x - g.clip(-1, 1), "clip"),
        (lambda p, x, g: x - g + 1, "adds a constant"),
        (lambda p, x, g: 0.9 * x - g, "no finite worst case"),
        (lambda p, x, g: x - 1e9 * g, "too large"),
    ],
)
def test_what_cannot_be_computed_is_refused_with_the_reason(move, words):
    @fl.method
    def odd(problem):
        x = problem.start
        while True:
            yield (x := move(problem, x, problem.gradient(x)))

    with pytest.raises(ValueError, match=words):
        fl.worst_case(odd, 3)


def test_limits_and_a_gap_too_small_to_trust():
    with pytest.raises(ValueError, match="at most 50"):
        fl.worst_case(fl.gd, 51)
    with pytest.raises(ValueError, match="more than 100 answers"):
        fl.worst_case(fl.mirror_prox, 20)
    with pytest.raises(ValueError, match="too small to compute accurately"):
        fl.worst_case(fl.gd, 12, strong_convexity=0.9)
    with pytest.raises(ValueError, match="At step 2, gd has a worst case that is too large"):
        fl.worst_case(fl.gd, 2, step=1e200)


# A user's own program in PEPit


def half_a_program():
    """One step of gradient descent, and a function that adds a second and solves."""
    fl.worst_case(fl.gd, 1)  # which imports PEPit without its warnings
    from PEPit import PEP
    from PEPit.functions import SmoothConvexFunction

    program = PEP()
    f = program.declare_function(SmoothConvexFunction, L=1)
    best = f.stationary_point()
    start = program.set_initial_point()
    program.set_initial_condition((start - best) ** 2 <= 2)
    first = start - f.gradient(start)

    def finish():
        second = first - f.gradient(first)
        program.set_performance_metric(f(second) - f(best))
        return program.solve(verbose=0, solver="CLARABEL")

    return finish, start, best


def succeed():
    fl.worst_case(fl.axgd, 3, penalty=True)
    fl.worst_case(fl.pda, 1)


def fail_inside_the_solver():
    with pytest.raises(ValueError, match="too large"):
        fl.worst_case(fl.gd, 3, step=1e9)


@pytest.mark.parametrize("interruption", [succeed, fail_inside_the_solver])
def test_a_users_program_is_left_whole_before_and_after_it_is_solved(interruption):
    finish, start, best = half_a_program()
    interruption()
    assert finish() == pytest.approx(1 / 5, rel=1e-5)
    interruption()
    offset = (start - best).eval()
    assert offset @ offset == pytest.approx(2, rel=1e-5)


def test_compiling_pepit_warns_of_nothing(tmp_path):
    # Only PEPit is compiled afresh, since the other libraries would take many seconds.
    script = f"""
import sys, warnings
import cvxpy, fomlab as fl
fl.run(fl.gd(fl.quadratic()), 1, q=0)
sys.pycache_prefix = {str(tmp_path)!r}
sys.dont_write_bytecode = False
warnings.simplefilter("always")
fl.worst_case(fl.gd, 1)
fl.worst_case(fl.pda, 1)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "escape sequence" not in done.stderr
    assert list(tmp_path.glob("**/PEPit/pep.*.pyc"))


# Refusals


def plain_generator(problem):
    yield problem.start


@fl.method
def needs_mu(problem):
    yield problem.start - problem.gradient(problem.start) / (1 + problem.strong_convexity)


@fl.method
def misspelled_game_method(problem):
    x, y = problem.start
    yield x - problem.slope(x, y), y + problem.forward(x) * "step"


@fl.method
def one_step(problem):
    yield problem.start - problem.gradient(problem.start)


BOWL = fl.quadratic()
STRONG = "needs strong convexity. Pass strong_convexity= to worst_case"


@pytest.mark.parametrize(
    ("method", "settings", "words"),
    [
        (fl.nesterov, {}, f"nesterov {STRONG}"),
        (partial(fl.heavy_ball, step=0.5), {}, f"heavy_ball {STRONG}"),
        (fl.sgd, {"schedule": "strong"}, f"sgd {STRONG}"),
        (lambda problem: fl.restart(fl.nesterov(problem), 1), {}, STRONG),
        (needs_mu, {}, f"needs_mu {STRONG}"),
        (fl.agd, {"penalty": True}, "agd would ignore a penalty. Leave out penalty=True"),
        (fl.nesterov, {"penalty": True}, "nesterov would ignore a penalty"),
        (fl.pda, {"penalty": True}, "pda is a method for games"),
        (fl.pda, {"strong_convexity": 0.1}, "pda is a method for games"),
        (fl.axgd, {"schedule": "lipschitz"}, "covers smooth functions only"),
        (fl.ppd, {}, "ppd, which needs a game's own payoffs"),
        (fl.egt, {}, "egt, which needs a game's own payoffs"),
        (fl.universal_axgd, {}, "universal_axgd needs its setting tol="),
        (fl.universal_axgd, {"tol": 0.1}, "cannot analyze universal_axgd"),
        (fl.gd, {"stpe": 1}, "gd has no setting stpe=. It takes step="),
        (partial(fl.pda, rho=1), {}, "pda has no setting rho=. It takes step=, ratio="),
        (fl.pda, {"ratio": -1}, "ratio should be a positive number"),
        (fl.prpd, {"rho": -1}, "rho should be a positive number"),
        (fl.egt, {"step": 2}, "step should be below 1"),
        (fl.gd, {"problem": BOWL}, "Leave out problem="),
        (partial(fl.gd, BOWL), {}, "Give partial only settings"),
        (fl.gd(BOWL), {}, "write gd, and not gd"),
        (lambda problem: fl.gd(BOWL), {}, "the problem that it is called with"),
        (fl.omd, {}, "omd is a player"),
        (fl.omd(), {}, "omd is a player"),
        (fl.turncoat, {}, "turncoat is a player"),
        (partial(fl.gradient_flow), {}, "gradient_flow is a flow"),
        (lambda problem: fl.saddle_flow(problem), {}, "saddle_flow is a flow"),
        (plain_generator, {}, "Put @fl.method above plain_generator"),
        (misspelled_game_method, {}, "multiply"),
        (one_step, {}, "yields only 1 of the 2 steps"),
    ],
)
def test_a_refusal_speaks_of_the_call_that_was_made(method, settings, words):
    with pytest.raises((TypeError, ValueError), match=words):
        fl.worst_case(method, 2, **settings)


def is_a_mover(thing):
    return hasattr(thing, "theory") or hasattr(thing, "equation")


@pytest.mark.parametrize(
    "name", [name for name in fl.__all__ if is_a_mover(vars(fl).get(name))]
)
@pytest.mark.parametrize("penalty", [False, True])
def test_every_method_flow_and_player_is_analyzed_or_refused_by_name(name, penalty):
    try:
        words = repr(fl.worst_case(getattr(fl, name), 1, penalty=penalty))
    except (TypeError, ValueError) as error:
        words = str(error)
    assert name in words
    for stranger in "problem", "bjective", "Saddle", "Ball":
        assert stranger not in words


# Averages of iterates


def reporting(summary):
    """Gradient descent, which reports a summary of its iterates and their weights 1, 2, …"""

    @fl.method
    def averaged(problem):
        x = problem.start
        iterates = []
        for k in count(1):
            x = x - problem.gradient(x)
            iterates.append(x)
            yield summary(iterates, np.arange(1.0, k + 1))

    return averaged


def running_total(xs, w):
    total = np.zeros(len(xs[0]))
    for x in xs:
        total += x
    total /= len(xs)
    return total


@pytest.mark.parametrize(
    ("summary", "q"),
    [
        (lambda xs, w: np.mean(xs, axis=0), 0),
        (lambda xs, w: np.array(xs).mean(0), 0),
        (lambda xs, w: np.mean(np.stack(xs), axis=0), 0),
        (lambda xs, w: np.mean(np.stack(xs, axis=1), axis=1), 0),
        (lambda xs, w: np.sum(xs, axis=0) / len(xs), 0),
        (lambda xs, w: np.divide(sum(xs), len(xs)), 0),
        (lambda xs, w: np.cumsum(np.vstack(xs), axis=0)[-1] / len(xs), 0),
        (lambda xs, w: xs[0] + np.mean(np.array(xs) - xs[0], axis=0), 0),
        (running_total, 0),
        (lambda xs, w: np.average(xs, axis=0, weights=w), 1),
        (lambda xs, w: np.average(np.stack(xs), axis=0, weights=list(w)), 1),
        (lambda xs, w: w @ np.array(xs) / w.sum(), 1),
        (lambda xs, w: w / w.sum() @ xs, 1),
        (lambda xs, w: np.dot(w, xs) / w.sum(), 1),
        (lambda xs, w: np.column_stack(xs) @ w / w.sum(), 1),
        (lambda xs, w: (w[:, None] * np.asarray(xs)).sum(axis=0) / w.sum(), 1),
        (lambda xs, w: np.einsum("k,kn->n", w / w.sum(), xs), 1),
    ],
)
def test_numpys_averages_of_iterates_have_the_worst_case_of_that_average(summary, q):
    expected = fl.worst_case(fl.gd, 3, q=q).gap
    assert fl.worst_case(reporting(summary), 3).gap == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("summary", "words"),
    [
        (lambda xs, w: xs[-1] - np.mean(xs[-1]), "calls NumPy's mean on a vector"),
        (lambda xs, w: xs[-1] - xs[-1].mean(), "uses a vector's mean"),
        (lambda xs, w: xs[-1] - np.mean(xs), "mixes a vector's entries"),
        (lambda xs, w: (xs - np.mean(xs, axis=1)[:, None])[-1], "mixes a vector's entries"),
        (lambda xs, w: np.mean(xs, axis=0)[::-1], "mixes a vector's entries"),
        (lambda xs, w: np.mean(xs, axis=0) * np.linspace(1, 2, len(xs[0])), "entries"),
        (lambda xs, w: np.median(xs + xs, axis=0), "branches"),
        (lambda xs, w: np.mean(np.square(xs), axis=0), "multiplies two vectors"),
        (lambda xs, w: np.array(xs, dtype=float).mean(axis=0), "leave out dtype=float"),
    ],
)
def test_what_is_no_average_of_whole_vectors_is_refused(summary, words):
    with pytest.raises(ValueError, match=f"cannot analyze averaged, which .*{words}"):
        fl.worst_case(reporting(summary), 3)


def test_a_step_may_be_taken_from_a_mean_and_in_a_game():
    @fl.method
    def from_a_mean(problem):
        x = problem.start
        while True:
            ends = [x, x - 2 * problem.gradient(x)]
            x = problem.mirror(np.mean(ends, axis=0), 1)
            yield x

    @fl.method
    def mean_of_pda(problem):
        xs, ys = [], []
        for step in fl.pda.theory.update(problem):
            xs.append(step.point[0])
            ys.append(step.point[1])
            yield np.mean(xs, axis=0), np.mean(ys, axis=0)

    assert fl.worst_case(from_a_mean, 2).gap == pytest.approx(1 / 5, rel=1e-5)
    assert fl.worst_case(from_a_mean, 2, penalty=True).gap == pytest.approx(1 / 4, rel=1e-5)
    expected = fl.worst_case(fl.pda, 2, q=0).gap
    assert fl.worst_case(mean_of_pda, 2).gap == pytest.approx(expected, rel=1e-4)


def test_a_vector_that_changes_in_place_changes_in_the_list_too():
    @fl.method
    def aliased(problem):
        x = problem.start.copy()
        iterates = []
        while True:
            x -= problem.gradient(x)
            iterates.append(x)  # the same array each time, so the mean is the last point
            yield np.mean(iterates, axis=0)

    assert fl.worst_case(aliased, 3).gap == pytest.approx(1 / 7, rel=1e-5)


# A learner's own bound


def descent_claiming(share, where):
    """Gradient descent, which claims this share of its true worst case, D/(2k + 1)."""

    def bound(problem, k):
        return share * problem.distance / (2 * k + 1)

    @fl.method(bound=bound if where == "decorator" else None)
    def descent(problem):
        x = problem.start
        for k in count(1):
            x = x - problem.gradient(x)
            yield fl.Step(x, k, bound=bound(problem, k))

    return descent


@pytest.mark.parametrize("where", ["decorator", "step"])
@pytest.mark.parametrize("share", [0.999, 0.5, -1])
def test_a_false_bound_is_withheld_with_the_reason_and_no_warning(share, where):
    with warnings.catch_warnings(action="error", category=UserWarning):
        case = fl.worst_case(descent_claiming(share, where), 2)
    assert case.bound is None
    assert "(bound" not in repr(case)
    assert f"withheld: it claims at most {share / 5:.6g}, but the gap reaches 0.2" in repr(case)


@pytest.mark.parametrize("steps", [1, 2, 5, 10])
def test_a_bound_that_is_exactly_tight_is_shown(steps):
    case = fl.worst_case(descent_claiming(1, "decorator"), steps)
    assert case.bound == pytest.approx(1 / (2 * steps + 1))
    assert "withheld" not in repr(case)


def test_a_false_bound_on_an_average_is_withheld():
    @fl.method(average_bound=lambda problem, tally: 0.01 / tally.steps)
    def hopeful(problem):
        yield from fl.pda.theory.update(problem)

    case = fl.worst_case(hopeful, 2, q=1)
    assert case.bound is None
    assert "claims at most 0.005" in repr(case)
