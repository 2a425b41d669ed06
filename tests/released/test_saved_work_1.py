"""What users saved with a release opens, and gives the answers that it gave then."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

import som_widget as sw
from som_widget.color.spaces import from_hex
from tests.released.record import garden

FOLDER = Path(__file__).with_name("version_1")
ANSWERS = json.loads((FOLDER / "answers.json").read_text())
NUMBERS = garden()[["height", "leaves", "mass"]]


def opened(name):
    path = FOLDER / name
    return pickle.loads(path.read_bytes()) if path.suffix == ".pickle" else sw.load(path)


@pytest.mark.parametrize("name", ["som.pickle", "map.npz", "map.cod", "map.wts"])
def test_a_map_gives_its_old_answers(name, tmp_path):
    som = opened(name)
    som.save(tmp_path / "again.npz")
    for each in (som, sw.load(tmp_path / "again.npz"), pickle.loads(pickle.dumps(som))):
        assert (each.grid_, each.scale) == (sw.Grid((8, 12), "hex"), "robust")
        assert (each.n_features_in_, list(each.feature_names_in_)) == (3, list(NUMBERS))
        for X in (garden(), NUMBERS.to_numpy()):
            assert each.predict(X).tolist() == ANSWERS["units"]
        np.testing.assert_allclose(each.scaling_.invert(each.codebook_[3, 4]), ANSWERS["typical"])
        assert each.quantization_error(NUMBERS) == pytest.approx(ANSWERS["quantization_error"])
        assert sw.p_matrix(each, NUMBERS).tolist() == ANSWERS["p"]


@pytest.mark.parametrize(
    ("answer", "method", "count"),
    [("watershed", "watershed", None), ("watershed_in_5", "watershed", 5), ("ward", "ward", None)],
)
def test_the_released_methods_find_their_old_clusters(answer, method, count):
    found = sw.cluster(opened("map.npz"), NUMBERS, count, method=method)
    assert found.units.tolist() == ANSWERS[answer]


@pytest.mark.parametrize("name", ["som.pickle", "map.npz"])
def test_the_old_settings_train_the_old_map(name):
    som = opened(name)
    assert "robust" in repr(som)
    np.testing.assert_allclose(clone(som).fit(NUMBERS).codebook_, som.codebook_, atol=1e-5)


def test_an_exploration_opens_whole_and_stays_so_when_saved_again(tmp_path):
    first = sw.explore(FOLDER / "exploration.npz")
    first.save(tmp_path / "again.npz")
    for explorer in (first, sw.explore(tmp_path / "again.npz")):
        frame, widget, then = explorer.to_frame(), explorer.map, ANSWERS["exploration"]
        pd.testing.assert_frame_equal(frame[garden().columns], garden(), check_index_type=False)
        assert frame[["unit", "cluster"]].to_dict("list") == {
            name: then[name] for name in ("unit", "cluster")
        }
        np.testing.assert_allclose(from_hex(frame["color"]), from_hex(then["color"]), atol=0.005)
        assert widget.coloring_options["centers"] == [[1, 2], [8, 9]]
        assert widget.classes == {"tall": [71, 72, 73], "odd": [4, 77]}
        assert (widget.selection, widget.layer, widget.outlines, widget.cluster_method) == (
            [0, 149],
            "component:year",
            True,
            "watershed",
        )
        assert explorer.som.scale == "standard"


def test_an_exploration_of_an_array_opens():
    explorer = sw.explore(FOLDER / "array.npz")
    assert explorer.to_frame()["unit"].tolist() == ANSWERS["array"]
    assert explorer.som.predict(NUMBERS.to_numpy()[:, [2, 0]]).tolist() == ANSWERS["array"]


def test_sparse_columns_which_that_release_saved_as_text_open():
    """`sparse.npz` is `explore(table, shape=(3, 4)).save` at 4623a1b, which could not reopen it."""
    table = sw.explore(FOLDER / "sparse.npz").to_frame()
    assert table["c_a"].tolist() == [True, False, False] * 10
    np.testing.assert_array_equal(table[["s", "i"]][:3], [[0, 0], [1.5, 0], [np.nan, 7]])
    assert table["unit"].tolist() == sw.load(FOLDER / "sparse.npz").predict(table).tolist()
