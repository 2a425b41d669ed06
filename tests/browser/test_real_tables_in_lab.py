"""Columns of all kinds, and what the panel says of the clusters."""

from playwright.sync_api import expect

from tests.browser.test_explorer_in_lab import differs

TENANTS = """
rng = np.random.default_rng(0)
kind = np.repeat([0, 1, 2], [150, 100, 60])
X = pd.DataFrame({
    "rent": rng.normal(np.array([500, 1500, 1500])[kind], 60),
    "visits": rng.normal(np.array([30, 30, 8])[kind], 2).round(),
    "savings": rng.lognormal(9, 1.5, 310),
    "work": np.array(["full-time", "<b>part-time", "retired"])[kind],
})
"""


def test_the_line_under_the_map_says_what_was_done_to_each_column(lab):
    view = lab.show(TENANTS + "sw.explore(X).map").settled()
    summary = view.root.locator(".som-summary")
    expect(summary).to_contain_text("3 columns")
    summary.locator("summary").click()
    expect(summary.locator("dt:has-text('log') + dd")).to_contain_text("savings")
    expect(summary.locator("dt:has-text('Left out') + dd")).to_contain_text("work")


def test_categories_train_and_are_shown_in_the_users_words(lab):
    view = lab.show(TENANTS + "sw.explore(X, columns=list(X)).map").settled()
    expect(view.root.locator(".som-summary")).to_contain_text("1 as a category")
    view.hover(0.5, 0.5)
    values = view.tooltip.inner_text()
    assert any(level in values for level in ("full-time", "<b>part-time", "retired"))
    savings = values.split("savings")[1].split()[0]
    assert float(savings.replace(",", "")) > 100  # and not its logarithm


def test_levels_are_marked_and_a_cluster_is_renamed(lab):
    view = lab.show(TENANTS + "ex = sw.explore(X); w = ex.map; w.layer = 'clusters'; w").settled()
    cards = view.root.locator(".som-cluster .som-name")
    expect(cards).to_have_text(lab.value("w.clusters.names"))
    expect(view.root.get_by_role("tabpanel")).to_contain_text("gaps")
    cards.first.click()
    view.control("Name of the cluster").fill("<i>Regulars")
    lab.page.keyboard.press("Enter")
    expect(cards.first).to_have_text("<i>Regulars")
    assert lab.value("ex.to_frame(names=True).cluster_name[0]") == "<i>Regulars"
    levels, marks = lab.value("w.clusters.levels"), view.control("Levels").get_by_role("button")
    expect(marks).to_have_text([str(count) for count in levels])
    before = view.pixels()
    marks.last.click()
    expect(cards).to_have_count(levels[-1])
    differs(view, before)


def test_a_continuum_is_called_one_and_still_has_regions(lab):
    view = lab.show("sw.explore(np.random.default_rng(0).normal(size=(500, 4))).map").settled()
    count = view.root.get_by_role("tabpanel")
    expect(count).to_contain_text("No separate groups: the rows vary smoothly")
    view.control("Levels").get_by_role("button").last.click()
    expect(count).to_contain_text("regions of one continuum")
