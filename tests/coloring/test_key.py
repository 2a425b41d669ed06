import numpy as np
import pandas as pd
import pytest
from scipy.stats import spearmanr

import som_widget as sw
from som_widget.color.spaces import rgb_to_oklab
from som_widget.coloring.key import key_to
from som_widget.coloring.result import colors_for
from som_widget.som.estimator import rows_for


def key_of(table, color_of=None):
    som = sw.SOM((10, 14), scale="auto", progress=False).fit(table)
    if color_of is None:
        colors = sw.coloring.faithful(som, table, 0.4)
    else:
        colors = colors_for(som, color_of(som.codebook_))
    rows = colors.rgb.reshape(-1, 3)[som.predict(table)]
    return key_to(colors, som, rows_for(som, table)), rgb_to_oklab(rows)


def from_yellow_to_blue(values):
    share = ((values - values.min()) / np.ptp(values))[..., None]
    return [0.9, 0.75, 0.3] + share * [-0.6, -0.05, 0.7]


@pytest.mark.parametrize(("sign", "words"), [(1, "higher life span"), (-1, "lower life span")])
def test_it_names_the_column_that_the_colors_follow(sign, words):
    table = pd.DataFrame(np.random.default_rng(0).random((400, 2)), columns=["lifeSpan", "noise"])
    key, _ = key_of(table, lambda units: from_yellow_to_blue(sign * units[..., 0]))
    opposite = words.replace("higher", "lower") if sign > 0 else words.replace("lower", "higher")
    assert [line.words for line in key.lines] in ([f"Bluer: {words}"], [f"Yellower: {opposite}"])


def test_every_trend_is_true_of_the_rows():
    table = sw.datasets.load("welfare").select_dtypes("number")
    key, oklab = key_of(table)
    assert (len(key.lines) > 0, key.caution) == (True, "")
    for line in key.lines:
        start, _, end = rgb_to_oklab(line.ramp)
        for variable, rises in line.trends:
            found = spearmanr(table[variable.column], oklab @ (end - start), nan_policy="omit")[0]
            assert found * (1 if rises else -1) > 0.35


def test_noise_in_many_dimensions_gets_a_caution_and_unnamed_columns_no_lines():
    key, _ = key_of(np.random.default_rng(0).normal(size=(500, 20)))
    assert (key.lines, "more ways than color can show" in key.caution) == ([], True)


def test_one_color_for_all_rows_has_no_key():
    table = sw.datasets.load("iris").iloc[:, :4]
    assert key_of(table, lambda units: np.full((*units.shape[:2], 3), 0.5))[0] == ([], "")
