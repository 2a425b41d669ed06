"""Clusters are neither invented nor denied."""

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

import som_widget as sw
from som_widget.features.conditionals import Regressions, imputations
from som_widget.features.jitter import quantization_steps
from som_widget.features.latent import latent_values
from som_widget.som.estimator import rows_for
from tests.samples import blobs

SEEDS = pytest.mark.parametrize("seed", range(3))


def clustered(X, **options):
    return sw.cluster(sw.SOM(**{"scale": "auto", "progress": False} | options).fit(X), X)


def with_missing(X, share, rng):
    return np.where(rng.random(X.shape) < share, np.nan, X)


@SEEDS
def test_one_cloud_with_counts_and_flags_is_one_cluster(seed):
    rng = np.random.default_rng(seed)
    z = 0.8 * rng.normal(size=(2000, 1)) + 0.6 * rng.normal(size=(2000, 9))
    counts = np.clip(np.round(1.5 + 0.8 * z[:, 4:7]), 0, 4)
    assert clustered(np.c_[z[:, :4], counts, z[:, 7:] > [0, 1]]).n_clusters == 1


@SEEDS
@pytest.mark.parametrize("amounts", ["exponential", "lognormal"])
def test_independent_heaps_at_zero_are_one_cluster(seed, amounts):
    rng = np.random.default_rng(seed)
    X = getattr(rng, amounts)(size=(2000, 6)) * (rng.random((2000, 6)) > 0.7)
    assert clustered(X).n_clusters == 1


@SEEDS
def test_noise_with_most_cells_missing_is_one_cluster(seed):
    rng = np.random.default_rng(seed)
    assert clustered(with_missing(rng.normal(size=(2000, 10)), 0.55, rng)).n_clusters == 1


@SEEDS
def test_three_groups_with_half_the_cells_missing_are_three(seed):
    rng = np.random.default_rng(seed)
    classes = rng.integers(3, size=1200)
    X = 5 * np.repeat(np.eye(3), 4, axis=1)[classes] + rng.normal(size=(1200, 12))
    found = clustered(with_missing(X, 0.5, rng))
    assert found.n_clusters == 3
    assert found.crosstab(classes).adjusted_rand > 0.9


def test_a_group_that_lacks_the_same_columns_is_found():
    rng = np.random.default_rng(0)
    classes = np.arange(1500) < 500
    X = rng.normal(size=(1500, 8)) + 8 * classes[:, None]
    X[classes, :3] = np.nan
    assert clustered(X).crosstab(classes).adjusted_rand > 0.95


def test_a_heap_far_from_the_rest_of_its_column_is_a_group():
    rng = np.random.default_rng(0)
    has_plan = rng.random(3000) < 0.3
    X = np.c_[rng.normal(size=(3000, 5)), has_plan * np.round(rng.normal(30, 5, 3000))]
    assert clustered(X).crosstab(has_plan).adjusted_rand > 0.95


def test_flags_that_agree_are_groups():
    rng = np.random.default_rng(0)
    classes = rng.integers(3, size=600)
    flags = (np.repeat(np.eye(3), 4, axis=1)[classes] > 0) ^ (rng.random((600, 12)) < 0.03)
    assert clustered(flags * 1.0).crosstab(classes).adjusted_rand > 0.9


def test_a_hundred_far_rows_among_100_000_are_found():
    X = np.random.default_rng(0).normal(size=(100_000, 4))
    X[:100] += 12
    assert np.flatnonzero(clustered(X).labels).tolist() == list(range(100))


@pytest.mark.parametrize("others", [0, 1000])
def test_three_far_groups_of_five_rows_are_found(others):
    classes = np.repeat(range(4), [others, 5, 5, 5])
    centers = 20 * np.array([[0, 0, 0], [1, 1, 1], [-1, -1, 1], [1, -1, -1]])
    X = centers[classes] + np.random.default_rng(0).normal(size=(len(classes), 3))
    assert clustered(X).crosstab(classes).adjusted_rand == 1


def test_many_small_groups_are_found():
    rng = np.random.default_rng(0)
    classes = np.repeat(range(80), 14)
    X = rng.normal(size=(80, 30))[classes] + 0.4 * rng.normal(size=(len(classes), 30))
    assert clustered(X).crosstab(classes).adjusted_rand > 0.9


def mixed_table(rows):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(blobs(rows, 4, missing=0.03), columns=list("abcd"))
    kinds = pd.Categorical(rng.choice(list("xyz"), rows))
    return table.assign(visits=rng.poisson(1, rows), kind=kinds)


@pytest.mark.parametrize("rows", [400, 6000])
def test_the_order_of_the_rows_changes_nothing(rows):
    table = mixed_table(rows)
    order = np.random.default_rng(1).permutation(rows)
    first, second = clustered(table), clustered(table.iloc[order])
    for one, other in [(first, second), (first.regions, second.regions)]:
        assert adjusted_rand_score(one.labels[order], other.labels) == 1
        assert one.names == other.names


def test_the_regressions_are_least_squares_with_a_ridge():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(500, 5)) @ rng.normal(size=(5, 5)) + 100
    scores = (X - X.mean(axis=0)) / X.std(axis=0)
    own, others = scores[:, [1, 2]], scores[:, [0, 3, 4]]
    ridge = (0.01 + 0.3 * 5 / 500) * np.eye(3)
    wanted = others @ np.linalg.solve(others.T @ others / 500 + ridge, others.T @ own / 500)
    found = Regressions(X).given_others(np.array([1, 2]))
    np.testing.assert_allclose(found, X.mean(axis=0)[1:3] + wanted * X.std(axis=0)[1:3])


def test_imputed_values_follow_the_conditional_normal():
    rng = np.random.default_rng(0)
    X = rng.multivariate_normal([5, -5], [[1, 1.6], [1.6, 4]], 20_000)
    X[::2, 1] = np.nan
    means, drawn = imputations(X, rng)
    np.testing.assert_allclose(means[::2, 1], -5 + 1.6 * (X[::2, 0] - 5), atol=0.2)
    assert (drawn - means)[::2, 1].std() == pytest.approx(1.2, abs=0.08)
    assert np.array_equal(drawn[1::2], X[1::2])


@SEEDS
def test_latent_values_are_distinct_and_keep_each_columns_order(seed):
    rng = np.random.default_rng(seed)
    X = np.c_[rng.normal(size=900), rng.poisson(1, 900), rng.random(900) < 0.3, np.ones(900)]
    rows = rows_for(sw.SOM((2, 2), scale="auto").fit(X), X)
    latent, exact = latent_values(X, quantization_steps(X), rows.encoder, rng)
    np.testing.assert_allclose(exact, rows.take(slice(None)))
    np.testing.assert_allclose(latent[:, [0, 3]], exact[:, [0, 3]], atol=1e-3)
    for column in (1, 2):
        assert len(np.unique(latent[:, column])) == 900
        by_value = pd.Series(latent[:, column]).groupby(X[:, column].clip(0, 3))
        assert by_value.mean().is_monotonic_increasing
