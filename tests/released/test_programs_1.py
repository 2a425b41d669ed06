"""Programs written against the interface of 4623a1b. Add to them; never change one to fit."""

import inspect

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import som_widget as sw
from som_widget.cli import main
from tests.released.record import garden

MEASURES = ["height", "leaves", "mass"]
# The arguments that may come by position, and after the star those that come by name.
SIGNATURES = {
    "SOM": "shape lattice toroidal algorithm epochs sigma init scale random_state n_jobs"
    " * neighborhood learning_rate progress",
    "SOM.fit": "self X y * callback",
    "SOM.from_codebook": "codebook lattice toroidal",
    "Grid": "shape lattice toroidal",
    "MapWidget.__init__": "self som X * name label",
    "MapWidget.retrain": "self columns",
    "MapWidget.to_html": "self path title",
    "Explorer.to_frame": "self * interpolate",
    "explore": "data * columns label name country som",
    "cluster": "som X n_clusters * method",
    "load": "path * lattice toroidal scaling",
    "p_matrix": "som X radius",
    "pareto_radius": "X clusters",
    "u_star_matrix": "som X radius robust * max_factor",
    "plot.map": "som c ax * X name label layer n_clusters radius",
    "coloring.faithful": "som X emphasis vision * clusters callback",
    "coloring.spread": "som centers colors * reach ridge_cost terrain X",
    "coloring.fidelity": "som coloring vision",
}


@pytest.mark.parametrize("name", SIGNATURES)
def test_arguments_keep_their_names_and_places(name):
    function = sw
    for part in name.split("."):
        function = getattr(function, part)
    taken = inspect.signature(function).parameters
    by_place, _, by_name = (words.split() for words in SIGNATURES[name].partition("*"))
    assert list(taken)[: len(by_place)] == by_place
    assert all(taken[word].kind != inspect.Parameter.KEYWORD_ONLY for word in by_place)
    assert set(by_name) <= set(taken)


def test_training_and_reading_a_map():
    X, epochs = garden()[MEASURES], []
    som = sw.SOM((6, 8), "hex", False, "batch", 5).fit(X, callback=epochs.append)
    assert [(epoch.number, epoch.total) for epoch in epochs][-1] == (5, 5)
    assert np.array_equal(epochs[-1].codebook, som.codebook_)
    scaling = som.scaling_
    np.testing.assert_allclose(scaling.center, X.mean())
    np.testing.assert_allclose(scaling.apply(X), (X - scaling.center) / scaling.spread)
    np.testing.assert_allclose(scaling.invert(scaling.apply(X.iloc[0])), X.iloc[0])
    assert scaling.apply(scaling.invert(som.codebook_)).shape == (6, 8, 3)
    assert som.hits(X).ravel().tolist() == np.bincount(som.predict(X), minlength=48).tolist()
    assert som.score(X) == -som.quantization_error(X) > -som.goodness(X)
    assert 0 <= som.topographic_error(X) < 0.5
    radius = sw.pareto_radius(scaling.apply(X), 3)
    assert sw.p_matrix(som, X, radius).shape == sw.u_star_matrix(som, X, radius, False).shape
    again = sw.SOM(init=som.codebook_, lattice="hex", toroidal=False, epochs=0).fit(X)
    assert np.array_equal(again.predict(X), som.predict(X))


def test_scikit_learns_tools():
    X = garden()[MEASURES].dropna()
    piped = make_pipeline(StandardScaler(), sw.SOM((4, 5), scale=None))
    units = piped.set_output(transform="pandas").fit_predict(X)
    assert units.tolist() == sw.SOM((4, 5)).fit_predict(X).tolist()
    search = GridSearchCV(sw.SOM(epochs=3), {"shape": [(1, 2), (6, 8)]}, cv=2)
    assert search.fit(X.sample(frac=1, random_state=0)).best_params_ == {"shape": (6, 8)}


def test_clusters_and_colors():
    table = garden()
    som = sw.SOM().fit(table[MEASURES])
    found = sw.cluster(som, table, 3)
    assert found.sizes.tolist() == np.bincount(found.labels).tolist()
    assert found.crosstab(table["kind"]).adjusted_rand > 0.95
    assert found.predict(table).tolist() == found.labels.tolist()
    assert found.cut(2).units.shape == som.grid_.shape
    assert found.outliers.shape == (150,)
    described = found.describe()
    assert list(described) == ["mean", "overall", "difference"]
    assert sorted(described.loc[0].index) == MEASURES
    colors = sw.coloring.faithful(som, table, 0.5, clusters=found)
    assert len(colors.of(som.predict(table))) == len(colors.interpolate(som, table)) == 150
    assert sw.coloring.fidelity(som, colors).contrast > 20
    axes = sw.plot.map(som, colors, Figure().add_subplot(), X=table, label="kind", view="island")
    assert axes.collections or axes.images


@pytest.mark.parametrize("extra", [{}, {"shape_of_leaf": list(np.eye(2)[np.arange(150) % 2])}])
@pytest.mark.filterwarnings("ignore:X lacks")
def test_new_rows_come_as_the_tables_numbers(extra):
    table = garden().assign(**extra)
    explorer = sw.explore(table, name="plant", label="kind", shape=(6, 8))
    som, numbers = explorer.som, table.select_dtypes("number")
    assert som.predict(table).tolist() == explorer.to_frame()["unit"].tolist()
    assert som.predict(numbers).tolist() == som.predict(numbers.to_numpy()).tolist()
    assert som.predict(numbers).min() >= 0
    if not extra:
        assert som.predict(numbers).tolist() == som.predict(table).tolist()
        np.testing.assert_array_equal(
            som.scaling_.apply(numbers), som.scaling_.apply(numbers.values)
        )


def test_an_array_of_the_chosen_columns_comes_in_their_order():
    table, chosen = garden()[MEASURES], ["mass", "height", "leaves"]
    explorer = sw.explore(table, columns=chosen, shape=(6, 8))
    som = explorer.som
    assert som.predict(table[chosen].to_numpy()).tolist() == explorer.to_frame()["unit"].tolist()
    typical = pd.DataFrame(som.scaling_.invert(som.codebook_).reshape(48, -1), columns=chosen)
    assert typical["leaves"].between(table["leaves"].min(), table["leaves"].max()).all()


def test_driving_the_widget(tmp_path):
    explorer = sw.explore(garden(), columns=MEASURES, name="plant", shape=(6, 8), scale="minmax")
    widget, heard = explorer.map, []
    widget.observe(lambda change: heard.append(change.new), "selection")
    traits = {
        "coloring": "contraction",
        "coloring_options": {"steps": 4},
        "layer": "component:mass",
        "view": "single",
        "palette": "terrain",
        "ridges": 0.1,
        "cells": "discs",
        "preview": "protanopia",
        "markers": False,
        "names": False,
        "outlines": True,
        "n_clusters": 2,
        "cluster_method": "ward",
        "radius": 0.3,
        "robust": False,
        "max_factor": 2,
        "playing": True,
        "epoch": 1,
        "selection": [3, 5],
    }
    for name, value in traits.items():
        setattr(widget, name, value)
    widget.name_selection("mine")
    frame = explorer.wait().to_frame()
    assert {name: getattr(widget, name) for name in traits} == traits
    assert list(frame)[-5:] == ["unit", "cluster", "color", "selected", "class"]
    assert (heard, widget.clusters.n_clusters, widget.colors.settings["steps"]) == ([[3, 5]], 2, 4)
    assert {"scatter", "profile", "strip", "net"} <= set(explorer.views)
    assert "plant 3" in explorer.to_styler([3]).to_html()
    widget.undo()
    widget.retrain(["height", "mass"], shape=(4, 6))
    assert (explorer.wait().som.codebook_.shape, widget.classes) == ((4, 6, 2), {})
    widget.to_html(tmp_path / "map.html", "Garden")
    assert "<h1>Garden</h1>" in (tmp_path / "map.html").read_text()
    alone = sw.MapWidget(explorer.som, garden(), label="kind", layer="u_star")
    assert alone.colors.rgb.shape == (4, 6, 3)
    for each in (alone, explorer):
        each.close()


def test_the_command(tmp_path):
    sw.write_table(garden(), tmp_path / "in.csv")
    flags = (
        "--columns height mass --name plant --label kind --sep , --decimal . --encoding utf-8-sig "
        "--header 1 --shape 4x6 --lattice hex --sheet --scale none --epochs 3 --seed 1 "
        "--coloring pca --layer u --view single"
    )
    assert main([str(tmp_path / "in.csv"), "-o", str(tmp_path / "out.csv"), *flags.split()]) == 0
    som = sw.SOM((4, 6), "hex", False, epochs=3, scale=None, random_state=1)
    wanted = som.fit_predict(garden()[["height", "mass"]])
    assert sw.read_table(tmp_path / "out.csv")["unit"].tolist() == wanted.tolist()
