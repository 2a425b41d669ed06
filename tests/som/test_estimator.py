import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn import preprocessing
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator

import som_widget as sw
from tests.samples import blobs, iris


def test_scikit_learns_checks_pass():
    results = check_estimator(sw.SOM(), on_skip=None)
    assert sum(result["status"] == "passed" for result in results) > 30


def test_it_ends_a_pipeline():
    X = blobs()
    piped = make_pipeline(preprocessing.StandardScaler(), sw.SOM((5, 7), scale=None))
    assert np.array_equal(piped.fit_predict(X), sw.SOM((5, 7)).fit(X).predict(X))


@pytest.mark.parametrize(
    ("scale", "scaler"),
    [
        ("standard", preprocessing.StandardScaler),
        ("robust", preprocessing.RobustScaler),
        ("minmax", preprocessing.MinMaxScaler),
    ],
)
def test_scaling_is_remembered_for_new_rows(scale, scaler):
    X, new = blobs(missing=0.1) * [1, 100, 0.01, 5], blobs(seed=1)
    som = sw.SOM((5, 7), scale=scale).fit(X)
    scaled = scaler().fit(X).transform(new)
    np.testing.assert_allclose(som.scaling_.apply(new), scaled, atol=1e-9)
    np.testing.assert_allclose(som.scaling_.invert(scaled), new, atol=1e-9)
    assert np.array_equal(som.predict(new), sw.SOM.from_codebook(som.codebook_).predict(scaled))


def test_every_layout_gives_the_bits_of_its_float_copy_and_is_left_alone():
    whole = np.round(blobs() * 10).astype(int)
    wanted = sw.SOM((5, 7)).fit(whole.astype(float))
    for X in (
        whole,
        whole.astype(np.float32),
        whole.tolist(),
        np.asfortranarray(whole, float),
        np.repeat(whole * 1.0, 2, axis=1)[:, ::2],
        pd.DataFrame(whole, columns=list("abcd")),
        pd.DataFrame(whole).astype("Int64"),
        pd.DataFrame(whole).astype(object),
    ):
        som = sw.SOM((5, 7)).fit(X)
        assert np.array_equal(som.codebook_, wanted.codebook_)
        assert np.array_equal(som.predict(X), wanted.predict(whole))
        assert np.array_equal(X, whole)


def test_every_kind_of_missing_is_nan():
    X = blobs(missing=0.1)
    wanted = sw.SOM((5, 7)).fit(X).codebook_
    for same in (
        np.ma.masked_equal(np.nan_to_num(X, nan=99), 99),
        pd.DataFrame(X).astype("Float64"),
        pd.DataFrame(X).astype("Float64").astype(object),
        np.where(np.isnan(X), None, X),
    ):
        assert np.array_equal(sw.SOM((5, 7)).fit(same).codebook_, wanted)


def test_new_rows_are_matched_by_column_name():
    table = iris()
    som = sw.SOM((5, 7)).fit(table.iloc[:, :4])
    assert np.array_equal(som.predict(table.iloc[:, ::-1]), som.predict(table.iloc[:, :4].values))
    with pytest.raises(ValueError, match=r"lacks.*sepal length.*Did you mean 'Sepal length'"):
        som.predict(table.rename(columns={"sepal length (cm)": "Sepal length"}))


@pytest.mark.parametrize(
    ("X", "cause"),
    [
        ([[1, 2], [3, -np.inf]], "infinity in row 1, column 1"),
        (pd.DataFrame({"a": [np.nan, np.inf]}), "infinity in row 1, column 'a'"),
        ([[1, 1e200]], "too large"),
        ([[1, "two"]], "text in column 1, such as 'two'"),
        (iris(), "text in column 'species'"),
        (pd.DataFrame({"day": pd.to_datetime(["2020-01-01"])}), "dates or times in column 'day'"),
        (sparse.eye(3), "sparse.*toarray"),
        (np.empty((0, 3)), "empty"),
        (pd.DataFrame(), "empty"),
        ([], "empty"),
        ([1, 2, 3], "Reshape"),
        ([[1, 2], [3]], "differ in length"),
        ([[1, np.nan], [2, np.nan]], "Every value in column 1"),
        (pd.DataFrame([[1, 2]], columns=["a", "a"]), "more than one column named 'a'"),
        ("table.csv", "table of numbers"),
    ],
)
def test_bad_data_is_refused_by_its_cause(X, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        sw.SOM().fit(X)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"lattice": "hexa"}, "lattice.*Did you mean 'hex'"),
        ({"algorithm": "onlin"}, "algorithm.*Did you mean 'online'"),
        ({"scale": "standart"}, "scale.*Did you mean 'standard'"),
        ({"init": "PCA"}, "init.*Did you mean 'pca'"),
        ({"neighborhood": "gauss"}, "neighborhood.*Did you mean 'gaussian'"),
        ({"sigma": "good"}, "sigma.*Did you mean 'goodness'"),
        ({"sigma": 2}, r"sigma.*\(start, end\)"),
        ({"sigma": (2, 0)}, "end of sigma"),
        ({"shape": (0, 3)}, "shape"),
        ({"shape": 10}, "shape"),
        ({"epochs": 2.5}, "epochs"),
        ({"toroidal": "no"}, "toroidal"),
        ({"learning_rate": (2, 1)}, "learning_rate"),
        ({"n_jobs": 0}, "n_jobs"),
        ({"random_state": "x"}, "random_state"),
        ({"init": np.zeros((2, 2, 3))}, "init has 3 features"),
        ({"init": np.zeros((2, 2, 4)), "shape": (3, 3)}, "shape is"),
        ({"init": np.full((2, 2, 4), np.nan)}, "NaN"),
    ],
)
def test_bad_options_are_refused_by_name(options, cause):
    with pytest.raises(ValueError, match=cause):
        sw.SOM(**options).fit(blobs())


def test_an_unfitted_map_says_so():
    with pytest.raises(NotFittedError):
        sw.u_matrix(sw.SOM())
