"""What automatic names say of given groups of rows."""

import pickle
import re
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import som_widget as sw
from som_widget.clustering.naming.hints import Hints
from som_widget.clustering.naming.names import Cut, Namer
from som_widget.clustering.naming.nouns import are_coordinates, nouns_for
from som_widget.clustering.naming.offers import Describer
from som_widget.features.encoded import Encoded
from som_widget.features.encoder import Encoder
from som_widget.features.extraction import as_matrix
from tests.samples import customers

GROUPS = np.repeat([0, 1, 2], [200, 150, 100])


def named(table, groups=GROUPS, **hints):
    matrix = as_matrix(table)
    rows = Encoded(matrix, Encoder.linear(matrix.columns))
    return Namer(rows, groups, Hints(**hints)).names_for([Cut(np.arange(groups.max() + 1))])


def texts_of(*args, **hints):
    return [name.text for name in named(*args, **hints)]


def noise(columns, seed=0):
    return pd.DataFrame(np.random.default_rng(seed).normal(size=(len(GROUPS), columns)))


def test_a_namer_works_only_on_new_clusters_and_names_as_a_fresh_one_does(monkeypatch):
    matrix = as_matrix(noise(4).set_axis(["age", "pay", "height", "debt"], axis=1))
    rows = Encoded(matrix, Encoder.linear(matrix.columns))
    bmus = (matrix.values[:, :3] > 0) @ [4, 2, 1]
    cuts = [Cut(np.minimum(np.arange(8), last)) for last in range(1, 8)]
    fresh = [Namer(rows, bmus, Hints()).names_for(cuts[:count]) for count in range(1, 8)]
    namer, asked, offers = Namer(rows, bmus, Hints()), [], Describer.offers
    size = len(pickle.dumps(namer))
    monkeypatch.setattr(Describer, "offers", lambda *a: asked.append(a) or offers(*a))
    for count, new in [(4, 8), (5, 2), (2, 0), (7, 4), (6, 0)]:
        asked.clear()
        assert (namer.names_for(cuts[:count]), len(asked)) == (fresh[count - 1], new)
    alone = namer.names_for(cuts[-1:])
    assert not asked
    assert alone == Namer(rows, bmus, Hints()).names_for(cuts[-1:])
    assert len(pickle.dumps(namer)) == size


def test_a_wide_table_is_named_by_its_columns():
    table = noise(80).set_axis(
        [f"trait {chr(97 + n // 9)}{chr(97 + n % 9)}" for n in range(80)], axis=1
    )
    table["SalePrice"] = noise(1, 1)[0] + 8 * GROUPS
    names = texts_of(table)
    assert (names[0], names[2]) == ("Low sale price", "High sale price")


@pytest.mark.parametrize("bought", [0.45, 0.95])
def test_shoppers_are_named_by_their_own_goods(bought):
    rng = np.random.default_rng(0)
    chance = np.where(np.arange(30) // 10 == GROUPS[:, None], bought, 0.02)
    table = pd.DataFrame((rng.random(chance.shape) < chance) * rng.uniform(5, 50, chance.shape))
    for group, name in enumerate(named(table.add_prefix("cat_"))):
        assert {int(each.column[4:]) // 10 for each in name.descriptors} == {group}
        assert all(each.words.startswith(("high", "more")) for each in name.descriptors)


def test_a_label_leads_only_where_it_sets_a_group_apart():
    table = pd.DataFrame({"pay": noise(1)[0] + 8 * GROUPS})
    left = pd.Series(np.where(np.arange(450) >= 375, "Yes", "No"), name="Attrition")
    names = texts_of(table, classes=left)
    assert ["Attrition" in name for name in names] == [False, False, True]
    assert names[2].startswith("Attrition: mostly yes")


def test_grammar():
    flag, rooms = (GROUPS == 0) * 1, np.where(GROUPS == 2, 6, 1) + np.arange(450) % 3
    assert texts_of(pd.DataFrame({"is_repeated_guest": flag}))[0] == "Repeated guest: yes"
    assert texts_of(pd.DataFrame({"sex": flag}))[0] == "Sex: 1"
    assert texts_of(pd.DataFrame({"NumberOfRooms": rooms}))[2] == "Many rooms"
    assert texts_of(pd.DataFrame({"PhD": rooms}))[2] == "High PhD"
    years = pd.DataFrame({"Year_Built": 1900 + 40 * GROUPS + np.arange(450) % 2, "id": range(450)})
    assert texts_of(noise(2), others=years)[1] == "Year built 1940 to 1941"


def test_a_long_column_is_clipped_and_its_level_is_not():
    answers = pd.Categorical(np.array(["Very satisfied", "Fairly satisfied", "Unhappy"])[GROUPS])
    names = texts_of(
        pd.DataFrame({"How satisfied are you with the service of our staff?": answers})
    )
    assert names[0] == "How satisfied are you…: Very satisfied"


def test_a_group_can_be_named_for_a_missing_value():
    table = pd.DataFrame({"pay": (noise(1)[0] + 8 * GROUPS).mask(GROUPS == 1)})
    assert texts_of(table) == ["Low pay", "Pay: missing", "High pay"]


def test_nouns_are_short_but_stay_apart():
    names = ["Rate, infant (%)", "Rate, adult (%)", "total_eve_calls", "total_fees", "monthly_fees"]
    wanted = ["rate infant", "rate adult", "eve calls", "total fees", "monthly fees"]
    assert nouns_for(names) == wanted
    asked = [f"How much do you like each of these films? {film}" for film in ("Alien", "Heat")]
    assert [noun.split()[-1] for noun in nouns_for(asked)] == ["Alien", "Heat"]


@pytest.mark.parametrize(
    ("stem", "count", "shift", "is_mute"),
    [
        ("pixel_", 4, 9, True),
        ("V", 4, 9, True),
        ("", 4, 9, True),
        ("minilm_", 40, 0, True),
        ("sensor_", 4, 0, False),
        ("q", 90, 9, False),
        ("201", 9, 9, False),
    ],
)
def test_which_series_of_columns_mean_nothing(stem, count, shift, is_mute):
    names = [*(f"{stem}{n}" for n in range(count)), "age"]
    found = are_coordinates(names, noise(count + 1).to_numpy() + shift)
    assert found.tolist() == [is_mute] * count + [False]


def test_texts_with_embeddings_are_named_by_their_telling_words():
    about = np.array(["the exchange rate", "my PIN", "a refund"])[GROUPS]
    texts = [f"Can you help with {each} at the bank, case {n}?" for n, each in enumerate(about)]
    vectors = pd.DataFrame({"embedding": list(noise(6).to_numpy())})
    wanted = ["Exchange rate", "PIN", "Refund"]
    assert texts_of(vectors, others=pd.DataFrame({"text": texts})) == wanted
    assert texts_of(noise(6), row_names=lambda rows: [texts[at] for at in rows]) == wanted


def test_a_tiny_cluster_of_a_large_table_is_named_by_its_rows():
    groups = np.repeat([0, 1], [59_990, 10])
    table = pd.DataFrame({"load": np.random.default_rng(0).normal(size=60_000) + 20 * groups})
    assert texts_of(table, groups)[1] == "High load"


def test_groups_that_nothing_tells_apart_say_so():
    table = pd.DataFrame({"side": pd.Categorical(["left", "right"] * 225)})
    assert texts_of(table) == ["Mixed", "Mixed (2)", "Mixed (3)"]


@pytest.fixture(scope="module")
def table():
    table = customers()
    return table.assign(income=table["income"].mask(np.arange(len(table)) % 9 == 0))


@pytest.fixture(scope="module")
def cuts(table):
    found = sw.cluster(sw.SOM(shape=(10, 14)).fit(table), table)
    return [found.cut(count) for count in range(2, 14)]


def test_a_region_keeps_its_name_in_every_cut(cuts):
    names = {}
    for cut in cuts:
        for number, name in enumerate(cut.names):
            assert names.setdefault((cut.labels == number).tobytes(), name) == name
    assert len(names) < 30


def test_names_are_short_true_and_no_twins(table, cuts):
    checked = 0
    for cut in cuts:
        said = [name.lower().split(", ") for name in cut.names]
        plain = [{words.replace("mostly ", "") for words in own} for own in said]
        assert all(a != b for a, b in combinations(plain, 2))
        assert max(map(len, cut.names)) <= 40
        for number, own in enumerate(said):
            rows = table[cut.labels == number]
            for words in own:
                if found := re.fullmatch(r"(high|low) (\w+)", words):
                    side, key = 1 if found[1] == "high" else -1, found[2]
                    center = min(side * table[key].median(), side * table[key].mean())
                    assert (side * rows[key] >= center).mean() >= 0.75
                elif found := re.fullmatch(r"(\w+) ([\d.]+) to ([\d.]+)", words):
                    assert (
                        rows[found[1]].dropna().between(*map(float, found.groups()[1:])).mean()
                        >= 0.8
                    )
                elif found := re.fullmatch(r"(home|car): (\w+)", words):
                    assert (rows[found[1]] == found[2]).mean() >= 0.9
                checked += bool(found)
    assert checked > 50


@pytest.mark.parametrize(
    ("column", "word"),
    [
        ("Infant deaths per 1,000", "Many"),
        ("Children per 100 adults", "Many"),
        ("Gas per 100 km", "High"),
    ],
)
def test_a_rate_of_things_that_are_counted_is_many_or_few(column, word):
    table = pd.DataFrame({column: np.r_[np.linspace(1, 2, 50), np.linspace(8, 9, 50)]})
    names = sw.cluster(sw.SOM((4, 6), progress=False).fit(table), table, 2).names
    assert word in [name.split()[0] for name in names]


def test_a_span_of_a_rate_keeps_its_unit():
    table = pd.DataFrame({"Deaths per 1,000": np.repeat([5, 30, 60], 50) + np.linspace(0, 4, 150)})
    names = sw.cluster(sw.SOM((4, 6), progress=False).fit(table), table, 3).names
    assert any(name.startswith("Deaths 31") and name.endswith(" per 1,000") for name in names)
