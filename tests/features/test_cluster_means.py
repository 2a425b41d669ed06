import numpy as np
import pytest

from som_widget.features.cluster_means import cluster_means


@pytest.mark.parametrize("seed", range(6))
def test_means_by_blocks_are_the_plain_ones(seed):
    rng = np.random.default_rng(seed)
    values, labels = rng.normal(size=(200, 3)) + np.array([0, 1e9, -5]), rng.integers(-1, 4, 200)
    values[rng.random(values.shape) < 0.2] = np.nan
    values[:30, 1] = np.nan
    labels[30:40] = -1
    ends = [[], [30, 40], [1, 199]][seed % 3]
    found = cluster_means(zip(np.split(values, ends), np.split(labels, ends), strict=True), 5)
    means = np.array([np.nanmean(values[labels == each], axis=0) for each in range(4)])
    overall, deviation = (f(values[labels >= 0], axis=0) for f in (np.nanmean, np.nanstd))
    np.testing.assert_allclose(found.means, [*means, [np.nan] * 3])
    np.testing.assert_allclose(found.overall, overall)
    np.testing.assert_allclose(found.differences[:4], (means - overall) / deviation, atol=1e-5)


def test_a_constant_column_differs_nowhere():
    found = cluster_means([(np.full((300, 1), 0.3), np.arange(300) % 3)], 3)
    assert (found.means.tolist(), found.differences.tolist()) == ([[0.3]] * 3, [[0.0]] * 3)
