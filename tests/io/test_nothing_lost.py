"""No row is dropped, and no value changed, without a warning."""

import io
import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import som_widget as sw
from som_widget.io.reading import parse_table
from som_widget.io.text.formulas import escape_formulas, unescape_formulas
from som_widget.io.text.table_layout import Options
from tests.io.files import workbook

HEAD = "job,pay,hours\n"
JOBS = ["Welder", "Data analyst", "Nurse", "(none)", "Notes clerk"]
BODY = "".join(f"{job},{n}.5,{n + 30}\n" for n, job in enumerate(JOBS))
LONG_NAME = "Assistant to the deputy head of regional planning and audit"


@pytest.mark.parametrize(
    "late",
    [
        ["Welder", "Data analyst", "Welder"],
        ["Data scientist", "Pilot"],
        ["(none)"],
        ["Notes clerk", "Source tester"],
        ["", "Nurse"],
        [LONG_NAME, "Pilot"],
    ],
)
def test_last_rows_without_numbers_are_rows(read, late):
    table, told = read(HEAD + BODY + "".join(f"{job},,\n" for job in late))
    assert (table["job"].tolist(), told) == (JOBS + [job for job in late if job], [])


@pytest.mark.parametrize(
    ("below", "named"),
    [
        ("\nPilot,,\n", "Pilot"),
        (f"{LONG_NAME},,\n", LONG_NAME[:40]),
        ("Source: us\nWelder,,\n", "Welder"),
        ("Source: us\n* estimated\n(a) in part\n", None),
    ],
)
def test_footnotes_that_may_be_rows_are_reported(read, below, named):
    table, told = read(HEAD + BODY + below)
    assert table["job"].tolist() == JOBS
    assert [f"such as {named!r}" in note for note in told] == [True] * bool(named)


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (f"Pilot,,\n{BODY}", "Pilot"),
        (f"job,,hours\nPilot,lost,unknown\n{BODY}", "job"),
        (HEAD + BODY.replace("Nurse", "# 7"), "# 7,2.5,32"),
        (f"#7,1,2\n{BODY}", "#7,1,2"),
        ("n,pay,hours\nlost,,\n1,2,3\n4,5,6\n7,8,9\n", "lost"),
    ],
)
def test_other_lines_that_may_be_rows_are_reported(read, content, named):
    assert any(repr(named) in note for note in read(content)[1])


NAMES = st.sampled_from([*JOBS, LONG_NAME, "Source: us", "* star", "# 1", "Total", "A B", "x:", ""])


@settings(derandomize=True, deadline=None, max_examples=150, database=None)
@given(st.lists(st.tuples(NAMES, st.sampled_from([",", "1,", "1,2", "a b,"])), max_size=6))
def test_a_row_is_kept_or_reported_unless_it_is_plainly_a_note(rows):
    text = HEAD + BODY + "".join(f"{name},{rest}\n" for name, rest in rows)
    table = parse_table(io.BytesIO(text.encode()), "a.csv", Options())
    plain = ("Source: us", "* star", "# 1")
    data = [row for row in rows if row != ("", ",") and (row[0] not in plain or "1" in row[1])]
    assert len(table) >= len(JOBS) + len(data) or "left out" in str(table.attrs.get("notes"))


def with_shops(shops, sep=",", **others):
    return pd.DataFrame({"age": range(20, 20 + len(shops)), "shops": shops, **others}).to_csv(
        index=False, sep=sep
    )


PAIRS = ["1", "2", "3", "4", *(f"{a},{b}" for a, b in itertools.combinations([1, 2, 3, 4], 2))]


@pytest.mark.parametrize("shops", [PAIRS, ["1", "2", "3,1", "2,1,3"], ["1", "2", "3", "1, 3"]])
@pytest.mark.parametrize("sep", ",;")
def test_multi_select_answers_stay_as_written_and_settle_no_decimal_mark(read, shops, sep):
    table, (told,) = read(with_shops(shops, sep))
    assert (table["shops"].tolist(), "ticked answers, in column 'shops'" in told) == (shops, True)
    with_pay = with_shops(shops, sep, pay="39,521")
    with pytest.raises(ValueError, match=r"'39,521' in column 'pay'.*decimal="):
        read(with_pay)
    table = read(with_pay, decimal=".")[0]
    assert (table["shops"].tolist(), table["pay"][0]) == (shops, 39521)


def test_too_few_multi_select_answers_go_by_the_other_columns_or_are_reported(read):
    few = ["1", "2", "1,3"]
    table, (told,) = read(with_shops(few))
    assert (table["shops"][2], "If they are ticked" in told) == (1.3, True)
    assert read(with_shops(few, x=[0.5, 1, 2]))[0]["shops"].tolist() == few
    table, told = read(with_shops(few, x=["0,5", "1", "2"]))
    assert (table["shops"][2], told) == (1.3, [])
    with pytest.raises(ValueError, match="'39,521' in column 'pay'"):
        read(with_shops(few, pay="39,521"))


@pytest.mark.parametrize(
    ("cells", "options"),
    [(["1", "1,3", "1,7", "2", "2,3", "2,7", "3,7"], {}), (PAIRS, {"decimal": ","})],
)
def test_decimal_commas_that_resemble_multi_select_answers_are_numbers(read, cells, options):
    table, told = read(with_shops(cells, ";"), **options)
    assert (table["shops"].tolist(), told) == ([float(c.replace(",", ".")) for c in cells], [])


@pytest.mark.parametrize(
    "cells",
    [
        ["531 ms", "1.60 s", "323 ms", "799 ms"],
        ["1.5 s", "1.60 s", "323 ms", "2 s"],
        ["$8", "¥5224", "$20", "$5"],
        ["8 €", "5 USD", "20 €", "5 €"],
        ["5 kg", "6 kg", "300 g", "7 kg"],
        ["5%", "6%", "3‰", "7%"],
    ],
)
def test_numbers_in_several_units_stay_text(read, cells):
    table, (told,) = read(with_shops(cells))
    assert (table["shops"].tolist(), "Units differ within column 'shops'" in told) == (cells, True)


@pytest.mark.parametrize(
    "cells",
    [["$1", "2 USD", "US$3", "4"], ["1 e", "2 e", "3 p", "4 e"], ["1% e", "2%", "3% p", "4%"]],
)
def test_one_unit_in_several_spellings_and_flags_are_numbers(read, cells):
    assert read(with_shops(cells))[0]["shops"].tolist() == [1, 2, 3, 4]


def test_a_workbooks_numbers_among_words_are_as_they_were_typed(read):
    rows = [["size", 0.1], ["small", 1.234], [0.25, 2.5], ["large", 3], [1e-05, 4], ["huge", 5]]
    for options in ({}, {"decimal": ","}):
        table = read(workbook(rows), "a.xlsx", header=1, **options)[0]
        assert table["size"].tolist() == ["small", "0.25", "large", "1e-05", "huge"]
        assert table["0.1"].tolist() == [1.234, 2.5, 3, 4, 5]


def test_hidden_rows_and_columns_are_reported(read):
    def hide(sheet):
        sheet.row_dimensions[3].hidden = sheet.row_dimensions[40].hidden = True
        sheet.column_dimensions.group("B", "F", hidden=True)

    rows = [["a", "b", "c"], [1, 2, 3], [4, 5, 6], [7, 8, 9]]
    table, told = read(workbook(rows, change=hide), "a.xlsx")
    assert table.to_numpy().tolist() == rows[1:]
    assert "Hidden rows are read too (3)" in told[0]
    assert "Hidden columns are read too ('B', 'C')" in told[1]


@pytest.mark.parametrize(
    "cell",
    ["x;=1+1", "\n=1+1", "x\r\n@a", "x\t-1+1", 'x;"=1', " =1", "\uff1d1", "x;'=1", "a;=1;+2"],
)
def test_no_part_of_a_cell_starts_like_a_formula(tmp_path, cell):
    class Own:
        def __str__(self):
            return cell

    table = pd.DataFrame({"text": [cell, "b"], "own": [Own(), "b"], "x": [-1.5, 2]})
    sw.write_table(table.assign(level=table["text"].astype("category")), tmp_path / "a.csv")
    for written in pd.read_csv(tmp_path / "a.csv").iloc[0].drop("x"):
        assert written[0] not in "\t\r\n"
        parts = written.translate(str.maketrans("\t\r\n", ";;;")).split(";")
        assert not any(part.lstrip(' "').startswith((*"=+-@\uff1d",)) for part in parts)
    wanted = cell.replace("\r\n", "\n")
    assert sw.read_table(tmp_path / "a.csv").iloc[0].tolist() == [wanted, wanted, -1.5, wanted]


@settings(derandomize=True, database=None, max_examples=300)
@given(st.text("a'=;\n \"-", max_size=8))
def test_escaping_formulas_is_reversible(text):
    assert unescape_formulas(escape_formulas(text)) == text


def test_a_text_column_with_an_empty_cell_is_whole_wherever_it_lies(read):
    names = [f"name {n}" if n % 3 else "" for n in range(40)]
    table = pd.DataFrame({"x": np.arange(40) + 0.5, "a": names, "b": names[::-1]})
    assert read(table.to_csv(index=False))[0].fillna("").to_dict("list") == table.to_dict("list")
