import numpy as np
import pandas as pd

import som_widget as sw
from tests.samples import blobs


def test_a_large_table_is_sampled_and_says_so_but_a_box_selects_among_all_rows():
    X = pd.DataFrame(blobs(5000, 2), columns=["a", "b"])
    explorer = sw.explore(X, shape=(6, 8))
    scatter = explorer.views["scatter"]
    assert len(scatter.marks[0].x) == len(scatter.marks[0].colors) == 3000
    assert "3,000 of the 5,000" in explorer._linked.views["scatter"]._note.value
    scatter.interaction.selected = [[-99, 0], [99, 99]]
    assert explorer.selection == np.flatnonzero(X["b"] >= 0).tolist()


def test_each_view_that_applies_has_a_tab_and_guessed_countries_are_listed():
    X = pd.DataFrame(blobs(40, 4)).assign(land=["Venezuela, RB", "Peru"] * 20)
    X[0] = 1.0
    explorer = sw.explore(X, country="land", shape=(4, 6))
    assert set(explorer.views) == {"world", "net", "scatter", "profile", "strip"}
    linked = explorer._linked
    assert linked.box.titles == ("World", "Scatter", "Rows in order")
    assert linked.views["strip"].menu.value == (1,)
    assert "Venezuela, RB as Venezuela." in linked.views["world"]._note.value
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
    assert world.colors == {"516": colors[0], "148": colors[1], "default_color": "#404040"}
    assert views["world"].marks[1].selected.tolist() == [148]
    note = explorer._linked.views["world"]._note.value
    assert "Not recognized: &lt;b&gt;Oz · #4" in note
    assert "Too small for this map: Malta" in note
    order = X["a"].argsort()
    assert (strip.colors, order[strip.selected].tolist()) == (colors[order].tolist(), [1])
    numbers = X[["a", "b"]]
    np.testing.assert_allclose(
        sorted(profile.y), sorted(((numbers - numbers.mean()) / numbers.std(ddof=0)).loc[1])
    )
