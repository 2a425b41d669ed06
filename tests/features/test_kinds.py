import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from sklearn.metrics import adjusted_rand_score

import som_widget as sw
from som_widget.features import matrix
from tests.samples import blobs, customers, survey


def fitted(X, **options):
    return sw.SOM(**{"shape": (6, 8)} | options).fit(X)


@pytest.mark.parametrize("scale", ["standard", "auto"])
@pytest.mark.parametrize("levels", [2, 3, 12, 50, 200])
def test_a_category_weighs_as_much_as_one_number(scale, levels):
    rng = np.random.default_rng(0)
    X = pd.DataFrame({"x": rng.normal(size=4000), "c": rng.integers(levels, size=4000)})
    X = X.astype({"c": "category"})
    variances = fitted(X, scale=scale, epochs=0).scaling_.apply(X).var(axis=0)
    assert variances[1:].sum() == pytest.approx(variances[0], rel=0.03)


def test_ordered_levels_keep_their_order_and_others_are_equally_far_apart():
    X = customers()
    scaling, row = fitted(X).scaling_, X.iloc[[0, 0, 0]]
    small, medium, large = scaling.apply(row.assign(car=["small", "medium", "large"]))
    np.testing.assert_allclose(medium, (small + large) / 2)
    homes = scaling.apply(row.assign(home=["owner", "rent", "parents"]))
    apart = np.linalg.norm(homes - np.roll(homes, 1, axis=0), axis=1)
    np.testing.assert_allclose(apart, apart[0])
    assert apart[0] > 1


def test_rare_levels_are_pooled_and_an_unseen_one_is_a_gap():
    X = customers().astype({"home": object})
    X.loc[:3, "home"] = ["boat", "boat", "tent", "cave"]
    X["home"] = pd.Categorical(X["home"], [*X["home"].unique(), "castle"])
    som = fitted(X)
    assert sum(name.startswith("home") for name in sw.cluster(som, X).describe().loc[0].index) == 4
    row = X.iloc[[9] * 5].assign(home=["boat", "tent", "castle", "moon", None])
    with pytest.warns(UserWarning, match="'castle', 'moon' in column 'home'"):
        (boat, tent, *unknown), units = som.scaling_.apply(row), som.predict(row)
    assert np.array_equal(boat, tent)
    assert np.isnan(unknown).sum(axis=1).tolist() == [4, 4, 4]
    assert len(set(units[2:])) == 1


def test_levels_match_whatever_type_they_come_in():
    X = pd.DataFrame({"x": blobs(90, 1)[:, 0], "code": pd.Categorical([1, 2, 30] * 30)})
    som = fitted(X)
    wanted = som.predict(X).tolist()
    for dtype in (int, float, str, pd.CategoricalDtype([30, 2, 1])):
        assert som.predict(X.astype({"code": int}).astype({"code": dtype})).tolist() == wanted
    assert som.predict(X.to_numpy(object)).tolist() == wanted


@pytest.mark.parametrize("convert", [pl.from_pandas, pa.Table.from_pandas])
def test_polars_and_arrow_categories_train(convert):
    X = customers().drop(columns="car")
    assert np.array_equal(fitted(convert(X)).codebook_, fitted(X).codebook_)


def test_prototypes_are_in_the_users_units():
    X = customers()
    som = fitted(X, scale="auto")
    typical = som.prototypes_
    assert (list(typical), len(typical)) == (list(X), 48)
    assert typical["income"].between(X["income"].min(), X["income"].max()).all()
    assert (typical["car"].dtype, typical["member"].dtype) == (X["car"].dtype, bool)
    own = typical.iloc[som.predict(X)].reset_index(drop=True)
    assert (own["home"].astype(str) == X["home"].astype(str)).mean() > 0.95
    assert (own["age"] - X["age"]).abs().mean() < X["age"].std() / 3


def test_many_expanded_features_are_streamed_to_the_same_map(monkeypatch):
    wanted = fitted(customers()).codebook_
    monkeypatch.setattr(matrix, "_MOST_EXPANDED", 10)
    assert np.array_equal(fitted(customers()).codebook_, wanted)


def test_vectors_train_as_their_features():
    X = blobs(missing=0.05)
    X[3, 1:] = np.nan
    table = pd.DataFrame({"a": X[:, 0], "v": [*X[:3, 1:], None, *X[4:, 1:].tolist()]})
    som = fitted(table)
    assert np.array_equal(som.codebook_, fitted(X).codebook_)
    assert som.predict(table).tolist() == som.predict(X).tolist()
    np.testing.assert_allclose(np.stack(som.prototypes_["v"]), fitted(X).prototypes_[[1, 2, 3]])
    np.testing.assert_allclose(np.stack(som.impute(table)["v"]), som.impute(X)[:, 1:])
    assert sw.explore(table.assign(note="x"), shape=(4, 5)).som.codebook_.shape[2] == 4
    with pytest.raises(ValueError, match=r"column 'v'.*3 numbers; row 1 has 2"):
        fitted(pd.DataFrame({"v": [[1, 2, 3], [1, 2]]}))


def test_a_record_array_is_a_table():
    X = blobs()
    records = np.zeros(150, [("x", ">f8"), ("v", "f8", (3,)), ("who", "S4")])
    records["x"], records["v"], records["who"] = X[:, 0], X[:, 1:], b"ann"
    assert np.array_equal(fitted(records[["x", "v"]]).codebook_, fitted(X).codebook_)
    frame = sw.explore(records, name="who", shape=(4, 5)).to_frame()
    assert (frame["who"][0], frame["x"].tolist()) == ("ann", X[:, 0].tolist())


def test_a_cube_is_told_both_ways_to_reshape():
    for start in (sw.SOM().fit, sw.explore):
        with pytest.raises(ValueError, match=r"\(-1, 3\) for a map of pixels.*\(5, -1\).*images"):
            start(np.zeros((5, 7, 3)))


def test_weather_fields_are_not_too_wide():
    fields = np.random.default_rng(0).normal(size=(8, 186_480)).astype(np.float32)
    fields[:4] += 1
    units = sw.SOM((1, 2), epochs=3, scale="auto", sigma=(1, 0.1), init="pca").fit_predict(fields)
    assert adjusted_rand_score(units, [0] * 4 + [1] * 4) == 1
    with pytest.raises(ValueError, match="limit is 1,000,000"):
        sw.SOM().fit(np.zeros((1, 1_000_001)))
    with pytest.raises(ValueError, match="Units times features"):
        sw.SOM((50, 80)).fit(fields)


@pytest.mark.parametrize("seed", range(3))
def test_a_survey_of_nothing_but_answers_gives_its_types(seed):
    answers, types = survey(seed=seed)
    explorer = sw.explore(answers.assign(who=[f"person {n}" for n in range(600)]))
    assert list(explorer.som.feature_names_in_) == list(answers)
    assert explorer.map.clusters.n_clusters == 3
    usual = answers.groupby(types).agg(lambda column: column.mode()[0]).to_numpy()
    nearest = (answers.to_numpy()[:, None] != usual).sum(axis=2).argmin(axis=1)
    best_possible = adjusted_rand_score(types, nearest)  # two types may differ in just two answers
    assert explorer.map.clusters.crosstab(types).adjusted_rand > best_possible - 0.02 > 0.9


def test_explore_trains_on_categories_and_text_only_when_they_are_named():
    X = customers().astype({"home": str})
    assert list(sw.explore(X, shape=(4, 5)).som.feature_names_in_) == ["age", "income", "member"]
    explorer = sw.explore(X, columns=list(X), shape=(4, 5))
    assert explorer.som.predict(X).tolist() == explorer.to_frame()["unit"].tolist()
    explorer.map.layer = "component:home = owner"
    assert explorer.wait().views["scatter"].marks[0].x.size == 600
    with pytest.raises(ValueError, match=r"text in column 'home'.*category"):
        sw.SOM().fit(X)
    with pytest.raises(ValueError, match="another value in every row of column 'who'"):
        sw.explore(X.assign(who=X.index.astype(str) + "x"), columns=["age", "who"])
