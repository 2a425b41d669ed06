import dask.array as da
import numpy as np
import pytest

import som_widget as sw
from som_widget.som.bmu import pruned
from som_widget.som.bmu.pruned import PrunedSearch
from tests import plain
from tests.samples import blobs, flat


@pytest.mark.parametrize("seed", range(24))
def test_the_pruned_search_is_exact(seed):
    rng = np.random.default_rng(seed)
    shape = [(13, 21), (1, 300), (70, 3), (40, 45)][seed % 4]
    features, has_missing = [1, 3, 12, 130][seed // 4 % 4 if seed < 16 else 2], seed % 3 == 0
    if shape == (40, 45) and features == 130:
        shape = (16, 20)
    X = blobs(301, features, seed, missing=0.25 * has_missing * (features > 1))
    X = X[~np.isnan(X).all(axis=1)]
    X[:5] *= 30  # far outliers
    som = sw.SOM(shape, epochs=int(rng.integers(4)), sigma=(6, 0.3), scale=None).fit(X)
    X, units = (
        (1000 * X).astype(np.float32),
        (1000 * flat(som.codebook_)).astype(np.float32).astype(float),
    )
    search = PrunedSearch(som.grid_, X, has_missing)
    search.set_codebook(units, None)
    last = rng.integers(len(units), size=len(X))
    bmus, squares, _ = search.nearest(X, search.sketch(X, None), last, None)
    apart = plain.distances(X.astype(float), units)
    np.testing.assert_allclose(apart[np.arange(len(X)), bmus], apart.min(axis=1), rtol=2e-6)
    np.testing.assert_allclose(squares, apart.min(axis=1) ** 2, rtol=1e-5, atol=1e-3)


@pytest.mark.parametrize(("features", "missing"), [(8, 0), (8, 0.1), (120, 0)])
def test_pruning_skips_patches_and_trains_the_same_map(monkeypatch, features, missing):
    X, shares, real = blobs(3000, features, missing=missing), [], PrunedSearch.nearest

    def spy(*arguments):
        shares.append((found := real(*arguments))[2])
        return found

    monkeypatch.setattr(PrunedSearch, "nearest", spy)
    fast = sw.SOM((30, 40), epochs=6).fit(X)
    assert len(shares) == 5
    # A row's own blob, a third of the map, is too round in 120 dimensions for any bound.
    assert np.median(shares) < (0.6 if features > 100 else 0.45)
    monkeypatch.setattr(pruned, "_LEAST_UNITS", np.inf)
    np.testing.assert_allclose(
        fast.codebook_, sw.SOM((30, 40), epochs=6).fit(X).codebook_, atol=1e-9
    )


@pytest.mark.parametrize(("features", "missing"), [(8, 0), (8, 0.1), (120, 0)])
def test_dask_prunes_and_trains_the_same_map(monkeypatch, features, missing):
    X, searched, real = blobs(6000, features, missing=missing), [], PrunedSearch.nearest
    som = sw.SOM((30, 40), epochs=5, progress=False)
    local = som.fit(X).codebook_

    def spy(self, rows, *arguments):
        searched.append(len(rows))
        return real(self, rows, *arguments)

    monkeypatch.setattr(PrunedSearch, "nearest", spy)
    remote = som.fit(da.from_array(X, chunks=(3000, features))).codebook_
    assert searched.count(3000) >= 4
    np.testing.assert_allclose(remote, local, atol=1e-4)
