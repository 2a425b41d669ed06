import pandas as pd
import pytest

from som_widget.cli import main
from tests.samples import iris


@pytest.fixture
def table(tmp_path):
    iris().to_csv(tmp_path / "iris.csv")
    return tmp_path / "iris.csv"


def test_a_page_is_written_and_the_columns_are_accounted_for(table, capsys):
    page = table.with_suffix(".html")
    assert main([str(table), "-o", str(page), "--label", "species", "--shape", "6x8"]) == 0
    assert '"rows": 6, "cols": 8' in page.read_text()
    said = capsys.readouterr().out
    assert "150 rows, 4 columns" in said
    assert "(row numbers), species (the labels)" in said


def test_a_table_gets_the_regions_after_its_other_results(table):
    assert main([str(table), "-o", str(output := table.with_name("out.csv"))]) == 0
    ours = ["unit", "cluster", "color", "selected", "region", "region_name"]
    assert list(pd.read_csv(output))[-6:] == ours


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["absent.csv", "-o", "map.html"], "no file absent.csv"),
        (["iris.csv", "-o", "map.doc"], "suffix"),
        (["iris.csv", "-o", "nowhere/map.html"], "folder does not exist"),
        (["iris.csv", "-o", "map.html", "--name", "specie"], "Did you mean 'species'"),
    ],
)
def test_errors_take_one_line(table, monkeypatch, capsys, arguments, cause):
    monkeypatch.chdir(table.parent)
    assert main(arguments) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert list(table.parent.iterdir()) == [table]


@pytest.mark.parametrize(("flag", "status"), [("--help", 0), ("--version", 0), ("--nope", 2)])
def test_flags_that_exit(flag, status):
    with pytest.raises(SystemExit, match=str(status)):
        main([flag])


@pytest.mark.parametrize(
    ("suffix", "start"),
    [
        (".png", b"\x89PNG"),
        (".svg", b"<?xml"),
        (".pdf", b"%PDF"),
        (".npz", b"PK"),
        (".csv", b"\xef\xbb\xbf"),
    ],
)
def test_each_kind_of_output(table, suffix, start):
    output = table.with_name(f"out{suffix}")
    assert main([str(table), "-o", str(output), "--shape", "4x5", "--layer", "clusters"]) == 0
    assert output.read_bytes().startswith(start)


def test_an_ambiguous_file_names_the_flag_that_settles_it(tmp_path, capsys):
    (tmp_path / "in.csv").write_text("a;b\n1.234;5\n2.500;7\n")
    arguments = [str(tmp_path / "in.csv"), "-o", str(tmp_path / "out.csv")]
    assert main(arguments) == 1
    assert "--decimal" in capsys.readouterr().err
    assert main([*arguments, "--decimal", ","]) == 0
    assert "\n1234" in (tmp_path / "out.csv").read_text()
    assert main([arguments[0], "-o", arguments[0]]) == 1
