"""What Python and TypeScript both do. `js/test/shared-cases.test.ts` runs the same cases."""

import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from som_widget import grid as grids
from som_widget.analysis.countries import spellings_of
from som_widget.analysis.explored_table import ExploredTable
from som_widget.analysis.histograms import bins_of, histograms_of
from som_widget.analysis.paging import cell_texts, in_order, sort_keys
from som_widget.analysis.search import names_of
from som_widget.color.spaces import from_hex, to_bytes
from som_widget.color.vision import as_seen, vision_matrix
from som_widget.plot import paint, surface
from som_widget.scene.look import Look
from som_widget.scene.owners import SEA, Owners
from som_widget.scene.placement import Viewport, place_titles
from som_widget.scene.scene import STYLE
from som_widget.scene.text_layout import Line
from som_widget.scene.titles import Block, Title
from som_widget.tables.table import Table
from som_widget.ui.wire import packed

CASES = json.loads(Path(__file__).with_name("shared_cases.json").read_text(encoding="utf-8"))


def each(section):
    return pytest.mark.parametrize("case", CASES[section].values(), ids=list(CASES[section]))


def table_of(case, **roles):
    """One column, "x", of the case's cells."""
    cells = pd.Series(case["cells"], dtype=case.get("dtype", object))
    if "categories" in case:
        cells = cells.astype(pd.CategoricalDtype(case["categories"], ordered=True))
    return ExploredTable(Table(cells.to_frame("x")), None, (), {}, **roles)


def column_table(case):
    return table_of(case, label="x" if case.get("isLabel") else None)


def assert_sorts(table, key, case):
    rows, keys = np.arange(len(table.frame)), sort_keys(table, key)
    assert in_order(rows, keys, False).tolist() == case["ascending"]
    assert in_order(rows, keys, True).tolist() == case["descending"]


@each("columns")
def test_the_browser_is_given_the_same_column(case):
    facet, sent = column_table(case).facets["x"], case["sent"]
    assert (facet.kind, facet.ordered) == (sent["kind"], sent["ordered"])
    assert (facet.labels, bins_of(facet).labels) == (sent["levels"], sent["labels"])
    np.testing.assert_allclose(facet.take(), np.array(sent["values"], float), rtol=1e-15)
    np.testing.assert_allclose(bins_of(facet).edges, sent["edges"])


@each("columns")
def test_sorting_by_a_column(case):
    assert_sorts(column_table(case), "x", case)


@each("columns")
def test_cell_texts(case):
    assert cell_texts(column_table(case).frame["x"]) == case["texts"]


@each("columns")
def test_histograms(case):
    found = histograms_of([column_table(case).facets["x"]], np.arange(len(case["cells"])))
    assert found.counts[0].tolist() == case["counts"]
    if "mean" in case:
        assert found.means[0] == pytest.approx(case["mean"])


def named_table(case):
    """Rows are named by the case's cells, or else numbered by its index."""
    if "index" in case:
        return ExploredTable(Table(pd.DataFrame({"x": 0}, index=case["index"])), None, (), {})
    return table_of({"cells": case.get("cells", case["names"])}, name="x")


@each("names")
def test_sorting_by_name(case):
    table = named_table(case)
    assert table.row_names(slice(None)) == case["names"]
    assert_sorts(table, None, case)


@each("search")
def test_search(case):
    index = names_of(named_table(case))
    if "spellings" in case:
        countries = index.country_of(np.arange(len(case["names"])))
        for country, spellings in zip(countries, case["spellings"], strict=True):
            assert set(spellings) <= set(spellings_of(countries)[country])
    for text, matches, containing in case["queries"]:
        assert [match.name for match in index.matches(text, 3)] == matches, text
        assert index.containing(text).tolist() == containing, text


@each("grids")
def test_grid_geometry(case):
    spec = case["grid"]
    grid = grids.Grid(
        (spec["rows"], spec["cols"]), "hex" if spec["hex"] else "rect", spec["toroidal"]
    )
    np.testing.assert_allclose(grid.positions, case["positions"], atol=1e-6)
    corners = sorted(grids.cell_corners(grid).round(6).tolist())
    np.testing.assert_allclose(corners, case["corners"], atol=1e-6)
    assert sorted(grid.edges.tolist()) == case["edges"]
    assert grids.wraps(grid).tolist() == case["wraps"]
    assert grids.units_near(grid, np.array(case["cells"])).tolist() == case["units"]

    first = np.array([-4, -4])
    block = np.array(case["values"])[grids.units_near(grid, grids.cell_block(first, first + 12))]
    for x, y, wanted in case["interpolated"]:
        found = grids.resampled(grid, block, first, np.array([x]), np.array([y]), surface._b_spline)
        assert found.item() == pytest.approx(wanted, abs=1e-6)


def test_catmull_rom_weights():
    distances, weights = np.transpose(CASES["catmullRom"])
    np.testing.assert_allclose(surface._catmull_rom(distances), weights)


def colors():
    return np.array(CASES["colors"]) / 255


@each("visions")
def test_color_vision(case):
    np.testing.assert_allclose(vision_matrix(case["name"]).ravel(), case["matrix"], atol=1e-5)
    assert to_bytes(as_seen(colors(), case["name"])).tolist() == case["seen"]


def test_ridge_shading():
    case = CASES["shading"]
    ground = SimpleNamespace(planes=None)
    scene = SimpleNamespace(
        rgb=colors(),
        relief=np.array(case["shade"]),
        ground=ground,
        geometry=None,
        column=None,
        layers={},
    )
    shaded = paint.Picture(scene, Look(ridges=case["ridges"])).unit_colors()
    assert to_bytes(shaded).tolist() == case["shaded"]


def test_fading():
    case = CASES["fading"]
    assert to_bytes(from_hex([STYLE.unknown]))[0].tolist() == case["toward"]
    assert (
        to_bytes(paint.faded(colors(), np.array(case["amounts"]) / 255)).tolist() == case["faded"]
    )


def test_wire_format():
    case = CASES["wire"]
    arrays = {dtype: np.array(values, dtype) for dtype, values in case["arrays"].items()}
    found = packed(arrays, 1)
    assert found | {"_bytes": found["_bytes"].hex()} == case["packed"]


def placed_titles(shared, case):
    def title(patch, anchor, bounds, area, **forms):
        blocks = {
            name: [Block([Line(**line) for line in each["lines"]], each["size"]) for each in own]
            for name, own in forms.items()
        }
        return Title(patch, anchor, bounds, area, **blocks)

    pieces = [[SEA if owner == "." else int(owner) for owner in row] for row in shared["rows"]]
    *arrays, has_sea = case["view"].values()
    view = Viewport(*(np.array(each, float) for each in arrays), has_sea)
    titles, owners = (
        [title(**each) for each in shared["titles"]],
        Owners([0, 0], [1, 1], np.array(pieces)),
    )
    return place_titles(titles, owners, view, np.reshape(case["marks"], (-1, 4)))[0]


@pytest.mark.parametrize("name", CASES["placement"]["views"])
def test_placing_titles(name):
    case = CASES["placement"]["views"][name]
    boxes = [each.box for each in placed_titles(CASES["placement"], case)]
    np.testing.assert_allclose(boxes, case["boxes"], atol=1e-5)
