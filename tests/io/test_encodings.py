import json
import pickle

import numpy as np
import pandas as pd
import pytest

import som_widget as sw
from tests.samples import blobs, customers

OPTIONS = {"transforms": {"age": "rank"}, "weights": {"home": 2, "note": 0}}


def table():
    X = customers()
    return X.assign(note="x", band=pd.cut(X["age"], 3), v=list(blobs(600, 2)))


@pytest.mark.parametrize("options", [{"scale": "auto"}, {"metric": "cosine"}, {"scale": "robust"}])
def test_every_encoding_comes_back_from_every_file(tmp_path, options):
    X = table()
    som = sw.SOM((6, 8), **OPTIONS, **options).fit(X)
    som.save(tmp_path / "map.npz")
    assert sw.load(tmp_path / "map.npz").get_params() == som.get_params()
    for suffix in ("cod", "wts"):
        with pytest.warns(
            UserWarning, match="cannot hold.*transforms.*weights.*categories"
        ) as told:
            som.save(tmp_path / f"map.{suffix}")
        assert ("cosine" in str(told[0].message)) == ("metric" in options)
    for back in [*map(sw.load, tmp_path.iterdir()), pickle.loads(pickle.dumps(som))]:
        np.testing.assert_allclose(back.codebook_, som.codebook_, atol=1e-9)
        assert np.array_equal(back.scaling_.apply(X), som.scaling_.apply(X))
        assert back.prototypes_["home"].tolist() == som.prototypes_["home"].tolist()


def test_an_exploration_with_categories_reopens(tmp_path):
    X = table().drop(columns="band").astype({"home": str})
    saved = sw.explore(X, columns=list(X), shape=(6, 8), **OPTIONS)
    saved.save(tmp_path / "work.npz")
    back = sw.explore(tmp_path / "work.npz")
    pd.testing.assert_frame_equal(back.to_frame(), saved.to_frame())
    back.map.retrain()
    assert np.array_equal(back.som.codebook_, saved.som.codebook_)


def test_another_maps_scaling_brings_its_transforms_and_its_words(tmp_path):
    X = np.exp(blobs(features=1) / 2)
    scaling = sw.SOM((1, 2), scale="auto", transforms={0: "log"}).fit(X).scaling_
    (tmp_path / "map.cod").write_text("1 rect 3 1\n1\n10\n100\n")
    som = sw.load(tmp_path / "map.cod", toroidal=False, scaling=scaling)
    assert (som.scale, som.predict([[4], [40]]).tolist()) == ("auto", [1, 2])


@pytest.mark.parametrize(
    "damage",
    [
        lambda facts, _: facts.update(keys=10**12),
        lambda facts, _: facts.update(layouts=[[99] * 7 + [8]]),
        lambda facts, _: facts["kinds"][0][2].update(levels=[]),
        lambda _, arrays: arrays.update(weights=-arrays["weights"]),
        lambda _, arrays: arrays.update(logs=np.array([[99], [0], [1]])),
        lambda _, arrays: arrays.update(taming=np.ones((3, 2))),
    ],
)
def test_a_damaged_encoding_is_refused(tmp_path, damage):
    sw.SOM((2, 3), scale="auto", **OPTIONS).fit(table()).save(tmp_path / "map.npz")
    with np.load(tmp_path / "map.npz") as file:
        arrays = dict(file)
    meta = json.loads(arrays["meta"].tobytes())
    assert meta["version"] == 3
    damage(meta["encoding"], arrays)
    arrays["meta"] = np.frombuffer(json.dumps(meta).encode(), np.uint8)
    np.savez(tmp_path / "map.npz", **arrays)
    with pytest.raises(ValueError, match=r"Cannot read.*map\.npz"):
        sw.load(tmp_path / "map.npz")
