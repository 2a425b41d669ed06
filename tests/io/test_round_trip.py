"""Whatever `explore` accepts, it saves and reopens; and tables go out for other programs."""

import datetime as dt
import io
import os
import subprocess
import sys
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import polars
import pyarrow
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import som_widget as sw
from tests.samples import iris

N = np.arange(24)
WORDS = ["b", "a", None, "=c"] * 6
DAYS = pd.date_range("2020-03-28", periods=24, freq="D")
COLUMNS = {
    **{kind: (N % 7).astype(kind) for kind in ("int8", "uint64", "float16", "float32", "bool")},
    **{kind: pd.array([1, None, 0] * 8, kind) for kind in ("Int16", "Float64", "boolean")},
    **{kind: pd.array(WORDS, kind) for kind in ("string", "string[python]", "str", "category")},
    "object": pd.array(WORDS, object),
    "arrow numbers": pd.array([1.5, None] * 12, "float64[pyarrow]"),
    "arrow lists": pd.array([[1, 2], [3, 4]] * 12, pd.ArrowDtype(pyarrow.list_(pyarrow.int8()))),
    "sparse dummies": pd.arrays.SparseArray(N % 3 == 0),
    "sparse numbers": pd.arrays.SparseArray([0, 1.5, np.nan] * 8, fill_value=0, kind="block"),
    "cut": pd.cut(N, 3),
    "ordered, with one unused": pd.Categorical(N % 2, [2, 1, 0], ordered=True),
    "categories of dates": pd.Categorical(DAYS[N % 2]),
    "categories of all kinds": pd.Categorical([1, "a"] * 12),
    "dates": DAYS.as_unit("s"),
    "zoned": DAYS.tz_localize("Europe/Oslo"),
    "periods": DAYS.to_period("M"),
    "durations": DAYS - DAYS[0],
    "intervals": pd.interval_range(0, 24),
    "vectors": list(np.eye(3, dtype="float32")[N % 3]),
    "lists": [[1, "a"], [], None] * 8,
    "decimals": [Decimal("1.10"), None] * 12,
    "days": list(DAYS.date),
    "anything": [
        "a",
        "b",
        "c",
        "d",
        "e",
        "\ud800",
        1,
        2**70,
        b"x",
        (1, 2),
        {"k": pd.NA},
        dt.time(3),
    ]
    * 2,
}
NAMES = {
    "text": lambda count: pd.Index([f"c{at}" for at in range(count)], name="columns"),
    "positions": lambda count: pd.RangeIndex(count),
    "mixed": lambda count: pd.Index([2.5, "b", 7, "d", -1][:count], object),
    "dates": lambda count: DAYS[:count],
    "periods": lambda count: DAYS.to_period("D")[:count],
    "two levels": lambda count: pd.MultiIndex.from_product(
        [["p"], range(count)], names=["a", None]
    ),
}
INDEXES = {
    "range": pd.RangeIndex(5, 53, 2, name="n"),
    "repeats": pd.Index(WORDS),
    "zoned": DAYS.tz_localize("UTC"),
    "categories": pd.CategoricalIndex(WORDS),
    "intervals": pd.interval_range(0, 24),
    "two levels": pd.MultiIndex.from_arrays([WORDS, DAYS], names=[0, "day"]),
}


def table_of(kinds, names="text", index="range"):
    columns = [
        pd.Series(COLUMNS[kind], dtype=object if kind in ("object", "anything") else None)
        for kind in kinds
    ]
    table = pd.concat([pd.Series(N**1.5), *columns], axis=1)
    return table.set_axis(NAMES[names](table.shape[1]), axis=1).set_axis(INDEXES[index])


def assert_round_trip(table, folder, **options):
    explorer = sw.explore(table, shape=(3, 4), epochs=2, **options)
    explorer.map.coloring = "pca"
    explorer.save(folder / "work.npz")
    reopened = sw.explore(folder / "work.npz")
    pd.testing.assert_frame_equal(reopened.to_frame(), explorer.to_frame(), check_exact=True)
    pd.testing.assert_frame_equal(
        reopened.map._controller.spec.table.frame, table, check_exact=True
    )
    assert reopened.summary().equals(explorer.summary())
    assert np.array_equal(reopened.som.predict(table), explorer.som.predict(table))
    for suffix in (".parquet", ".csv", ".xlsx"):
        sw.write_table(explorer.to_frame(), folder / f"out{suffix}")
    assert len(pd.read_parquet(folder / "out.parquet")) == len(table)


@pytest.mark.parametrize("kind", COLUMNS)
def test_each_type_of_column_comes_back(tmp_path, kind):
    table = table_of([kind])
    trains = "categories" in kind or kind in (
        "cut",
        "category",
        "object",
        "ordered, with one unused",
    )
    assert_round_trip(table, tmp_path, columns=list(table) if trains else None)


@settings(derandomize=True, deadline=None, max_examples=40, database=None)
@given(
    kinds=st.lists(st.sampled_from(list(COLUMNS)), max_size=4),
    names=st.sampled_from(list(NAMES)),
    index=st.sampled_from(list(INDEXES)),
)
def test_any_columns_under_any_names_and_index_come_back(tmp_path_factory, kinds, names, index):
    assert_round_trip(table_of(kinds, names, index), tmp_path_factory.getbasetemp())


def test_a_value_of_the_users_own_class_is_saved_as_text_and_that_is_told(tmp_path):
    explorer = sw.explore(pd.DataFrame({"x": N**1.5, "own": [range(3)] * 24}), shape=(3, 4))
    with pytest.warns(UserWarning, match="'range' are saved as text"):
        explorer.save(tmp_path / "work.npz")
    assert sw.explore(tmp_path / "work.npz").to_frame()["own"][0] == "range(0, 3)"


@pytest.mark.parametrize("kind", [polars.from_pandas, pyarrow.table])
def test_polars_and_arrow_tables_are_written_with_their_names(tmp_path, kind):
    sw.write_table(kind(iris()), tmp_path / "out.csv")
    pd.testing.assert_frame_equal(sw.read_table(tmp_path / "out.csv"), iris())


def test_a_workbook_has_each_rows_color_and_keeps_text_as_text(tmp_path):
    texts = ["=1+1", "#N/A", "007", "a\x01b"] * 6
    result = sw.explore(
        pd.DataFrame({"x": N**1.5, "=t": texts, "color": "mine", "day": DAYS})
    ).to_frame()
    sw.write_table(result, tmp_path / "out.xlsx")
    head, *rows = openpyxl.load_workbook(tmp_path / "out.xlsx").active.iter_rows()
    assert [(cell.value, cell.data_type) for cell in head] == [(name, "s") for name in result]
    for cells, (_, row) in zip(rows, result.iterrows(), strict=True):
        assert {cell.fill.fgColor.rgb for cell in cells} == {f"FF{row['som_color'][1:].upper()}"}
        assert (cells[1].value, cells[1].data_type) == (row["=t"].replace("\x01", "\ufffd"), "s")
        assert (cells[0].value, cells[3].value) == (pytest.approx(row["x"]), row["day"])


def test_a_read_only_file_is_not_replaced(tmp_path):
    (path := tmp_path / "out.csv").write_text("mine")
    path.chmod(0o444)
    with pytest.raises(PermissionError, match="read-only"):
        sw.write_table(iris(), path)
    assert path.read_text() == "mine"


def test_the_command_survives_a_console_without_a_columns_letters(tmp_path):
    iris().rename(columns={"petal width (cm)": "ширина"}).to_csv(tmp_path / "in.csv", index=False)
    script = "import sys; from som_widget.cli import main; sys.exit(main())"
    command = [sys.executable, "-c", script, tmp_path / "in.csv", "-o", tmp_path / "out.xlsx"]
    subprocess.run(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, check=True)
    assert "ширина" in sw.read_table(tmp_path / "out.xlsx")


@pytest.mark.filterwarnings("ignore:A .wts file cannot")
def test_databionic_files_suit_both_r_and_java(tmp_path):
    table = iris().iloc[:, :4]
    som = sw.SOM((4, 6)).fit(table)
    som.save(tmp_path / "a.wts")
    sw.write_table(table, tmp_path / "a.lrn")
    sw.write_table(pd.DataFrame({"unit": [7, 14]}), tmp_path / "a.bm", shape=(4, 6))
    wts, lrn = (
        [line.split()[1:] for line in io.StringIO((tmp_path / name).read_text()) if line[0] == "%"]
        for name in ("a.wts", "a.lrn")
    )
    assert (wts[0], wts[2], len(wts[3]), len(lrn[3])) == (["4", "6", "1"], ["1"] * 4, 4, 5)
    assert "ToroidEuclideanGrid" in (tmp_path / "a.wts").read_text()
    assert list(sw.read_table(tmp_path / "a.lrn")) == list(table)
    assert list(sw.load(tmp_path / "a.wts").feature_names_in_) == list(table)
    assert "count from 0" in (tmp_path / "a.bm").read_text()
    assert sw.read_table(tmp_path / "a.bm").to_numpy().tolist() == [[1, 1], [2, 2]]
