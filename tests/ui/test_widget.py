import itertools

import numpy as np
import pytest

import som_widget as sw
from som_widget.coloring.methods import METHODS
from tests.samples import blobs, iris, iris_map


@pytest.fixture
def widget():
    made = sw.MapWidget(iris_map(), iris(), label="species", coloring="hue_projection")
    yield made
    made.close()


def test_the_last_of_many_requests_is_the_one_shown(widget):
    for scale in (0.3, 1.5, 0.6):
        widget.coloring_options = {"scale": scale}
    assert np.array_equal(widget.colors.rgb, sw.coloring.hue_projection(iris_map(), scale=0.6).rgb)


@pytest.mark.parametrize(
    ("trait", "value", "cause"),
    [
        ("coloring", "hue_projektion", "Did you mean 'hue_projection'"),
        ("coloring_options", {"scal": 1}, "Did you mean 'scale'"),
        ("coloring_options", {"scale": 9}, "scale must be"),
        ("layer", "ustar", "Did you mean 'u_star'"),
        ("layer", "petal width (cm)", "component:petal width"),
        ("view", "tile", "Did you mean 'tiled'"),
        ("ridges", 2, "ridges"),
        ("selection", [150], "0 to 149"),
        ("selection", ["a"], "positions"),
    ],
)
def test_a_bad_value_is_refused_and_changes_nothing(widget, trait, value, cause):
    before = getattr(widget, trait)
    with pytest.raises(ValueError, match=cause):
        setattr(widget, trait, value)
    assert getattr(widget, trait) == before


def test_unknown_keywords_and_layers_without_rows_are_refused():
    with pytest.raises(TypeError, match="Did you mean 'layer'"):
        sw.MapWidget(iris_map(), layr="u")
    with pytest.raises(ValueError, match=r"MapWidget\(som, X\)"):
        sw.MapWidget(iris_map(), layer="p")


def test_a_failed_coloring_is_shown_and_leaves_the_last_good_one(widget):
    good = widget.wait()._colors
    widget.coloring_options = {"sweeps": -1}
    with pytest.raises(ValueError, match="sweeps"):
        widget.wait()
    assert "sweeps" in widget._status["error"]
    assert widget._colors is good
    widget.coloring_options = {}
    assert widget.wait()._status["error"] == ""


def test_refitting_the_users_map_does_not_change_the_one_on_show():
    som = sw.SOM((4, 5)).fit(blobs())
    widget = sw.MapWidget(som, coloring="hue_projection")
    wanted = METHODS["hue_projection"].function(sw.SOM((4, 5)).fit(blobs())).rgb
    som.set_params(shape=(3, 3)).fit(blobs(seed=1))
    assert np.array_equal(widget.colors.rgb, wanted)


def test_a_failed_export_leaves_the_old_file_whole(widget, tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError("No space left")

    (tmp_path / "map.html").write_text("old")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        widget.to_html(tmp_path / "map.html")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
@pytest.mark.parametrize("options", [{"steps": 4}, {}])
def test_options_that_are_set_with_their_coloring_are_kept(widget, order, options):
    widget.coloring = "contraction"
    widget.coloring_options = {"steps": 99}
    widget.coloring = "grid"
    changes = [("coloring", "contraction"), ("coloring_options", options), ("n_clusters", 2)]
    with widget.hold_trait_notifications():
        for at in order:
            setattr(widget, *changes[at])
    assert widget.coloring_options == options
    assert widget.colors.settings == sw.coloring.contraction(iris_map(), **options).settings


def test_a_held_coloring_gets_its_own_options_back_and_bad_ones_undo_it(widget):
    widget.coloring_options = {"scale": 0.5}
    with widget.hold_trait_notifications():
        widget.n_clusters, widget.coloring = 2, "grid"
    assert widget.wait().coloring_options == {}
    with pytest.raises(ValueError, match="scale must be"), widget.hold_trait_notifications():
        widget.coloring, widget.coloring_options = "hue_projection", {"scale": 9}
    assert (widget.coloring, widget.coloring_options) == ("grid", {})
    widget.coloring = "hue_projection"
    assert widget.coloring_options == {"scale": 0.5}
