"""Programs written against the interface of 67edddc. Add to them; never change one to fit."""

import inspect

import numpy as np
import pandas as pd
import polars
import pyarrow
import pytest
from matplotlib.figure import Figure

import som_widget as sw
from som_widget.cli import main
from tests.released.record_version_2 import OPTIONS, TRAINED, shoppers

NAMES = {
    "": "SOM Clusters Explorer Grid MapWidget cluster coloring datasets explore load p_matrix"
    " pareto_radius plot read_table u_matrix u_star_matrix write_table",
    "coloring": "Coloring Fidelity contraction faithful fidelity grid hue_projection pca"
    " plane_projection spread",
    "Clusters": "borders levels names outliers",
    "Explorer": "map selection som views widget",
    "MapWidget": "classes clusters colors cells cluster_method coloring coloring_options epoch"
    " glyph layer markers max_factor n_clusters names outlines palette playing preview radius"
    " ridges robust selection veil view",
}
# Each signature as it was. Arguments may be added to one, with defaults.
SIGNATURES = {
    "SOM.__init__": "shape='auto', lattice='rect', toroidal=True, algorithm='batch', epochs=20, "
    "sigma='auto', init='auto', scale='standard', random_state=0, n_jobs=None, *,"
    " neighborhood='gaussian', learning_rate=(0.5, 0.05), progress=True, "
    "transforms=None, weights=None, metric='euclidean'",
    "SOM.from_codebook": "codebook, lattice='rect', toroidal=False",
    "SOM.fit": "X, y=None, sample_weight=None, *, callback=None",
    "SOM.predict": "X",
    "SOM.fit_predict": "X, y=None, sample_weight=None",
    "SOM.transform": "X",
    "SOM.get_feature_names_out": "input_features=None",
    "SOM.score_samples": "X",
    "SOM.impute": "X",
    "SOM.hits": "X",
    "SOM.quantization_error": "X",
    "SOM.topographic_error": "X",
    "SOM.goodness": "X",
    "SOM.score": "X, y=None",
    "SOM.save": "path",
    "Clusters.is_outlier": "X",
    "Clusters.cut": "n_clusters",
    "Clusters.predict": "X",
    "Clusters.crosstab": "classes",
    "Clusters.describe": "",
    "Explorer.wait": "timeout=None",
    "Explorer.to_frame": "*, interpolate=False, names=False",
    "Explorer.summary": "",
    "Explorer.similar": "row, n=10",
    "Explorer.place": "rows",
    "Explorer.to_styler": "rows=None",
    "Explorer.figure": "",
    "Explorer.save": "path",
    "Explorer.close": "",
    "Grid.__init__": "shape, lattice='rect', toroidal=True",
    "Grid.distance": "a, b",
    "MapWidget.__init__": "som, X=None, *, name=None, label=None",
    "MapWidget.wait": "timeout=None",
    "MapWidget.name_selection": "name",
    "MapWidget.undo": "",
    "MapWidget.rename_cluster": "cluster, name",
    "MapWidget.retrain": "columns=None",
    "MapWidget.to_html": "path, title='Self-organizing map', *, rows=False",
    "MapWidget.close": "",
    "cluster": "som, X, n_clusters=None, *, method='auto'",
    "explore": "data=None, *, columns=None, label=None, name=None, country=None, som=None, "
    "glyph=None, missing=None",
    "load": "path, *, lattice=None, toroidal=None, scaling=None",
    "p_matrix": "som, X, radius=None",
    "pareto_radius": "X, clusters=1",
    "read_table": "path, *, sep=None, decimal=None, encoding=None, header=None, worksheet=None, "
    "missing=None",
    "u_matrix": "som",
    "u_star_matrix": "som, X, radius=None, robust=True, *, max_factor=3.0",
    "write_table": "table, path, *, shape=None",
    "coloring.Coloring.of": "units",
    "coloring.Coloring.interpolate": "som, X",
    "coloring.contraction": "som, temperature=None, steps=None, *, plane='rgb', callback=None",
    "coloring.faithful": "som, X=None, emphasis=0.0, vision='normal', *, clusters=None, "
    "callback=None",
    "coloring.fidelity": "som, coloring, vision='normal', *, clusters=None",
    "coloring.grid": "som",
    "coloring.hue_projection": "som, *, scale=1.0, lightness=65.0, gray_radius=10.0, free=False, "
    "order_weight=None, sweeps=None, random_state=0, callback=None",
    "coloring.pca": "som",
    "coloring.plane_projection": "som, projection='sammon', plane='cyan-gray-red', *, "
    "lightness=(20.0, 80.0), n_neighbors=12, tau=None, callback=None",
    "coloring.spread": "som, centers=None, colors=None, *, reach=1.0, ridge_cost=1.0, "
    "terrain='u', X=None",
    "plot.map": "som, c=None, ax=None, *, X=None, name=None, label=None, layer='coloring', "
    "n_clusters=None, radius=None",
    "datasets.load": "name",
    "datasets.names": "",
}
TABLE, NEW = shoppers(), shoppers(12, seed=1)


def member(path):
    found = sw
    for part in filter(None, path.split(".")):
        found = getattr(found, part)
    return found


@pytest.mark.parametrize("owner", NAMES)
def test_the_names_are_there(owner):
    assert set(NAMES[owner].split()) <= set(dir(member(owner)))


@pytest.mark.parametrize("name", SIGNATURES)
def test_arguments_keep_their_names_places_and_defaults(name):
    then = inspect.signature(eval(f"lambda {SIGNATURES[name]}: None")).parameters
    now = {k: p for k, p in inspect.signature(member(name)).parameters.items() if k != "self"}
    for place, (word, old) in enumerate(then.items()):
        assert old.default in (old.empty, now[word].default)
        if old.kind != old.KEYWORD_ONLY:
            assert (list(now)[place], now[word].kind) == (word, old.kind)
    added = [p for word, p in now.items() if word not in then and p.kind != p.VAR_KEYWORD]
    assert all(p.default is not p.empty for p in added)


def test_a_map_of_mixed_columns():
    X, weights = TABLE[TRAINED], np.arange(len(TABLE)) % 3
    som = sw.SOM((6, 8), scale="auto", **OPTIONS).fit(X, sample_weight=weights)
    assert list(som.prototypes_) == TRAINED
    assert set(som.prototypes_["plan"]) == {"Basic", "Gold", "Silver"}
    units, places = som.predict(NEW), som.transform(NEW)
    assert (places.round() @ [8, 1]).tolist() == units.tolist()
    assert -som.score_samples(X).mean() == pytest.approx(som.quantization_error(X))
    filled = som.impute(X)
    assert filled.notna().all(axis=None)
    assert filled["age"].equals(X["age"])
    numbers = NEW[["age", "income", "visits"]]
    som = sw.SOM((4, 5), metric="cosine").fit(numbers)
    for X in (3 * numbers, polars.from_pandas(numbers), pyarrow.table(numbers.to_dict("list"))):
        assert som.score_samples(X) == pytest.approx(som.score_samples(numbers), nan_ok=True)


def test_what_clusters_tell():
    som = sw.SOM(scale="auto").fit(TABLE[TRAINED])
    found = sw.cluster(som, TABLE, method="auto")
    assert isinstance(found, sw.Clusters)
    assert found.crosstab(TABLE["kind"]).adjusted_rand > 0.9
    assert len(set(found.names)) == found.n_clusters in found.levels
    assert list(found.borders)[:4] == ["a", "b", "kind", "strength"]
    assert set(found.borders["kind"]) <= {"gap", "dip", "gradual"}
    assert found.is_outlier(TABLE).tolist() == found.outliers.tolist()
    colors = sw.coloring.faithful(som, TABLE, 0.4, "deuteranopia", clusters=found)
    local, overall, twins, contrast, speckle = score = sw.coloring.fidelity(
        som, colors, "deuteranopia", clusters=found.cut(4)
    )
    assert np.isfinite(
        [local, overall, twins, contrast, speckle, score.within, score.between]
    ).all()
    traits = {"layer": "column:plan", "veil": 0.2, "cells": "smooth", "glyph": "line"}
    assert sw.plot.map(som, ax=Figure().add_subplot(), X=TABLE, name="who", **traits).images


def test_asking_an_explorer(tmp_path):
    table = TABLE.assign(age=TABLE["age"].mask(TABLE.index == 0, -999))
    explorer = sw.explore(table, columns=TRAINED, name="who", label="kind", missing=[-999])
    explorer.map.rename_cluster(0, "Regulars")
    frame, summary = explorer.to_frame(names=True), explorer.summary()
    assert list(frame) == [*TABLE, "unit", "cluster", "color", "selected", "cluster_name"]
    assert np.isnan(frame["age"].iloc[0])
    assert (list(summary)[:2], summary["name"][0]) == (["name", "rows"], "Regulars")
    assert summary["rows"].tolist() == explorer.map.clusters.sizes.tolist()
    np.testing.assert_allclose(summary["age"], frame.groupby("cluster")["age"].mean())
    similar = explorer.similar("shopper 7", n=3)
    assert similar.index.tolist() == explorer.similar(7, 3).index.tolist()
    assert similar["distance"].is_monotonic_increasing
    placed = explorer.place(NEW)
    assert list(placed) == [*NEW, "unit", "cluster", "color", "outlier"]
    assert placed["cluster"].tolist() == explorer.map.clusters.predict(NEW).tolist()
    assert explorer.place(NEW.iloc[0])["unit"].tolist() == placed["unit"].tolist()[:1]
    explorer.figure().savefig(tmp_path / "map.svg")
    explorer.map.to_html(tmp_path / "map.html", rows=True)
    explorer.map.retrain(["age", "income"], weights={"age": 3}, transforms={"income": "rank"})
    assert explorer.wait(120).som.weights == {"age": 3}
    explorer.close()


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx", ".parquet"])
def test_tables_go_out_and_come_back(tmp_path, suffix):
    table = TABLE[["who", "age", "income"]].reset_index(drop=True)
    sw.write_table(polars.from_pandas(table), path := tmp_path / f"table{suffix}")
    again = sw.read_table(path, missing=["shopper 0"])
    pd.testing.assert_frame_equal(again[1:], table[1:])
    assert again["who"].isna().sum() == 1


@pytest.mark.parametrize("output", ["html", "png", "svg", "pdf", "csv", "xlsx", "npz"])
def test_the_command(tmp_path, output):
    sw.write_table(TABLE[["who", "age", "income", "plan"]], tmp_path / "in.xlsx")
    flags = (
        "--columns age income plan --worksheet Rows --missing -999 unknown --scale auto "
        "--shape 6x8 --layer column:age --with-rows"
    )
    path = tmp_path / f"out.{output}"
    assert main([str(tmp_path / "in.xlsx"), "--output", str(path), *flags.split()]) == 0
    assert path.stat().st_size > 2000


def test_the_samples():
    released = [
        "iris",
        "wine",
        "digits",
        "welfare",
        "chainlink",
        "two_diamonds",
        "hepta",
        "five_gaussians",
    ]
    assert set(released) <= set(sw.datasets.names())
    assert sw.datasets.load("hepta").attrs["credit"]
