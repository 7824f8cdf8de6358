import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose
from scipy.optimize import linprog, minimize

import fomlab as fl
from fomlab.geometry import simplex
from fomlab.geometry.discs import Discs
from fomlab.geometry.pairs import Product

BOUNDED = [fl.Box(4, -1, [0, 1, 2, 3]), fl.Ball(4, 2, [1, 0, 0, -1]), fl.Simplex(4)]
vectors = arrays(float, 4, elements=st.floats(-50, 50))


@pytest.mark.parametrize("domain", BOUNDED, ids=repr)
@given(z=vectors)
def test_projection_is_feasible_and_no_point_of_the_set_is_nearer(domain, z):
    x = domain.project(z)
    assert_allclose(domain.project(x), x, atol=1e-12)
    assert (x - z) @ x - domain.lowest(x - z) <= 1e-9


@given(z=arrays(float, st.integers(1, 40), elements=st.floats(-1e300, 1e300)))
def test_simplex_maps_give_probabilities_at_any_size_with_or_without_numba(z):
    for kernel, step in (simplex._nearest, (z, 0.0)), (simplex._softmax, ()):
        x = kernel(z, *step)
        assert x.min() >= 0 and x.sum() == pytest.approx(1, abs=1e-12)
        assert x[z.argmax()] == x.max()
        assert_allclose(kernel.__wrapped__(z, *step), x, atol=1e-15)


@pytest.mark.parametrize(
    ("point", "nearest"),
    [
        ([0.9, 0.6, -0.2, 0.3], [19 / 30, 1 / 3, 0, 1 / 30]),
        ([1e17, 3e17, 2e17], [0, 1, 0]),
        ([1e17, 1e17, 0], [0.5, 0.5, 0]),
        ([-7], [1]),
    ],
)
def test_known_simplex_projections(point, nearest):
    assert_allclose(fl.Simplex(len(point)).project(point), nearest, atol=1e-15)


def test_ball_projects_a_point_whose_square_overflows():
    assert_allclose(fl.Ball(2).project([3e200, 4e200]), [0.6, 0.8])


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_blown_up_point_passes_through_the_simplex_as_nan(bad):
    with np.errstate(invalid="ignore"):
        assert np.isnan(fl.Simplex(3).mirror(np.array([0.5, bad, 0]))).all()


@pytest.mark.parametrize("domain", [*BOUNDED, fl.EntropicSimplex(4)], ids=repr)
@given(y=vectors, z=vectors)
def test_mirror_map_is_strongly_convex_and_its_extents_are_true(domain, y, z):
    u, x = domain.mirror(y / 5), domain.mirror(z / 5)
    distance = np.linalg.norm(u - x, 2 if domain.euclidean else 1)
    assert distance**2 / 2 - 1e-12 <= domain.divergence(u, x) <= domain.farthest(x) + 1e-9
    assert distance <= domain.diameter + 1e-12
    assert_allclose(domain.mirror(domain.to_dual(x)), x, atol=1e-12)


def test_lowest_agrees_with_linear_programming():
    slope = np.array([1.0, -2, 0, 0.5])
    assert BOUNDED[0].lowest(slope) == linprog(slope, bounds=[(-1, i) for i in range(4)]).fun
    assert BOUNDED[2].lowest(slope) == linprog(slope, A_eq=np.ones((1, 4)), b_eq=[1]).fun
    assert fl.Box(2, 0, np.inf).lowest(np.array([1.0, 0])) == 0


@pytest.mark.parametrize("seed", range(8))
def test_the_l1_gradient_step_agrees_with_a_general_solver(seed):
    rng = np.random.default_rng(seed)
    x, slope = rng.dirichlet(np.ones(5)), rng.normal(size=5) * 10.0 ** rng.integers(-1, 2)
    best = minimize(  # over the amounts added to and taken from each entry
        lambda m: slope @ (m[:5] - m[5:]) + m.sum() ** 2 / 2,
        np.zeros(10),
        bounds=[(0, 1)] * 5 + [(0, share) for share in x],
        constraints={"type": "eq", "fun": lambda m: m[:5].sum() - m[5:].sum()},
        tol=1e-13,
    )
    assert_allclose(
        fl.EntropicSimplex(5).descend(x, slope), x + best.x[:5] - best.x[5:], atol=1e-5
    )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: fl.Simplex(0), "n should be a whole number, 1 or more"),
        (lambda: fl.Ball(2, -1), "radius should be a positive"),
        (lambda: fl.Ball(2, center=[0, np.nan]), r"center should be finite, but entry \[1\]"),
        (lambda: fl.Box(2, 1, 0), "low and high"),
        (lambda: fl.Box(2, np.nan), "low and high"),
        (lambda: fl.Box(2, [0, 0, 0]), "low should be a number or 2 numbers"),
        (lambda: fl.Simplex(3).project([1, 2]), "point should be a vector of 3"),
        (lambda: fl.Simplex(2).project([1, np.inf]), "point should be finite"),
    ],
)
def test_bad_sets_are_refused_by_name(make, message):
    with pytest.raises(ValueError, match=message):
        make()


@pytest.mark.parametrize(
    ("domain", "one_end", "other_end"),
    [
        (fl.Box(2, -1, [2, 3]), [-1, -1], [2, 3]),
        (fl.Ball(2, 5, [1, 0]), [4, 4], [-2, -4]),
        (fl.Simplex(3), [1, 0, 0], [0, 0, 1]),
        (Discs(3), [1, 0, 0.6, 0, 1, 0.8], [-1, 0, -0.6, 0, -1, -0.8]),
        (Product(fl.Box(1, 0, 3), fl.Ball(1, 2)), [0, -2], [3, 2]),
        (Product(fl.Simplex(2), fl.Box(1)), [1, 0, 0], [0, 1, 1]),
    ],
    ids=str,
)
def test_opposite_ends_reach_the_diameter_and_the_largest_divergence(
    domain, one_end, other_end
):
    u = domain.member("one end", one_end)
    x = domain.member("the other", other_end)
    distance = np.linalg.norm(u - x)
    assert domain.diameter == pytest.approx(distance)
    assert domain.divergence(u, x) == pytest.approx(distance**2 / 2)
    assert domain.farthest(x) == pytest.approx(distance**2 / 2)


@pytest.mark.parametrize("domain", [Discs(2), Product(fl.Simplex(2), fl.Ball(2, 3))], ids=repr)
@given(z=vectors)
def test_composite_sets_project_to_their_nearest_point(domain, z):
    x = domain.project(z)
    assert_allclose(domain.project(x), x, atol=1e-12)
    assert (x - z) @ x == pytest.approx(domain.lowest(x - z), abs=1e-9)
