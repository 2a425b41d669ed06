"""The small general kernels, each against a library's or a plain version of the formula."""

import numpy as np
import pytest
from scipy import optimize, sparse, stats
from scipy.sparse import csgraph
from scipy.spatial.distance import cdist

from som_widget.base.dijkstra import ShortestPaths
from som_widget.base.distances import distances_between
from som_widget.base.groups import group_means
from som_widget.base.pca import principal_components
from som_widget.base.ranks import median_of, ranks_of
from som_widget.base.union_find import components_of
from som_widget.projection.layout import guttman_transform
from som_widget.projection.lbfgs import lbfgs

SEEDS = pytest.mark.parametrize("seed", range(8))


@pytest.mark.parametrize("shape", [(1, 1, 1), (7, 600, 3), (33, 70, 9), (101, 130, 801)])
def test_distances_match_scipys_even_far_from_the_origin(shape):
    rng = np.random.default_rng(0)
    a, b = (1e6 + rng.normal(size=(count, shape[2])) for count in shape[:2])
    b[-1] = a[-1]
    found = distances_between(np.asfortranarray(a), b)
    np.testing.assert_allclose(found, cdist(a, b), rtol=1e-12)
    assert found[-1, -1] == 0


@SEEDS
def test_union_find_matches_scipys_components_and_means_are_weighted(seed):
    rng = np.random.default_rng(seed)
    pairs = rng.integers(60, size=(8 * seed, 2))
    graph = sparse.coo_matrix((np.ones(len(pairs)), tuple(pairs.T)), (60, 60))
    groups = components_of(pairs, 60)
    assert np.array_equal(groups, csgraph.connected_components(graph, directed=False)[1])
    points, weights = rng.normal(size=(60, 5)), rng.random(60)
    wanted = [np.average(points[groups == g], 0, weights[groups == g]) for g in np.unique(groups)]
    np.testing.assert_allclose(group_means(points, groups, weights), wanted)


@SEEDS
def test_shortest_paths_match_scipys_dijkstra(seed):
    rng = np.random.default_rng(seed)
    pairs = np.argwhere(np.triu(rng.random((80, 80)) < 0.015 * (1 + seed), 1))
    costs, sources = rng.random(len(pairs)), rng.permutation(80)[: 1 + seed]
    graph = sparse.csr_matrix((costs, tuple(pairs.T)), (80, 80))
    _, before, origins = csgraph.dijkstra(graph, False, sources, True, min_only=True)
    found = ShortestPaths(80, pairs, costs).from_nearest(sources)
    assert np.array_equal(found, np.maximum([origins, before], -1))


@SEEDS
def test_ranks_and_medians_with_ties(seed):
    values = np.random.default_rng(seed).integers(9, size=1 + 7 * seed) / 3
    assert np.array_equal(ranks_of(values), stats.rankdata(values))
    assert median_of(values) == np.median(values)


@pytest.mark.parametrize("size", [1e-60, 1, 1e60])
def test_randomized_pca_of_a_large_matrix_matches_an_exact_svd(size):
    points = np.random.default_rng(0).normal(size=(6000, 200)) / np.arange(1, 201)
    scores, axes = principal_components(size * points, 3)
    exact = np.linalg.svd(points, full_matrices=False)[2][:3]
    np.testing.assert_allclose(np.abs(axes @ exact.T), np.eye(3), atol=1e-4)
    np.testing.assert_allclose(scores / size, points @ axes.T, atol=1e-4)


@SEEDS
def test_lbfgs_finds_the_end_of_rosenbrocks_valley_and_never_climbs(seed):
    def objective(points):
        return optimize.rosen(points[:, 0]), optimize.rosen_der(points[:, 0])[:, None]

    rng, costs = np.random.default_rng(seed), []
    start, stiffness = rng.uniform(0, 2, (6, 1)), rng.uniform(0.5, 50, 6)
    points, cost = lbfgs(objective, start, stiffness, 500, lambda p: costs.append(objective(p)[0]))
    np.testing.assert_allclose(points, 1, atol=1e-3)
    assert cost == objective(points)[0]
    assert len(costs) > 2
    assert costs == sorted(costs, reverse=True)


def test_lbfgs_stays_at_a_minimum_and_backs_off_from_where_the_cost_is_undefined():
    def objective(points):
        return (1e6 * (points**2).sum() if np.abs(points).max() < 2 else np.nan), 2e6 * points

    for start in (np.zeros((2, 3)), np.ones((2, 3))):
        np.testing.assert_allclose(lbfgs(objective, start, np.ones(2), 50)[0], 0, atol=1e-6)


def test_a_round_of_the_layout_is_guttmans_transform():
    rng = np.random.default_rng(0)
    points, wanted = rng.normal(size=(50, 3)), rng.random((50, 9))
    gaps = points[:, None] - points[:9]
    lengths = np.linalg.norm(gaps, axis=2, keepdims=True)
    plain = (wanted[..., None] * gaps / np.where(lengths > 0, lengths, 1)).mean(axis=1)
    np.testing.assert_allclose(guttman_transform(points, points[:9].T.copy(), wanted), plain)
