import numpy as np
import pytest

import som_widget as sw
from som_widget.color.spaces import rgb_to_lab
from tests.samples import blobs, iris_map

spread = sw.coloring.spread


def banded_ring():
    """One valley across the seam (columns 15 to 4), and another between (5 to 14)."""
    steps = 0.05 * np.minimum(np.arange(20), 20 - np.arange(20))
    steps[5:15] += 10
    return sw.SOM.from_codebook(steps.reshape(1, 20, 1), toroidal=True)


def test_color_runs_along_the_valley_crosses_the_seam_and_stops_at_the_ridge():
    coloring = spread(banded_ring(), [(0, 4), (0, 14)], ["red", "#00f"])
    assert coloring.of([4, 14]) == ["#ff0000", "#0000ff"]
    red, blue = (np.linalg.norm(coloring.lab[0] - rgb_to_lab(c), axis=1) for c in np.eye(3)[::2])
    assert red[[*range(5), *range(15, 20)]].max() < 2
    assert blue[5:15].max() < 2


def test_far_from_all_centers_color_fades_to_gray_as_reach_says():
    near, far = (spread(iris_map(), [(0, 0)], ["red"], reach=r).lab[..., 1] for r in (0.2, 3))
    assert near.min() < 1
    assert (far >= near).all()
    assert far.mean() > 3 * near.mean()
    assert np.ptp(spread(iris_map(), []).rgb) < 1e-3


def test_a_center_is_suggested_in_each_valley():
    X = blobs(300)
    som = sw.SOM((16, 24)).fit(X)
    for options in ({}, {"terrain": "u_star", "X": X}):
        centers = spread(som, **options).settings["centers"]
        found = sw.cluster(som, X)
        assert sorted(found.units[row, col] for row, col in centers) == [0, 1, 2]
    assert len(spread(som, colors=["red", "tan"] * 3).settings["centers"]) == 6


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"centers": [(10, 0)]}, r"centers: \(10, 0\) is off the map"),
        ({"centers": [(1, 2, 3)]}, "centers must be"),
        ({"centers": [(1, 2)], "colors": ["reed"]}, "colors: 'reed' is not a color"),
        ({"centers": [(1, 2)], "colors": ["red", "tan"]}, "2 entries for 1 centers"),
        ({"terrain": "u_star"}, "Pass them as X"),
    ],
)
def test_mistakes_are_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        spread(iris_map(), **options)
