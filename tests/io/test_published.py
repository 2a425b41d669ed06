"""Files as their publishers ship them: small imitations of each kind, and the real ones."""

import bz2
import datetime
import gzip
import lzma
import re

import numpy as np
import pandas as pd
import pytest

import som_widget as sw
from som_widget.base import limits
from som_widget.cli import main
from som_widget.io.source import FileError
from tests.io.files import workbook, zipped
from tests.samples import mutations, public_data
from tests.ui.host import Host

NAN = np.nan
ROWS = [
    ("Chad", 1.5, 10),
    ("Peru", 2.5, 20),
    ("Mali", 3.5, 30),
    ("Fiji", 4.5, 40),
    ("Oman", 5.5, 50),
]
PLAIN = pd.DataFrame(ROWS, columns=["land", "x", "y"])
TEXT = PLAIN.to_csv(index=False, lineterminator="\n")
HEAD, BODY = TEXT.split("\n", 1)
SPACED = BODY.replace(",", "   ")
ARFF = (
    "% c\n@relation r\n@attribute land string\n@attribute 'x' real\n@ATTRIBUTE y integer\n@data\n"
)


LAYOUTS = {
    "comments": (f"# made in 2020, by us, for all, of you\n#\n{TEXT}", None),
    "comments among the rows": (TEXT.replace("Mali", "# it's \"so, and, so, on\nMali"), None),
    "comments with percent signs": (f"% one\n% two, three\n{TEXT}", None),
    "names in a comment": (f"# Made by us\n# land x y\n{SPACED}", None),
    "names and units in comments": (f"#land x y\n#- m/s deg\n{SPACED}", "m/s"),
    "numpy's savetxt": (f"# {TEXT}", None),
    "runs of spaces": (f"  land  x    y\n{SPACED}", None),
    "spaces and a tab": (re.sub(r",(.*),", r"   \1\t", TEXT), None),
    "doubled tabs": (TEXT.replace(",", "\t").replace("\t20", "\t\t20"), None),
    "units": (f"{HEAD}\n,m,l/s\n{BODY}", "'m', 'l/s'"),
    "units under all names": (f"{HEAD}\nname,[m],(s)\n{BODY}", "units"),
    "a year under the names": (f"{HEAD}\n,2021,2021\n{BODY}", "2021"),
    "a name for the first column": (
        f"TIME,x,y\nland (Labels),,\n{BODY}".replace(" (Labels)", " (Codes)"),
        None,
    ),
    "headings": (
        TEXT.replace("Chad", "LOW INCOME,,\nChad").replace("Fiji", "Others:,,\nFiji"),
        "LOW INCOME",
    ),
    "flags": (
        TEXT.replace("1.5", "1.5 e")
        .replace("2.5", "2.5*")
        .replace("30", "30 [a]")
        .replace("40", "40²"),
        "'1.5 e'",
    ),
    "a column of flags": (TEXT.replace("\n", ",\n").replace("20,", "20,bd"), "footnote marks"),
    "ARFF": (ARFF + BODY, None),
    "gzip": (gzip.compress(TEXT.encode()), None),
    "bzip2": (bz2.compress(TEXT.encode()), None),
    "xz": (lzma.compress(TEXT.encode()), None),
    "zip": (zipped(Metadata_csv="a,b\n" * 99, data_csv=TEXT, notes_pdf="%PDF" * 99), None),
    "a zip of two": (zipped(small_csv="a\n1", data_csv=TEXT), "'data.csv', was read"),
    "a zipped workbook": (zipped(a_xlsx=workbook([PLAIN.columns.tolist(), *ROWS])), None),
}


@pytest.mark.parametrize("kind", LAYOUTS)
def test_each_layout_gives_the_same_table_and_one_note_at_most(read, kind):
    content, note = LAYOUTS[kind]
    table, told = read(content)
    pd.testing.assert_frame_equal(table.rename(columns={"land (Codes)": "land"}), PLAIN)
    assert [note in each for each in told] == [True] * bool(note)


@pytest.mark.parametrize("sep", [" ", "\t", ","])
def test_rs_header_is_one_name_short(read, sep):
    table, told = read(re.sub("([A-Za-z]+)", r'"\1"', f"x,y\n{BODY}").replace(",", sep))
    pd.testing.assert_frame_equal(table, PLAIN.set_index("land").rename_axis(None))
    assert "one name short" in told[0]


@pytest.mark.parametrize(
    "content",
    [
        ",Male,,Female,\nland,2019,2020,2019,2020\n" + re.sub("(,.*)", r"\1\1", BODY),
        workbook(
            [["A title"], ["land", "Male", None, "Female"], [None, 2019, 2020, 2019, 2020]]
            + [[*row, *row[1:]] for row in ROWS],
            ["A1:E1", "A2:A3", "B2:C2", "D2:E2"],
        ),
    ],
    ids=["text", "workbook"],
)
def test_headings_over_several_columns_are_joined(read, content):
    table, _ = read(content)
    assert list(table) == ["land", "Male 2019", "Male 2020", "Female 2019", "Female 2020"]
    assert table["Female 2020"].tolist() == PLAIN["y"].tolist()


@pytest.mark.parametrize(
    ("content", "first_row"),
    [
        ("#,name,x\n1,a,2.5\n2,b,3.5\n", {"#": 1, "name": "a", "x": 2.5}),
        ("# of rooms,x\n1,2.5\n2,3.5\n", {"# of rooms": 1, "x": 2.5}),
        ("color,x\n#ff0000,1\n#00ff00,2\n", {"color": "#ff0000", "x": 1}),
        ('a,x\n"one\n# two",1\nb,2\n', {"a": "one\n# two", "x": 1}),
        ("a\tb\tc\n1\t\t3\n4\t5\t6\n7\t\t9\n", {"a": 1, "b": NAN, "c": 3}),
        ("land,2019,2020\nAruba,,\nChad,1,2\n", {"land": "Aruba", "2019": NAN, "2020": NAN}),
        (
            "born,died,wed\n1900,1950,1950\n1910,1990,1933\n",
            {"born": 1900, "died": 1950, "wed": 1950},
        ),
        (
            "seat,age,tick,x\n12 A,<30,x,1\n7 C,>60,,2\n",
            {"seat": "12 A", "age": "<30", "tick": "x", "x": 1},
        ),
        (
            "city      x    y\nNew York  1.5  2\nOslo      2.5  3\nSan Jose  1    4\n",
            {"city": "New York", "x": 1.5, "y": 2},
        ),
        ("a,b,\n1,2,n\n3,4,y\n5,6,y\n", {"a": 1, "b": 2, "Unnamed: 2": "n"}),
        ("sales to date,x\n40000,1\n41000,2\n", {"sales to date": 40000, "x": 1}),
    ],
)
def test_what_only_resembles_such_a_layout_is_left_as_it_is(read, content, first_row):
    np.testing.assert_equal(read(content)[0].iloc[0].to_dict(), first_row)


def test_suppressed_values_and_limits_are_told_once_for_the_file(read):
    rows = ["a,b,c", "1,2,3", "***,[x],: c", "<0.8,<2,>100", "4,(D),n.d.", "5,6,7"]
    table, told = read("\n".join(rows))
    wanted = [[1, 2, 3], [NAN] * 3, [0.4, 1, 100], [4, NAN, NAN], [5, 6, 7]]
    np.testing.assert_array_equal(table.to_numpy(), wanted)
    assert [len(told), "'a', 'b', 'c'" in told[0], "half" in told[1]] == [3, True, True]
    assert len(read("a,b,c,d,e\n" + "1,2,3,4,5\n" * 3 + "u,u,u,u,u\n1,2,3,4,5\n")[1]) == 1


def test_a_workbooks_merged_cells_percents_and_dates(read):
    day = datetime.datetime(2021, 3, 1)
    rows = [
        ["region", "share", "visit", "Start date", "x", "y"],
        ["North", 0.12, day, 44256, 1, None],
        [None, "30%", 44257, 44257.5, 2, 3],
        ["Islands of the south"],
        ["South", 0.075, day, 44258, None, 4],
    ]
    formats = {"B2": "0%", "B5": "0.0%"}
    table, told = read(workbook(rows, ["A2:A3", "E2:F2", "A4:F4"], formats), "a.xlsx")
    assert table["region"].tolist() == ["North", "North", "South"]
    assert table["share"].tolist() == [12, 30, 7.5]
    assert table["visit"][1].startswith("2021-03-02")
    assert table["Start date"][:2].tolist() == [day, datetime.datetime(2021, 3, 2, 12)]
    np.testing.assert_array_equal(table[["x", "y"]], [[1, 1], [2, 3], [NAN, 4]])
    assert len(told) == 3
    alone = workbook([["share"], [0.12], [0.3]], formats={"A2": "0%", "A3": "0%"})
    assert read(alone, "a.xlsx")[0]["share"].tolist() == [0.12, 0.3]


def test_unsaved_formulas_and_strict_workbooks_are_named(read):
    assert (
        "no saved value, such as that in B2"
        in read(workbook([["a", "b"], [1, "=A2"], [2, 3]]), "a.xlsx")[1][0]
    )
    with pytest.raises(ValueError, match="formulas with no saved value"):
        read(workbook([["a", "b"], ["=1", "=2"]]), "a.xlsx")
    strict = {
        "xl/workbook_xml": '<workbook xmlns="http://purl.oclc.org/ooxml/spreadsheetml/main"/>'
    }
    with pytest.raises(ValueError, match="Strict Open XML"):
        read(zipped(**strict), "a.xlsx")


def test_sparse_arff_and_quoted_levels(read):
    head = "@relation r\n@attribute 'a b' numeric\n@attribute k {no, 'it\\'s, so'}\n@data\n"
    table, _ = read(head + "{0 2.5}\n{1 'it\\'s, so'}\n?, no % why\n", "a.arff")
    np.testing.assert_array_equal(table["a b"], [2.5, 0, NAN])
    assert table["k"].tolist() == ["no", "it's, so", "no"]
    assert table["k"].cat.categories.tolist() == ["no", "it's, so"]


def test_packed_files_stay_within_the_limit_and_a_zips_member_can_be_named(read, monkeypatch):
    assert read(zipped(a_csv="p\n1\n2", b_csv=TEXT), worksheet="a.csv")[0]["p"].tolist() == [1, 2]
    with pytest.raises(ValueError, match=r"holds no table, but 'a\.png', 'b\.png'"):
        read(zipped(a_png="", b_png=""))
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", 10_000)
    for pack in (gzip.compress, bz2.compress, lzma.compress, lambda data: zipped(a_csv=data)):
        with pytest.raises(ValueError, match="limit is 10,000"):
            read(pack(b"1,2\n" * 10_000))


def test_som_paks_qualifiers_are_no_labels(read, tmp_path):
    table, _ = read("2\n#n a b\n1 2 fern weight=3\n3 4 reed fixed=2,5\n", "a.dat")
    assert table.iloc[:, 2:].fillna("").to_dict("list") == {
        "weight": [3, 1],
        "fixed": ["", "2,5"],
        "label": ["fern", "reed"],
    }
    assert sw.explore(table, shape=(2, 2)).wait().som.n_features_in_ == 2
    sw.write_table(table, tmp_path / "again.dat")
    pd.testing.assert_frame_equal(sw.read_table(tmp_path / "again.dat"), table)


def with_code(code, values):
    return pd.DataFrame(
        {"x": np.where(np.arange(200) % 20, values[:200], code), "y": np.arange(200) ** 1.1}
    )


RNG = np.random.default_rng(0)
BELL, TAIL, ANSWERS = RNG.normal(20, 5, 200), RNG.lognormal(4, 1, 200), RNG.integers(1, 6, 200)


@pytest.mark.parametrize(
    ("code", "values", "is_code"),
    [
        *[(code, BELL, True) for code in (-200, -999, 9999, -9.99, 999.9, 1e20, -32768, -1)],
        (-200, TAIL, True),
        (-9999, BELL - 20, True),
        (99, ANSWERS, True),
        (-9, ANSWERS, True),
        (0, TAIL, False),
        (100, RNG.uniform(0, 99, 200), False),
        (-1, ANSWERS - 1, False),
        (-10, BELL - 20, False),
        (1234.5, BELL, False),
    ],
)
def test_a_round_value_that_repeats_far_from_the_rest_is_pointed_out(read, code, values, is_code):
    text = with_code(code, values).to_csv(index=False)
    assert [f"missing=[{code:.10g}]" in each for each in read(text)[1]] == [True] * is_code
    table, told = read(text, missing=[code])
    assert (table["x"][::20].isna().all(), told) == (True, [])


def test_missing_is_an_argument_a_flag_and_a_click(read, tmp_path, capsys):
    table = with_code(-200, BELL)
    words = table.astype({"y": object})
    words.loc[3, "y"] = "lost"
    wanted = table.mask(table == -200).mask(words == "lost")
    pd.testing.assert_frame_equal(
        read(words.to_csv(index=False), missing=["lost", -200])[0], wanted
    )
    pd.testing.assert_frame_equal(
        sw.explore(words, missing=["lost", -200], shape=(3, 4)).to_frame()[["x", "y"]], wanted
    )
    command = [str(tmp_path / "table.txt"), "-o", str(tmp_path / "out.csv"), "--missing", "lost"]
    assert main(command) == 0
    assert "say --missing -200." in capsys.readouterr().err
    assert main([*command, "-200"]) == 0
    pd.testing.assert_frame_equal(sw.read_table(tmp_path / "out.csv")[["x", "y"]], wanted)
    ex = sw.explore(table, shape=(3, 4)).wait()
    assert "-200 in column 'x'" in ex.map._map["rows"]["codes"]
    Host(ex.map).send(type="missing")
    assert (ex.to_frame()["x"].count(), ex.map._map["rows"]["codes"]) == (190, "")
    with pytest.raises(ValueError, match="missing must be numbers or texts"):
        read(TEXT, missing={"x": 1})


@pytest.mark.parametrize("kind", LAYOUTS)
def test_a_mutated_file_gives_a_result_or_our_own_error(read, kind):
    whole = LAYOUTS[kind][0]
    whole = whole.encode() if isinstance(whole, str) else whole
    pieces = [
        b"",
        b"\n",
        b"%",
        b"# ",
        b'"',
        b"'",
        b",",
        b"\t",
        b"  ",
        b"2021",
        b"{",
        b"<",
        b"\xff",
        b"*",
    ]
    for data in mutations(whole, pieces, 40):
        try:
            assert len(read(data)[0])
        except FileError as error:
            # Only a library's parser may raise what we did not foresee.
            assert isinstance(LAYOUTS[kind][0], bytes) or type(error.__cause__) is ValueError, data  # noqa: PT017


@pytest.mark.parametrize(
    ("name", "rows", "numbers", "cell"),
    [
        ("sdg_08_10.tsv", 80, 23, (0, "2008", 2850)),
        ("tps00001.tsv.gz", 53, 12, (0, "2014", NAN)),
        ("eurostat_une_rt_a.xlsx", 21, 38, (0, "France", 8.5)),
        ("undp_hdi_table.xlsx", 210, 8, (0, "Life expectancy at birth (years) 2021", 83.9872)),
        ("gistemp.csv", 141, 19, (0, "DJF", NAN)),
        ("auto-mpg.data", 398, 8, (0, "column 8", "chevrolet chevelle malibu")),
        ("seeds_dataset.txt", 210, 8, (7, "column 7", 1)),
        ("worldbank_fertility.zip", 264, 58, (0, "1960", 4.82)),
        ("made_r_write_table.txt", 20, 2, (0, "height", 0.5)),
        ("made_comments.txt", 36, 4, (0, "spread", -9.99)),
        ("made_sentinel.csv", 300, 3, (0, "co", 2.7)),
        ("made_weka.arff", 12, 2, (4, "ph", NAN)),
        ("made_units_row.csv", 15, 2, (0, "flow", 20)),
        ("made_gaps_last.csv", 100, 2, (99, "job", "Teacher")),
        ("made_detection_limit.csv", 20, 2, (0, "au", 0.4)),
    ],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_published_files(name, rows, numbers, cell):
    table = sw.read_table(path := public_data(f"published/{name}"))
    assert table.select_dtypes("number").shape == (rows, numbers)
    np.testing.assert_equal(table[cell[1]].iloc[cell[0]], cell[2])
    assert len(sw.explore(path, shape=(4, 6)).to_frame()) == rows


def test_rs_quoted_text_may_hold_commas_and_line_ends(read):
    table, _ = read('"t" "x"\n"1" "a, b, c" 1.5\n"2" "d, e,\n f" 2.5\n"3" "g, h, i" 4\n')
    assert table.to_dict("list") == {"t": ["a, b, c", "d, e,\n f", "g, h, i"], "x": [1.5, 2.5, 4]}
