import dask.array as da
import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

import som_widget as sw
from som_widget.clustering import outliers
from som_widget.som.bmu import sketch
from som_widget.som.estimator import matcher_for
from som_widget.som.training_rows import TrainingRows
from tests import plain
from tests.samples import flat


def curves(rows=1200, features=160):
    noise = np.random.default_rng(0).normal(size=(rows, features))
    return gaussian_filter1d(noise, 2, axis=1)  # more directions than the components hold


@pytest.fixture
def searches(monkeypatch):
    made, real = [], sketch.Sketcher.sketch
    monkeypatch.setattr(sketch, "_LEAST_WORK", 0)
    monkeypatch.setattr(sketch.Sketcher, "sketch", lambda *a: made.append(1) or real(*a))
    return made


@pytest.mark.parametrize(("neighborhood", "sigma"), [("gaussian", (3, 1)), ("bubble", (1.2, 0.5))])
def test_an_early_epoch_is_a_plain_one_with_bmus_found_by_sketches(
    searches, monkeypatch, neighborhood, sigma
):
    X, epochs, found, real = curves(150), [], [], TrainingRows.sketcher
    monkeypatch.setattr(TrainingRows, "sketcher", lambda *a: found.append(real(*a)) or found[-1])
    start = curves(342)[150:].reshape(12, 16, -1)
    som = sw.SOM((12, 16), epochs=8, sigma=sigma, init=start, scale=None, neighborhood=neighborhood)
    watched = som.fit(X, callback=epochs.append).codebook_
    assert np.array_equal(watched, som.fit(X).codebook_)

    def bmus(units):
        return plain.distances(X @ found[0].axes, units @ found[0].axes).argmin(axis=1)

    units = flat(start)
    for epoch in epochs[:4]:
        apart = som.grid_.distance(np.arange(192)[:, None], bmus(units))
        pulls = np.exp(-0.5 * (apart / epoch.sigma) ** 2)
        pulls = pulls if neighborhood == "gaussian" else 1.0 * (apart <= epoch.sigma)
        totals = pulls.sum(axis=1, keepdims=True)
        units = np.divide(pulls @ X, totals, out=units.copy(), where=totals > 0)
        np.testing.assert_allclose(flat(epoch.codebook), units, atol=1e-5)
        error = np.linalg.norm(X - units[bmus(units)], axis=1).mean()
        assert epoch.quantization_error == pytest.approx(error, rel=1e-4)
    assert totals.all() == (neighborhood == "gaussian")


@pytest.mark.parametrize("metric", ["euclidean", "cosine"])
def test_the_last_epochs_are_exact_and_the_error_within_a_percent(searches, monkeypatch, metric):
    X, epochs = curves(), []
    som = sw.SOM((12, 16), metric=metric).fit(X, callback=epochs.append)
    assert searches
    error = som.quantization_error(X)
    assert epochs[-1].quantization_error == pytest.approx(error, rel=1e-5)
    assert np.array_equal(som.codebook_, sw.SOM((12, 16), n_jobs=1, metric=metric).fit(X).codebook_)
    monkeypatch.setattr(sketch, "_LEAST_WORK", np.inf)
    exact = sw.SOM((12, 16), metric=metric).fit(X)
    assert error == pytest.approx(exact.quantization_error(X), rel=0.01)


def test_a_fit_that_is_stopped_early_keeps_the_units_of_that_epoch(searches):
    epochs = []
    som = sw.SOM((6, 8)).fit(curves(200), callback=lambda e: epochs.append(e) or e.number == 4)
    assert np.array_equal(som.codebook_, epochs[3].codebook)


def test_the_explorer_trains_the_same_map_and_its_frames_are_near_the_truth(searches):
    X, epochs = curves(400), []
    explorer = sw.explore(X, shape=(8, 10)).wait()
    som = sw.SOM((8, 10), scale="auto").fit(X, callback=epochs.append)
    assert np.array_equal(explorer.som.codebook_, som.codebook_)
    frames = explorer.map._controller.wait().history.frames
    shown, true = ([each.quantization_error for each in run] for run in (frames[1:], epochs))
    np.testing.assert_allclose(shown, true, rtol=0.02)
    np.testing.assert_allclose(frames[-1].u, sw.u_matrix(som), rtol=0.05)
    explorer.close()


@pytest.mark.parametrize(("features", "tolerance"), [(20, 1e-6), (160, 0.01)])
def test_a_units_k_distance_is_the_distance_to_its_sixth_row(searches, features, tolerance):
    X = curves(600, features)
    som = sw.SOM((10, 12), scale=None).fit(X)
    wanted = np.sort(plain.distances(flat(som.codebook_), X), axis=1)[:, 5]
    np.testing.assert_allclose(outliers._k_distances(matcher_for(som, X)), wanted, rtol=tolerance)


def test_equal_rows_have_equal_sketches_wherever_they_stand():
    """Or rounding would decide between two units that start on copies of one row."""
    X = curves(300).astype(np.float32)
    sketcher, chosen = sketch.Sketcher(X), np.random.default_rng(0).integers(300, size=701)
    alone = np.vstack([sketcher.sketch(row[None], 1) for row in X])
    assert np.array_equal(sketcher.sketch(X[chosen], None), alone[chosen])
    scores = (X - X.mean(axis=0, dtype=float)) @ sketcher.axes
    np.testing.assert_allclose(alone[:, :-1], scores, atol=1e-6)


def test_weights_and_dask_give_the_same_map(searches):
    X, som = curves(300), sw.SOM((6, 8), epochs=6, scale=None)
    weights = np.random.default_rng(1).integers(1, 4, len(X))
    repeated = np.repeat(X, weights, axis=0)
    wanted = som.fit(repeated).codebook_
    assert searches
    np.testing.assert_allclose(som.fit(X, sample_weight=weights).codebook_, wanted, atol=1e-5)
    remote = da.from_array(repeated, chunks=(250, -1))
    np.testing.assert_allclose(som.fit(remote).codebook_, wanted, atol=1e-5)


def with_marks_missing(X, share):
    return np.where(np.random.default_rng(2).random(X.shape) < share, np.nan, X)


def test_rows_with_many_missing_values_are_searched_exactly(searches):
    sw.SOM((6, 8)).fit(with_marks_missing(curves(200), 0.3))
    assert not searches


@pytest.mark.parametrize("neighborhood", ["gaussian", "bubble"])
def test_rows_with_some_missing_values_end_as_well_however_they_are_watched(
    searches, monkeypatch, neighborhood
):
    X, som = (
        with_marks_missing(curves(), 0.1),
        sw.SOM((12, 16), scale=None, neighborhood=neighborhood),
    )
    X[X[:, 100] > -0.3, :12] = np.nan  # so that some units are reached by no value of these
    codebook, error = som.fit(X).codebook_, som.quantization_error(X)
    assert searches
    assert np.array_equal(som.fit(X, callback=lambda _: None).codebook_, codebook)
    explorer = sw.explore(X, som=sw.SOM(**som.get_params())).wait()
    assert np.array_equal(explorer.som.codebook_, codebook)
    assert explorer.map._history["topographic"][-1] < 0.5 < explorer.map._history["topographic"][0]
    remote = som.fit(da.from_array(X, chunks=(512, -1)))
    assert remote.quantization_error(X) == pytest.approx(error, rel=0.01)
    monkeypatch.setattr(sketch, "_LEAST_WORK", np.inf)
    assert error == pytest.approx(som.fit(X).quantization_error(X), rel=0.01)
