import numpy as np
import pandas as pd
import pytest

import som_widget as sw
from tests.samples import blobs, iris, open_table, survey


@pytest.mark.parametrize("columns", [[2, 0, 3], [2, 0, 3, 1], [0, 1], [3]])
def test_a_map_remembers_which_columns_of_an_array_it_took(columns, tmp_path):
    X = blobs()
    explorer = sw.explore(X, columns=columns, shape=(6, 8))
    frame = explorer.to_frame()
    explorer.save(tmp_path / "work.npz")
    wanted = sw.SOM((6, 8), scale="auto").fit_predict(X[:, columns]).tolist()
    assert frame["unit"].tolist() == wanted
    for som in (explorer.som, sw.load(tmp_path / "work.npz")):
        for rows in (X, X.tolist(), pd.DataFrame(X), frame, *[X[:, columns]] * (len(columns) < 4)):
            assert som.predict(rows).tolist() == wanted
    for again in (sw.explore(X, som=explorer.som), sw.explore(tmp_path / "work.npz")):
        assert again.to_frame()["unit"].tolist() == wanted
    with pytest.raises(ValueError, match="X has 5 features"):
        explorer.som.predict(np.c_[X, X[:, 0]])


def test_and_which_it_left_out_as_empty():
    X = np.insert(blobs(), [1, 4], np.nan, axis=1)
    explorer = sw.explore(X, shape=(6, 8))
    for rows in (X, blobs()):
        assert explorer.som.predict(rows).tolist() == explorer.to_frame()["unit"].tolist()
    assert np.array_equal(np.isnan(explorer.som.impute(X)), np.isnan(X))


@pytest.mark.parametrize(
    ("name", "values", "trains"),
    [
        ("year", [2007, 2008, np.nan], False),
        ("Year", [70, 75, 82], False),
        ("YearBuilt", [1901, 1955, 2003], False),
        ("model_year", [1999, 2008, 2008], False),
        ("year", [2007.5, 2008.25, 2009], True),
        ("years", [3, 8, 20], True),
        ("visits per year", [1800, 1900, 2000], True),
        ("year_1_sales", [12, 40, 7], True),
    ],
)
def test_a_year_is_a_date(name, values, trains):
    assert (name in open_table(pd.DataFrame({"x": [0.5, 1, 2], name: values})).used) == trains
    assert open_table(pd.DataFrame({name: values})).used == (name,)


def test_our_own_results_do_not_train(tmp_path):
    own = iris().assign(cluster=np.arange(150) % 3, unit=np.arange(150) % 7)
    for table in (iris(), own, own.drop(columns="unit"), survey()[0]):
        explorer = sw.explore(table, shape=(4, 5))
        explorer.selection = [1, 2, 3]
        explorer.map.name_selection("mine")
        once = explorer.to_frame()
        sw.write_table(once, tmp_path / "out.csv")
        twice = sw.explore(once, shape=(4, 5)).to_frame()
        for again in (once, twice, tmp_path / "out.csv", once.drop(columns="color")):
            assert open_table(again).used == open_table(table).used
    assert open_table(own).used[-2:] == ("cluster", "unit")


def test_retraining_follows_weights_and_forgives_those_of_dropped_columns():
    columns = list(iris().columns[:4])
    explorer = sw.explore(iris(), shape=(4, 5), weights={columns[0]: 0, columns[3]: 2})
    assert list(explorer.som.feature_names_in_) == columns[1:]
    explorer.map.retrain(weights={columns[3]: 2})
    assert sorted(explorer.som.feature_names_in_) == sorted(columns)
    explorer.map.retrain([columns[0], "species"])
    assert explorer.som.codebook_.shape[2] == 4
    with pytest.raises(ValueError, match="does not train"):
        explorer.map.retrain(weights={columns[1]: 2})
