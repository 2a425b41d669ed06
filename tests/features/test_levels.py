"""The levels of new rows, where they are spelled otherwise than in training."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import som_widget as sw

PLANS = ["Basic", "Café au lait", "01", "1.50"]


def rows(levels, ordered=False):
    return pd.DataFrame({"plan": pd.Categorical(levels, ordered=ordered)})


def encoded(trained, new, ordered=False):
    som = sw.SOM((2, 3), epochs=1).fit(rows(trained * 5, ordered))
    return som.scaling_.apply(pd.DataFrame({"plan": new}))


@pytest.mark.parametrize("ordered", [False, True])
@pytest.mark.parametrize(
    "spelled", [["basic", "CAFÉ  AU LAIT", 1, 1.5], [" Basic", "Cafe\u0301 au lait", "1.0", "01.5"]]
)
def test_other_spellings_match(spelled, ordered):
    assert np.array_equal(encoded(PLANS, spelled, ordered), encoded(PLANS, PLANS, ordered))


def test_a_spelling_that_fits_two_levels_matches_neither():
    with pytest.warns(UserWarning, match="'Us', '10' in column 'plan'"):
        found = encoded(["US", "us", "1"], ["US", "us", "Us", "10", None])
    assert np.isnan(found).all(axis=1).tolist() == [False, False, True, True, True]
    assert not np.array_equal(found[0], found[1])


@pytest.mark.parametrize(
    "use",
    [
        lambda ex, new: ex.place(new),
        lambda ex, new: ex.som.predict(new),
        lambda ex, new: ex.som.predict(dd.from_pandas(new, 2)).compute(),
        lambda ex, new: ex.som.impute(new),
        lambda ex, new: ex.map.clusters.predict(new),
        lambda ex, new: sw.explore(new, som=ex.som).wait(),
    ],
)
def test_unseen_levels_are_named_once(use):
    table = rows(PLANS * 9).assign(x=np.arange(36.0) ** 2)
    explorer = sw.explore(table, columns=["plan", "x"], shape=(3, 4)).wait()
    with pytest.warns(UserWarning, match="not trained on") as told:
        use(explorer, table.assign(plan=["Gold", "basic", None] * 12))

    (note,) = (str(each.message) for each in told if each.category is UserWarning)
    assert "missing: 'Gold' in column 'plan'." in note
