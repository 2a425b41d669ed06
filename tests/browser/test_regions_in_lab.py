"""What the panel says of the regions."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.test_explorer_in_lab import differs
from tests.browser.view import PATIENCE, eventually

STAFF = """
rng, kind = np.random.default_rng(0), np.repeat([0, 1, 2], [360, 80, 60])
X = pd.DataFrame({
    "age": rng.normal(np.array([25, 60, 25])[kind], np.where(kind == 0, 2, 0.7)),
    "pay": rng.normal(np.array([20, 20, 60])[kind], np.where(kind == 0, 2, 0.7)),
    "trips": rng.normal(30 * (np.arange(500) % 2)),
})
ex = sw.explore(X, columns=["age", "pay"], scale=None); w = ex.map; w.n_clusters = 5
"""
ROW_COLORS = """
rows = ex.to_frame().query("cluster == 2")["unit"].to_numpy()
u, palette = w._layers["u"]["values"].ravel(), w._layers["u"]["palette"]
colors = {
    "coloring": w._colors["rgb"].reshape(-1, 3)[rows],
    "clusters": w._regions["colors"][[2]],
    "u": palette[np.round(255 * (u - u.min()) / np.ptp(u)).astype(int)[rows]],
}
"""


def test_cards_are_grouped_under_their_cluster_and_both_are_renamed(lab):
    view = lab.show(STAFF + "w").settled()
    panel, group = view.root.get_by_role("tabpanel"), view.root.locator(".som-divided")
    expect(panel).to_contain_text("The rows form three clusters; one is divided here into three")
    expect(group.locator(".som-region")).to_have_count(3)
    group.locator(".som-name").first.click()
    view.control("Name of the cluster").fill("<b>Staff")
    lab.page.keyboard.press("Enter")
    expect(group.locator(".som-name").first).to_have_text("<b>Staff")
    view.cards.first.locator(".som-name").click()
    view.control("Name of the region").fill("<i>Regulars")
    lab.page.keyboard.press("Enter")
    expect(view.cards.first.locator(".som-name")).to_have_text("<i>Regulars")
    assert lab.value("[w.regions.names[0], w.clusters.cut(None).names[0]]") == [
        "<i>Regulars",
        "<b>Staff",
    ]
    view.press("cluster of 360 rows")
    lab.expect("w.selection", list(range(360)))


def test_the_slider_marks_the_clusters_and_returns_to_the_default(lab):
    view = lab.show(STAFF + "w").settled()
    before = view.pixels()
    view.press("3 clusters found")
    expect(view.root.get_by_role("tabpanel")).to_contain_text("and each is one region")
    differs(view, before)
    view.root.get_by_role("slider", name="Regions").fill("2")
    expect(view.cards.filter(has_text="Holds 2 clusters")).to_have_count(1)
    view.press("Reset")
    lab.expect("w.n_clusters", None)
    expect(view.cards).to_have_count(lab.value("w.clusters.regions.n_clusters"))
    expect(view.root.get_by_role("button", name="Reset", exact=True)).to_be_hidden()


def test_sureness_arrives_without_moving_anything(lab):
    gated = """
import threading, som_widget.clustering.partition as partition
gate, real = threading.Event(), partition.stability_of
partition.stability_of = lambda *arguments: gate.wait(120) and real(*arguments)
"""
    view = lab.show(gated + STAFF + "w").settled()
    expect(view.cards).to_have_count(5)
    boxes, words = (
        [card.bounding_box() for card in view.cards.all()],
        view.root.locator(".som-sureness"),
    )
    expect(words).to_have_text([""] * 5)
    lab.run("partition.stability_of = real; gate.set()")
    wanted = [re.compile("division")] * 3 + [re.compile("distinct and stable")] * 2
    expect(words).to_have_text(wanted, timeout=PATIENCE)
    assert [card.bounding_box() for card in view.cards.all()] == boxes


def test_a_continuum_is_called_one_and_none_of_its_regions_distinct(lab):
    view = lab.show("sw.explore(np.random.default_rng(0).normal(size=(500, 4))).map").settled()
    panel = view.root.get_by_role("tabpanel")
    expect(panel).to_contain_text(
        re.compile(r"No separate groups; these \w+ regions divide a cont")
    )
    expect(view.cards.last).to_contain_text("division", timeout=PATIENCE)
    expect(panel).not_to_contain_text("distinct")
    view.press("no separate groups")
    expect(panel).to_contain_text("No separate groups: the rows vary smoothly")


def test_the_panel_tells_of_a_name_that_became_a_selection(lab):
    view = lab.show(STAFF + "w.rename_region(w.regions.labels[400], '<b>Seniors'); w").settled()
    lab.run("w.retrain(['trips'])")
    notice = view.root.locator(".som-former")
    expect(notice).to_contain_text("No region is close to “<b>Seniors” any more")
    expect(view.cards).to_have_count(5)
    notice.get_by_role("button", name="Show").click()
    lab.expect("w.selection", list(range(360, 440)))
    view.press("Dismiss")
    expect(notice).to_be_hidden()
    expect(view.control("Saved selections")).to_contain_text("<b>Seniors (80)")


def test_a_rule_is_copied_by_keyboard_even_where_the_clipboard_is_refused(lab):
    view = lab.show(STAFF + "w").settled()
    page, query = lab.page, lab.value("w.regions.rules['rule'][0]")
    card = view.cards.filter(has=page.get_by_title(query))
    expect(card.get_by_text(re.compile(r"Covers \d+% of them · right \d+%"))).to_be_visible()
    copy = card.get_by_role("button", name="Copy the rule")
    page.evaluate("""() => {
        navigator.clipboard.writeText = () => Promise.reject(new Error("refused"));
        document.addEventListener("copy", () => { window.copied = `${getSelection()}` }, true);
    }""")
    copy.press("Enter")
    expect(card.get_by_role("status")).to_have_text("Copied")
    expect(copy).to_be_focused()
    assert page.evaluate("window.copied") == query
    page.evaluate("() => { document.execCommand = () => false }")
    copy.press("Space")
    expect(card.get_by_label("The rule, to copy")).to_have_value(query)
    page.evaluate("() => { delete document.execCommand; delete navigator.clipboard.writeText }")
    lab.run("w.selection = (X.trips > 15).to_numpy()")
    expect(view.tab("Selection").locator(".som-rule")).to_contain_text("Rule: Trips over 20")


def test_a_swatch_has_the_mean_color_of_its_rows_on_every_layer(lab):
    view = lab.show(STAFF + "w.ridges = 0; w.n_clusters = 3; w").settled()
    swatch = view.cards.last.locator(".som-swatch")
    lab.run(ROW_COLORS)
    for layer in ("coloring", "clusters", "u"):
        lab.run(f"w.layer = {layer!r}")
        wanted = lab.value(f"colors[{layer!r}].mean(axis=0).tolist()")

        def is_wanted(wanted=wanted):
            shown = swatch.evaluate("each => getComputedStyle(each).backgroundColor")
            assert [*map(int, re.findall(r"\d+", shown))] == pytest.approx(wanted, abs=1)

        eventually(is_wanted)
    expect(swatch).to_have_text("2")
