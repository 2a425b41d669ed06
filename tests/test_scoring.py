"""`som-widget new.csv --map work.npz`, against `Explorer.place` on the whole table."""

import gzip

import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook

import som_widget as sw
from som_widget.cli import main
from som_widget.io import pieces
from som_widget.io.text import fast


def customers(count, seed):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(
        {
            "id": [f"{n:05}" for n in range(count)],
            "account": [str(10**18 + n) for n in range(count)],
            "balance": rng.normal(0, 9, count).round(2),
            "calls": rng.integers(9, size=count),
            "plan": rng.choice(["café", "NA", "plus"], count),
            "is_new": rng.random(count) < 0.4,
        }
    )
    risk = table["balance"] / 9 + table["calls"] / 4 + (table["plan"] == "plus") + table["is_new"]
    return table.assign(left=np.where(risk + rng.normal(0, 0.3, count) > 2, "yes", "no"))


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    ex = sw.explore(customers(500, 0), target="left", shape=(8, 10))
    ex.map.n_clusters = 4
    ex.map.rename_region(1, "=Regulars")
    ex.save(path := tmp_path_factory.mktemp("work") / "work.npz")
    yield ex, path
    ex.close()


@pytest.fixture
def in_pieces(monkeypatch):
    monkeypatch.setattr(fast, "SMALLEST", 2**14)
    monkeypatch.setattr(fast, "_BLOCK", 2**13)
    monkeypatch.setattr(pieces, "_PIECE_CELLS", 1000)
    monkeypatch.setattr(pieces, "open_file", None)  # nothing may be read whole


def run(source, work, output, *flags):
    return main([str(source), "--map", str(work), "-o", str(output), *flags])


def assert_results(scored, placed):
    for name in ("unit", "cluster", "color", "outlier", "cluster_name", "region", "region_name"):
        assert scored[name].tolist() == placed[name].tolist()
    assert np.allclose(scored["expected"], placed["expected"])


def new_rows(count=900):
    new = customers(count, 1).drop(columns="left")
    new.loc[count // 2, "balance"] = 4000.5
    return new


@pytest.mark.parametrize(
    ("form", "count"),
    [
        ({}, 20),
        ({"sep": ";", "decimal": ","}, 20),
        ({}, 900),
        ({"sep": ";", "decimal": ",", "encoding": "cp1252"}, 900),
        ({"sep": "\t", "encoding": "utf-16"}, 900),
    ],
)
def test_rows_get_the_results_of_place_and_keep_their_cells(work, tmp_path, request, form, count):
    if count > 20:
        request.getfixturevalue("in_pieces")
    (new := new_rows(count)).to_csv(source := tmp_path / "new.csv", index=False, **form)
    output = tmp_path / "scored.csv"
    assert run(source, work[1], output) == 0
    placed = work[0].place(new, names=True)
    assert placed["outlier"][count // 2]
    assert_results(sw.read_table(output), placed)
    as_text = {"dtype": str, "keep_default_na": False}
    cells = pd.read_csv(output, **as_text)
    assert list(cells) == list(placed)
    assert cells[list(new)].equals(pd.read_csv(source, **as_text, **form))


def test_a_decimal_mark_that_shows_in_one_piece_holds_for_all(work, tmp_path, in_pieces):
    new = new_rows().assign(balance=1.234, note="=1+1")
    new.loc[450, "balance"] = 2.5
    text = new.to_csv(index=False, sep=";", decimal=",")
    (source := tmp_path / "new.csv.gz").write_bytes(gzip.compress(text.encode()))
    output = tmp_path / "scored.csv"
    assert run(source, work[1], output) == 0
    assert_results(scored := sw.read_table(output), work[0].place(new, names=True))
    assert set(scored["note"]) == {"=1+1"}
    assert ",=1+1" not in output.read_text()


@pytest.mark.parametrize(
    ("source", "output"),
    [
        ("a.parquet", "b.csv"),
        ("a.parquet", "b.parquet"),
        ("a.csv", "b.parquet"),
        ("a.csv", "b.xlsx"),
    ],
)
def test_other_formats_come_in_pieces_too(work, tmp_path, in_pieces, source, output):
    new = new_rows().astype({"calls": "Int64", "plan": "category"})
    new.loc[700, "calls"] = None
    sw.write_table(new, tmp_path / source)
    assert run(tmp_path / source, work[1], tmp_path / output) == 0
    scored = sw.read_table(tmp_path / output)
    assert_results(scored, work[0].place(new, names=True))
    assert (
        scored[["id", "account"]].to_numpy().tolist() == new[["id", "account"]].to_numpy().tolist()
    )


def test_painted_regions_are_the_ones_given(tmp_path):
    ex = sw.explore(customers(300, 0)[["balance", "calls"]], shape=(8, 10))
    ex.map.coloring = "spread"
    ex.map.coloring_options = ex.map.coloring_options | {"centers": [(1, 1), (5, 6), (2, 7)]}
    ex.save(tmp_path / "work.npz")
    new_rows(50).to_csv(tmp_path / "new.csv", index=False)
    assert run(tmp_path / "new.csv", tmp_path / "work.npz", tmp_path / "out.csv") == 0
    scored, placed = sw.read_table(tmp_path / "out.csv"), ex.place(new_rows(50), names=True)
    assert placed["region"].nunique() == 3
    for name in ("region", "region_name", "color"):
        assert scored[name].tolist() == placed[name].tolist()


@pytest.mark.parametrize(
    ("change", "flags", "cause"),
    [
        (
            lambda new: new.drop(columns="calls"),
            [],
            "new.csv lacks columns that the map was trained on: 'calls'",
        ),
        (lambda new: new.astype(object).replace({4000.5: "ask"}), [], "'ask' in data row 451"),
        (lambda new: new.replace({4000.5: np.inf}), [], "infinity in data row 451"),
        (lambda new: new, ["--seed", "1", "--sheet"], "--sheet, --seed would have no effect"),
    ],
)
def test_a_refusal_leaves_no_file(work, tmp_path, in_pieces, capsys, change, flags, cause):
    change(new_rows()).to_csv(source := tmp_path / "new.csv", index=False)
    assert run(source, work[1], tmp_path / "scored.csv", *flags) == 1
    assert cause in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [source]


def test_a_workbook_has_a_sheet_of_regions(work, tmp_path):
    output = tmp_path / "map.xlsx"
    assert main([str(work[1]), "-o", str(output)]) == 0
    sheet, rows = pd.read_excel(output, "Regions"), work[0].to_frame(regions=True)
    assert sheet["rate"].is_monotonic_decreasing
    assert len(sheet) == 4
    for _, region in sheet.iterrows():
        own, matched = rows[rows["region"] == region["region"]], rows.query(region["query"])
        assert (region["name"], region["rows"]) == (own["region_name"].iloc[0], len(own))
        assert region["rate"] == pytest.approx((own["left"] == "yes").mean())
        assert region["95% low"] <= region["rate"] <= region["95% high"]
        assert region["rate of all rows"] == pytest.approx((rows["left"] == "yes").mean())
        assert region["precision"] == pytest.approx((matched["region"] == region["region"]).mean())
    assert {cell.data_type for cell in load_workbook(output)["Regions"]["B"]} == {"s"}
