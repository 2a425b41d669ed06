"""Clicks on the map, the key and the profile; and saved selections."""

import numpy as np
import pytest
from playwright.sync_api import expect

import som_widget as sw
from tests.browser.test_exported_page import opened
from tests.browser.view import eventually
from tests.samples import borrowers

# A sheet of 6 x 10 units whose prototypes are their own places; rows 1 and 2 share a unit.
SPARSE = """
som = sw.SOM.from_codebook(np.moveaxis(np.mgrid[:6, :10], 0, -1) * 1.0, "rect", False)
X = np.array([[1, 1], [4, 6.6], [4, 7.3], [1, 8], [2, 8]])
w = sw.MapWidget(som, X, view="single", names=False, coloring="grid"); w
"""
TABLE = """
X = pd.read_pickle({!r}).assign(land=np.resize(["north", "north", "south", "east"], 600))
ex = sw.explore(X, columns=["age", "income", "debt"], label="status", shape=(12, 18)); w = ex.map
rows = lambda mask: np.flatnonzero(mask).tolist()
w
"""


def pixels_in(view, color):
    return (view.pixels() == list(bytes.fromhex(color[1:]))).all(axis=2).sum()


def test_a_click_picks_the_nearest_row_or_nothing_and_fades_no_color(lab):
    view = lab.show(SPARSE).settled()
    before = view.color_at(0.45, 0.1)
    view.click(0.16, 0.26)
    lab.expect("w.selection", [0])
    assert view.color_at(0.45, 0.1) == before
    view.click(0.698, 0.75)  # on the empty unit beside the shared one
    lab.expect("w.selection", [1])
    view.click(0.78, 0.75, shift=True)
    lab.expect("w.selection", [1, 2])
    view.click(0.35, 0.9)
    lab.expect("[w.selection, w._selected_units]", [[], []])
    expect(view.root).to_contain_text("Nothing is selected")
    view.press("Lasso")
    view.drag((0.01, 0.4), (0.6, 0.4), (0.6, 0.99), (0.01, 0.99))
    lab.expect("w._selected_units", [])
    assert view.color_at(0.45, 0.1) == before


def test_the_key_and_the_profile_select_rows_and_a_saved_selection_gets_a_card(lab, tmp_path):
    borrowers().to_pickle(path := str(tmp_path / "borrowers.pickle"))
    view, keys = lab.show(TABLE.format(path)).settled(), lab.page.keyboard
    key = view.control("Key")
    key.get_by_role("button", name="status: good").click()
    lab.expect("w.selection == rows(X.status == 'good')", True)
    view.show("column:land")
    key.get_by_role("button", name="land: south").press("Enter")
    lab.expect("w.selection == rows(X.land == 'south')", True)
    panel = view.tab("Selection")
    expect(panel).to_contain_text("150 rows selected")
    panel.get_by_role("button", name="land: east").click(modifiers=["Shift"])
    lab.expect("w.selection == rows(X.land != 'north')", True)
    expect(panel.locator(".som-those")).to_have_text("300 other rows")
    bars = panel.locator(".som-difference", has_text="debt").locator(".som-bins button")
    bars.first.press("ArrowRight")
    keys.press("Enter")
    lab.run("from som_widget.analysis.histograms import bins_of")
    lab.run("e = bins_of(w._controller.spec.table.facets['debt']).edges")
    lab.expect("w.selection == rows((X.debt >= e[0]) & (X.debt < e[1]))", True)
    expect(panel.locator(".som-difference").first).to_contain_text("debt")
    expect(bars.nth(1)).to_be_focused()

    lab.run("w.selection = w.regions.labels == 1; w.name_selection('<b>Mine'); w.layer = 'u'")
    view.tab("Regions")
    for card in (view.cards.nth(1), view.saved_cards):
        expect(card.locator("[aria-pressed=true]")).to_have_count(1)
    expect(view.saved_cards).to_contain_text("Covers")
    view.saved_cards.get_by_role("button", name="Select <b>Mine").press("Enter")
    lab.expect("w.selection", [])
    color = lab.value("w._saved_outlines[0].color")
    tagged = pixels_in(view, color)
    lab.run("w.names = False")

    def only_the_line_is_left():
        assert 50 < pixels_in(view, color) < tagged - 200

    eventually(only_the_line_is_left)
    view.saved_cards.get_by_role("button", name="<b>Mine", exact=True).click()
    view.control("Name of the saved selection").fill("Ours")
    keys.press("Enter")
    lab.expect("list(w.classes)", ["Ours"])
    view.saved_cards.get_by_role("button", name="Remove Ours").press("Enter")
    expect(view.saved_cards).to_have_count(0)
    expect(view.cards.first.locator(".som-name")).to_be_focused()
    assert pixels_in(view, color) == 0


@pytest.mark.parametrize("rows", [False, True])
def test_the_page_selects_by_value_as_far_as_it_holds_the_values(new_page, tmp_path, rows):
    table = borrowers().assign(land=np.resize(["north", "north", "south", "east"], 600))
    ex = sw.explore(table, columns=["age", "income", "debt"], label="status", shape=(12, 18))
    ex.selection = table["age"] > 60
    ex.map.name_selection("old")
    ex.selection = []
    ex.map.to_html(path := tmp_path / "map.html", rows=rows)
    view = opened(new_page(offline=True), path)
    assert pixels_in(view, ex.map._saved_outlines[0].color) > 200
    view.saved_cards.get_by_role("button", name="Select old").press("Enter")
    expect(view.saved_cards.locator("[aria-pressed=true]")).to_have_count(1)
    expect(view.saved_cards).to_contain_text("Age over 60")
    view.control("Key").get_by_role("button", name="status: good").click()
    panel, good = view.root.get_by_role("tabpanel"), table["status"] == "good"
    expect(panel).to_contain_text(f"{good.sum()} rows selected")
    expect(panel).to_contain_text(f"age{table['age'][good].mean():.3g}")
    south = panel.get_by_role("button", name="land: south")
    expect(south).to_have_count(int(rows))
    if rows:
        south.click(modifiers=["Shift"])
        expect(panel).to_contain_text(f"{(good | (table['land'] == 'south')).sum()} rows selected")
        south.click()
        expect(panel).to_contain_text("150 rows selected")
    ex.close()
