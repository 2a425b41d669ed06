"""colour-science is imported late, and leaves the process as it was."""

import numpy as np
import pytest

from som_widget.color.colour_science import ciede2000, colour_science
from tests.test_package import run


def test_the_map_gets_its_colors_before_the_import_and_its_scores_after():
    run("""
import sys, threading, time, numpy as np, som_widget as sw
asked, allowed = threading.Event(), threading.Event()
class Gate:
    def find_spec(self, name, *_):
        if name == "colour":
            asked.set()
            assert threading.current_thread() is not threading.main_thread() and allowed.wait(100)
assert "colour" not in sys.modules
sys.meta_path.insert(0, Gate())
X = sw.datasets.load("hepta").iloc[:, :3]
sw.coloring.faithful(sw.SOM(progress=False).fit(X), X, 0.4)
widget = sw.explore(X).map
assert asked.wait(200)
deadline = time.monotonic() + 60
while not (widget._colors and widget._colors["settings"]["emphasis"] and widget._regions):
    assert time.monotonic() < deadline
    time.sleep(0.01)
assert widget._visions["protanopia"] == {"label": "Protanopia", "matrix": None}
allowed.set()
widget.wait()
assert widget._scores["protanopia"]["ciede2000"] > 0
assert widget._visions["protanopia"]["matrix"][0] == 0.152286
""")


def test_a_preview_gets_its_matrix_while_training_is_paused():
    run("""
import numpy as np, som_widget as sw
widget = sw.explore(np.random.default_rng(0).normal(size=(40, 3))).map
widget.playing = False
widget.set_state({"preview": "protanopia"})
assert widget._visions["protanopia"]["matrix"]
""")


def test_the_import_is_silent_changes_no_setting_and_leaves_the_package_whole():
    run("""
import os, sys, warnings, numpy as np, som_widget as sw
def settings():
    return np.get_printoptions(), np.geterr(), list(warnings.filters), dict(os.environ)
som = sw.SOM.from_codebook(np.random.default_rng(0).normal(size=(3, 4, 2)))
colors, before = sw.coloring.grid(som), settings()
sw.coloring.fidelity(som, colors, "tritanopia")
assert "colour" in sys.modules and "matplotlib.pyplot" not in sys.modules
assert settings() == before
warnings.simplefilter("ignore", DeprecationWarning)  # of older matplotlibs
import colour
assert colour.plotting.colour_style is sys.modules["colour.plotting"].colour_style
""")


@pytest.mark.parametrize("scale", ["reference", "1", "100"])
def test_ciede2000_gives_a_published_value_whatever_scale_the_user_has_set(scale):
    with colour_science().domain_range_scale(scale):
        found = ciede2000(np.array([[50, 2.6772, -79.7751]]), np.array([[50, 0, -82.7485]]))
    assert found == pytest.approx([2.0425], abs=1e-4)
