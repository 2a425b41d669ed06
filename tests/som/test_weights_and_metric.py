import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import som_widget as sw
from tests import plain
from tests.samples import blobs, customers, flat, random_map


@pytest.mark.parametrize("scale", ["auto", "standard", "robust", "minmax", None])
@pytest.mark.parametrize(
    "options", [{}, {"toroidal": False, "sigma": "goodness"}, {"algorithm": "online", "epochs": 2}]
)
@pytest.mark.parametrize("shares", [[0.1, 0.8, 0.1, 0], [0.25] * 4], ids=["few", "many repeats"])
def test_whole_weights_equal_repeated_rows(scale, options, shares):
    X = customers(120)
    X.loc[::9, "income"] = X.loc[::11, "home"] = None
    weights = np.random.default_rng(0).choice(4, 120, p=shares)
    weighted = sw.SOM(scale=scale, **options).fit(X, sample_weight=weights)
    repeated = sw.SOM(scale=scale, **options).fit(X.loc[X.index.repeat(weights)])
    np.testing.assert_allclose(weighted.codebook_, repeated.codebook_, atol=1e-6)


def test_weights_equal_repeats_in_a_pruned_search_and_in_the_reported_error():
    X, weights = blobs(6000, 12), np.random.default_rng(0).integers(4, size=6000)
    ours, theirs = [], []
    sw.SOM((20, 30), epochs=5).fit(X, sample_weight=weights, callback=ours.append)
    sw.SOM((20, 30), epochs=5).fit(np.repeat(X, weights, axis=0), callback=theirs.append)
    np.testing.assert_allclose(ours[-1].codebook, theirs[-1].codebook, atol=1e-5)
    assert ours[-1].quantization_error == pytest.approx(theirs[-1].quantization_error)


def test_a_weighted_epoch_matches_the_formula():
    X, start = blobs(300, missing=0.1), random_map((5, 7), features=4).codebook_
    weights = np.random.default_rng(0).exponential(size=300)
    som = sw.SOM((5, 7), epochs=1, sigma=(2, 2), init=start, scale=None)
    near = plain.neighborhood("gaussian", plain.grid_distances((5, 7), "rect", True), 2)
    pulls = near[plain.distances(X, flat(start)).argmin(axis=1)] * weights[:, None]
    wanted = pulls.T @ np.nan_to_num(X) / (pulls.T @ ~np.isnan(X))
    np.testing.assert_allclose(flat(som.fit(X, sample_weight=weights).codebook_), wanted, atol=1e-5)


@pytest.mark.parametrize("algorithm", ["batch", "online"])
def test_populations_as_weights_give_most_of_the_map_to_the_populous(algorithm):
    X = np.r_[blobs(50, 2), blobs(50, 2) + 100]
    som = sw.SOM((4, 6), algorithm=algorithm, epochs=2, progress=False)
    som.fit(X, sample_weight=np.repeat([1e9, 1e6], 50))
    assert (som.prototypes_[0] < 50).mean() > 0.8


@pytest.mark.parametrize(
    ("weights", "cause"),
    [([1, 2], "each of the 3 rows"), ([1, -1, 1], "-1 in row 1"), ([1, np.nan, 1], "nan in row 1")],
)
def test_bad_row_weights_are_refused(weights, cause):
    with pytest.raises(ValueError, match=f"sample_weight.*{cause}"):
        sw.SOM().fit(blobs(3), sample_weight=weights)


def directions(rows=400):
    rng = np.random.default_rng(0)
    classes = rng.integers(3, size=rows)
    X = np.eye(6)[classes] + 0.5 + rng.normal(0, 0.1, (rows, 6))
    return X, rng.lognormal(0, 2, (rows, 1)), classes


@pytest.mark.parametrize("algorithm", ["batch", "online"])
def test_cosine_sees_only_directions_at_every_stage(algorithm):
    X, lengths, classes = directions()
    lengths = 2.0 ** np.round(np.log2(lengths))  # which rounds nothing
    one, other = (sw.SOM(metric="cosine", algorithm=algorithm).fit(x) for x in (X, X * lengths))
    assert np.array_equal(one.codebook_, other.codebook_)
    typical = one.prototypes_.to_numpy()
    similarity = X @ typical.T / np.linalg.norm(typical, axis=1)
    bmus = one.predict(X * lengths)
    np.testing.assert_allclose(similarity[np.arange(400), bmus], similarity.max(axis=1), rtol=1e-6)
    for stage in (sw.p_matrix, sw.u_star_matrix, sw.SOM.transform, sw.SOM.score_samples):
        assert np.array_equal(stage(one, X), stage(one, X * lengths))
    assert sw.cluster(one, X * lengths).crosstab(classes).adjusted_rand == 1
    colors = sw.coloring.pca(one)
    assert colors.interpolate(one, X) == colors.interpolate(one, X * lengths)


def test_under_cosine_a_row_of_zeros_has_no_unit_and_a_missing_value_is_imputed_to_scale():
    X, lengths, _ = directions()
    X = X * lengths
    holed = X.copy()
    holed[0], holed[1:80, 4] = 0, np.nan
    explorer = sw.explore(holed, metric="cosine")
    assert np.flatnonzero(explorer.to_frame()["unit"] < 0).tolist() == [0]
    assert np.median(np.abs(explorer.som.impute(holed)[1:80, 4] / X[1:80, 4] - 1)) < 0.25
    with pytest.raises(ValueError, match="all zero"):
        sw.SOM(metric="cosine").fit(np.zeros((5, 2)))


@pytest.mark.parametrize(
    "options",
    [{"scale": "auto", "weights": {"age": 2}}, {"metric": "cosine", "transforms": {"age": "rank"}}],
)
def test_dask_gets_its_rows_from_the_same_encoder(options):
    X = customers()
    X.loc[::9, "income"] = X.loc[::11, "home"] = None
    remote, weights = dd.from_pandas(X, npartitions=4), np.linspace(0, 2, 600)
    local, far = (
        sw.SOM((6, 8), epochs=4, **options).fit(data, sample_weight=weights) for data in (X, remote)
    )
    np.testing.assert_allclose(far.codebook_, local.codebook_, atol=1e-5)
    for method in (far.predict, far.transform, far.score_samples):
        np.testing.assert_allclose(method(remote).compute(), method(X))
    pd.testing.assert_frame_equal(
        far.impute(remote).compute(), far.impute(X), check_categorical=False
    )
