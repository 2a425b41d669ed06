"""Every container gives the same table, and results come back in its own kind."""

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import som_widget as sw
from som_widget.tables import dispatch
from som_widget.tables.table import Table

NAMED = {
    "pandas": lambda frame: frame,
    "polars": pl.from_pandas,
    "arrow": pa.Table.from_pandas,
    "records": lambda frame: frame.to_records(index=False),
    "dict": lambda frame: frame.to_dict("list"),
    "dask": lambda frame: dd.from_pandas(frame, npartitions=3),
}
NAMELESS = {
    "array": lambda frame: frame.to_numpy(),
    "objects": lambda frame: frame.to_numpy(object),
    "dask array": lambda frame: da.from_array(frame.to_numpy(), chunks=(25, 2)),
}


@pytest.fixture(scope="module")
def frame():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(90, 3)) + 9 * rng.integers(2, size=(90, 1))
    values[::7, 1] = np.nan
    return pd.DataFrame(values, columns=["a", "b", "c"])


@pytest.fixture(scope="module")
def som(frame):
    return sw.SOM((4, 5)).fit(frame)


@pytest.mark.parametrize("kind", NAMED | NAMELESS)
def test_every_container_gives_the_same_rows_and_gets_its_own_kind_back(frame, som, kind):
    data = (NAMED | NAMELESS)[kind](frame)
    table = dispatch.as_table(data)
    assert table.names == (("a", "b", "c") if kind in NAMED else None)
    np.testing.assert_array_equal(table.detached().frame.to_numpy(), frame.to_numpy())
    assert np.array_equal(np.asarray(som.predict(data)), som.predict(frame))
    filled = som.impute(data)
    assert type(filled) is type(data)
    np.testing.assert_allclose(dispatch.as_table(filled).frame, som.impute(frame))


def test_a_new_container_is_one_class_and_one_branch(frame, som, monkeypatch, tmp_path):
    class Box:
        def __init__(self, content):
            self.content = content

    class BoxTable(Table):
        is_array_like = False
        frame = property(lambda self: self.data.content)

        def restore(self, frame):
            return Box(frame)

    usual, box = dispatch.table_type, Box(frame)
    monkeypatch.setattr(
        dispatch, "table_type", lambda data: BoxTable if isinstance(data, Box) else usual(data)
    )
    assert np.array_equal(sw.SOM((4, 5)).fit(box).codebook_, som.codebook_)
    assert np.array_equal(som.scaling_.apply(box), som.scaling_.apply(frame), equal_nan=True)
    assert som.impute(box).content.equals(som.impute(frame))
    assert sw.cluster(som, box).names == sw.cluster(som, frame).names
    explorer = sw.explore(box, som=som)
    assert explorer.place(box)["unit"].equals(explorer.to_frame()["unit"])
    sw.write_table(box, tmp_path / "box.parquet")
    assert sw.read_table(tmp_path / "box.parquet").equals(frame)


def test_a_dask_table_is_not_written_in_part(frame, tmp_path):
    with pytest.raises(TypeError, match=r"Dask.*compute"):
        sw.write_table(NAMED["dask"](frame), tmp_path / "rows.csv")
