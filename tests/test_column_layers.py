import numpy as np
import pandas as pd
import pytest

import som_widget as sw
from som_widget.grid import Grid, smoothed
from som_widget.scene.column_layers import _leave_one_out_error, _Sums, column_layer
from tests.samples import borrowers


@pytest.fixture(scope="module")
def ex():
    table, rng = borrowers(), np.random.default_rng(1)
    table["noise"] = rng.normal(size=len(table))
    table["partial"] = table["age"].where(table["home"] == "own")
    return sw.explore(table, columns=["age", "income", "debt"], shape=(12, 18)).wait()


def layer_of(ex, name):
    return column_layer(ex.map._controller.wait().trained.rows, f"column:{name}")


def test_means_shares_and_leading_levels_follow_the_rows(ex):
    frame = ex.to_frame()
    by_cluster = frame.groupby("cluster")
    days = (frame["joined"] - pd.Timestamp(0)) / pd.Timedelta("1ms")
    for name, values in [
        ("age", frame["age"]),
        ("joined", days),
        ("status", frame["status"] == "bad"),
        ("home=rent", frame["home"] == "rent"),
    ]:
        shown = pd.Series(layer_of(ex, name).field.values[frame["unit"]])
        np.testing.assert_allclose(
            shown.groupby(frame["cluster"]).mean(),
            values.groupby(frame["cluster"]).mean(),
            atol=0.25 * values.std(),
        )
    homes = layer_of(ex, "home")
    leading = by_cluster["home"].transform(lambda own: own.mode()[0])
    assert (np.array(homes.key)[homes.leading[frame["unit"]]] == leading).mean() > 0.95


def test_noise_is_smoothed_flat_and_thin_areas_fade(ex):
    assert (
        np.ptp(layer_of(ex, "noise").field.shares) < 0.5 < np.ptp(layer_of(ex, "age").field.shares)
    )
    frame, fade = ex.to_frame(), layer_of(ex, "partial").fade
    backed = frame.groupby("cluster")["partial"].transform("count") > 100
    assert np.median(fade[frame["unit"][backed]]) == 0
    assert np.median(fade[frame["unit"][~backed]]) > 0.3


def test_the_error_of_a_smoothing_is_that_of_leaving_each_row_out():
    grid, rng = Grid((6, 8), "rect", True), np.random.default_rng(0)
    units, values = rng.integers(48, size=200), rng.normal(size=200)
    kernel = smoothed(grid, np.eye(48), 2)
    kernel /= kernel[0, 0]
    weights = kernel[units][:, units] * (1 - np.eye(200))
    plain = np.square(weights @ values / weights.sum(axis=1) - values).sum()
    own = _Sums(*(np.bincount(units, w, 48)[:, None] for w in (values, values**2, None)))
    fast = _leave_one_out_error(own, kernel @ own.sums, kernel @ own.counts, np.zeros(1))
    assert fast == pytest.approx(plain, rel=1e-3)


def test_a_column_layer_is_drawn_saved_and_kept_through_retraining(tmp_path):
    ex = sw.explore(borrowers(), shape=(6, 8))
    ex.map.layer = "column:status=good"
    ex.map.retrain(["age", "debt"])
    bar = ex.figure().axes[0].child_axes[0]
    assert (bar.get_ylabel(), bar.yaxis.get_major_formatter()(0.5)) == (
        "status: share of good",
        "50%",
    )
    ex.save(tmp_path / "work.npz")
    assert sw.explore(tmp_path / "work.npz").wait().map._column["level"] == "good"
    legend = sw.plot.map(ex.som, X=borrowers(), layer="column:home").get_legend()
    assert "Mostly rent" in [text.get_text() for text in legend.get_texts()]


@pytest.mark.parametrize(
    ("layer", "cause"),
    [
        ("column:Home", "Did you mean 'home'"),
        ("column:home=rnt", "Did you mean 'rent'"),
        ("column:age=3", "has no levels"),
        ("home", "set layer to 'column:home'"),
    ],
)
def test_a_bad_layer_is_refused_by_name(ex, layer, cause):
    with pytest.raises(ValueError, match=cause):
        ex.map.layer = layer
