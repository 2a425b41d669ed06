"""Rules: what they find, that `query` runs them, and that their figures are exactly its own."""

import itertools
import pickle
from decimal import Decimal

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import som_widget as sw
from som_widget.clustering.clusters import partition_of
from som_widget.clustering.partition import Partition
from som_widget.clustering.rules.finder import RuleFinder
from som_widget.clustering.rules.query import as_query
from som_widget.clustering.rules.rule import Condition, Rule
from som_widget.clustering.rules.words import fit_in_words, phrases
from som_widget.features.columns import Columns
from som_widget.features.matrix import Matrix

ROWS = np.arange(60)
QUICK = settings(max_examples=60, deadline=None, derandomize=True, database=None)
ODD_TEXT = st.text(" `'\"#\\\n\t@&|=().,%$_aB1é年\x85\xa0", max_size=5) | st.text(max_size=4)


def rule_for(frame, members):
    """The rule, once its counts have been checked against `query`."""
    members = np.asarray(members)
    matrix = Matrix(np.arange(len(frame), dtype=float)[:, None], Columns.of_numbers(1), False)
    rule = RuleFinder(frame, matrix).rule_for(members)
    assert len(rule.conditions) <= 3
    matched = frame.index.isin(frame.query(as_query(rule.conditions)).index)
    assert (rule.n_matched, rule.n_covered) == (matched.sum(), (matched & members).sum())
    return rule


def said(rule):
    return " and ".join(phrases(rule.conditions))


def assert_true_of(table, rules, labels):
    for cluster, (rule, precision, recall) in rules.iterrows():
        theirs = labels[table.index.get_indexer(table.query(rule).index)] == cluster
        assert (precision, recall) == (theirs.mean(), theirs.sum() / (labels == cluster).sum())


def staff(count=600):
    rng = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "MonthlyIncome": rng.lognormal(8.2, 0.6, count),
            "year_hired": rng.integers(1960, 2000, count),
            "overtime": rng.choice(["No", "Yes"], count),
            "job role": rng.choice(["Clerk", "Manager", "Sales_Rep", "Chef", "Driver"], count),
            "remote": rng.random(count) < 0.4,
            "bonus": np.where(rng.random(count) < 0.3, np.nan, rng.normal(size=count)),
            "grade": pd.Categorical.from_codes(rng.integers(0, 6, count), [*"FEDCBA"], True),
        }
    )


@pytest.mark.parametrize(
    ("query", "words"),
    [
        (
            "MonthlyIncome < 3000 and overtime == 'Yes'",
            "Monthly income under 3000 and overtime: Yes",
        ),
        ("year_hired > 1970 and year_hired <= 1983", "Year hired over 1970 and at most 1983"),
        ("`job role` in ['Chef', 'Sales_Rep']", "Job role: Chef or Sales Rep"),
        ("`job role` != 'Chef'", "Job role: not Chef"),
        ("bonus.isna() and remote == True", "Bonus missing and remote: yes"),
        ("bonus > -0.5", "Bonus over \N{MINUS SIGN}0.5"),
        ("grade in ['C', 'B', 'A']", "Grade: C to A"),
    ],
)
def test_a_planted_rule_is_found_with_its_round_thresholds(query, words):
    table = staff()
    rule = rule_for(table, table.eval(query))
    assert (as_query(rule.conditions), said(rule)) == (query, words)
    assert (rule.precision, rule.recall, rule.grade) == (1, 1, "good")


@pytest.mark.parametrize("seed", range(4))
def test_the_search_is_about_as_good_as_trying_every_rule(seed):
    values = np.random.default_rng(seed).integers(0, 5, (300, 4))
    members = values @ [1, -1, 0.7, 0.2] > 3
    tests = [side for own in values.T for cut in range(1, 5) for side in (own >= cut, own < cut)]
    matches = (a & b & c for a, b, c in itertools.combinations_with_replacement(tests, 3))
    best = max(2 * (each & members).sum() / (each.sum() + members.sum()) for each in matches)
    rule = rule_for(pd.DataFrame(values, columns=[*"abcd"]), members)
    assert best - 0.04 <= 2 * rule.n_covered / (rule.n_matched + rule.n_members) <= best


@QUICK
@given(
    st.lists(ODD_TEXT | st.integers(1, 2) | st.floats(1, 2), min_size=3, max_size=3, unique=True)
)
@example(["class", "inf", "a b"])
@example(["a b c", "a_b c", "index"])
@example(["it's", "Jo's", 'say "#"'])
@example(["a", "a`b", "ﬁ"])
@example([1, "1", ("a", "b")])
@example(["True", "Timestamp", "two\nlines"])
@example(["a(", "b)", "back\\"])
def test_query_runs_whatever_the_columns_are_called(names):
    flags = [(ROWS // step) % 2 for step in (1, 2, 4)]
    frame = pd.DataFrame({0: flags[0], 1: np.where(flags[1], "y", "n"), 2: flags[2] * 7.5})
    frame.columns = pd.Index(names, dtype=object, tupleize_cols=False)
    assert rule_for(frame, ROWS % 8 == 7).recall == 1


@pytest.mark.parametrize("name", ["a b", "class", "2nd", "Urban (%)", "año", "list"])
def test_everyday_names_take_part(name):
    assert rule_for(pd.DataFrame({name: ROWS % 7 + 0.5}), ROWS % 7 > 4).precision == 1


def test_a_column_that_query_cannot_name_gives_way_to_the_next_best():
    frame = pd.DataFrame({"pay\n(USD)": ROWS % 10, "tax": (ROWS % 10) * (ROWS > 9)})
    assert as_query(rule_for(frame, ROWS % 10 > 5).conditions) == "tax > 5"


@QUICK
@given(st.lists(ODD_TEXT.filter(lambda s: "\0" not in s), min_size=4, max_size=4, unique=True))
@example(["a\\", "`", "'", '"'])
def test_query_runs_whatever_the_levels_hold(levels):
    frame = pd.DataFrame({"a b": np.array(levels, object)[ROWS % 4], "c d": ROWS // 4 % 3 > 0})
    for count in (1, 2, 3):
        rule = rule_for(frame, (count > ROWS % 4) & frame["c d"])
        assert (rule.precision, rule.recall) == (1, 1)


def typed_columns():
    whole = pd.Series(ROWS % 10).mask(ROWS % 13 == 0)
    words, flags = whole.map(lambda n: f"L{n // 4}", "ignore"), whole.map(lambda n: n > 6, "ignore")
    yield from ((whole / 10).astype(t) for t in ("float32", "Float32", "float32[pyarrow]", object))
    yield from (whole.astype(t) for t in ("Int8", "UInt64", "int64[pyarrow]", "Sparse[float]"))
    yield from (words.astype(t) for t in (object, "string", "string[pyarrow]", "category"))
    yield from (flags.astype(t) for t in (object, "boolean", "bool[pyarrow]", "category"))
    yield from (whole * 1e300, whole * -1e-300, whole + 1e12, (whole // 4).astype("category"))
    yield from (pd.cut(whole, [-1, 3, 7, 9]), whole.map(lambda n: Decimal(n) / 10, "ignore"))
    yield whole.replace(9, np.inf)


@pytest.mark.parametrize("column", [*typed_columns()], ids=lambda column: str(column.dtype))
def test_the_figures_are_those_of_query_for_every_type_with_missing_values(column):
    other = pd.array(np.where(ROWS % 17 == 0, None, ROWS // 10 % 3), "Int64")
    frame = pd.DataFrame({"x": column, "y": other})
    for members in (ROWS % 10 > 6, ROWS % 10 < 7, ROWS % 13 == 0):
        assert rule_for(frame, members).precision > 0.75
        assert rule_for(frame, members & (ROWS // 10 % 3 > 0)).precision > 0.75


def test_a_rare_group_in_a_large_table_is_found_and_counted_on_all_rows():
    values = np.random.default_rng(0).uniform(0, 100, (200_000, 2))
    values[::10_000, 0] += 1000
    rule = rule_for(pd.DataFrame(values, columns=["a", "b"]), values[:, 0] > 100)
    assert (as_query(rule.conditions), rule.n_matched, rule.recall) == ("a > 1000", 20, 1)


@pytest.mark.parametrize(
    ("counts", "grade"),
    [
        ((1000, 200, 180, 162), "good"),
        ((1000, 200, 300, 180), "rough"),
        ((1000, 200, 50, 50), "poor"),
        ((1000, 900, 990, 895), "poor"),  # both over 0.9, and no better than chance
    ],
)
def test_the_grade_allows_for_chance(counts, grade):
    assert Rule((Condition("a", "isna"),), *counts).grade == grade


@pytest.mark.parametrize(
    ("value", "text"),
    [(1971, "1971"), (9999.5, "9999.5"), (120000.0, "120,000"), (-2e-5, "\N{MINUS SIGN}2e-5")],
)
def test_thresholds_are_written_as_the_cards_write_numbers(value, text):
    assert phrases([Condition("built", ">", (value,))]) == [f"Built over {text}"]


def test_only_an_exact_share_is_called_100_percent():
    words = fit_in_words(Rule((), 9000, 1000, 999, 999))
    assert words == "Covers 99% of them · right 100% of the time"


def two_groups(count=300):
    rng, kind = np.random.default_rng(0), np.arange(count) >= 0.6 * count
    table = pd.DataFrame({"a": rng.normal(3 * kind), "b": rng.normal(3 * kind)})
    return table, kind


def test_ids_text_dates_and_the_label_take_no_part_but_a_category_does():
    table, kind = two_groups()
    numbers = np.arange(len(table))
    table = table.assign(
        n=numbers,
        PID=numbers * 3 + 7,
        shop_id=np.where(kind, "A", "B"),
        note=[f"note {n}" for n in numbers],
        day=pd.to_datetime(numbers, unit="D"),
        wait=pd.to_timedelta(numbers, unit="D"),
        truth=kind,
    )
    ex = sw.explore(table, columns=["a", "b"], label="truth", shape=(6, 8))
    finder = partition_of(ex.map.clusters).model.finder
    assert {each.column for each in finder.rule_for(kind).conditions} <= {"a", "b"}
    assert_true_of(table, ex.map.regions.rules, ex.map.regions.labels)
    finder = partition_of(sw.cluster(ex.som, table)).model.finder  # which knows of no label
    ex.close()
    assert as_query(finder.rule_for(kind).conditions) == "truth == True"


def test_any_partition_has_rules_and_they_outlast_a_pickle():
    table = two_groups()[0].astype("float32").mask(np.eye(300, 2, dtype=bool))
    table.iloc[5] = np.nan
    found = sw.cluster(sw.SOM(shape=(6, 8)).fit(table), table, 3)
    assert list(found.rules) == ["rule", "precision", "recall"]
    painted = sw.Clusters(Partition(partition_of(found).model, np.arange(48) // 12))
    for each in (found, found.regions, found.cut(1), painted):
        assert_true_of(table, each.rules, each.labels)
    pd.testing.assert_frame_equal(
        pickle.loads(pickle.dumps(found)).cut(2).rules, found.cut(2).rules
    )


def test_an_arrays_columns_go_by_position_and_embeddings_have_no_conditions():
    table, kind = two_groups()
    values = np.column_stack([table["a"] + 20 * kind, table["b"] - 3 * kind])
    found = sw.cluster(sw.SOM(shape=(6, 8)).fit(values), values, 2)
    assert_true_of(pd.DataFrame(values).rename(columns=str), found.rules, found.labels)
    assert said(partition_of(found).rule_of(1)) == "Column 0 over 10"
    texts = pd.DataFrame({"vector": list(values)})
    found = sw.cluster(sw.SOM(shape=(6, 8)).fit(texts), texts, 2)
    assert found.rules.to_numpy().tolist() == [["index in index", p, 1] for p in (0.6, 0.4)]
    assert_true_of(texts, found.rules, found.labels)


def test_a_dask_table_is_counted_whole(monkeypatch):
    monkeypatch.setattr("som_widget.tables.dask.MOST_SAMPLED", 100)
    table = two_groups()[0]
    ex = sw.explore(dd.from_pandas(table, npartitions=3), shape=(6, 8), epochs=3)
    regions = ex.map.regions
    assert len(regions.labels) == 100
    assert_true_of(table, regions.rules, regions.predict(table))
    ex.close()
