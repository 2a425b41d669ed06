import numpy as np
import pytest

from som_widget.color.gamut import slice_outline
from som_widget.projection import ordered
from som_widget.projection.color_region import ColorRegion
from som_widget.projection.layout import ordered_layout
from som_widget.projection.order_violations import find_violations
from som_widget.projection.placement import place
from tests import plain
from tests.samples import every_form, flat, iris_map

REGION = ColorRegion(slice_outline(65.0), 10.0)


def projection_of(som, noise=0.0):
    rng = np.random.default_rng(0)
    units = flat(som.codebook_)
    start = place(ordered_layout(som.grid_, units), REGION) + rng.normal(0, noise, (len(units), 2))
    return ordered.OrderedProjection(som.grid_, units, start, REGION, rng)


def plain_errors(som, points, stretch):
    """E1, E2 and E3, straight from the paper."""
    wanted = plain.distances(flat(som.codebook_), flat(som.codebook_)) * stretch
    shown = plain.distances(points, points)
    linked = plain.are_neighbors(som.grid_.shape, som.grid_.lattice, som.grid_.toroidal)
    order = 0.0
    for i, point in enumerate(points):
        near, angles = np.flatnonzero(linked[i]), np.angle((points - point) @ [1, 1j])
        for k in np.flatnonzero(~linked[i] & (shown[i] > 0)):
            j = near[np.cos(angles[near] - angles[k]).argmax()]
            if shown[i, k] < shown[i, j] and (wanted[i, k] > wanted[i, j] or not som.toroidal):
                order += (shown[i, j] - shown[i, k]) ** 2
    outside = ((points - REGION.nearest(points)) ** 2).sum()
    return np.array([((wanted - shown)[linked] ** 2).sum(), order, outside])


def unsampled_cost(som, projection):
    cost, count = projection.cost(100, 10), som.grid_.n_units
    units = flat(som.codebook_) * projection.stretch
    pairs = find_violations(
        projection.points, cost.neighbors, cost.lengths, units, som.toroidal, count, np.zeros(count)
    )
    return cost._replace(violations=pairs)


@every_form
def test_a_units_cost_and_gradient_are_those_of_the_whole_formula(shape, lattice, toroidal):
    som = iris_map(shape, lattice, toroidal)
    projection = projection_of(som, noise=12)
    points, cost = projection.points, unsampled_cost(som, projection)
    errors = plain_errors(som, points, projection.stretch)
    assert (errors > 0).all()
    assert ordered._disorder(points, cost) == pytest.approx(errors[1])
    spokes = np.empty((cost.neighbors.shape[1], 3))
    for unit in range(0, len(points), 4):
        before, *gradient, _ = ordered.slope_at(points, cost, unit, spokes)
        for axis in (0, 1):
            moved = points.copy()
            moved[unit, axis] += 1e-6
            change = (plain_errors(som, moved, projection.stretch) - errors) @ [1, 100, 10]
            after = ordered.slope_at(moved, cost, unit, spokes)[0]
            assert after - before == pytest.approx(change, abs=1e-6)
            assert gradient[axis] == pytest.approx(change / 1e-6, rel=1e-3, abs=0.1)


def test_a_step_far_too_long_is_halved_or_given_up():
    som = iris_map((6, 9))
    projection = projection_of(som, noise=5)
    points, cost = projection.points, unsampled_cost(som, projection)
    spokes, moved = np.empty((8, 3)), 0
    for unit in range(len(points)):
        before = ordered.slope_at(points, cost, unit, spokes)[0]
        ordered.step_units(points, cost, np.array([unit]), 20.0)
        after = ordered.slope_at(points, cost, unit, spokes)[0]
        assert after <= before
        moved += after < before
    assert 0 < moved < len(points)


def test_the_descent_lowers_the_whole_cost():
    som = iris_map((6, 9))
    projection = projection_of(som, noise=4)
    before = plain_errors(som, projection.points, projection.stretch)
    assert list(projection.descend(100, 100.0))[-1] == 100
    assert (plain_errors(som, projection.points, projection.stretch) < 0.6 * before).all()


def test_the_nearest_allowed_point_is_the_nearest():
    points = np.random.default_rng(0).normal(0, 60, (300, 2))
    along = np.linspace(0, 1, 40)[:, None, None]
    rim = flat(REGION.outline * along + np.roll(REGION.outline, 1, axis=0) * (1 - along))
    hole = 10 * rim / np.linalg.norm(rim, axis=1, keepdims=True)
    moves = np.linalg.norm(REGION.nearest(points) - points, axis=1)
    to_border = plain.distances(points, np.vstack([rim, hole])).min(axis=1)
    assert 50 < (moves > 0).sum() < 250
    np.testing.assert_allclose(moves[moves > 0], to_border[moves > 0], atol=0.1)
