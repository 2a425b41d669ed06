"""The fast path for large files gives the same table as the careful path."""

import io

import numpy as np
import pandas as pd
import pytest

from som_widget.io.source import decode
from som_widget.io.text import fast
from som_widget.io.text.delimited import read_text
from som_widget.io.text.table_layout import Options
from tests.samples import mutations

RNG = np.random.default_rng(0)
TABLE = pd.DataFrame(
    {
        "who": [f"Person {n}" for n in range(400)],
        "x": RNG.normal(size=400).round(4),
        "n": RNG.integers(1, 900, 400),
        "code": RNG.choice(["NA", "FI"], 400),
        "y": np.where(RNG.random(400) < 0.1, np.nan, RNG.normal(size=400)),
    }
)


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(fast, "_END", 500)
    monkeypatch.setattr(fast, "_BLOCK", 3000)


def written(sep=",", decimal=".", **deep):
    lines = TABLE.to_csv(index=False, sep=sep, decimal=decimal).splitlines()
    cells = lines[200].split(sep)
    for key, text in deep.items():
        cells[TABLE.columns.get_loc(key)] = text
    return "\n".join([*lines[:200], sep.join(cells), *lines[201:], ""])


def inserted(line):
    return written().replace("Person 250,", f"{line}\nPerson 250,")


def both_ways(data, options=None):
    options, quick, careful = options or Options(), [], []
    frame = fast.read_fast(io.BytesIO(data), options, quick)
    if frame is not None:
        wanted = read_text(decode(data, options.encoding, careful), options, careful)
        pd.testing.assert_frame_equal(frame, wanted, check_exact=True)
        assert quick == careful
    return frame


REGULAR = {
    "clean": written(),
    "semicolons and commas": written(";", ","),
    "a point among the commas": written(";", ",", x="1.234,5"),
    "Windows": "\ufeff" + written().replace("\n", "\r\n"),
    "a title and notes": f"Survey\n\n{written()}\nSource: us, and, them\n",
    "comments": f"# made by us\n{inserted('# halfway, or, so')}",
    "no header": written().partition("\n")[2],
    "R": written().replace("who,", "", 1),
    "spaces": written().replace("Person ", "P").replace(",\n", ",NA\n").replace(",", "   "),
    "a repeated header": inserted("who,x,n,code,y"),
    "empty rows": inserted(",,,,\n"),
    "a quoted line end": written(who='"a, ""b""\nc"'),
    "a code page": written(who="Zoë").encode("cp1252"),
    **{
        f"x is {cell}": written(x=cell)
        for cell in ["oops", "1.5 e", "<0.2", "***", "NA", " n/a", "$3", "inf", "+1"]
    },
    **{
        f"n is {cell}": written(n=cell)
        for cell in ["2.5", "007", "0x1F", "", "1" * 18, "-" + "1" * 18, '"1,234"', "1e3"]
    },
    "an id beside a missing value": written(n="9" * 16).replace(f",{TABLE['n'][7]},", ",,"),
    "two currencies": written(x="$3").replace(f",{TABLE['x'][150]},", ",€4,"),
    "ticks": TABLE.assign(n=RNG.choice(["1", "2", "1,2", "1,3", "1,2,3"], 400)).to_csv(index=False),
    "ticks only deep down": TABLE.assign(n=["1"] * 200 + ["1,2,3"] + ["2"] * 199).to_csv(
        index=False, sep=";", decimal=","
    ),
}


@pytest.mark.parametrize("kind", REGULAR)
def test_an_odd_cell_deep_in_the_file_is_read_as_the_careful_path_reads_it(kind):
    data = REGULAR[kind]
    assert both_ways(data.encode() if isinstance(data, str) else data) is not None


def test_the_users_marks_and_irregular_rows():
    assert both_ways(
        written(x="lost", code="lost").encode(), Options(marks=("lost",))
    ).count().tolist()[1:4] == [399, 400, 399]
    for line in ("Somebody,1,2,FI,3,4", "A heading", 'Some "one,1,2,FI,3'):
        both_ways(inserted(line).encode())


def test_a_mutated_file_is_read_alike_or_given_up():
    whole, read = written().encode(), 0
    pieces = [
        b"",
        b"\n",
        b"# ",
        b'"',
        b",",
        b" ",
        b"0",
        b"-",
        b"e",
        b".",
        b"\0",
        b"\xff",
        b"\r",
        b"*",
    ]
    for data in mutations(whole, pieces, 150, 1, (0, 1, 2)):
        read += both_ways(data) is not None
    assert 50 < read < 150


def test_what_the_two_ends_cannot_show_is_left_to_the_careful_path():
    assert both_ways(inserted("# 7,1.5,3,FI,2").encode()) is None
    shops = ["3,1"] * 200 + ["3,1,2"] + ["2"] * 199
    assert both_ways(pd.DataFrame({"shops": shops, "pay": "39,521"}).to_csv().encode()) is None
