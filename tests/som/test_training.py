import numpy as np
import pytest

import som_widget as sw
from som_widget.base import progress
from tests import plain
from tests.samples import blobs, every_form, flat, random_map

NEIGHBORHOODS = ["gaussian", "bubble", "cone"]


@every_form
@pytest.mark.parametrize("neighborhood", NEIGHBORHOODS)
@pytest.mark.parametrize("missing", [0, 0.2])
def test_batch_epochs_match_the_formula(shape, lattice, toroidal, neighborhood, missing):
    X, start = blobs(300, missing=missing), random_map(shape, features=4).codebook_ * 3
    X = X[~np.isnan(X).all(axis=1)]
    epochs = []
    options = {"sigma": (2.0, 1.2), "init": start, "scale": None, "neighborhood": neighborhood}
    sw.SOM(shape, lattice, toroidal, epochs=1, **options).fit(X, callback=epochs.append)
    weights = plain.neighborhood(neighborhood, plain.grid_distances(shape, lattice, toroidal), 2.0)
    wanted = plain.batch_epoch(X, flat(start), weights)
    np.testing.assert_allclose(flat(epochs[0].codebook), wanted, atol=1e-5)
    error = plain.distances(X, wanted).min(axis=1).mean()
    assert epochs[0].quantization_error == pytest.approx(error, rel=1e-5)


@every_form
@pytest.mark.parametrize("neighborhood", NEIGHBORHOODS)
def test_online_steps_match_the_formula(shape, lattice, toroidal, neighborhood):
    # Two rows, so that the shuffle leaves just two possible outcomes.
    X, start = np.array([[1, 2, np.nan], [-1, 0, 1]]), random_map(shape).codebook_
    X = np.vstack([X, np.full(3, np.nan)])
    options = {"sigma": (2, 1), "learning_rate": (0.5, 0.2), "neighborhood": neighborhood}
    som = sw.SOM(shape, lattice, toroidal, "online", 1, init=start, scale=None, **options).fit(X)
    apart, outcomes = plain.grid_distances(shape, lattice, toroidal), []
    for order in ([0, 1], [1, 0]):
        units = flat(start).copy()
        for row, sigma, rate in zip(X[order], (2, 1), (0.5, 0.2), strict=True):
            bmu = plain.distances(row[None], units).argmin()
            pull = rate * plain.neighborhood(neighborhood, apart[bmu], sigma)
            units += pull[:, None] * np.nan_to_num(row - units)
        outcomes.append(np.abs(units - flat(som.codebook_)).max())
    assert min(outcomes) < 1e-5


@pytest.mark.parametrize("algorithm", ["batch", "online"])
def test_one_thread_and_two_give_the_same_bits(algorithm):
    X = blobs(9000, 6, missing=0.02)
    one, two, other_seed = (
        sw.SOM((20, 30), algorithm=algorithm, epochs=2, n_jobs=n_jobs, random_state=seed).fit(X)
        for n_jobs, seed in [(1, 0), (2, 0), (2, 1)]
    )
    assert np.array_equal(one.codebook_, two.codebook_)
    assert not np.array_equal(one.codebook_, other_seed.codebook_)


def test_units_far_from_every_hit_stay_among_the_data():
    X = np.array([[100.0, 200], [101, 201]])
    som = sw.SOM((40, 90), toroidal=False, sigma=(0.2, 0.1), init="sample", scale=None).fit(X)
    assert (som.codebook_ >= X[0] - 1e-6).all()
    assert (som.codebook_ <= X[1] + 1e-6).all()


@pytest.mark.parametrize("shape", [(5, 12), (12, 5)])
def test_the_pca_start_spans_the_main_axes_the_longer_along_the_longer_side(shape):
    rng = np.random.default_rng(0)
    X = (rng.normal(size=(500, 3)) * [5, 2, 0.1]) @ np.linalg.qr(rng.normal(size=(3, 3)))[0] + 50
    start = sw.SOM(shape, epochs=0, init="pca", scale=None).fit(X).codebook_
    axes = np.linalg.svd(X - X.mean(axis=0), full_matrices=False)[2]
    np.testing.assert_allclose(start.mean(axis=(0, 1)), X.mean(axis=0), atol=1e-4)
    if shape[0] > shape[1]:
        start = start.swapaxes(0, 1)
    for side, axis in [
        (start[0, -1] - start[0, 0], axes[0]),
        (start[-1, 0] - start[0, 0], axes[1]),
    ]:
        assert abs(side @ axis) == pytest.approx(np.linalg.norm(side), rel=1e-6)
        assert np.linalg.norm(side) > 2 * (X @ axis).std()


@pytest.mark.parametrize("rows", [15, 300, 100_000])
def test_the_defaults_give_a_good_map(rows):
    X = blobs(rows, 6)
    som = sw.SOM(progress=False).fit(X)
    assert som.topographic_error(X) < 0.15
    assert som.quantization_error(X) < 0.35 * np.sqrt(6)


def test_each_epoch_is_reported_and_the_fit_can_be_stopped():
    X, epochs = blobs(), []
    sw.SOM((6, 8), epochs=5, sigma=(4, 0.25)).fit(X, callback=epochs.append)
    assert [(epoch.number, epoch.total) for epoch in epochs] == [(n, 5) for n in range(1, 6)]
    assert [epoch.sigma for epoch in epochs] == pytest.approx([4, 2, 1, 0.5, 0.25])
    stopped = sw.SOM((6, 8), epochs=5, sigma=(4, 0.25)).fit(X, callback=lambda e: e.number == 3)
    assert stopped.n_epochs_ == 3
    assert np.array_equal(stopped.codebook_, epochs[2].codebook)


def test_an_interrupted_fit_leaves_the_last_map_whole():
    def interrupt(_):
        raise KeyboardInterrupt

    som = sw.SOM((4, 5)).fit(blobs())
    before = som.predict(blobs())
    with pytest.raises(KeyboardInterrupt):
        som.fit(blobs(features=2) * 9, callback=interrupt)
    assert np.array_equal(som.predict(blobs()), before)


def test_only_a_long_fit_shows_a_bar(monkeypatch, capsys):
    for patience, wanted, shown in [(1e9, True, False), (-1, False, False), (-1, True, True)]:
        monkeypatch.setattr(progress, "_PATIENCE_SECONDS", patience)
        sw.SOM((4, 5), progress=wanted).fit(blobs())
        assert ("Training" in capsys.readouterr().err) == shown


def test_goodness_picks_the_best_final_sigma():
    X = blobs()
    som = sw.SOM((8, 12), sigma="goodness").fit(X)
    tried = {
        end: sw.SOM((8, 12), sigma=(som.sigma_[0], end)).fit(X).goodness(X)
        for end in (0.3, 0.5, 0.7, 1.0, 1.4, 2.0, 3.0)
    }
    assert som.sigma_[1] == min(tried, key=tried.get)
    assert som.goodness(X) == min(tried.values())


@pytest.mark.parametrize("algorithm", ["batch", "online"])
@pytest.mark.parametrize("scale", ["standard", "robust", "minmax", None])
@pytest.mark.parametrize("toroidal", [False, True])
def test_degenerate_tables_give_finite_maps(algorithm, scale, toroidal):
    constant = np.column_stack([blobs(30, 2), np.full(30, 0.1)])
    for X in (constant, blobs(30, 1), np.full((9, 3), 7.0), blobs(3), blobs(1)):
        for shape, epochs in [("auto", 1), ((1, 1), 3), ((5, 6), 3)]:
            som = sw.SOM(shape, "rect", toroidal, algorithm, epochs, scale=scale).fit(X)
            measures = som.quantization_error(X), som.topographic_error(X), som.goodness(X)
            assert np.isfinite(measures).all()
            assert np.isfinite(som.codebook_).all()
            assert som.hits(X).sum() == len(X)
