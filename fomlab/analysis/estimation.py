"""The semidefinite programs of performance estimation, and the problems that solve them.

Drori and Teboulle, "Performance of First-Order Methods for Smooth Convex Minimization";
Taylor, Hendrickx and Glineur, "Smooth Strongly Convex Interpolation and Exact Worst-Case
Performance of First-Order Methods".
"""

import warnings
from contextlib import suppress
from typing import Any

import numpy as np

from fomlab.analysis.oracles import Notes
from fomlab.analysis.symbols import Symbol
from fomlab.geometry.hull import Hull, mixture
from fomlab.inputs import Array
from fomlab.problems.objective import Objective
from fomlab.problems.saddle import Saddle

UNBOUNDED = "has no finite worst case"
INACCURATE = "has a worst case that is too large or too small to compute accurately"


class Unsolved(Exception):
    """The message says why the program gave no number."""


class Program:
    """PEPit's program, with one of its points for each of our symbols."""

    def __init__(self, notes: Notes) -> None:
        from PEPit import PEP, Point  # here, since it is slow to load

        self.pep, self.notes = PEP(), notes
        self.leaves = [Point() for _ in notes.sides]

    def point(self, symbol: Symbol) -> Any:
        terms = (
            float(w) * leaf for w, leaf in zip(symbol.weights, self.leaves, strict=False) if w
        )
        return sum(terms, 0 * self.leaves[0])

    def tell(self, function: Any, oracle: str) -> list[Any]:
        """Give the function the oracle's points and answers. Return its values there."""
        from PEPit import Expression

        values = [Expression() for _ in self.notes.asked[oracle]]
        for (x, answer), value in zip(self.notes.asked[oracle], values, strict=True):
            function.add_point((self.point(x), self.point(answer), value))
        return values

    def solve(self, gap: Any) -> float:
        from cvxpy import SolverError

        self.pep.set_performance_metric(gap)
        for damping in 1e-8, 1e-6:  # a game's program has no interior, and may need the second
            with warnings.catch_warnings(action="ignore"), suppress(SolverError):
                options = {"solver": "CLARABEL", "static_regularization_constant": damping}
                found = self.pep.solve(verbose=0, **options)
                if found is None or "unbounded" in self.pep.wrapper.prob.status:
                    raise Unsolved(f"{UNBOUNDED}, or one too large to compute")
                return float(found)
        raise Unsolved(INACCURATE)

    def vectors(self, *oracles: str, side: int = 0, least: float = 1e-12) -> list[Array]:
        """The start, then each oracle's points and answers, along the longest axes."""
        own = np.flatnonzero(np.equal(self.notes.sides, side))
        sizes, axes = np.linalg.eigh(self.pep.G_value[np.ix_(own, own)])
        basis = (axes * np.sqrt(sizes.clip(0)))[:, sizes > least * sizes.max()][:, ::-1]
        parts = (part for oracle in oracles for part in self.notes.table(oracle))
        return [basis[0], *(part[:, own] @ basis for part in parts)]


def worst_function(
    notes: Notes, end: Symbol, mu: float, penalty: bool
) -> tuple[float, Objective]:
    """The largest gap at `end`, and a function that has it, with its minimizer at 0."""
    from PEPit.functions import ConvexFunction, SmoothStronglyConvexFunction

    oracles = ["f", "g"][: 1 + penalty]
    # A method must not care where 0 is, nor how a linear term is split between f and g.
    shift = sum(a.weights for _, a in notes.asked["f"]) - sum(
        a.weights for _, a in notes.asked["g"]
    )
    for x in end, *(x for oracle in oracles for x, _ in notes.asked[oracle]):
        if abs(x.weights[0] - 1) > 1e-8 or (penalty and abs(np.sum(shift * x.weights)) > 1e-8):
            raise Unsolved(f"{UNBOUNDED}: it does not stay put when it starts at a minimizer")
    answers = [notes.ask(oracle, end) for oracle in oracles]
    for oracle in oracles:
        notes.asked[oracle].append([0 * end, 0 * end])
    program, gap, values = Program(notes), 0, []
    for oracle, answer in zip(oracles, answers, strict=True):
        smooth = {"function_class": SmoothStronglyConvexFunction, "mu": mu, "L": 1}
        kind = smooth if oracle == "f" else {"function_class": ConvexFunction}
        values.append(own := program.tell(program.pep.declare_function(**kind), oracle))
        program.pep.add_constraint(own[-1] == 0)
        gap = own[[a is answer for _, a in notes.asked[oracle]].index(True)] + gap
    program.pep.set_initial_condition(program.leaves[0] ** 2 <= 2)
    found = program.solve(gap)
    start, X, G, *rest = program.vectors(*oracles)
    f, *g = (np.array([value.eval() for value in own]) for own in values)

    # Less its μ‖x‖²/2, f is the convex envelope of bowls of curvature 1 − μ.
    G, L = G - mu * X, 1 - mu
    centers = X - G / L
    heights = (f - np.sum(mu * X**2 + G**2 / L, axis=1) / 2) / L

    def lowest(x: Array) -> tuple[float, Array]:
        offset = x - (w := mixture(centers, x, heights)) @ centers
        return L * (offset @ offset / 2 + heights @ w) + mu / 2 * (x @ x), L * offset + mu * x

    def prox(v: Array, t: float) -> Array:  # of the highest of g's planes
        return np.subtract(v, t * mixture(t * rest[1], v, -t * levels) @ rest[1])

    levels: Array = g[0] - np.sum(rest[0] * rest[1], axis=1) if penalty else np.zeros(0)
    problem = Objective(
        lambda x: lowest(x)[0], lambda x: lowest(x)[1], start, smoothness=1,
        strong_convexity=mu, minimizer=0 * start, name="the worst function",
        penalty=(lambda x: (rest[1] @ x + levels).max(), prox) if penalty else None,
    )  # fmt: skip
    return found, problem


def worst_game(notes: Notes, end: Symbol) -> tuple[float, Saddle]:
    """The largest gap at `end`, with ‖K‖ ≤ 1 and each side's set within 1/2 of the origin."""
    import cvxpy as cp
    from PEPit.functions import ConvexIndicatorFunction
    from PEPit.operators import LinearOperator

    (x, y), replies = notes.split(end), [notes.new(side) for side in (0, 1)]
    Kx, KTy = notes.product("K", x, 1), notes.product("Kᵀ", y)
    for side, name in enumerate("XY"):
        start = Symbol(np.eye(1, end.weights.size, side)[0])
        notes.asked[name] += [[start, 0 * end], [replies[side], 0 * end]]
    program = Program(notes)
    K = program.pep.declare_function(LinearOperator, L=1)
    program.tell(K, "K"), program.tell(K.T, "Kᵀ")
    for name in "XY":
        program.tell(program.pep.declare_function(ConvexIndicatorFunction), name)
        for point, _ in notes.asked[name]:
            program.pep.add_constraint(program.point(point) ** 2 <= 1 / 4)
    u, v, Kx, KTy = map(program.point, (*replies, Kx, KTy))
    found = program.solve(Kx * v - u * KTy)
    x0, X, _, into_K, _, _, out_of_KT = program.vectors("X", "K", "Kᵀ", least=1e-7)
    y0, Y, _, _, out_of_K, into_KT, _ = program.vectors("Y", "K", "Kᵀ", side=1, least=1e-7)
    K = cp.Variable((y0.size, x0.size))
    miss = cp.norm(into_K @ K.T - out_of_K, "fro") + cp.norm(into_KT @ K - out_of_KT, "fro")
    with warnings.catch_warnings(action="ignore"):
        cp.Problem(cp.Minimize(miss), [cp.sigma_max(K) <= 1]).solve(cp.CLARABEL)
    matrix = K.value / max(1, np.linalg.norm(K.value, 2))
    return found, Saddle(
        matrix, Hull(X), Hull(Y), start=(x0, y0), norm=1, name="the worst game"
    )
