"""A small file that stands for a huge table is read, or refused, before memory is spent on it."""

import gzip
import io
import tracemalloc

import numpy as np
import pandas as pd
import pyarrow
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyarrow import parquet

import som_widget as sw
from som_widget.base import limits
from som_widget.io import compression, reading, source
from tests.io.files import workbook

ROWS = [["a", "b"], *([n, n / 4] for n in range(300))]


@pytest.mark.parametrize("blank", [None, " "])
def test_a_workbooks_far_blanks_take_no_room(read, monkeypatch, blank):
    def add_blanks(sheet):
        for row in range(1, 300):
            sheet.cell(row, 2**14, blank).number_format = "0.0"

    monkeypatch.setattr(limits, "MOST_CELLS", 1000)
    assert read(workbook(ROWS, change=add_blanks), "a.xlsx")[0].to_numpy().tolist() == ROWS[1:]


def test_a_grid_that_is_nearly_all_padding_is_refused(read, monkeypatch):
    def add_diagonal(sheet):
        for n in range(3, 300):
            sheet.cell(n, n, 1)

    monkeypatch.setattr(limits, "MOST_PADDING", 1000)
    with pytest.raises(ValueError, match=r"number of empty cells.*stray cells"):
        read(workbook(ROWS, change=add_diagonal), "a.xlsx")
    with pytest.raises(ValueError, match="number of empty cells"):
        read("a,b" + ",c" * 900 + "\n" + "1,2\n" * 900)


def test_a_large_packed_file_is_counted_before_it_is_stored(read, monkeypatch):
    monkeypatch.setattr(compression, "_MOST_IN_MEMORY", 10_000)
    monkeypatch.setattr(compression, "_PIECE", 4000)
    assert len(read(gzip.compress(b"a,b\n" + b"1,2\n" * 9000))[0]) == 9000
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", 10_000_000)
    monkeypatch.delattr(compression.tempfile, "TemporaryFile")
    bomb = gzip.compress(b"1,2\n" * 3_000_000)
    tracemalloc.start()
    with pytest.raises(ValueError, match=r"unpacked.*limit is 10,000,000"):
        read(bomb)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2_000_000


@settings(derandomize=True, database=None)
@given(st.lists(st.integers(0, 25), min_size=1, max_size=8), st.sampled_from(["\n", "\r", "\r\n"]))
def test_a_line_is_refused_just_when_it_is_too_long(lengths, end):
    file = io.BytesIO(end.join("x" * length for length in lengths).encode())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(limits, "LONGEST_LINE", 20)
        if max(lengths) <= 20:
            source.enforce_line_length(file)
        else:
            with pytest.raises(ValueError, match="line's length"):
                source.enforce_line_length(file)


TEXTS = pyarrow.array(["x" * 100_000] * 1000)
DELTA = {"use_dictionary": False, "column_encoding": "DELTA_BYTE_ARRAY"}


@pytest.mark.parametrize(
    ("column", "options"),
    [
        (TEXTS, {}),
        (TEXTS, DELTA),
        (pyarrow.ListArray.from_arrays(range(1001), TEXTS), {}),
        (pyarrow.StructArray.from_arrays([TEXTS], ["t"]), {}),
        (pyarrow.ListArray.from_arrays([0, 7_000_000], np.zeros(7_000_000)), {}),
    ],
    ids=["dictionary", "prefixes", "lists", "structs", "runs"],
)
def test_a_parquet_file_is_judged_by_what_it_decodes_to(tmp_path, monkeypatch, column, options):
    parquet.write_table(pyarrow.table({"a": column}), path := tmp_path / "a.parquet", **options)
    assert len(sw.read_table(path)) == len(column)
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", 50_000_000)
    monkeypatch.delattr(parquet.ParquetFile, "read")
    with pytest.raises(ValueError, match=r"unpacked.*limit is 50,000,000"):
        sw.read_table(path)


def test_categories_in_parquet_are_not_counted_as_their_text(tmp_path, monkeypatch):
    pd.DataFrame({"a": TEXTS.dictionary_encode().to_pandas()}).to_parquet(tmp_path / "a.parquet")
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", 50_000_000)
    assert len(sw.read_table(tmp_path / "a.parquet")) == 1000


def test_too_little_memory_is_not_called_damage(read, monkeypatch):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr(reading, "read_text", exhausted)
    for kind in (ValueError, MemoryError):
        with pytest.raises(kind, match=r"table.txt. There is not enough memory.*sample"):
            read("a,b\n1,2\n")
