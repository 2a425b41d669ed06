"""The outcome's measures, against scipy's and scikit-learn's."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn import metrics

from som_widget.features.facets import facet_of
from som_widget.outcome.column import outcome_of
from som_widget.outcome.leaks import leak_among
from som_widget.outcome.rates import rates_of
from som_widget.outcome.scores import beats_chance, measured

ROWS = np.arange(300)


def outcome(values):
    return outcome_of(pd.DataFrame({"y": values, "x": np.arange(len(values))}), "y")


@pytest.mark.parametrize("seed", range(3))
def test_intervals_are_wilsons_and_students_over_the_rows_with_an_outcome(seed):
    rng = np.random.default_rng(seed)
    labels, numbers = rng.integers(-1, 3, 300), rng.normal(1e6, 50, 300)
    numbers[::7] = np.nan
    flags = np.where(np.isnan(numbers), np.nan, numbers > 1e6 + 40)
    means, rates = (rates_of(outcome(each), labels, 4) for each in (numbers, flags))
    for region, members in [*((n, labels == n) for n in range(3)), (4, labels >= 0)]:
        own = numbers[members & ~np.isnan(numbers)]
        wanted = stats.ttest_1samp(own, 0).confidence_interval()
        assert (means.lows[region], means.highs[region]) == pytest.approx(wanted, abs=1e-6)
        wanted = stats.binomtest(int((own > 1e6 + 40).sum()), len(own)).proportion_ci(
            method="wilson"
        )
        assert (rates.lows[region], rates.highs[region]) == pytest.approx(wanted, abs=1e-4)
        held = members & rates.outcome.is_held
        assert rates.held_out[region] == pytest.approx(flags[held].mean())
    assert (rates.text(rates.values[3]), rates.interval(3), rates.order[-1]) == ("unknown", "", 3)


def test_scores_are_the_auc_and_r_squared():
    rng = np.random.default_rng(0)
    predicted = rng.dirichlet([1, 1, 1], 300)
    classes = outcome(np.array(list("abc"))[(predicted + rng.random((300, 3))).argmax(axis=1)])
    wanted = metrics.roc_auc_score(classes.values, predicted, multi_class="ovr")
    assert measured(classes, ROWS, predicted) == pytest.approx(wanted)
    numbers = outcome(1e200 * (predicted[:, 0] + rng.normal(0, 0.1, 300)))
    wanted = metrics.r2_score(numbers.values / 1e200, predicted[:, 0])
    assert measured(numbers, ROWS, 1e200 * predicted[:, :1]) == pytest.approx(wanted)


def test_chance_seldom_passes_the_test_even_for_a_rare_event():
    rng = np.random.default_rng(0)
    rare = outcome(ROWS < 9)
    guesses = rng.beta(0.3, 5, (100, 300, 1)) * [-1, 1] + [1, 0]
    assert sum(beats_chance(rare, ROWS, each) for each in guesses) <= 3
    assert beats_chance(rare, ROWS, guesses[0] + rare.columns(ROWS))
    assert not beats_chance(rare, ROWS, np.full((300, 2), 0.3))


def test_a_quarter_of_each_class_is_held_out_and_a_shuffle_holds_out_the_same_rows():
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"y": rng.choice(["a", "b", "c", None], 400), "x": rng.random(400)})
    held = table[outcome_of(table, "y").is_held]
    assert (held["y"].value_counts() - table["y"].value_counts() / 4).abs().max() < 1
    shuffled = table.sample(frac=1, random_state=0)
    assert set(shuffled.index[outcome_of(shuffled, "y").is_held]) == set(held.index)
    assert held["y"].notna().all()


def test_a_sample_keeps_every_row_of_a_rare_class():
    own = outcome(np.arange(5000) % 500 == 0)
    assert own.values[own.sample(None, 100)].sum() == 10


@pytest.mark.parametrize(
    ("values", "classes"),
    [
        ([0, 1], 2),
        ([2.5, 7.0], 2),
        ([1, 2, 3], 3),
        ([1.0, 2.0, 3.0], 0),
        (range(11), 0),
        ("xyz", 3),
    ],
)
def test_what_an_outcome_is_taken_for(values, classes):
    assert outcome([*values] * 12).n_classes == classes


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (["same"] * 30, "the same value"),
        ([1.0] * 29 + [np.nan], "the same value"),
        ([np.nan] * 30, "is empty"),
        ([f"id{n}" for n in range(30)], "30 levels in 30 rows"),
        (pd.date_range("2020", periods=30), "no numbers or classes"),
        ([0, 1] * 4, "only 8 rows"),
    ],
)
def test_what_cannot_be_an_outcome_is_refused_by_name(values, words):
    with pytest.raises(ValueError, match=f"column 'y'.*{words}"):
        outcome(values)


@pytest.mark.parametrize("kind", ["copy", "amount", "missing", "nearly", "honest"])
def test_leaks_of_each_kind(kind):
    rng = np.random.default_rng(0)
    left, noise = rng.random(1000) < 0.15, rng.random(1000)
    column = {
        "copy": np.where(left, "gone", "here"),
        "amount": left * (1 + noise),
        "missing": np.where(left, noise, np.nan),
        "nearly": left ^ (noise < 0.03),
        "honest": left + rng.normal(size=1000),
    }[kind]
    columns = {"noise": noise, "suspect": column, "weak": left + 2 * rng.normal(size=1000)}
    found = leak_among([facet_of(k, pd.Series(v)) for k, v in columns.items()], outcome(left))
    assert (found and found[0].key) == (None if kind == "honest" else "suspect")
