"""Columns of all kinds."""

from playwright.sync_api import expect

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
    savings = values.split("savings")[-1].split()[0]
    assert float(savings.replace(",", "")) > 100  # and not its logarithm
