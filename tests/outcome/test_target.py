"""`explore(target=)`, as its user meets it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import r2_score, roc_auc_score

import som_widget as sw
from som_widget.cli import main
from som_widget.outcome.column import outcome_of
from som_widget.ui.widget import controller_of
from tests.ui.host import Host

SHAPE = (12, 16)


def staff(count=800, seed=0):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(rng.normal(size=(count, 7)), columns=["pay", *"abcdef"])
    table["overtime"] = rng.choice(["Yes", "No"], count, p=[0.3, 0.7])
    table["team"] = rng.choice(list("uvwx"), count)
    risk = 2.5 * (table["overtime"] == "Yes") - 1.5 * table["pay"] - 2
    table["left"] = np.where(rng.logistic(size=count) < risk, "Yes", "No")
    return table


@pytest.fixture(scope="module")
def ex():
    table = staff()
    table.loc[:49, "left"] = None
    explorer = sw.explore(table, target="left", shape=SHAPE).wait()
    yield explorer
    explorer.close()


def test_columns_count_by_their_bearing_and_new_rows_need_no_outcome(ex):
    weights = ex.som.weights
    assert (
        min(weights["pay"], weights["overtime"])
        > 0.5
        > max(weights[k] for k in [*"abcdef", "team"])
    )
    assert ("left" in weights, ex.map.layer) == (False, "column:left")
    new = staff(seed=1)
    expected = ex.place(new.drop(columns="left"))["expected"]
    assert roc_auc_score(new["left"], expected) > 0.8
    assert expected.mean() == pytest.approx((new["left"] == "Yes").mean(), abs=0.05)
    assert 0 < expected.min() < expected.max() < 1
    layer = ex.map._column["field"]["values"]
    assert layer[ex.place(new)["unit"]] == pytest.approx(expected, abs=1e-6)


def test_rates_count_only_rows_with_an_outcome_and_order_the_cards(ex):
    frame, summary = ex.to_frame(regions=True), ex.summary(regions=True)
    known = frame.dropna(subset="left")
    rates = (known["left"] == "Yes").groupby(known["region"]).mean()
    assert (frame["unit"] >= 0).all()
    assert summary["outcome"].tolist() == pytest.approx(rates.tolist())
    assert rates.max() > 0.7 > 0.1 > rates.min()
    told = ex.map._report["outcome"]
    assert told["order"] == rates.sort_values(ascending=False, kind="stable").index.tolist()
    assert sum(each["known"] for each in told["rates"]) == 750
    assert "overtime" in " ".join(ex.map.regions.rules["rule"])
    assert "left" not in " ".join([*ex.map.regions.rules["rule"], *ex.map.regions.names])
    assert ex.map.regions.stability.mean() > 0.5
    assert "expected" not in sw.explore(frame, shape=(3, 4)).som.feature_names_in_


def test_held_out_outcomes_have_no_say_in_the_weights_or_the_regions(ex, monkeypatch):
    def blurred(frame, key):
        own = outcome_of(frame, key)
        flipped = own.is_held & (np.arange(len(frame)) % 5 == 0)
        return replace(own, values=np.where(flipped, 1 - own.values, own.values))

    for module in ("targeting", "explored_table"):
        monkeypatch.setattr(f"som_widget.analysis.{module}.outcome_of", blurred)
    other = sw.explore(controller_of(ex.map).spec.table.frame, target="left", shape=SHAPE)
    assert other.som.weights == ex.som.weights
    assert np.array_equal(other.map.regions.units, ex.map.regions.units)
    theirs, ours = (controller_of(e.map).wait().finished()[0].prediction.score for e in (other, ex))
    assert theirs.value < ours.value - 0.05


@pytest.mark.parametrize("kind", ["flag", "classes", "number"])
def test_a_random_outcome_gives_a_flat_layer_and_says_so(kind):
    rng = np.random.default_rng(3)
    noise = {"flag": rng.random(400) < 0.2, "classes": rng.choice(list("abc"), 400)}
    table = staff(400).assign(left=noise.get(kind, rng.lognormal(size=400)))
    ex = sw.explore(table, target="left", shape=SHAPE)
    assert ex.to_frame()["expected"].nunique() == 1
    assert ex.map._report["outcome"]["verdict"] == "Nothing predicts left better than chance."
    assert np.array_equal(
        ex.map.regions.units, sw.explore(table, label="left", shape=SHAPE).map.regions.units
    )


def test_a_number_and_several_classes():
    table, new = staff(), staff(seed=1)
    ex = sw.explore(
        table.assign(left=1e5 * table["pay"] ** 2 + table["a"]), target="left", shape=SHAPE
    )
    assert r2_score(1e5 * new["pay"] ** 2, ex.place(new)["expected"]) > 0.8

    def kind(of):
        return np.where(of["overtime"] == "Yes", "tired", np.where(of["pay"] > 0, "rich", "poor"))

    ex = sw.explore(table.assign(left=kind(table)), target="left", shape=SHAPE)
    placed = ex.place(new)
    assert (placed["expected"] == kind(new)).mean() > 0.9
    assert placed.filter(like="expected_").sum(axis=1).tolist() == pytest.approx([1] * len(new))


def test_the_panel_sets_the_outcome_changes_a_weight_and_leaves_out_a_leak():
    table = staff().assign(notice=lambda own: own["left"].map({"Yes": 1, "No": 0}))
    ex, keys = sw.explore(table, shape=SHAPE).wait(), table.columns.tolist()
    host = Host(ex.map)

    def apply(target, **changes):
        columns = host.ask("columns")["columns"]
        host.send(
            type="columns",
            columns=[at for at, each in enumerate(columns) if each["used"]],
            transforms={},
            weights={
                str(at): changes.get(keys[at], each["weight"]) for at, each in enumerate(columns)
            },
            roles={"target": target and keys.index(target)},
        )
        return ex.wait().som.weights

    assert apply("left")["notice"] == 1
    assert ex.map._map["rows"]["leak"].startswith("notice alone gives away 100%")
    host.send(type="leak")
    learned = ex.wait().som.weights
    assert (ex.map._map["rows"]["leak"], "notice" in learned) == ("", False)
    assert "notice" not in " ".join(ex.map.regions.rules["rule"])
    assert learned["overtime"] > 0.5
    changed = apply("left", pay=0.25)
    assert (changed["pay"], changed.get("overtime", 1)) == (0.25, learned["overtime"])
    assert (apply(None), ex.map.layer, "expected" in ex.to_frame()) == (None, "coloring", False)
    assert host.torn == []


def test_the_users_own_weights_columns_and_mistakes():
    table = staff()
    ex = sw.explore(table, target="left", columns=["pay", "a", "b"], weights={"a": 3}, shape=SHAPE)
    assert ex.som.weights == {"pay": 1, "a": 3, "b": 0}
    again = sw.explore(table, target="left", som=ex.som)
    assert again.to_frame()["expected"].equals(ex.to_frame()["expected"])
    with pytest.raises(ValueError, match="'left' is the outcome"):
        sw.explore(table, target="left", columns=["pay", "left"])
    with pytest.raises(ValueError, match=r"no column 'lefd'.*'left'"):
        sw.explore(table, target="lefd")


@pytest.mark.parametrize("n_clusters", [None, 2])
def test_saved_work_keeps_all_of_it(ex, tmp_path, monkeypatch, n_clusters):
    ex.map.n_clusters = n_clusters
    ex.save(tmp_path / "work.npz")
    frame, told = ex.to_frame(names=True, regions=True), ex.map._report["outcome"]
    ex.map.n_clusters = None
    monkeypatch.setattr("som_widget.outcome.expected._WIDTHS", (0.01,))
    again = sw.explore(tmp_path / "work.npz")
    assert again.to_frame(names=True, regions=True).equals(frame)
    assert (again.map._report["outcome"], again.som.weights) == (told, ex.som.weights)
    again.map.n_clusters = None
    assert np.array_equal(again.map.clusters.labels, ex.map.clusters.labels)
    assert np.array_equal(again.map.regions.labels, ex.map.regions.labels)


def test_the_command_has_the_flag(tmp_path):
    staff().to_csv(tmp_path / "in.csv", index=False)
    paths = [str(tmp_path / name) for name in ("in.csv", "out.csv")]
    assert main([paths[0], "--target", "left", "--shape", "12x16", "-o", paths[1]]) == 0
    assert roc_auc_score(*pd.read_csv(paths[1])[["left", "expected"]].T.to_numpy().tolist()) > 0.8


@pytest.mark.parametrize("seed", range(4))
def test_a_real_effect_in_a_small_table_is_not_called_chance(seed):
    ex = sw.explore(staff(150, seed), target="left", shape=(6, 8)).wait()
    assert ex.map._report["outcome"]["isReal"]
    assert ex.som.weights["pay"] > 0


def test_large_groups_of_equal_rows_expect_their_own_rates():
    rates = {("f", "a"): 0.95, ("f", "b"): 0.5, ("m", "a"): 0.35, ("m", "b"): 0.15}
    rows = [(*kind, n < 200 * rate) for kind, rate in rates.items() for n in range(200)]
    table = pd.DataFrame(rows, columns=["sex", "deck", "lived"])
    frame = sw.explore(table, target="lived", shape=SHAPE).to_frame()
    assert frame.groupby(["sex", "deck"])["expected"].mean().to_dict() == pytest.approx(
        rates, abs=0.03
    )
