"""What users saved with 67edddc (format version 2) opens, and gives the answers it gave then."""

import json
import lzma
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

import som_widget as sw
from tests.released.record_version_2 import OPTIONS, TRAINED, facts_of, shoppers

FOLDER = Path(__file__).with_name("version_2")
ANSWERS = json.loads((FOLDER / "answers.json").read_text())
TABLE, NEW = shoppers(), shoppers(12, seed=1)


def opened(name):
    path = FOLDER / name
    return pickle.loads(path.read_bytes()) if path.suffix == ".pickle" else sw.load(path)


def as_json(value):
    return json.loads(json.dumps(value, default=np.ndarray.tolist))


@pytest.fixture
def results():
    if int(pd.__version__.split(".")[0]) < 3:
        pytest.skip("These hold tables of pandas 3, which no earlier pandas can unpickle")
    return pickle.loads(lzma.decompress((FOLDER / "results.pickle.xz").read_bytes()))


@pytest.mark.parametrize("name", ["som.pickle", "map.npz", "map.cod", "map.wts"])
def test_a_map_of_mixed_columns_gives_its_old_answers(name, tmp_path):
    som = opened(name)
    som.save(tmp_path / "again.npz")
    for each in (som, sw.load(tmp_path / "again.npz"), pickle.loads(pickle.dumps(som))):
        assert (each.grid_, list(each.feature_names_in_)) == (sw.Grid((8, 10), "hex"), TRAINED)
        np.testing.assert_allclose(each.scaling_.apply(NEW), np.array(ANSWERS["scaled"], float))
        assert each.predict(TABLE).tolist() == ANSWERS["units"]
        assert each.predict(NEW).tolist() == ANSWERS["new"]
        typical = each.prototypes_.drop(columns="taste").iloc[34].tolist()
        assert typical == pytest.approx(ANSWERS["typical"])
        assert each.quantization_error(TABLE) == pytest.approx(ANSWERS["quantization_error"])


@pytest.mark.parametrize("name", ["som.pickle", "map.npz"])
def test_the_old_settings_learn_the_old_scaling_and_as_good_a_map(name):
    som = opened(name)
    assert {option: getattr(som, option) for option in OPTIONS} == OPTIONS
    again = clone(som).fit(TABLE[TRAINED])
    np.testing.assert_allclose(again.scaling_.apply(TABLE), som.scaling_.apply(TABLE), atol=1e-9)
    assert again.quantization_error(TABLE) < 1.03 * ANSWERS["quantization_error"]


def test_a_map_of_directions_opens():
    som, directions = opened("cosine.npz"), np.stack(TABLE["taste"]) + 1
    assert (som.metric, som.predict(7 * directions).tolist()) == ("cosine", ANSWERS["cosine"])


def test_an_exploration_opens_as_it_looked_and_stays_so_when_saved_again(tmp_path):
    first = sw.explore(FOLDER / "exploration.npz")
    first.save(tmp_path / "again.npz")
    for explorer in (first, sw.explore(tmp_path / "again.npz")):
        frame, widget, then = explorer.to_frame(names=True), explorer.map, ANSWERS["exploration"]
        pd.testing.assert_frame_equal(frame[TABLE.columns], TABLE, check_exact=True)
        assert frame[list(then)].to_dict("list") == then
        assert widget.clusters.names[1] == "Regulars"
        assert as_json(facts_of(widget.clusters, NEW)) == ANSWERS["clusters"]["widget"]
        assert explorer.place(NEW)[list(ANSWERS["placed"])].to_dict("list") == ANSWERS["placed"]
        assert (widget.classes, widget.selection) == ({"to call": [3, 4, 5]}, [0, 179])
        assert (widget.layer, widget.veil, widget.n_clusters) == ("column:plan=Gold", 0.3, 4)
        assert (explorer.som.transforms, explorer.som.weights) == tuple(OPTIONS.values())
        widget.coloring = "plane_projection"  # by the points that the user's own projector gave
        first_two = explorer.som.codebook_[..., :2].reshape(-1, 2)
        seen = widget.colors.positions.reshape(-1, 2)
        np.testing.assert_allclose(seen.var(axis=0).sum(), first_two.var(axis=0).sum())


@pytest.mark.parametrize("name", ["auto", "watershed", "widget", "reopened"])
def test_pickled_clusters_give_their_old_answers(results, name):
    found = results["clusters"].get(name) or results[name]
    for each in (found, pickle.loads(pickle.dumps(found))):
        assert (
            as_json(facts_of(each, NEW)) == ANSWERS["clusters"][name.replace("reopened", "widget")]
        )
        assert each.sizes.tolist() == np.bincount(each.labels).tolist()
        assert each.describe().loc[0].shape == (10, 3)
        assert len(set(each.cut(5).names)) == 5


def test_pickled_clusters_that_were_never_asked_anything_can_be(results):
    found, then = results["unasked"], ANSWERS["clusters"]["auto"]
    assert found.labels.tolist() == then["labels"]
    assert len(set(found.names)) == found.n_clusters in found.levels
    assert found.borders[["a", "b"]].to_numpy().tolist() == [pair[:2] for pair in then["borders"]]
    assert found.is_outlier(NEW).shape == (12,)


def test_pickled_colors_scores_and_epochs_open(results):
    som = opened("map.npz")
    assert results["faithful"].of(np.arange(80)) == ANSWERS["faithful"]
    assert len(results["contraction"].interpolate(som, NEW)) == 12
    assert [*results["fidelity"], results["fidelity"].within] == ANSWERS["fidelity"]
    assert sw.coloring.fidelity(som, results["faithful"]) == pytest.approx(ANSWERS["fidelity"][:5])
    assert results["agreement"].table.to_numpy().sum() == len(TABLE)
    assert np.array_equal(results["epoch"].codebook, som.codebook_)
