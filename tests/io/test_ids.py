"""Long whole numbers keep their digits, on the way in and on the way out."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars
import pyarrow
import pytest
from pyarrow import parquet

import som_widget as sw
from som_widget.features.mistyped import with_strays_missing

X = np.arange(20) ** 1.5
IDS = [None if n == 3 else 1_500_000_000_000_000_001 + n for n in range(20)]
ARROW = pyarrow.table({"id": IDS, "x": X})


def digits(column):
    return [None if pd.isna(value) else str(value) for value in column.astype(object)]


WANTED = [value and str(value) for value in IDS]


@pytest.mark.parametrize("first", [10**15, 9_100_000_000_000_001, -(10**18), 10**19, -(10**25)])
@pytest.mark.parametrize("odd", [None, "", "NA", "***"])
def test_in_a_text_file(read, first, odd):
    cells = [odd if n == 3 and odd is not None else str(first + n) for n in range(20)]
    table = read(pd.DataFrame({"n": cells, "x": X}).to_csv(index=False))[0]
    assert digits(table["n"].drop(3)) == cells[:3] + cells[4:]


def test_beside_a_stray_word_that_is_later_made_missing(read):
    text = pd.DataFrame({"id": [own or "lost" for own in WANTED], "x": X}).to_csv(index=False)
    assert digits(with_strays_missing(read(text)[0])[0]["id"]) == WANTED
    assert digits(read(text, missing="lost")[0]["id"]) == WANTED


def test_in_parquet_and_arff(read, tmp_path):
    parquet.write_table(ARROW, tmp_path / "a.parquet")
    assert digits(sw.read_table(tmp_path / "a.parquet")["id"]) == WANTED
    pd.DataFrame({"x": X}, pd.Index(IDS, object, name="id")).to_parquet(tmp_path / "b.parquet")
    assert digits(sw.read_table(tmp_path / "b.parquet").index) == WANTED
    rows = "".join(f"{own or '?'}\n" for own in WANTED)
    arff = f"@relation r\n@attribute id integer\n@data\n{rows}"
    assert digits(read(arff, "a.arff")[0]["id"]) == WANTED


def masked_records():
    records = np.ma.array(np.rec.fromarrays([[own or 0 for own in IDS], X], names="id,x"))
    records["id"][3] = np.ma.masked
    return records


CODED = pd.DataFrame({"id": [own or -1 for own in IDS], "x": X})
TABLES = {
    "Arrow": lambda: ARROW,
    "Polars": lambda: polars.from_arrow(ARROW),
    "dict": lambda: {"id": IDS, "x": X},
    "objects": lambda: pd.DataFrame({"id": pd.Series(IDS, dtype=object), "x": X}),
    "categories": lambda: pd.DataFrame({"id": pd.Categorical(pd.array(IDS, "Int64")), "x": X}),
    "plain categories": lambda: CODED.assign(
        id=pd.Categorical(CODED["id"]).remove_categories([-1])
    ),
    "masked records": masked_records,
    "a code": lambda: CODED,
    "a code as text": lambda: CODED.astype({"id": str}),
    "a code in Dask": lambda: dd.from_pandas(CODED, 2),
}


@pytest.mark.parametrize("kind", TABLES)
def test_through_an_exploration_and_into_files(tmp_path, kind):
    missing = -1 if "code" in kind else None
    explorer = sw.explore(TABLES[kind](), columns=["x"], missing=missing, shape=(2, 3))
    explorer.save(tmp_path / "work.npz")
    assert digits(sw.explore(tmp_path / "work.npz").to_frame()["id"]) == WANTED
    tables = [explorer.to_frame()] + [TABLES[kind]()] * (kind in ("Arrow", "Polars", "dict"))
    for table in tables:
        for suffix in (".csv", ".xlsx", ".parquet"):
            sw.write_table(table, path := tmp_path / f"out{suffix}")
            assert digits(sw.read_table(path)["id"]) == WANTED, suffix


def test_among_new_rows():
    explorer = sw.explore({"x": X}, shape=(2, 3))
    assert digits(explorer.place(ARROW.to_pylist())["id"]) == WANTED


def test_short_whole_numbers_with_a_null_are_floats_as_in_pandas():
    table = pyarrow.table({"n": [1, None] * 10, "x": X * 1e20})
    assert sw.explore(table, shape=(2, 3)).to_frame().dtypes[:2].tolist() == [float, float]


def test_a_format_of_floats_says_that_it_rounds_them(tmp_path):
    with pytest.warns(UserWarning, match="round the numbers in column 'id'"):
        sw.write_table(ARROW, tmp_path / "a.lrn")
