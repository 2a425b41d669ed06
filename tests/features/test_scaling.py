import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import rankdata, skew

import som_widget as sw
from som_widget.features.treatments import treatments
from tests.samples import blobs, iris

RNG = np.random.default_rng(0)
SHAPES = {
    "bell": RNG.normal(50, 5, 2000),
    "long tail": RNG.lognormal(3, 1.5, 2000),
    "ceiling": 100 - RNG.lognormal(0, 1, 2000),
    "losses too": RNG.lognormal(3, 1.2, 2000) - 30,
    "mostly zero": RNG.lognormal(7, 1, 2000) * (RNG.random(2000) < 0.2),
    "flag": RNG.random(2000) < 0.002,
    "counts": RNG.poisson(0.7, 2000),
    "constant": np.full(2000, 0.1),
}
TABLE = pd.DataFrame(SHAPES).astype(float)


def encoder(X, scale="auto", **options):
    return sw.SOM((1, 2), epochs=0, scale=scale, **options).fit(X).scaling_


def test_long_tails_are_straightened_whichever_way_they_point():
    scaled = pd.DataFrame(encoder(TABLE).apply(TABLE), columns=TABLE.columns)
    tailed = ["long tail", "ceiling", "losses too"]
    assert np.abs(skew(TABLE[tailed])).min() > 3
    assert np.abs(skew(scaled[tailed])).max() < 0.7
    assert set(tailed) <= set(treatments(encoder(TABLE))["Log scale"])
    assert np.corrcoef(scaled["bell"], TABLE["bell"])[0, 1] > 0.999
    assert np.abs(scaled).max().max() < 5


@pytest.mark.parametrize("column", ["bell", "long tail", "mostly zero", "counts"])
@pytest.mark.parametrize("wild", [1e7, -1e7, np.geomspace(1e7, 1e12, 40)])
def test_wild_values_do_not_flatten_the_rest(column, wild):
    clean = TABLE[[column]].to_numpy()
    dirty = clean.copy()
    dirty[:40, 0] = wild
    wanted, found = encoder(clean).apply(clean)[40:], encoder(dirty).apply(dirty)
    assert found[40:].std() == pytest.approx(wanted.std(), rel=0.15)
    assert 3 < np.abs(found[:40]).min() <= np.abs(found).max() < 20
    assert treatments(encoder(dirty))["Extremes drawn in"] == ["column 0"]


def test_a_nearly_constant_column_stays_quiet():
    scaled = pd.DataFrame(encoder(TABLE).apply(TABLE), columns=TABLE.columns)
    assert (
        np.ptp(scaled["flag"])
        < np.ptp(scaled["bell"])
        < np.ptp(encoder(TABLE, "standard").apply(TABLE)[:, 5]) / 3
    )
    assert {"flag", "constant"} <= set(treatments(encoder(TABLE))["Nearly constant, kept quiet"])


def test_a_flag_that_the_sample_misses_stays_quiet_too():
    X = np.column_stack([RNG.normal(size=100_000), np.zeros((100_000, 6))])
    X[np.arange(6) * 7, np.arange(1, 7)] = 1e6
    assert np.abs(encoder(X).apply(X)).max() < 4


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.sampled_from(["auto", "standard", "robust", "minmax", None]),
    st.sampled_from(list(SHAPES)),
    st.sampled_from([{}, {0: "log"}, {0: "rank"}, {0: None}]),
    st.floats(0.1, 10),
    st.integers(1, 300),
)
def test_scaling_keeps_order_and_gaps_and_can_be_undone(scale, shape, transforms, weight, rows):
    X = np.append(np.sort(TABLE[shape].to_numpy()[:rows]), np.nan)[:, None]
    fitted = encoder(X, scale, transforms=transforms, weights={0: weight})
    scaled = fitted.apply(X)
    assert np.array_equal(np.isfinite(scaled), np.isfinite(X))
    assert np.array_equal(np.diff(scaled[:-1, 0]) > 0, np.diff(X[:-1, 0]) > 0)
    np.testing.assert_allclose(fitted.invert(scaled), X, rtol=1e-7, atol=1e-7)
    assert (fitted.spread > 0).all()


@pytest.mark.parametrize("factor", [1e-9, 1e9])
def test_the_unit_of_measurement_does_not_matter(factor):
    other = TABLE * factor + 3 * factor
    np.testing.assert_allclose(encoder(other).apply(other), encoder(TABLE).apply(TABLE), atol=1e-6)


def test_transforms_overrule_the_automatic_choice():
    X = TABLE[["bell", "long tail", "losses too"]]
    fitted = encoder(X, transforms={"bell": "log", "long tail": None, "losses too": "rank"})
    scaled = fitted.apply(X)
    np.testing.assert_allclose(scaled[:, 1], encoder(X, "standard").apply(X)[:, 1])
    assert np.corrcoef(scaled[:, 2], rankdata(X["losses too"]))[0, 1] > 0.9999
    assert treatments(fitted) == {
        "Log scale": ["bell"],
        "Ranks": ["losses too"],
        "Only scaled": ["long tail"],
    }
    plain = encoder(X, None, transforms={"long tail": "log"})
    np.testing.assert_allclose(plain.apply(X)[:, 1], np.log(X["long tail"]))
    assert np.isfinite(plain.apply([1, -5, 0])).all()


def test_a_weight_multiplies_differences_and_zero_leaves_out():
    X = iris().iloc[:, :4]
    for scale in ("auto", "standard", None):
        weighted = encoder(X, scale, weights={"sepal width (cm)": 3})
        np.testing.assert_allclose(weighted.apply(X), encoder(X, scale).apply(X) * [1, 3, 1, 1])
    som = sw.SOM((5, 7), weights={"species": 0}).fit(iris())
    assert np.array_equal(som.codebook_, sw.SOM((5, 7)).fit(X).codebook_)
    whole = blobs()
    som = sw.SOM((5, 7), weights={1: 0}).fit(whole)
    wanted = sw.SOM((5, 7)).fit_predict(whole[:, [0, 2, 3]])
    assert som.predict(whole).tolist() == som.predict(whole[:, [0, 2, 3]]).tolist() == list(wanted)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"weights": {"bel": 2}}, "weights.*no column 'bel'.*Did you mean 'bell'"),
        ({"weights": {"bell": -1}}, r"weights\['bell'\]"),
        ({"weights": {"bell": np.nan}}, r"weights\['bell'\]"),
        ({"weights": {"bell": "heavy"}}, r"weights\['bell'\]"),
        ({"weights": [1, 2]}, "weights must be a dict"),
        ({"weights": dict.fromkeys(SHAPES, 0)}, "0 for every column"),
        ({"transforms": {"bell": "lg"}}, r"transforms\['bell'\].*Did you mean 'log'"),
        ({"transforms": {"Bell": "log"}}, "transforms.*Did you mean 'bell'"),
        ({"metric": "cosin"}, "metric.*Did you mean 'cosine'"),
    ],
)
def test_a_bad_weight_transform_or_name_is_refused_by_name(options, cause):
    for start in (sw.SOM(**options).fit, lambda X: sw.explore(X, **options)):
        with pytest.raises(ValueError, match=cause):
            start(TABLE)


def test_a_column_is_treated_alike_alone_and_among_many():
    wide = encoder(np.tile(TABLE.to_numpy(), 12)).apply(np.tile(TABLE.to_numpy(), 12))
    alone = np.hstack([encoder(TABLE[[name]]).apply(TABLE[[name]]) for name in TABLE])
    np.testing.assert_allclose(wide, np.tile(alone, 12), atol=1e-9)


def test_a_fit_on_one_thread_learns_its_scaling_on_one_too(monkeypatch):
    monkeypatch.setattr("som_widget.base.parallel._pool", lambda: pytest.fail("A thread was used."))
    assert encoder(np.tile(TABLE.to_numpy(), 40), n_jobs=1).transforms
