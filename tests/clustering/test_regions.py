from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from sklearn.cluster import KMeans

import som_widget as sw
from benchmarks.regions import explained
from som_widget.clustering.divisions import _two_means
from som_widget.clustering.stability import best_jaccard


def clustered(X, **options):
    return sw.cluster(sw.SOM(**{"scale": "auto", "progress": False} | options).fit(X), X)


def continuum(seed, rows=1200):
    rng = np.random.default_rng(seed)
    return rng.normal(size=(rows, 3)) @ rng.normal(size=(3, 8)) + rng.normal(size=(rows, 8))


def groups_of(sizes, features=8):
    rng, classes = np.random.default_rng(0), np.repeat(range(len(sizes)), sizes)
    centers = 9 * rng.choice([-1, 1], (len(sizes), features)) * (np.arange(len(sizes)) > 0)[:, None]
    return centers[classes] + rng.normal(size=(len(classes), features)), classes


def nests(regions, clusters):
    """Whether each region lies within one cluster, or is made of whole ones."""
    shared = pd.crosstab(regions.labels, clusters.labels).to_numpy() > 0
    return all(own.sum() == 1 or (shared[:, own].sum(axis=0) == 1).all() for own in shared)


@pytest.mark.parametrize("name", ["wine", "hepta", "chainlink", "two_diamonds"])
def test_clusters_that_tell_the_story_are_the_regions(name):
    found = clustered(sw.datasets.load(name).select_dtypes("float"))
    assert found.n_clusters > 1
    assert np.array_equal(found.regions.labels, found.labels)


@pytest.mark.parametrize("seed", range(3))
def test_a_continuum_gets_regions_nearly_as_compact_as_those_of_k_means(seed):
    X = continuum(seed)
    som = sw.SOM(scale="auto").fit(X)
    found, rows = sw.cluster(som, X), som.scaling_.apply(X)
    assert (found.n_clusters, found.regions.n_clusters) == (1, 6)
    assert 0.05 < found.regions.sizes.min() / len(X) < found.regions.sizes.max() / len(X) < 0.4
    for count, least in [(4, 0.85), (6, 0.92), (10, 0.92)]:
        best = explained(rows, KMeans(count, n_init=3, random_state=0).fit_predict(rows))
        assert explained(rows, found.cut(count).labels) > least * best
    for coarse, fine in pairwise(map(found.cut, range(1, 15))):
        assert len(set(zip(fine.labels, coarse.labels, strict=True))) == fine.n_clusters


@pytest.mark.parametrize(
    "sizes",
    [[900, 200, 100], [40] * 25, [1500] + [25] * 14, [1500] + [25] * 11],
    ids=["broad", "many", "both", "both, twelve"],
)
def test_broad_clusters_are_divided_and_many_small_ones_gathered(sizes):
    X, classes = groups_of(sizes, 16)
    found = clustered(X)
    assert found.crosstab(classes).adjusted_rand > 0.95
    assert 3 <= found.regions.n_clusters <= 12
    assert found.regions.sizes.max() <= len(X) / 2
    assert np.array_equal(found.cut(found.regions.n_clusters).labels, found.regions.labels)
    assert np.array_equal(found.cut(found.n_clusters).labels, found.labels)
    for count in range(1, 20):
        assert found.cut(count).n_clusters == count
        assert nests(found.cut(count), found)


def test_gathered_regions_never_split_a_cluster_that_lies_in_pieces():
    rng, classes = np.random.default_rng(0), np.repeat(range(60), 20)
    found = clustered(rng.normal(size=(60, 30))[classes] + 0.4 * rng.normal(size=(1200, 30)))
    for coarse, fine in pairwise([*map(found.cut, range(2, 20)), found]):
        assert len(set(zip(fine.labels, coarse.labels, strict=True))) == fine.n_clusters


@pytest.mark.parametrize("method", ["watershed", "ward"])
def test_other_methods_have_regions_too(method):
    X = continuum(0, 400)
    assert 3 <= sw.cluster(sw.SOM().fit(X), X, method=method).regions.n_clusters <= 12


def test_a_split_removes_the_squared_error_that_it_says():
    rng = np.random.default_rng(0)
    points = rng.normal(size=(60, 3)) + 9 * (np.arange(60) < 20)[:, None]
    weights = rng.integers(1, 5, 60)
    points -= np.average(points, 0, weights)
    gain, sides = _two_means(points, weights * 1.0, np.ones(3))
    rows = np.repeat(points, weights, axis=0)
    assert sides.tolist() == [True] * 20 + [False] * 40
    assert gain == pytest.approx(explained(rows, np.repeat(sides, weights)) * (rows**2).sum())


def test_a_borders_strength_grows_with_the_distance_between_two_groups():
    rng = np.random.default_rng(0)
    noise, sides = rng.normal(size=(3000, 2)), np.arange(3000)[:, None] % 2 * [1, 0]
    strengths = [
        clustered(noise + apart * sides, scale=None).cut(2).borders["strength"].item()
        for apart in (1.5, 3.5, 4.5, 12)
    ]
    assert strengths[0] < 0.3 < strengths[1] < strengths[2] < strengths[3] == 1


def test_the_best_jaccard_index_is_the_plain_one():
    rng = np.random.default_rng(0)
    ours, theirs = rng.integers(4, size=200), rng.integers(6, size=200)
    wanted = [
        max(
            ((ours == a) & (theirs == b)).sum() / ((ours == a) | (theirs == b)).sum()
            for b in range(6)
        )
        for a in range(4)
    ]
    np.testing.assert_allclose(best_jaccard(ours, theirs, 5), [*wanted, 0])


def test_far_groups_are_stable_and_the_regions_of_round_noise_are_not():
    assert clustered(groups_of([150, 100, 60])[0]).stability.min() > 0.95
    noise = clustered(np.random.default_rng(0).normal(size=(800, 5)))
    assert noise.regions.stability.mean() < 0.6
    assert noise.stability[0] > 0.9  # it is always one cluster
