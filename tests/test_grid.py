import itertools

import numpy as np
import pytest

import som_widget as sw
from tests import plain

SMALL_GRIDS = [
    (shape, lattice, toroidal)
    for shape in itertools.product([1, 2, 3, 4], [1, 2, 3, 5])
    for lattice in ("rect", "hex")
    for toroidal in (False, True)
    if not (lattice == "hex" and toroidal and shape[0] == 3)
]


def test_hex_torus_has_six_mutual_neighbors_at_distance_one():
    grid = sw.Grid((4, 6), "hex", True)
    for unit, neighbors in enumerate(grid.neighbors):
        assert len(set(neighbors) - {-1, unit}) == 6
        assert all(unit in grid.neighbors[other] for other in neighbors)
        np.testing.assert_allclose(grid.distance(unit, neighbors), 1)


def test_hex_torus_with_odd_rows_is_refused_with_the_cure():
    with pytest.raises(ValueError, match=r"even number of rows.*shape=\(6, 6\).*toroidal=False"):
        sw.SOM((5, 6), "hex").fit(np.eye(3))


def test_neighbors_edges_and_distances_follow_from_the_geometry():
    for form in SMALL_GRIDS:
        grid = sw.Grid(*form)
        units = np.arange(grid.n_units)
        np.testing.assert_allclose(
            grid.distance(units[:, None], units), plain.grid_distances(*form), atol=1e-12
        )
        for listed, linked in zip(grid.neighbors, plain.are_neighbors(*form), strict=True):
            assert sorted(listed[listed >= 0]) == list(np.flatnonzero(linked)), form
        sides = np.argwhere(np.triu(plain.are_neighbors(*form, corners=False)))
        assert sorted(grid.edges.tolist()) == sides.tolist(), form
