"""What an analyst asks: in code, and as the browser asks it."""

import io

import numpy as np
import pandas as pd
import pytest

import som_widget as sw
from tests.samples import borrowers
from tests.ui.host import Host


@pytest.fixture(scope="module")
def table():
    return borrowers()


@pytest.fixture
def ex(table):
    return sw.explore(table, name="who", label="status", shape=(12, 18)).wait()


def test_the_summary_is_what_pandas_finds(ex, table):
    ex.map.rename_region(1, "Mine")
    groups, summary = table.groupby(ex.to_frame()["cluster"]), ex.summary()
    levels = ["home", "home (share)", "status", "status (share)"]
    assert list(summary) == ["name", "rows", "age", "income", "debt", *levels, "joined"]
    commonest = groups["home"].agg(lambda own: own.value_counts().max() / len(own))
    np.testing.assert_allclose(summary["home (share)"], commonest)
    assert summary["name"].tolist() == ex.map.clusters.names
    assert summary["rows"].tolist() == groups.size().tolist()
    np.testing.assert_allclose(summary[["age", "income"]], groups[["age", "income"]].mean())
    assert summary["home"].tolist() == groups["home"].agg(lambda own: own.mode()[0]).tolist()
    assert (summary["joined"] - groups["joined"].mean()).abs().max() < pd.Timedelta("1s")


def test_cards_hold_the_labels_shares_and_descriptors_in_the_users_units(ex, table):
    cards, labels = ex.map._report["summary"], ex.map.regions.labels
    shares = pd.crosstab(labels, table["status"], normalize="index")[cards["classes"]]
    np.testing.assert_allclose(cards["classShares"][:-1], shares, atol=1e-4)
    for cluster, traits in enumerate(cards["telling"]):
        assert len(traits) == 3
        for trait in traits:
            own = table[trait["key"]][labels == cluster]
            if trait["kind"] != "date":
                wanted = own.mean() if trait["level"] is None else (own == trait["level"]).mean()
                assert trait["value"] == pytest.approx(wanted)


def test_similar_rows_are_the_nearest_by_the_maps_own_distance(table):
    numbers = table[["age", "income", "debt"]].fillna(0)
    ex = sw.explore(numbers.assign(who=table["who"]), name="who", scale="standard", shape=(6, 8))
    z = (numbers - numbers.mean()) / numbers.std(ddof=0)
    wanted = np.sqrt(((z - z.iloc[5]) ** 2).sum(axis=1)).drop(5).nsmallest(7)
    found = ex.similar(5, n=7)
    assert found.index.tolist() == wanted.index.tolist()
    np.testing.assert_allclose(found["distance"], wanted, rtol=1e-6)
    assert ex.similar("CUSTOMER 5", 7).equals(found)
    assert len(ex.similar(0, n=10**6)) == len(table) - 1


@pytest.mark.parametrize(
    ("asked", "cause"),
    [((-1,), "from 0 to 599"), ((0, 0), "n must be"), (("custmer 5",), "mean 'customer 5'")],
)
def test_similar_refuses_to_guess(ex, asked, cause):
    with pytest.raises(ValueError, match=cause):
        ex.similar(*asked)


def test_new_rows_are_placed_flagged_drawn_and_follow_a_retraining(ex, table):
    new = table.iloc[:3].assign(who=["a", "b", "c"], age=[table["age"][0], 900, np.nan])
    new.loc[2, ["income", "debt"]] = np.nan
    placed = ex.place(new)
    assert placed[list(table)].equals(new)
    assert placed["outlier"].tolist() == [False, True, False]
    assert placed.iloc[0][["unit", "cluster", "color"]].equals(
        ex.to_frame().iloc[0][["unit", "cluster", "color"]]
    )
    assert placed["unit"][2] == placed["cluster"][2] == -1
    assert (ex.map._pins["texts"], ex.map._pins["kinds"]) == (["b", "a"], ["misfit", "new"])
    legend = [text.get_text() for text in ex.figure().axes[0].get_legend().get_texts()]
    assert "New row that fits nowhere" in legend
    ex.map.retrain(shape=(6, 8))
    assert ex.wait().map._pins["units"].tolist() == ex.som.predict(new.iloc[[1, 0]]).tolist()
    for one in (table.iloc[4], table.iloc[4].to_dict(), table.iloc[4, 1:4].tolist()):
        assert ex.place(one)["unit"].tolist() == [ex.to_frame()["unit"][4]]
    with pytest.raises(ValueError, match="income"):
        ex.place(new.drop(columns="income"))
    assert ex.place(new[:0]).empty
    assert ex.map._pins is None


def test_one_absurd_value_among_many_columns_fits_nowhere():
    X = np.random.default_rng(0).uniform(size=(400, 30))
    new = X[:3].copy()
    new[:, 7] = 1.2, 2.5, -1.5
    ex = sw.explore(X, shape=(6, 8))
    assert ex.place(new)["outlier"].tolist() == [False, True, True]
    assert ex.map._pins["kinds"] == ["misfit", "misfit", "new"]


NAMES = ["Côte d'Ivoire", "United States", "Niger", "Nigeria", "Finland", "Łódź", "(.*)+", "Mali"]


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("cote divoire", "Côte d'Ivoire"),
        ("ivory coast", "Côte d'Ivoire"),
        ("USA", "United States"),
        ("states", "United States"),
        ("NIGER", "Niger"),
        ("Finlnad", "Finland"),
        ("Finnland", "Finland"),
        ("Fnland", "Finland"),
        ("lodz", "Łódź"),
        ("+", "(.*)+"),
        ("Atlantis", None),
        ("\\[", None),
    ],
)
def test_search_forgives_and_a_miss_leaves_the_selection_alone(text, first):
    countries = [*NAMES, "Peru", "Chad"]
    ex = sw.explore({"x": np.arange(10.0) ** 2, "n": countries}, name="n", shape=(3, 4)).wait()
    ex.selection, host = [7, 8], Host(ex.map)
    matches = host.ask("suggest", text=text)["matches"]
    assert [match["name"] for match in matches[:1]] == [first] * bool(first)
    host.ask("find", **({"row": matches[0]["row"], "namesakes": True} if first else {"text": text}))
    assert ex.selection == ([countries.index(first)] if first else [7, 8])
    assert (ex.map._pins or {}).get("texts") == (first and [first])


def test_pages_follow_the_selection_in_any_order_with_missing_values_last(ex, table):
    host = Host(ex.map)
    wish = {"page": 0, "band": 0, "sort": None, "descending": False, "selected": True}

    def rows(**changes):
        return [line["row"] for line in host.ask("page", **wish | changes)["lines"]]

    assert rows(page=1) == list(range(50, 100))
    assert rows(page=999) == list(range(550, 600))
    ex.selection = range(0, 80, 2)
    some = table.iloc[ex.selection]
    for at, key in enumerate(table.columns[1:]):
        for down in (False, True):
            wanted = some[key].sort_values(ascending=not down, kind="stable")
            assert rows(sort=at, descending=down) == wanted.index.tolist()
    income = host.ask("page", **wish)["columns"][1]["texts"]
    np.testing.assert_array_equal(np.array(income, float), some["income"])
    assert rows(selected=False) == list(range(50))


def test_histograms_count_the_rows_against_the_rest_or_a_second_selection(ex, table):
    host = Host(ex.map)
    ex.selection = range(100)
    host.send(type="hold")
    ex.selection = range(300, 450)
    for against, others in [("rest", table.drop(range(300, 450))), ("held", table[:100])]:
        answer = host.ask("compare", against=against)
        for side, rows in [("these", table[300:450]), ("those", others)]:
            counts, means = answer[side]["counts"], answer[side]["means"]
            for column, own, mean in zip(answer["columns"], counts, means, strict=True):
                values = rows[column["key"]]
                assert (own.sum(), own[-1]) == (len(rows), values.isna().sum())
                if column["kind"] == "levels":
                    assert own[:-1].tolist()[: len(column["labels"])] == [
                        (values == label).sum() for label in column["labels"]
                    ]
                elif column["kind"] == "number":
                    edges = [-np.inf, *column["edges"], np.inf]
                    plain = np.histogram(values.dropna(), edges)[0]
                    assert own[: len(plain)].tolist() == plain.tolist()
                    assert mean == pytest.approx(values.mean())


def test_a_download_comes_in_pieces_and_keeps_text_as_text(table, monkeypatch):
    monkeypatch.setattr("som_widget.ui.questions._PIECE", 5000)
    monkeypatch.setattr("som_widget.io.writing._PIECE_CELLS", 1000)
    ex = sw.explore(table.assign(who="=1+1"), shape=(4, 6)).wait()
    ex.selection, host = [3, 9], Host(ex.map)

    def fetch(content):
        pieces = []
        while not pieces or pieces[-1]:
            answer = host.ask("file", ticket="t", first=not pieces, content=content)
            pieces.append(answer["piece"].tobytes())
        assert max(map(len, pieces)) <= 5000
        return b"".join(pieces)

    whole = pd.read_csv(io.BytesIO(fetch("rows")))
    assert whole["cluster_name"].tolist() == ex.to_frame(names=True)["cluster_name"].tolist()
    assert set(whole["who"]) == {"'=1+1"}
    assert pd.read_csv(io.BytesIO(fetch("selection")))["index"].tolist() == [3, 9]
    assert fetch("pdf").startswith(b"%PDF")


def test_roles_alone_keep_the_map_and_other_choices_train_as_code_would(ex, table):
    host, before = Host(ex.map), ex.som.codebook_
    choice = {"type": "columns", "columns": [1, 2, 3], "transforms": {}, "weights": {}}
    host.send(**choice, roles={"label": 4, "name": 0})
    assert ex.wait().map._report["summary"]["columns"][0]["key"] == "home"
    assert np.array_equal(ex.som.codebook_, before)
    assert len(ex.map._history["sigma"]) == 21
    choice |= {"columns": [1, 2, 5], "transforms": {"2": "rank"}, "weights": {"1": 2}}
    host.send(**choice, roles={"label": 4, "name": 0})
    options = {"transforms": {"income": "rank"}, "weights": {"age": 2}}
    wanted = sw.explore(table, columns=["age", "income", "status"], shape=(12, 18), **options)
    assert np.array_equal(ex.som.codebook_, wanted.som.codebook_)
    ex.wait()
    told = {each["name"]: each["takenFor"] for each in host.ask("columns")["columns"]}
    assert (told["income"], told["status"]) == ("numbers, ranks", "categories, 2 levels")


@pytest.mark.parametrize(
    "question", [{"question": "mark", "mark": 10**9}, {"question": "page"}, {"question": "x"}, {}]
)
def test_a_bad_question_gets_an_error_for_an_answer(ex, question):
    host = Host(ex.map)
    host.send(type="ask", id="1", **question)
    assert "must be" in host.heard[-1]["error"] or "Reload" in host.heard[-1]["error"]


def test_odd_columns_are_described_and_exported(tmp_path):
    n = np.arange(40)
    odd = pd.DataFrame(
        {
            "x": n**1.5,
            "name": n % 3,
            "huge": np.where(n % 2, 1e300, -1e300),
            "endless": np.where(n % 5, n, np.inf),
            "empty": np.nan,
            "lists": [[1]] * 39 + [[1, 2]],
            "flag": pd.array([True, None] * 20),
            "when": pd.date_range("2020", periods=40, tz="Europe/Oslo"),
            "month": pd.period_range("2020", periods=40, freq="M"),
            "took": pd.to_timedelta(n, unit="h"),
            "band": pd.cut(n, 3),
            "mixed": [1, "a"] * 20,
            "a=b": ["c=d", "e"] * 20,
        }
    )
    ex = sw.explore(odd, columns=["x"], shape=(4, 6))
    ex.map.n_clusters, ex.selection = 2, [0]
    assert list(ex.summary())[:4] == ["som_name", "rows", "x", "name"]
    host = Host(ex.map)
    assert host.ask("compare", against="rest")["row"]["texts"][0] == "0"
    for at in range(odd.shape[1]):
        wish = {"page": 0, "band": 0, "sort": at, "descending": True, "selected": False}
        assert len(host.ask("page", **wish)["lines"]) == 40
    for key in [*odd.columns.drop(["empty", "lists"]), "a=b=c=d"]:
        ex.map.layer = f"column:{key}"
        assert ex.map._column["name"] == ex.map.layer
    assert len(host.ask("columns")["columns"]) == odd.shape[1]
    ex.map.to_html(tmp_path / "odd.html", rows=True)


def test_a_page_stays_within_its_stated_size(tmp_path):
    rng = np.random.default_rng(0)
    numbers = pd.DataFrame(rng.normal(size=(25_000, 70))).add_prefix("a column of numbers ")
    som = sw.SOM((50, 80), epochs=1).fit(numbers.iloc[:, :4])
    table = numbers.assign(who=[f"Somebody Number {n}" for n in range(25_000)])
    widget = sw.MapWidget(som, table, name="who", coloring="pca", n_clusters=60)
    for rows, most in [(False, 6e6), (True, 6e6 + 11e6 + 0.5e6)]:
        widget.to_html(tmp_path / "map.html", rows=rows)
        assert (tmp_path / "map.html").stat().st_size < most + 5.4 * som.codebook_.size


def test_a_handful_of_rows_do_not_speak_for_a_cluster():
    rng = np.random.default_rng(0)
    far, few = np.arange(300) >= 200, np.arange(300) % 25 == 0
    table = pd.DataFrame(
        {
            "size": rng.normal(20 * far),
            "pool": np.where(few, np.where(far, "heated", "cold"), None),
            "home": np.where(np.arange(300) % 10 < np.where(far, 4, 1), "rent", "owner"),
        }
    )
    table.loc[[1, 2], "home"] = "boat"
    ex = sw.explore(table, shape=(6, 8)).wait()
    ex.map.n_clusters = 2
    summary = ex.summary()
    assert summary[["pool", "pool (share)"]].isna().all(axis=None)
    assert summary["home"].tolist() == ["owner", "owner"]
    np.testing.assert_allclose(summary["home (share)"], [0.89, 0.6])
    cells = {each["key"]: each["cells"] for each in ex.map._report["summary"]["columns"]}
    assert [cell["level"] for cell in cells["home"]] == ["owner", "rent", "owner"]
    assert max(cell["value"] for cell in cells["pool"]) == pytest.approx(0.04)
