import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import polars
import pyarrow
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import som_widget as sw
from som_widget.base import limits

CLEAN = pd.DataFrame(
    {
        "land": ["Côte d'Ivoire", "Namibia", "Curaçao", "Chad"],
        "code": ["CI", "NA", "CW", "TD"],
        "income": [1234.5, -20.25, np.nan, 1000000.0],
        "share": [12, 7, 100, 3],
    }
)
TEXT = CLEAN.to_csv(index=False, lineterminator="\n")
HEAD, BODY = TEXT.split("\n", 1)


def with_incomes(*incomes, sep=","):
    return CLEAN.assign(income=incomes).to_csv(index=False, sep=sep)


def read(tmp_path, content, name="table.csv", **options):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return sw.read_table(tmp_path / name, **options)


SAME = {
    "clean": TEXT,
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": TEXT.encode("utf-16-le"),
    "old Mac line ends": TEXT.replace("\n", "\r"),
    "decimal commas": with_incomes("1234,5", "-20,25", "", "1000000", sep=";"),
    "German thousands": with_incomes("1.234,5", "-20,25", "", "1.000.000", sep=";"),
    "English thousands": with_incomes("1,234.5", "(20.25)", "", "1,000,000"),
    "spaces and apostrophes": with_incomes("1\u202f234,5", "\u221220,25", "", "1'000'000", sep=";"),
    "currency": with_incomes("$1,234.50", "-$20.25", "", "1000000 USD"),
    "percent": CLEAN.assign(share=["12%", "7 %", "100%", "3%"]).to_csv(index=False),
    "a unit in every cell": CLEAN.assign(share=["12 kg", "7 kg", "100 kg", "3 kg"]).to_csv(
        index=False
    ),
    "full-width digits": TEXT.replace("12\n", "\uff11\uff12\n"),
    "a code fence": f"```csv\n{TEXT}```\n",
    "padding": TEXT.replace(",", " ,  "),
    "title": f"Incomes, by land\nsecond line,,,\n\n{TEXT}",
    "empty rows": f"\n{HEAD}\n,,,\n{BODY}\n\n".replace("\nChad", "\n\nChad"),
    "footnotes": f"{TEXT}\nSource: a survey, in 2020, of all, but not, the rest\n* estimated\n",
    "trailing separators": TEXT.replace("\n", ",\n"),
    "declared separator": "sep=|\n" + TEXT.replace(",", "|"),
    **{
        mark: with_incomes("1234.5", "-20.25", mark, "1e6")
        for mark in ("NA", "n/a", "..", "-", "?")
    },
}


@pytest.mark.parametrize("form", SAME)
def test_the_ways_people_save_a_table_all_give_the_same(tmp_path, form):
    pd.testing.assert_frame_equal(read(tmp_path, SAME[form]), CLEAN)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", CLEAN["land"]),
        ("cp1251", ["Россия", "Украина и Беларусь", "Казахстан", "Грузия"]),
    ],
)
def test_a_code_page_is_found_and_named(tmp_path, encoding, names):
    content = CLEAN.assign(land=names).to_csv(index=False).encode(encoding)
    with pytest.warns(UserWarning, match=f"Read as {encoding}.*encoding="):
        assert read(tmp_path, content)["land"].tolist() == list(names)
    assert read(tmp_path, content, encoding=encoding)["land"].tolist() == list(names)


def test_no_header_years_as_names_and_repeated_names(tmp_path):
    with pytest.warns(UserWarning, match="header=True"):
        assert read(tmp_path, BODY).set_axis(CLEAN.columns, axis=1).equals(CLEAN)
    assert read(tmp_path, f"land,code,2019,2020\n{BODY}").shape == (4, 4)
    assert list(read(tmp_path, f"a,a,,a\n{BODY}")) == ["a", "a (2)", "Unnamed: 2", "a (3)"]
    assert read(tmp_path, TEXT, header=2).shape == (3, 4)


@pytest.mark.parametrize(
    ("content", "values"),
    [('a,b\n"1,234",1\n"2,500",2\n', (1234, 1.234)), ("a;b\n1.234;1\n2.500;2\n", (1.234, 1234))],
)
def test_an_ambiguous_number_names_the_option_that_settles_it(tmp_path, content, values):
    with pytest.raises(ValueError, match=r"column 'a', data row 1.*decimal="):
        read(tmp_path, content)
    assert tuple(read(tmp_path, content, decimal=mark)["a"][0] for mark in ".,") == values


@pytest.mark.parametrize("row", [0, 1, 3])
def test_a_stray_word_is_reported_wherever_it_is(tmp_path, row):
    incomes = ["1,5", "2,5", "3,5", "4,5"]
    incomes[row] = "unknown"
    where = f"'income'.*'unknown' in data row {row + 1}"
    with pytest.warns(UserWarning, match=where):
        assert len(read(tmp_path, with_incomes(*incomes, sep=";"))) == 4
    with pytest.raises(ValueError, match=where):
        sw.explore(tmp_path / "table.csv")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ((TEXT + BODY * 3).encode().replace(b"Chad", b"Ch\xe4d", 1), "line 5 has a byte"),
        (HEAD, "no rows below"),
        (TEXT.replace("Namibia", "Namibia, Republic of"), "Line 3 has more cells"),
        (TEXT.replace("Chad", '"Chad'), "quote"),
        (b"\x89PNG\0\0\0\rIHDR" + bytes(range(1, 256)), "text"),
        (b"\xd0\xcf\x11\xe0", "old or protected Excel"),
        (b"PK\3\4 cut off", "damaged"),
        (b"PAR1 cut off", "damaged"),
    ],
)
def test_what_cannot_be_read_is_refused_by_its_cause(tmp_path, content, cause):
    with pytest.raises(ValueError, match=f"table.csv.*{cause}"):
        read(tmp_path, content)


def test_a_workbook_with_a_title_and_a_second_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["About these data"])
    sheet = book.create_sheet("Data")
    for row in [["Incomes"], [], CLEAN.columns, *CLEAN.to_numpy(object, na_value="..")]:
        sheet.append([None, *row])
    book.save(tmp_path / "table.xlsx")
    with pytest.warns(UserWarning, match="'Data', was read.*worksheet="):
        pd.testing.assert_frame_equal(sw.read_table(tmp_path / "table.xlsx"), CLEAN)
    pd.testing.assert_frame_equal(sw.read_table(tmp_path / "table.xlsx", worksheet="Data"), CLEAN)


def test_polars_arrow_and_parquet(tmp_path):
    sw.write_table(CLEAN, tmp_path / "table.parquet")
    wanted = sw.explore(CLEAN, shape=(3, 4)).som
    for data in (polars.from_pandas(CLEAN), pyarrow.table(CLEAN), tmp_path / "table.parquet"):
        assert np.array_equal(sw.explore(data, shape=(3, 4)).som.codebook_, wanted.codebook_)
    assert np.array_equal(wanted.predict(polars.from_pandas(CLEAN)), wanted.predict(CLEAN))


def test_limits_refuse_before_the_work_begins(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "LONGEST_LINE", 1000)
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", 100_000)
    with pytest.raises(ValueError, match=r"line's length.*limit is 1,000"):
        read(tmp_path, TEXT + "1," * 600 + "\n" + BODY)
    bomb = io.BytesIO()
    with zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(10**7))
    with pytest.raises(ValueError, match=r"unpacked.*limit is 100,000"):
        read(tmp_path, bomb.getvalue(), "table.xlsx")
    with pytest.raises(ValueError, match=r"units.*limit is 1,000,000"):
        sw.SOM((10**5, 10**5)).fit(np.eye(2))


def test_a_spreadsheet_keeps_our_text_as_text(tmp_path):
    table = pd.DataFrame(
        {"=name": ["=1+1", "+cmd", "-2+3", "@x", "'=kept"], "x": [-1.5, 2, 3, 4, 5]}
    )
    sw.write_table(table, tmp_path / "out.csv")
    lines = (tmp_path / "out.csv").read_text("utf-8-sig").splitlines()
    assert lines[:3] == ["'=name,x", "'=1+1,-1.5", "'+cmd,2.0"]
    assert all(line.startswith("'") for line in lines)
    pd.testing.assert_frame_equal(sw.read_table(tmp_path / "out.csv"), table)


@settings(derandomize=True, deadline=None, max_examples=40, database=None)
@given(
    rows=st.lists(
        st.tuples(
            st.floats(allow_infinity=False), st.floats(-1e9, 1e9), st.text('ab=,;"é', min_size=1)
        ),
        min_size=2,
        max_size=8,
    ),
    suffix=st.sampled_from([".csv", ".tsv", ".parquet", ".dat"]),
)
def test_what_we_write_we_read_back(tmp_path_factory, rows, suffix):
    table, path = (
        pd.DataFrame(rows, columns=["x", "y", "label"]),
        tmp_path_factory.getbasetemp() / f"round{suffix}",
    )
    sw.write_table(table, path)
    pd.testing.assert_frame_equal(sw.read_table(path), table, check_exact=True, check_dtype=False)
