import numpy as np
import pandas as pd

import som_widget as sw
from som_widget.color.spaces import to_hex
from som_widget.ui.widget import controller_of
from tests.samples import blobs


def test_a_large_table_is_sampled_and_says_so_but_a_box_selects_among_all_rows():
    X = pd.DataFrame(blobs(5000, 2), columns=["a", "b"])
    explorer = sw.explore(X, shape=(6, 8))
    scatter = explorer.views["scatter"]
    assert len(scatter.marks[0].x) == len(scatter.marks[0].colors) == 3000
    assert "3,000 of the 5,000" in explorer._linked.views["scatter"]._note.value
    scatter.interaction.selected = [[-99, 0], [99, 99]]
    assert explorer.selection == np.flatnonzero(X["b"] >= 0).tolist()


def test_each_view_that_applies_has_a_tab_but_the_world_which_the_map_shows():
    X = pd.DataFrame(blobs(40, 4)).assign(land=["Venezuela, RB", "Peru"] * 20)
    X[0] = 1.0
    explorer = sw.explore(X, country="land", shape=(4, 6))
    assert set(explorer.views) == {"world", "net", "scatter", "profile", "strip"}
    linked = explorer._linked
    assert linked.box.titles == ("Scatter", "Rows in order")
    assert linked.views["strip"].menu.value == (1,)
    choice = {"columns": [1, 2], "transforms": {}, "weights": {}, "roles": {}}
    explorer.map._receive({"type": "columns", **choice})
    assert "world" not in explorer.views
    assert linked.box.titles == ("The map among the rows", "Scatter", "Rows in order")


def test_the_views_show_the_rows_colors_and_the_selection():
    X = pd.DataFrame(blobs(5, 2), columns=["a", "b"]).assign(
        land=["NA", "Chad", "Malta", "<b>Oz", None]
    )
    explorer = sw.explore(X, country="land", shape=(4, 6))
    explorer.selection = [1]
    colors, views = explorer.to_frame()["color"], explorer.views
    world, strip, profile = (views[name].marks[0] for name in ("world", "strip", "profile"))
    assert world.colors == {
        "516": colors[0],
        "148": colors[1],
        "470": colors[2],
        "default_color": "#80808022",
    }
    assert views["world"].marks[1].selected.tolist() == [148]
    explorer.map.layer = "clusters"
    scene = controller_of(explorer.wait().map).picture().scene
    region = explorer.to_frame(regions=True)["region"][1]
    assert world.colors["148"] == to_hex(scene.geometry.colors)[region] != colors[1]
    order = X["a"].argsort()
    assert (strip.colors, order[strip.selected].tolist()) == (colors[order].tolist(), [1])
    numbers = X[["a", "b"]]
    np.testing.assert_allclose(
        sorted(profile.y), sorted(((numbers - numbers.mean()) / numbers.std(ddof=0)).loc[1])
    )
