import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from sklearn.datasets import load_wine

import som_widget as sw
from tests import plain
from tests.samples import blobs, customers, every_form, flat


@every_form
def test_a_rows_place_rounds_to_its_unit(shape, lattice, toroidal):
    X = np.vstack([blobs(missing=0.1), np.full(4, 1e9), np.full(4, np.nan)])
    som = sw.SOM(shape, lattice, toroidal).fit(X[:150])
    places, bmus = som.transform(X), som.predict(X)
    assert np.array_equal(np.isnan(places).any(axis=1), bmus < 0)
    assert (np.round(places[bmus >= 0]) @ [shape[1], 1]).tolist() == bmus[bmus >= 0].tolist()
    assert len(np.unique(places[bmus >= 0], axis=0)) > 140


@pytest.mark.parametrize("lattice", ["rect", "hex"])
def test_on_a_regular_codebook_a_row_moves_by_its_residual(lattice):
    grid = sw.Grid((6, 7), lattice, False)
    som = sw.SOM.from_codebook(grid.positions.reshape(6, 7, 2) * 10, lattice)
    pitch = grid.positions[7, 1]
    place = som.transform(10 * (grid.positions[[3 * 7 + 2]] + [0.3, -0.2 * pitch]))[0]
    np.testing.assert_allclose(place, [3 - np.tanh(0.4) / 2, 2 + np.tanh(0.6) / 2], atol=1e-3)


def test_a_rows_score_is_minus_its_distance():
    X = np.vstack([blobs(missing=0.1), np.full(4, np.nan)])
    som = sw.SOM((5, 7), scale="auto").fit(X)
    wanted = plain.distances(som.scaling_.apply(X[:-1]), flat(som.codebook_)).min(axis=1)
    np.testing.assert_allclose(som.score_samples(X), [*-wanted, np.nan], atol=1e-6)


def test_imputing_beats_the_means_and_touches_nothing_else():
    X = load_wine().data
    hidden = np.random.default_rng(0).random(X.shape) < 0.1
    holed = np.where(hidden, np.nan, X)
    filled = sw.SOM().fit(holed).impute(holed)
    assert np.array_equal(filled[~hidden], X[~hidden])
    assert np.array_equal(np.isnan(holed), hidden)
    ours, means = (((g - X) / X.std(axis=0))[hidden] for g in (filled, np.nanmean(holed, axis=0)))
    assert np.linalg.norm(ours) < 0.8 * np.linalg.norm(means)


def test_an_imputed_table_keeps_its_types_and_its_other_columns():
    whole = customers().astype({"age": "Int64", "member": "boolean"}).set_index(np.arange(600) // 2)
    holed = whole.mask(np.random.default_rng(0).random(whole.shape) < 0.1)
    holed.iloc[0] = None
    som = sw.SOM(scale="auto").fit(holed)
    filled = som.impute(holed.assign(note=None))
    assert filled.pop("note").isna().all()
    assert (filled.notna().all().all(), filled.dtypes.tolist()) == (True, whole.dtypes.tolist())
    pd.testing.assert_frame_equal(filled.mask(holed.isna()), holed)
    assert (filled["member"] == whole["member"])[holed["member"].isna()].mean() > 0.85
    new = whole.iloc[:2].assign(home=["moon", None], car=np.nan)
    with pytest.warns(UserWarning, match="'moon'"):
        filled = som.impute(new)
    assert filled[["home", "car"]].notna().all().all()
    assert filled["home"].iloc[0] == "moon"


@pytest.mark.parametrize(
    "convert", [pl.from_pandas, pa.Table.from_pandas, lambda table: table.to_records(index=False)]
)
def test_other_tables_come_back_as_what_they_were(convert):
    table = pd.DataFrame(blobs(missing=0.1), columns=list("abcd"))
    som = sw.SOM((5, 7)).fit(table)
    filled = som.impute(convert(table))
    assert type(filled) is type(convert(table))
    np.testing.assert_allclose(np.asarray(filled["b"]), som.impute(table)["b"])
