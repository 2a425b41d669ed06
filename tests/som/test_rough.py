import dask.array as da
import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

import som_widget as sw
from som_widget.som import rough
from tests import plain


def curves(rows=1200, features=160):
    noise = np.random.default_rng(0).normal(size=(rows, features))
    return gaussian_filter1d(noise, 2, axis=1)  # more directions than the components hold


@pytest.fixture
def searches(monkeypatch):
    made, real = [], rough.RoughSearch.nearest
    monkeypatch.setattr(rough, "_LEAST_WORK", 0)
    monkeypatch.setattr(rough.RoughSearch, "nearest", lambda *a: made.append(1) or real(*a))
    return made


def test_the_winner_is_nearest_in_the_components_and_its_distance_is_true():
    X, units = curves(300).astype(np.float32), curves(400)[300:]
    search = rough.RoughSearch(X)
    scores = search.reduced(X, None)
    winners, squares = search.nearest(X, scores, units, None)
    apart = plain.distances(scores.astype(float), search.reduced(units, None).astype(float))
    np.testing.assert_allclose(apart[np.arange(300), winners], apart.min(axis=1), rtol=1e-5)
    np.testing.assert_allclose(squares, ((X - units[winners]) ** 2).sum(axis=1), rtol=1e-5)


def test_early_epochs_are_rough_the_last_exact_and_the_error_within_a_percent(
    searches, monkeypatch
):
    X, epochs = curves(), []
    som = sw.SOM((12, 16)).fit(X, callback=epochs.append)
    assert len(searches) == 17
    error = som.quantization_error(X)
    assert epochs[-1].quantization_error == pytest.approx(error, rel=1e-5)
    assert np.array_equal(som.codebook_, sw.SOM((12, 16), n_jobs=1).fit(X).codebook_)
    monkeypatch.setattr(rough, "_LEAST_WORK", np.inf)
    assert error == pytest.approx(sw.SOM((12, 16)).fit(X).quantization_error(X), rel=0.01)


def test_weights_and_dask_give_the_same_map(searches):
    X, som = curves(300), sw.SOM((6, 8), epochs=6, scale=None)
    weights = np.random.default_rng(1).integers(1, 4, len(X))
    repeated = np.repeat(X, weights, axis=0)
    wanted = som.fit(repeated).codebook_
    assert searches
    np.testing.assert_allclose(som.fit(X, sample_weight=weights).codebook_, wanted, atol=1e-5)
    remote = da.from_array(repeated, chunks=(250, -1))
    np.testing.assert_allclose(som.fit(remote).codebook_, wanted, atol=1e-5)


def test_rows_with_gaps_are_searched_exactly(searches):
    X = curves(200)
    X[0, 0] = np.nan
    sw.SOM((6, 8)).fit(X)
    assert not searches
