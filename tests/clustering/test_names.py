import numpy as np
import pandas as pd
import pytest

import som_widget as sw
from tests.samples import blobs, customers, iris

GROUPS = np.repeat([0, 1, 2], [150, 100, 60])


def tenants(**more):
    rng = np.random.default_rng(0)
    rent = rng.normal(np.array([500, 1500, 1500])[GROUPS], 60)
    visits = np.round(rng.normal(np.array([30, 30, 8])[GROUPS], 2))
    return pd.DataFrame({"Rent (EUR)": rent, "visits": visits, **more})


def names_of(table, **options):
    return sw.explore(table, **options).map.clusters.names


def test_a_name_says_what_parts_a_cluster_from_its_siblings():
    first, second, third = (set(name.lower().split(", ")) for name in names_of(tenants()))
    assert "low rent" in first
    assert second == {"high rent", "high visits"}
    assert "low visits" in third


def test_two_traits_never_say_the_same():
    table = tenants().assign(yearly_rent=lambda table: 12 * table["Rent (EUR)"] + np.arange(310))
    found = sw.explore(table).map.clusters
    for count in range(2, 12):
        names = found.cut(count).names
        assert len(set(names)) == count
        assert all(len(name) <= 40 and name.count("rent") <= 1 for name in names)


def test_a_category_that_did_not_train_can_name():
    work = np.array(["full-time", "part-time", "retired"])[GROUPS]
    table = tenants(work=work, pet=np.where(GROUPS == 1, "yes", "no"))
    by_hand = sw.cluster(sw.SOM().fit(table.iloc[:, :2]), table).names
    for names in (names_of(table), by_hand):
        assert "work: part-time" in names[1].lower() or "pet: yes" in names[1].lower()


def test_a_clear_majority_class_leads():
    mixed = np.where(np.arange(310) % 2, "odd", "even")
    names = names_of(tenants(kind=np.where(GROUPS == 2, "<b>away", mixed)), label="kind")
    assert [name.startswith(("<b>away", "odd", "even")) for name in names] == [False, False, True]


def test_pixels_and_nameless_columns_give_the_most_typical_row():
    X = blobs(150, 60)
    who = [f"row no. {n}" for n in range(150)]
    wide = sw.explore(pd.DataFrame(X).add_prefix("pixel ").assign(who=who), name="who").map.clusters
    for found, prefix in [
        (wide, "Like row no. "),
        (sw.explore(X[:, :3]).map.clusters, "Like row "),
    ]:
        rows = [int(name.removeprefix(prefix)) for name in found.names]
        assert found.labels[rows].tolist() == [0, 1, 2]


def test_flags_and_levels_read_as_words():
    found = sw.explore(customers(), columns=["home", "member"]).map.clusters
    text = " | ".join(found.cut(4).names).lower()
    assert "home: rent" in text
    assert "member: yes" in text or "member: no" in text


def test_a_users_name_follows_its_rows_and_is_saved(tmp_path):
    explorer = sw.explore(tenants())
    widget, plain = explorer.map, explorer.to_frame()
    widget.rename_cluster(2, " Regulars ")

    def bearers(explorer):
        return np.flatnonzero(explorer.to_frame(names=True)["cluster_name"] == "Regulars").tolist()

    assert explorer.to_frame(names=True).drop(columns="cluster_name").equals(plain)
    assert widget.clusters.names[2] == "Regulars"
    widget.n_clusters = 1
    assert bearers(explorer) == []
    widget.retrain(shape=(10, 14), random_state=5)
    explorer.save(tmp_path / "work.npz")
    for each in (explorer, sw.explore(tmp_path / "work.npz")):
        assert bearers(each) == list(range(250, 310))
    for cluster, name, cause in [(0, "Regulars", "Another"), (3, "x", "0 to 2"), (0, 7, "text")]:
        with pytest.raises(ValueError, match=cause):
            widget.rename_cluster(cluster, name)
    widget.rename_cluster(2, "")
    assert bearers(explorer) == []


def test_a_row_with_no_cluster_has_no_name():
    table = iris()
    table.iloc[0, :4] = np.nan
    names = sw.explore(table).to_frame(names=True)["cluster_name"]
    assert np.flatnonzero(names.isna()).tolist() == [0]


def test_clusters_along_one_scale_are_named_by_their_spans():
    rng = np.random.default_rng(0)
    weight = np.repeat([10, 20, 30, 40, 50], [140, 130, 120, 110, 100]) + rng.normal(0, 0.1, 600)
    table = pd.DataFrame({"x": weight + rng.normal(0, 0.1, 600), "weight": weight})
    names = names_of(table)
    assert (names[0], names[-1]) == ("Low weight", "High weight")
    for name, middle in zip(names[1:-1], (20, 30, 40), strict=True):
        start, end = map(float, name.removeprefix("Weight ").split(" to "))
        assert middle - 1 < start < middle < end < middle + 1
