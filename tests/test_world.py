"""The world's geometry, a table's countries, and the figure of them."""

import numpy as np
import pandas as pd
import pycountry
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.path import Path

import som_widget as sw
from som_widget.analysis.countries import country_numbers
from som_widget.color.spaces import to_hex
from som_widget.plot.drawing import file_bytes
from som_widget.plot.world import country_colors
from som_widget.scene.world import WorldStyle, dodged
from som_widget.scene.world_shapes import area, equal_earth, world_shapes
from som_widget.som.estimator import units_of
from som_widget.ui.widget import controller_of
from tests.samples import blobs


def explored(lands, **columns):
    table = pd.DataFrame(blobs(len(lands), 2), columns=["a", "b"]).assign(land=lands, **columns)
    return sw.explore(table, columns=["a", "b"], country="land", shape=(4, 6))


def picture_of(explorer):
    return controller_of(explorer.map).picture()


def test_the_projection_keeps_areas():
    for west, south in np.random.default_rng(0).uniform([-168, -85], [170, 84], (30, 2)):
        cell = np.array([[0, 0], [0, 0.1], [0.1, 0.1], [0.1, 0]]) + np.array([west, south])
        band = np.diff(np.sin(np.radians([south, south + 0.1])))[0]
        assert area(equal_earth(cell)) == pytest.approx(6371**2 * np.radians(0.1) * band, rel=1e-4)


def test_outlines_have_their_true_areas_and_holes_and_none_crosses_the_edge():
    shapes = world_shapes()
    for name, km2 in [("Brazil", 8.52e6), ("Russia", 17.1e6), ("Somalia", 638e3), ("ZA", 1.22e6)]:
        rings = shapes.rings[country_numbers([name])[0]]
        assert sum(map(area, rings)) == pytest.approx(km2, rel=0.03)
    assert [n for n, own in shapes.rings.items() if min(map(area, own)) < 0] == [710]  # Lesotho
    for number, own in shapes.rings.items():
        assert max(np.abs(np.diff(ring[:, 0])).max() for ring in own) < 3000
        assert number == 840 or np.ptp(np.vstack(own)[:, 0]) < shapes.size[0] / 2
    assert shapes.size.max() < 2**16  # it travels as 16-bit numbers


def test_every_inhabited_country_has_a_place_and_enclaves_lie_within_their_hosts():
    shapes = world_shapes()
    lacking = {c.alpha_2 for c in pycountry.countries if int(c.numeric) not in shapes.places}
    assert lacking == {"AQ", "BV", "HM"}
    assert shapes.places.keys() - shapes.rings.keys() <= shapes.small
    assert set(country_numbers(sw.datasets.load("welfare")["country"])) <= shapes.places.keys()
    for small, host in [("San Marino", "Italy"), ("French Guiana", "France")]:
        small, host = country_numbers([small, host])
        assert any(Path(ring).contains_point(shapes.places[small]) for ring in shapes.rings[host])


def test_dots_move_apart_but_stay_near_their_places():
    places = np.array([world_shapes().places[number] for number in sorted(world_shapes().small)])
    moved = dodged(places, 1.8 * WorldStyle.dot)
    apart = np.linalg.norm(moved[:, None] - moved, axis=2)[np.triu_indices(len(moved), 1)]
    assert apart.min() > 1.7 * WorldStyle.dot
    assert np.linalg.norm(moved - places, axis=1).max() < 5 * WorldStyle.dot


def test_what_cannot_be_placed_is_told_briefly():
    lands = ["Peru", "Venezuela, RB", None, "Antarctica", *(f"Oz {n}" for n in range(50))]
    countries = picture_of(explored(lands)).scene.countries
    assert countries.names == ["Peru", "Venezuela"]
    assert [remark.brief for remark in countries.remarks] == [
        "Not placed: Antarctica · Oz 0 and 49 more",
        "Read: Venezuela, RB as Venezuela",
        "No country in 1 row",
    ]
    assert countries.remarks[0].details.endswith("Oz 38 and 11 more")


@pytest.mark.parametrize("lands", [["Oz"] * 8, [None] * 8, [[1, 2]] * 8])
def test_a_column_with_no_country_gives_an_empty_world(lands):
    explorer = explored(lands)
    for layer in ("coloring", "column:a"):
        explorer.map.layer = layer
        assert explorer.figure(world=True).axes[1].get_label() == "World map"


def test_a_country_with_several_rows_has_its_most_typical_unit_and_its_own_values():
    rng = np.random.default_rng(1)
    lands = rng.choice(["Peru", "PER", "Chad", "Malta"], 90)
    x = np.where(lands == "Malta", np.nan, rng.normal(size=90))
    kind = np.where((lands == "Chad") ^ (np.arange(90) % 9 == 0), "dry", "wet").astype(object)
    kind[0] = "odd"
    explorer = explored(lands, x=x, kind=kind)
    rows, prototypes = explorer.to_frame().replace("PER", "Peru"), units_of(explorer.som)
    groups, picture = rows.groupby("land"), picture_of(explorer)
    countries = picture.scene.countries
    assert dict(zip(countries.names, countries.sizes, strict=True)) == groups.size().to_dict()
    for at, (_, own) in enumerate(groups):
        near = prototypes[own["unit"]]
        typical = own.iloc[((near - near.mean(axis=0)) ** 2).sum(axis=1).argmin()]
        assert to_hex(country_colors(picture, countries))[at] == typical["color"]
        assert set(np.flatnonzero(np.unpackbits(countries.occupied[at]))) == set(own["unit"])

    def own_values(layer):
        explorer.map.layer = layer
        return picture_of(explorer).scene.own_values.values

    np.testing.assert_allclose(own_values("column:x"), groups["x"].mean())
    assert np.isnan(country_colors(picture_of(explorer), countries)[1]).all()  # Malta
    dry = (rows["kind"] == "dry").groupby(rows["land"]).mean()
    np.testing.assert_allclose(own_values("column:kind=dry"), dry)
    levels = own_values("column:kind").astype(int)
    assert [picture_of(explorer).scene.column.key[at] for at in levels] == ["dry", "wet", "wet"]


def test_the_figure_paints_the_world_in_vectors_and_a_selection_fades_nothing():
    explorer = explored(["Brazil", "China", "Malta", "Australia", "$^$"] * 2)
    explorer.selection = [0, 5]
    figure, picture = explorer.figure(world=True), picture_of(explorer)
    canvas, world, countries = FigureCanvasAgg(figure), figure.axes[1], picture.scene.countries
    canvas.draw()
    x, y = world.transData.transform(countries.places).astype(int).T
    shown = np.asarray(canvas.buffer_rgba())[::-1][y, x, :3]
    np.testing.assert_allclose(shown, 255 * country_colors(picture, countries), atol=1)
    assert not world.images
    assert b"No data" in file_bytes(picture, "svg")
    assert len(explorer.figure().axes) == 1
    explorer.map.layer = "components"
    assert b"No data" not in file_bytes(picture_of(explorer), "svg")


def test_the_world_needs_a_country_column():
    explorer = sw.explore(blobs(20, 2), shape=(3, 4))
    with pytest.raises(ValueError, match=r"needs a column of countries.*country="):
        explorer.figure(world=True)
    assert explorer.map._world is None
