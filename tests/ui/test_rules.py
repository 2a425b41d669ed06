"""Rules on the cards, in the selection's profile, in the exported page and in saved work."""

import json

import numpy as np
import pytest

import som_widget as sw
from tests.ui.host import Host
from tests.ui.test_regions import staff


@pytest.fixture(scope="module")
def ex():
    table = staff().astype({"pay": "float32"}).rename(columns={"pay": "pay (k$)"})
    explorer = sw.explore(table, columns=["age", "pay (k$)"], shape=(10, 14), scale=None)
    explorer.map.coloring, explorer.map.n_clusters = "grid", 3
    yield explorer.wait()
    explorer.close()


def test_the_cards_have_the_rules_of_the_regions_also_in_saved_work(ex, tmp_path):
    rules = ex.map._report["rules"]
    assert [each["query"] for each in rules] == ex.map.regions.rules["rule"].tolist()
    assert rules[2] == {
        "phrases": ["Pay (k$) over 50"],
        "query": "`pay (k$)` > 50",
        "fit": "Covers 100% of them · right 100% of the time",
        "grade": "good",
    }
    ex.save(tmp_path / "work.npz")
    back = sw.explore(tmp_path / "work.npz").wait()
    assert back.map._report["rules"] == rules
    back.map.n_clusters = 1
    assert back.wait().map._report["rules"] == [None]
    back.close()


def test_any_selection_of_several_rows_has_a_rule(ex):
    host = Host(ex.map)

    def rule_of(rows):
        ex.map.selection = rows
        return host.ask("compare", against="rest")["rule"]

    assert rule_of((staff()["trips"] > 15).to_numpy())["query"] == "trips > 20"
    assert rule_of(np.random.default_rng(1).random(500) < 0.3)["grade"] == "poor"
    assert [rule_of(rows) for rows in (np.arange(500), [7], [])] == [None] * 3


def test_a_page_has_the_rules_but_none_of_very_few_rows(ex, tmp_path, monkeypatch):
    monkeypatch.setattr("som_widget.clustering.partition.stability_of", lambda *_: np.ones(3))
    ex.map.selection = [3, 4]
    ex.map.to_html(tmp_path / "map.html")
    text = (tmp_path / "map.html").read_text(encoding="utf-8")
    state = json.loads(text.partition('id="som-state">')[2].partition("</script>")[0])
    rules, groups = ex.map._report["rules"], state["_page"]["groups"]
    assert state["_report"]["rules"] == [groups[f"region:{n}"]["rule"] for n in range(3)] == rules
    assert groups["opening"]["rule"] is None
