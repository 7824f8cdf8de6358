"""What lies under a path: the domain's walls, the level curves and the solution."""

from collections.abc import Callable, Sequence

import numpy as np

from fomlab.geometry.domain import Domain
from fomlab.geometry.simplex import Simplex
from fomlab.inputs import Array
from fomlab.panels.panel import Limits, Panel
from fomlab.problems.convex_concave import ConvexConcave
from fomlab.problems.objective import Objective
from fomlab.problems.problem import Point, Problem

ToPage = Callable[[Point], Array]  # from a point, or a stack of points, to places in the panel

CORNERS = np.array([[0, 0], [1, 0], [0.5, np.sqrt(3) / 2]])
GRID = np.linspace(0, 1, 45)  # finer would be smoother, but each point costs a value of f
LEVELS = np.linspace(0.12, 0.97, 9) ** 2  # the share of the grid inside each level curve
NARROWEST = 1e-8  # a view's size over its distance from 0, below which ticks look alike
FAR = (
    1e3  # diameters. From so far away, the nearest point of a square is almost always a corner
)


def set_scene(panel: Panel, problem: Problem, paths: Sequence[Point]) -> ToPage:
    """Draw the scenery, in a view that holds these paths. Return the map to the page."""
    if isinstance(problem, ConvexConcave):
        return _saddle_scene(panel, problem, paths)
    assert isinstance(problem, Objective)
    if _is_triangle(problem.domain):
        to_page = _triangle_scene(panel, problem)
    else:
        to_page = _plane_scene(panel, problem, paths)
    if problem.minimizer is not None:
        x, y = to_page(problem.minimizer)
        panel.line(x, y, kind="goal")
    return to_page


def _is_triangle(domain: Domain) -> bool:
    return isinstance(domain, Simplex) and domain.n == 3


def _triangle_scene(panel: Panel, problem: Objective) -> ToPage:
    def to_page(x: Point) -> Array:
        return x @ CORNERS

    _draw_triangle(panel)
    u, v = np.meshgrid(GRID, GRID)
    grid = np.stack(
        [(1 - u) * (1 - v), u * (1 - v), v], axis=-1
    )  # a square, pinched at the top
    _draw_level_curves(panel, problem, grid, to_page)
    return to_page


def _plane_scene(panel: Panel, problem: Objective, paths: Sequence[Point]) -> ToPage:
    domain = problem.domain

    def to_page(x: Point) -> Array:
        if domain.n == 1:
            return np.concatenate([x, 0 * x], axis=-1)
        return x[..., :2]

    panel.xlabel = "x₁"
    panel.ylabel = "x₂" if domain.n > 1 else ""
    in_view = [to_page(problem.start), *map(to_page, paths)]
    if problem.minimizer is not None:
        in_view.append(to_page(problem.minimizer))
    if domain.n == 2 and domain.bounded:
        wall = _outline(domain)
        panel.line(wall[:, 0], wall[:, 1], kind="wall")
        in_view.append(wall)
    (left, right), (bottom, top) = _fix_view(panel, np.vstack(in_view))
    if domain.n == 2:
        u, v = np.meshgrid(GRID, GRID)
        grid = np.stack([left + u * (right - left), bottom + v * (top - bottom)], axis=-1)
        _draw_level_curves(panel, problem, grid, to_page)
    return to_page


def _saddle_scene(panel: Panel, problem: ConvexConcave, paths: Sequence[Point]) -> ToPage:
    X, Y = problem.domain.X, problem.domain.Y

    def to_page(point: Point) -> Array:
        x, y = point
        if _is_triangle(X):
            return x @ CORNERS
        return np.stack([x[..., 0], y[..., 0]], axis=-1)

    if _is_triangle(X):
        _draw_triangle(panel)
    else:
        panel.xlabel = "x" if X.n == 1 else "x₁"
        panel.ylabel = "y" if Y.n == 1 else "y₁"
        _fix_view(panel, np.vstack([to_page(problem.start), *map(to_page, paths)]))
        if isinstance(X, Simplex) and isinstance(Y, Simplex):
            panel.line([0, 1, 1, 0, 0], [0, 0, 1, 1, 0], kind="wall")
    if problem.equilibrium:
        x, y = to_page(problem.equilibrium)
        panel.line(x, y, kind="goal")
    return to_page


def _outline(domain: Domain) -> Array:
    """The edge of a convex set in the plane: the projection of a large circle around it."""
    turns = np.exp(2j * np.pi * np.linspace(0, 1, 181))  # one every two degrees
    directions = np.column_stack([turns.real, turns.imag])
    circle = domain.center + FAR * domain.diameter * directions
    return np.array([domain.project(point) for point in circle])


def _fix_view(panel: Panel, points: Array) -> tuple[Limits, Limits]:
    """Fix any limits that the panel lacks at a square around these points."""
    low, high = points.min(axis=0), points.max(axis=0)
    x, y = (low + high) / 2
    half = 0.58 * (high - low).max() or 1.0  # a little over half, for a margin
    half = max(half, NARROWEST * max(abs(x), abs(y)))
    panel.xlim = panel.xlim or (x - half, x + half)
    panel.ylim = panel.ylim or (y - half, y + half)
    return panel.xlim, panel.ylim


def _draw_triangle(panel: Panel) -> None:
    panel.bare = True
    panel.xlim = panel.xlim or (-0.14, 1.14)  # with room for the names of the corners
    panel.ylim = panel.ylim or (-0.1, 0.97)
    outline = CORNERS[[0, 1, 2, 0]]
    panel.line(outline[:, 0], outline[:, 1], kind="wall")
    names = ["x₁ = 1", "x₂ = 1", "x₃ = 1"]
    shifts = [-0.055, -0.055, 0.05]  # below the base, and above the top
    for (x, y), shift, name in zip(CORNERS, shifts, names, strict=True):
        panel.text(x, y + shift, name)


def _draw_level_curves(panel: Panel, problem: Objective, grid: Array, to_page: ToPage) -> None:
    def height(x: Array) -> float:
        try:
            return problem.value(x)
        except (ValueError, ArithmeticError):  # the grid may reach where f is undefined
            return np.nan

    with np.errstate(all="ignore"):
        values = np.array([[height(x) for x in row] for row in grid])
    known = values[np.isfinite(values)]
    if known.size and known.min() < known.max():
        page = to_page(grid)
        panel.contours(page[..., 0], page[..., 1], values, np.quantile(known, LEVELS))
