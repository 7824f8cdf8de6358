"""What lies under a path: the domain's walls, the level curves and the solution."""

from collections.abc import Callable, Sequence

import numpy as np

from fomlab.geometry.simplex import Simplex
from fomlab.inputs import Array
from fomlab.panels.panel import Panel
from fomlab.problems.convex_concave import ConvexConcave
from fomlab.problems.objective import Objective
from fomlab.problems.problem import Point, Problem

CORNERS = np.array([[0, 0], [1, 0], [0.5, np.sqrt(3) / 2]])
GRID = np.linspace(0, 1, 45)
NARROWEST = 1e-8  # a view's size over its distance from 0, below which ticks look alike


def set_scene(
    panel: Panel, problem: Problem, paths: Sequence[Point]
) -> Callable[[Point], Array]:
    """Draw the scenery, and return the map from points, or stacks of them, to the page."""
    if isinstance(problem, ConvexConcave):
        return _saddle_scene(panel, problem, paths)
    assert isinstance(problem, Objective)
    domain = problem.domain
    triangle = isinstance(domain, Simplex) and domain.n == 3

    def flatten(x: Point) -> Array:
        if triangle:
            return x @ CORNERS
        return x[..., :2] if domain.n > 1 else np.concatenate([x, 0 * x], axis=-1)

    goal = [] if problem.minimizer is None else [flatten(problem.minimizer)]
    u, v = np.meshgrid(GRID, GRID)
    if triangle:
        draw_triangle(panel, ["x₁ = 1", "x₂ = 1", "x₃ = 1"])
        _level_curves(
            panel, problem, np.stack([(1 - u) * (1 - v), u * (1 - v), v], axis=-1), flatten
        )
    else:
        panel.xlabel, panel.ylabel = "x₁", "x₂" if domain.n > 1 else ""
        shown = [flatten(problem.start), *goal, *map(flatten, paths)]
        if domain.n == 2 and domain.bounded:
            turns = np.exp(2j * np.pi * np.linspace(0, 1, 181))
            far = domain.center + 1e3 * domain.diameter * np.column_stack(
                [turns.real, turns.imag]
            )
            shown.append(wall := np.array([domain.project(point) for point in far]))
            panel.line(wall[:, 0], wall[:, 1], kind="wall")
        (left, right), (low, high) = frame(panel, np.vstack(shown))
        if domain.n == 2:
            grid = np.stack([left + u * (right - left), low + v * (high - low)], axis=-1)
            _level_curves(panel, problem, grid, flatten)
    for x, y in goal:
        panel.line(x, y, kind="goal")
    return flatten


def _saddle_scene(
    panel: Panel, problem: ConvexConcave, paths: Sequence[Point]
) -> Callable[[Point], Array]:
    X, Y = problem.domain.X, problem.domain.Y
    triangle = isinstance(X, Simplex) and X.n == 3

    def flatten(point: Point) -> Array:
        x, y = point
        return x @ CORNERS if triangle else np.stack([x[..., 0], y[..., 0]], axis=-1)

    if triangle:
        draw_triangle(panel, ["x₁ = 1", "x₂ = 1", "x₃ = 1"])
    else:
        panel.xlabel, panel.ylabel = "x" if X.n == 1 else "x₁", "y" if Y.n == 1 else "y₁"
        frame(panel, np.vstack([flatten(problem.start), *map(flatten, paths)]))
        if isinstance(X, Simplex) and isinstance(Y, Simplex):
            panel.line([0, 1, 1, 0, 0], [0, 0, 1, 1, 0], kind="wall")
    if problem.equilibrium:
        x, y = flatten(problem.equilibrium)
        panel.line(x, y, kind="goal")
    return flatten


def frame(panel: Panel, points: Array) -> tuple[tuple[float, float], tuple[float, float]]:
    """Fix any limits that the panel lacks at a square around these points."""
    low, high = points.min(axis=0), points.max(axis=0)
    x, y = (low + high) / 2
    half = 0.58 * (high - low).max() or 1.0  # a little over half, for a margin
    half = max(half, NARROWEST * max(abs(x), abs(y)))
    panel.xlim, panel.ylim = (
        panel.xlim or (x - half, x + half),
        panel.ylim or (y - half, y + half),
    )
    return panel.xlim, panel.ylim


def draw_triangle(panel: Panel, names: Sequence[str]) -> None:
    panel.bare = True
    panel.xlim, panel.ylim = panel.xlim or (-0.14, 1.14), panel.ylim or (-0.1, 0.97)
    outline = CORNERS[[0, 1, 2, 0]]
    panel.line(outline[:, 0], outline[:, 1], kind="wall")
    for (x, y), shift, name in zip(CORNERS, (-0.055, -0.055, 0.05), names, strict=True):
        panel.text(x, y + shift, name)


def _level_curves(
    panel: Panel, problem: Objective, grid: Array, flatten: Callable[[Point], Array]
) -> None:
    def height(x: Array) -> float:
        try:
            return problem.value(x)
        except (ValueError, ArithmeticError):  # the grid may reach where f is undefined
            return np.nan

    with np.errstate(all="ignore"):
        values = np.array([[height(x) for x in row] for row in grid])
    known = values[np.isfinite(values)]
    if known.size and known.min() < known.max():
        page = flatten(grid)
        panel.contours(
            page[..., 0],
            page[..., 1],
            values,
            np.quantile(known, np.linspace(0.12, 0.97, 9) ** 2),
        )
