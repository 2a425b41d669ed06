import pickle
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from sklearn.datasets import load_digits, load_wine, make_blobs

import som_widget as sw
from benchmarks.clustering import fragments
from benchmarks.datasets import clouds
from som_widget.base.neighbors import as_singles, nearest_neighbors
from som_widget.clustering import methods
from som_widget.clustering.graph import kde
from som_widget.clustering.graph.dips import dip_between
from som_widget.clustering.graph.evidence import bottleneck_between
from som_widget.clustering.graph.louvain import louvain
from som_widget.clustering.graph.snn import snn_graph
from tests.samples import blobs, every_form


def clustered(X, **options):
    return sw.cluster(sw.SOM(**{"scale": "auto", "progress": False} | options).fit(X), X)


def three_blobs(rows=120, features=2, spread=1.0):
    return make_blobs(rows, centers=12 * np.eye(3, features), cluster_std=spread, random_state=0)


def test_neighbors_and_densities_match_the_plain_formulas():
    rows = blobs(700, 5) * 1e6 + 1e9
    (points, size), apart = as_singles(rows), cdist(rows, rows)
    found, distances = nearest_neighbors(rows, 9)
    assert np.array_equal(found, np.argsort(apart, axis=1)[:, 1:10])
    np.testing.assert_allclose(distances, np.sort(apart, axis=1)[:, 1:10], rtol=1e-5)
    radii = np.array([1e6, 5e6])
    wanted = np.maximum(0, 1 - (apart[..., None] / radii) ** 2).sum(axis=1)
    np.testing.assert_allclose(kde.densities(points, radii / size, None), wanted, rtol=1e-4)


def test_links_and_bottlenecks_match_the_plain_formulas():
    from scipy.sparse.csgraph import dijkstra

    points = np.random.default_rng(0).random((300, 2))
    graph, apart = snn_graph(points, None), cdist(points, points)
    circles = [set(row[:16]) for row in np.argsort(apart, axis=1)]
    one_way = np.array(
        [[len(a & b) / len(a | b) * (j in a) for j, b in enumerate(circles)] for a in circles]
    )
    links = (one_way + one_way.T) * (apart > 0)
    np.testing.assert_allclose(graph.links.toarray(), links)
    sides, widths = [np.flatnonzero(points[:, 0] < 0.4), np.flatnonzero(points[:, 0] >= 0.4)], []
    for own, other in (sides, sides[::-1]):
        border = np.flatnonzero(links[np.ix_(own, other)].any(axis=1))
        distances = dijkstra((apart * (links > 0))[np.ix_(own, own)], indices=border, min_only=True)
        order = own[np.argsort(distances, kind="stable")]
        cuts = [links[np.ix_(order[: n + 1], order[n + 1 :])].sum() for n in range(len(own))]
        widths.append(np.median(cuts[len(own) // 4 : 3 * len(own) // 4 + 1]))
    wanted = (links[np.ix_(*sides)].sum() + 1) / (min(widths) + 1)
    assert bottleneck_between(graph, *sides) == pytest.approx(wanted)


@pytest.mark.parametrize("apart", [0, 1, 4, 30, 1e4])
def test_the_dip_matches_the_plain_formula(apart):
    rng = np.random.default_rng(0)
    a, b = rng.normal(size=(90, 1)), rng.normal(apart, 2, (140, 1))
    pooled = np.r_[a - a.mean(), b - b.mean()].std()
    bandwidth = 1.2 * 230**-0.2 * max(min(a.std(), b.std()), pooled / 2)
    places = np.linspace(np.median(a), np.median(b), 32)
    heights = np.exp(-0.5 * ((np.r_[a, b] - places) / bandwidth) ** 2).sum(axis=0)
    peaks = np.array([min(heights[: at + 1].max(), heights[at:].max()) for at in range(32)])
    errors = (peaks - heights) / np.sqrt(0.707 * (peaks + heights))
    dip = dip_between(a, b)
    assert dip.z_score == pytest.approx(errors.max())
    assert dip.depth == pytest.approx((1 - heights / peaks)[errors.argmax()])


@pytest.mark.parametrize("missing", [0, 0.1])
def test_groups_found_during_training_are_those_found_after_it(monkeypatch, missing):
    X, found, real = blobs(500, 60, missing=missing), [], methods.find_groups
    monkeypatch.setattr(methods, "find_groups", lambda *a: found.append(1) or real(*a))
    explorer = sw.explore(X).wait()
    assert not found
    later = sw.cluster(sw.SOM(scale="auto").fit(X), X)
    assert np.array_equal(explorer.map.clusters.labels, later.labels)
    assert explorer.map.clusters.borders.equals(later.borders)
    explorer.map.retrain(columns=[0, 1])
    later = sw.cluster(sw.SOM(scale="auto").fit(X[:, :2]), X[:, :2])
    assert np.array_equal(explorer.map.clusters.labels, later.labels)


def test_no_two_communities_would_gain_by_joining():
    links = snn_graph(blobs(400, 3), None).links
    member = pd.get_dummies(louvain(links, 1.0)).to_numpy(float)
    between = member.T @ links.toarray() @ member
    gains = between - np.outer(between.sum(axis=1), between.sum(axis=1)) / between.sum()
    assert len(gains) > 3
    assert np.triu(gains, 1).max() <= 0 < np.diag(gains).min()


def test_real_tables_show_their_groups():
    for load, count, least in [(load_wine, 3, 0.85), (load_digits, 10, 0.75)]:
        X, classes = load(return_X_y=True)
        som = sw.SOM(scale="auto").fit(X)
        found = sw.cluster(som, X)
        assert found.crosstab(classes).adjusted_rand > least
        assert count <= found.n_clusters <= 1.6 * count
        assert [fragments(som, found.cut(n), som.hits(X).ravel()) for n in range(1, 25)] == [0] * 24


def test_clouds_with_no_structure_are_one_cluster():
    sizes = [(rows, columns) for rows in (150, 1500) for columns in (1, 2, 5, 30)]
    counts = [clustered(X).n_clusters for size in sizes for X in clouds(*size, 0).values()]
    assert counts.count(1) >= 0.95 * len(counts)


@pytest.mark.parametrize("features", [2, 6])
def test_repeating_rows_is_no_evidence(features):
    X, classes = three_blobs(features=features)
    rng = np.random.default_rng(0)
    for times in (20, rng.integers(1, 40, 120)):
        found = clustered(np.repeat(X, times, axis=0))
        assert found.crosstab(np.repeat(classes, times)).adjusted_rand == 1
        assert clustered(np.repeat(rng.normal(size=X.shape), times, axis=0)).n_clusters == 1


def test_seven_kinds_of_row_are_seven_clusters():
    kinds = np.repeat(np.arange(7), 100)
    for X in (np.eye(7)[kinds], pd.DataFrame({"kind": pd.Categorical(kinds)})):
        assert clustered(X).crosstab(kinds).adjusted_rand == 1


def test_coin_flips_do_not_multiply_the_clusters():
    rng = np.random.default_rng(0)
    far = rng.integers(2, size=1500)
    X = np.c_[rng.normal(size=(1500, 2)) + 10 * far[:, None], rng.integers(2, size=(1500, 5))]
    assert clustered(X).crosstab(far).adjusted_rand == 1


def test_round_values_that_most_rows_have_are_no_clusters():
    rng = np.random.default_rng(0)
    months = rng.choice(
        [24, 30, 36, 42, 48, 54, 60], 3000, p=[0.1, 0.02, 0.2, 0.02, 0.2, 0.01, 0.45]
    )
    assert clustered(np.c_[months, rng.normal(size=(3000, 3))]).n_clusters == 1


def test_spirals_are_told_apart_also_among_twelve_columns():
    along, arms = np.tile(np.linspace(1, 3.2, 105) ** 1.6, 3), np.repeat(np.arange(3), 105)
    turned = along * np.exp(1j * (1.3 * along + arms * 2 * np.pi / 3))
    X = np.c_[turned.real, turned.imag]
    for table in (X, X @ np.linalg.qr(np.random.default_rng(0).normal(size=(12, 12)))[0][:2]):
        assert clustered(table, scale=None).crosstab(arms).adjusted_rand > 0.9


@pytest.mark.parametrize("thickness", [0.05, 0.1])
def test_a_bent_tube_is_one_cluster(thickness):
    rng = np.random.default_rng(0)
    angles = rng.uniform(0, 2 * np.pi, 500)
    X = np.c_[np.cos(angles), np.sin(angles), 0 * angles] + rng.normal(0, thickness, (500, 3))
    assert clustered(X, scale=None).n_clusters == 1


@pytest.mark.parametrize("features", [2, 16])
def test_a_small_far_group_is_a_cluster_and_three_far_rows_are_outliers(features):
    X = np.random.default_rng(0).normal(size=(5000, features))
    X[:25] += 12
    X[25:28] = [[-30], [-90], [-1e4]]
    found = clustered(X)
    assert np.flatnonzero(found.labels).tolist() == list(range(25))
    assert found.outliers[25:28].all()
    assert np.array_equal(found.is_outlier(X), found.outliers)
    new = np.array([[0], [12], [60], [np.nan]]) * np.ones(features)
    assert found.is_outlier(new).tolist() == [False, False, True, False]


@every_form
def test_every_count_can_be_had_and_each_cut_lies_within_the_last(shape, lattice, toroidal):
    X = blobs(200)
    som = sw.SOM(shape, lattice, toroidal).fit(X)
    found, hits = sw.cluster(som, X), som.hits(X).ravel()
    cuts = [found.cut(count) for count in range(found.n_clusters, np.count_nonzero(hits) + 1)]
    for coarse, fine in pairwise(cuts):
        assert len(set(zip(fine.labels, coarse.labels, strict=True))) == fine.n_clusters
        assert fragments(som, fine, hits) == 0


def test_borders_tell_gaps_from_dips_and_from_nothing():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(3000, 2)) + np.repeat([[0, 0], [4, 0], [0, 15]], 1000, axis=0)
    found = clustered(X, scale=None)
    left, right, far = found.predict([[0, 0], [4, 0], [0, 15]])
    kinds = {frozenset((a, b)): kind for a, b, kind, _ in found.borders.to_numpy()}
    assert kinds.pop(frozenset((left, right))) == "dip"
    assert (set(kinds.values()), all(far in pair for pair in kinds)) == ({"gap"}, True)
    strengths = found.cut(6).borders.groupby("kind")["strength"].agg(["min", "max"])
    assert (np.diff(strengths.loc[["gradual", "dip", "gap"]].to_numpy().ravel()) >= 0).all()
    assert {2, 3} <= set(found.levels)


@pytest.mark.parametrize("method", ["auto", "watershed", "ward"])
def test_a_continuum_has_levels_and_only_gradual_borders(method):
    X = np.random.default_rng(0).normal(size=(800, 3))
    found = sw.cluster(sw.SOM().fit(X), X, method=method)
    assert (found.names, len(found.borders)) == (["All rows"], 0)
    assert found.levels == sorted(set(found.levels))
    assert (found.levels[0], len(found.levels)) == (1, 4)
    assert set(found.cut(found.levels[-1]).borders["kind"]) == {"gradual"}


def test_results_do_not_depend_on_threads_and_outlast_a_pickle_and_a_new_fit():
    X = pd.DataFrame(blobs(6000, 8, missing=0.02), columns=list("abcdefgh"))
    som = sw.SOM(n_jobs=2).fit(X)
    one, two = clustered(X, n_jobs=1, scale="standard"), sw.cluster(som, X)
    som.fit(X[::-1] ** 2)
    for other in (two, pickle.loads(pickle.dumps(two))):
        assert (one.cut(7).names, one.levels) == (other.cut(7).names, other.levels)
        assert np.array_equal(one.cut(7).labels, other.cut(7).labels)


@pytest.mark.parametrize(
    "X", [np.ones((30, 2)), blobs(1), blobs(2), blobs(9, 1), np.eye(3), [[0, 1], [2, np.nan]]]
)
def test_degenerate_tables_have_names_levels_and_borders(X):
    found = clustered(X)
    for cut in map(found.cut, found.levels):
        assert len(set(cut.names)) == cut.n_clusters
        assert cut.borders["strength"].between(0, 1).all()
