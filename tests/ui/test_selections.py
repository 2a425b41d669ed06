"""Saved selections on the map and on cards, and selecting rows by a mark or by their values."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path

import som_widget as sw
from som_widget.grid import cell_places
from tests.ui.host import Host
from tests.ui.test_regions import staff


@pytest.fixture
def ex():
    table = staff()
    table = table.assign(
        team=np.resize([*"aaaabbbccdefghijklmn"], len(table)),
        bonus=np.where(table.index % 7 == 0, np.nan, table.index % 5),
    )
    explorer = sw.explore(table, columns=["age", "pay"], label="team", shape=(10, 14), scale=None)
    explorer.map.coloring, explorer.map.n_clusters = "grid", 3
    yield explorer.wait()
    explorer.close()


def save(widget, name, rows):
    widget.selection = rows
    widget.name_selection(name)
    widget.selection = []


def shown_rows(widget, outline, offsets):
    """The rows inside the rings, and those that are circled."""
    scene = widget._controller.picture().scene
    marks, (grid, island) = scene.ground.marks, (scene.ground.grid, scene.geometry.island)
    spots = cell_places(grid, island)[marks.units] + offsets(scene)
    crossings = sum((Path(ring).contains_points(spots) for ring in outline.rings), spots[:, 0] * 0)
    return marks.rows[crossings % 2 == 1], marks.rows[outline.circled]


@pytest.mark.parametrize(
    ("lattice", "toroidal", "shape", "count"),
    [
        ("hex", True, (12, 16), 900),
        ("hex", False, (14, 20), 80),
        ("rect", True, (9, 13), 200),
        ("rect", False, (1, 20), 150),
    ],
)
def test_an_outline_shows_all_its_rows_and_no_other(lattice, toroidal, shape, count):
    rng = np.random.default_rng(count)
    X = rng.normal(size=(count, 3))
    som = sw.SOM(shape, lattice=lattice, toroidal=toroidal).fit(X)
    widget, units = sw.MapWidget(som, X, coloring="grid").wait(), som.predict(X)
    sets = [
        X[:, 0] > 0.3,
        rng.random(count) < 0.7,
        units % 5 < 3,
        np.arange(count) == 3,
        units >= 0,
    ]
    enclosed = []
    for members in sets:
        save(widget, "mine", members)
        (outline,) = widget._saved_outlines
        for offsets in (lambda s: s.geometry.offsets, lambda s: s.ground.marks.offsets):
            inside, circled = shown_rows(widget, outline, offsets)
            assert sorted([*inside, *circled]) == np.flatnonzero(members).tolist()
        enclosed.append(len(inside) / members.sum())
        assert outline.anchors.shape == (4, 2)
        widget.undo()
    assert enclosed[0] > 0.5
    assert enclosed[3:] == [0, 1]
    widget.close()


def test_a_saved_selection_has_a_card_and_keeps_it_through_renaming_and_reopening(ex, tmp_path):
    table, host = ex.to_frame(), Host(ex.map)
    old = (table["age"] > 45).to_numpy()
    save(ex.map, "Old", old)
    save(ex.map, "Two", [0, 1])
    card = ex.map._saved_cards[0]
    first = card["summary"]["telling"][0][0]
    assert (card["name"], card["size"], first["name"]) == ("Old", old.sum(), "age")
    assert first["value"] == pytest.approx(table["age"][old].mean())
    assert card["summary"]["classShares"][0][0] == pytest.approx((table["team"][old] == "a").mean())
    assert table.eval(card["rule"]["query"]).tolist() == old.tolist()
    for name, error in [("Two", "Another saved selection is called"), (" ", "needs a name")]:
        host.send(type="rename-class", name=name, **{"class": "Old"})
        assert error in ex.map._status["error"]
    host.send(type="rename-class", name=" $enior$ ", **{"class": "Old"})
    assert list(ex.map.classes) == ["$enior$", "Two"]
    ex.save(tmp_path / "work.npz")
    back = sw.explore(tmp_path / "work.npz").wait()
    assert back.map._saved_cards == ex.map._saved_cards
    np.testing.assert_array_equal(
        *(np.vstack(each.map._saved_outlines[0].rings) for each in (ex, back))
    )
    texts = [text.get_text() for text in back.figure().axes[0].texts]
    assert texts.count(r"\$enior\$") == texts.count("Two") == 1
    back.close()
    ex.map.undo()
    assert [each.name for each in ex.map._saved_outlines] == ["Old", "Two"]


@pytest.mark.parametrize("rows", [False, True])
def test_a_page_without_rows_tells_nothing_of_a_tiny_selection(ex, tmp_path, rows):
    save(ex.map, "Two", [0, 1])
    save(ex.map, "Many", range(10, 60))
    ex.map.to_html(path := tmp_path / "map.html", rows=rows)
    state = json.loads(re.search(r'id="som-state">(.*?)</script>', path.read_text())[1])
    told = [(bool(c["summary"]), bool(c["rule"])) for c in state["_saved_cards"]["_value"]]
    assert told == [(rows, rows), (True, True)]


def test_a_saved_selections_card_has_its_rate_of_the_outcome():
    table = staff().assign(left=lambda t: t.index % 4 == 0)
    ex = sw.explore(table, columns=["age", "pay"], target="left", shape=(8, 10)).wait()
    save(ex.map, "Even", table.index % 2 == 0)
    save(ex.map, "All the rest", table.index % 2 == 1)
    rates = [card["rate"] for card in ex.map._saved_cards]
    assert [(each["value"], each["overall"]) for each in rates] == [("50%", "25%"), ("0%", "25%")]
    save(ex.map, "All", table.index >= 0)
    assert [card["rate"]["value"] for card in ex.map._saved_cards] == ["25%"]
    ex.close()


def test_rows_are_selected_by_their_values_and_by_their_marks(ex):
    table, host = ex.to_frame(), Host(ex.map)

    def select(column, low=None, high=None, missing=False, extend=False):
        host.ask("select-values", column=column, low=low, high=high, missing=missing, extend=extend)
        return pd.Series(table.index.isin(ex.map.selection))

    assert select(None, 1, 2).equals(table["team"] == "b")
    assert select(None, 0, 1, extend=True).equals(table["team"] <= "b")
    assert select("team", 1, 2, extend=True).equals(table["team"] == "a")
    assert not select("team", 0, 1).any()
    assert select(None, 9).equals(table["team"] >= "j")
    assert select("bonus", 1, 3).equals(table["bonus"].isin([1, 2]))
    assert select("bonus", None, 1).equals(table["bonus"] == 0)
    assert select("bonus", missing=True).equals(table["bonus"].isna())
    with pytest.raises(AssertionError, match="no such column"):
        select("nothing")
    with pytest.raises(AssertionError, match="low must be a number"):
        select("bonus", "1")
    for mark, extend, wanted in [
        (4, False, [4]),
        (9, True, [4, 9]),
        (4, True, [9]),
        (9, False, []),
    ]:
        host.ask("select-mark", mark=mark, extend=extend)
        assert ex.map.selection == wanted


def test_a_regions_rows_select_all_its_units_and_a_saved_selections_rows_mark_it(ex):
    regions = ex.map.regions
    rows, units = np.flatnonzero(regions.labels == 1), ex.map._regions["units"]
    save(ex.map, "Mine", rows)
    ex.selection = rows
    assert ex.map._selected_units == np.flatnonzero(units == 1).tolist()
    assert ex.map._classes["chosen"] == ["Mine"]
    ex.selection = rows[:2]
    assert ex.map._selected_units == sorted(set(ex.to_frame()["unit"][rows[:2]]))
    assert ex.map._classes["chosen"] == []


def test_a_figure_fades_the_rest_only_beside_many_units(ex):
    def images(rows):
        ex.selection = rows
        return len(ex.figure().axes[0].images)

    assert images([]) == images([3]) == images(ex.map.regions.labels == 0) - 1
