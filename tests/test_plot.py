import io
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.font_manager import findfont
from PIL import Image

import som_widget as sw
from som_widget.plot import fonts
from tests.samples import every_form, iris, iris_map


def drawn(som, c=None, **options):
    figure = Figure((6, 4))
    ax = figure.add_subplot(projection="3d" if options.get("view") == "3d" else None)
    return sw.plot.map(som, c, ax, **options)


def saved(ax, kind):
    file = io.BytesIO()
    ax.figure.savefig(file, format=kind)
    return file.getvalue()


@every_form
@pytest.mark.parametrize("view", ["tiled", "single", "island"])
def test_every_unit_has_its_exact_color(shape, lattice, toroidal, view):
    som = iris_map(shape, lattice, toroidal)
    rgb = np.random.default_rng(0).integers(255, size=(*shape, 3))
    image = Image.open(
        io.BytesIO(saved(drawn(som, rgb / 255, view=view, ridges=0, cells="filled"), "png"))
    )
    shown = {color for count, color in image.convert("RGB").getcolors(2**20) if count > 30}
    assert shown >= set(map(tuple, rgb.reshape(-1, 3).tolist()))


def test_row_2_column_9_is_where_the_axes_say():
    som = sw.SOM.from_codebook(np.zeros((7, 11, 1)))
    rgb = np.zeros((7, 11, 3))
    rgb[2, 9, 0] = 1
    ax = drawn(som, rgb, cells="filled")
    image = Image.open(io.BytesIO(saved(ax, "png")))
    x, y = ax.transData.transform((9, 2))
    assert image.getpixel((x, image.height - y))[:3] == (255, 0, 0)
    assert ax.yaxis_inverted()


def test_each_layer_and_look_gives_its_own_picture():
    table = iris().assign(who=[f"$plant {n}$" for n in range(150)])
    som = sw.SOM((8, 12)).fit(table.iloc[:, :4])
    looks = [
        *(
            {"layer": layer}
            for layer in ("coloring", "clusters", "u", "p", "u_star", "hits", "components")
        ),
        {"layer": "component:sepal width (cm)"},
        *({"layer": "u", "palette": palette} for palette in ("light", "dark", "terrain")),
        *({"view": view} for view in ("single", "island", "3d")),
        {"cells": "discs"},
        {"cells": "filled"},
        {"veil": 0},
        {"glyph": (2, 2)},
        {"glyph": "line"},
        {"selection": [3, 60]},
        {"coloring": "pca"},
        {"coloring_options": {"emphasis": 1}},
        {"n_clusters": 4},
        {"n_clusters": 4, "cluster_method": "ward"},
        {"layer": "u_star", "robust": False},
        {"preview": "protanopia"},
        {"outlines": True},
        {"label": "species"},
        {"name": "who"},
    ]
    assert len({saved(drawn(som, X=table, **look), "png") for look in looks}) == len(looks)
    ax = drawn(som, X=table, name="who", label="species")
    boxes = [text.get_window_extent() for text in ax.texts]
    assert len(boxes) > 10
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)
    assert saved(ax, "pdf").startswith(b"%PDF")
    assert b"<svg" in saved(ax, "svg")
    assert ax.texts[-1].get_text().startswith(r"\$plant")  # not typeset as a formula


def test_mistakes_are_named():
    with pytest.raises(TypeError, match="Did you mean 'view'"):
        drawn(iris_map(), veiw="single")
    with pytest.raises(ValueError, match="needs rows"):
        drawn(iris_map(), layer="hits")
    with pytest.raises(ValueError, match="3-D axes"):
        sw.plot.map(iris_map(), ax=Figure().add_subplot(), view="3d")


def test_borders_and_text_stay_vectors_and_planes_have_scales():
    ex = sw.explore(iris(), label="species")
    ex.map.rename_region(0, "Large flowers")
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        ex.figure().savefig(file := io.StringIO(), format="svg")
    assert ">Large flowers</text>" in file.getvalue()
    assert "LineCollection" in file.getvalue()
    ex.map.layer = "components"
    planes = ex.figure().axes[0].child_axes
    ends = [float(tick.get_text()) for tick in planes[2].child_axes[0].get_xticklabels()]
    lengths = ex.som.prototypes_.iloc[:, 2]
    assert ends == pytest.approx([lengths.min(), lengths.max()], abs=0.01)


def test_the_explorers_figure_is_plot_maps_with_the_same_traits():
    table, traits = iris(), {"n_clusters": 3, "veil": 0.5, "selection": [1, 70], "ridges": 1}
    ex = sw.explore(table, label="species")
    for name, value in traits.items():
        setattr(ex.map, name, value)
    own = ex.figure()
    other = Figure(own.get_size_inches(), layout="constrained").add_subplot()
    sw.plot.map(ex.som, ax=other, X=table, label="species", **traits)
    assert saved(other, "raw") == saved(own.axes[0], "raw")


@pytest.mark.parametrize("glyph", [(3, 3), (4,), (2, 2, 2), "lines", (0, 4), 4])
def test_a_glyph_that_does_not_fit_is_refused(glyph):
    with pytest.raises(ValueError, match="glyph"):
        sw.explore(iris(), glyph=glyph)


def with_labels(*labels):
    table = iris().assign(kind=np.repeat(labels, 150 // len(labels)))
    return drawn(iris_map(), X=table, label="kind")


def test_any_label_stands_in_the_legend_and_leaves_an_svg_valid():
    ax = with_labels("_private", "bell\x00\x07", "a -- <b> & $c$")
    texts = {text.get_text() for text in ax.get_legend().get_texts()}
    assert texts >= {"_private", "bell\ufffd\ufffd", r"a -- <b> & \$c\$"}
    assert ElementTree.fromstring(saved(ax, "svg")).tag.endswith("svg")


def test_letters_that_the_usual_font_lacks_come_from_another_or_are_told(monkeypatch):
    # matplotlib ships STIX, which has the hiragana "no"; a missing glyph would be a warning.
    assert saved(with_labels("\u306e", "b"), "png")
    monkeypatch.setattr(fonts, "_installed", lambda: {"DejaVu Sans": findfont("DejaVu Sans")})
    with pytest.warns(UserWarning, match=r"'\u4eac'.*Noto Sans CJK"):
        with_labels("\u6771\u4eac", "b")
