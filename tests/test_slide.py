"""`figure(cards=True)`, the title, and the key of every figure."""

import io
from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

import som_widget as sw
from som_widget.plot.wrapping import width_of, wrapped
from som_widget.ui.widget import controller_of
from tests.samples import iris

pytestmark = pytest.mark.filterwarnings("ignore:No installed font", "ignore:Glyph")


@pytest.fixture(scope="module")
def outcome():
    table = iris().assign(wide=lambda t: t["species"] == t["species"].iloc[-1])
    ex = sw.explore(table.drop(columns="species"), target="wide", shape=(8, 10))
    yield ex
    ex.close()


def words_of(figure):
    return " ".join(text.get_text() for text in figure.texts)


def assert_tidy(figure):
    """No two of its texts and pictures overlap, and all lie on the page."""
    renderer = FigureCanvasAgg(figure).get_renderer()
    parts = [*figure.texts, *figure.patches, *(ax.get_legend() for ax in figure.axes)]
    boxes = [part.get_window_extent(renderer) for part in parts if part]
    boxes += [ax.get_window_extent(renderer) for ax in figure.axes]
    boxes += [bar.get_tightbbox(renderer) for bar in figure.axes[-1].child_axes]
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert not [(a, b) for a, b in combinations(boxes, 2) if a.padded(-1).overlaps(b.padded(-1))]


@pytest.mark.parametrize("count", [1, 5, 12])
def test_a_slide_has_each_region_in_the_order_of_the_outcome(outcome, count):
    outcome.map.n_clusters, outcome.map.title = count, "From $5 to $9 " * count
    outcome.map.rename_region(0, "長期勤続の従業員" * 9)
    figure, summary = outcome.figure(cards=True), outcome.summary(regions=True)
    assert_tidy(figure)
    assert Image.open(io.BytesIO(figure.as_file("png", 48))).size == (640, 360)
    numbers = [int(text.get_text()) for text in figure.texts if text.get_ha() == "center"]
    assert sorted(numbers) == list(range(count))
    assert summary["outcome"][numbers].is_monotonic_decreasing
    words = words_of(figure)
    assert r"From \$5 to \$9" in words
    assert "held-out rows: AUC" in words
    assert all(f"{rows} row" in words for rows in summary["rows"])
    assert words.count("Covers") == (count if count > 1 else 0)


def test_a_slide_counts_the_regions_that_it_has_no_room_for():
    ex = sw.explore(np.random.default_rng(0).normal(size=(400, 3)), shape=(10, 12))
    ex.map.cluster_method, ex.map.n_clusters = "ward", 45
    assert_tidy(figure := ex.figure(cards=True))
    listed = sum(text.get_ha() == "center" for text in figure.texts)
    assert f"Not listed: {45 - listed} of the regions" in words_of(figure)


def test_a_figure_has_the_key_to_its_colors_borders_and_marks():
    ex = sw.explore(iris(), label="species", shape=(8, 10))
    lines = [line.words for line in controller_of(ex.map).wait().color_key.lines]
    assert lines
    for figure in (ex.figure(), ex.figure(cards=True)):
        key = {text.get_text() for text in figure.axes[0].get_legend().get_texts()}
        assert key >= {*lines, *iris()["species"], "Gap: hardly any rows between"}
    ex.map.layer = "u"
    assert ex.figure().axes[0].child_axes[0].get_ylabel()


def test_the_title_is_shown_and_saved(tmp_path):
    ex = sw.explore(iris(), shape=(6, 8))
    ex.map.title = "Who <leaves>?"
    assert ex.figure().get_suptitle() == "Who <leaves>?"
    ex.save(tmp_path / "work.npz")
    assert sw.explore(tmp_path / "work.npz").map.title == "Who <leaves>?"
    ex.map.to_html(tmp_path / "map.html")
    assert "<h1>Who &lt;leaves&gt;?</h1>" in (tmp_path / "map.html").read_text()
    for title in (5, "x" * 201):
        with pytest.raises(ValueError, match="title"):
            ex.map.title = title


def test_wrapping_keeps_every_letter_within_the_width():
    rng = np.random.default_rng(0)
    for _ in range(30):
        text, width = "".join(rng.choice(list("Wil語  "), 60)), rng.uniform(20, 200)
        lines = wrapped(text, width, 10)
        assert "".join(lines).replace(" ", "") == text.replace(" ", "")
        assert max(width_of(line, 10) for line in lines) <= width
