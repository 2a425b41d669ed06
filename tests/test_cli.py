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
