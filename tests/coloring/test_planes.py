import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.spatial.distance import pdist, squareform
from sklearn.decomposition import PCA
from sklearn.manifold import smacof, trustworthiness

import som_widget as sw
from som_widget.coloring import planes
from tests.samples import blobs, flat, iris, iris_map

plane_projection = sw.coloring.plane_projection


@pytest.fixture(scope="module")
def som():
    return sw.SOM((6, 9)).fit(blobs(200, 8))


def stress(points, units, power):
    wanted = pdist(units)
    return ((wanted - pdist(points.reshape(-1, 2))) ** 2 / wanted**power).sum()


def test_sammons_stress_is_that_of_a_converged_optimizer(som):
    units = flat(som.codebook_)
    reference = minimize(stress, PCA(2).fit_transform(units).ravel(), (units, 1), "BFGS").fun
    assert stress(plane_projection(som).positions, units, 1) <= 1.01 * reference


def test_mds_is_no_worse_than_scikit_learns(som):
    units = flat(som.codebook_)
    theirs = smacof(squareform(pdist(units)), n_init=4, eps=1e-6, random_state=0)[0]
    assert stress(plane_projection(som, "mds").positions, units, 0) <= stress(theirs, units, 0)


def test_landmarks_cost_little_stress(monkeypatch):
    som = sw.SOM((30, 48)).fit(blobs(900, 8))
    exact = stress(plane_projection(som).positions, flat(som.codebook_), 1)
    monkeypatch.setattr(planes, "_MOST_EXACT", 400)
    rough = plane_projection(sw.SOM.from_codebook(som.codebook_, toroidal=True)).positions
    assert exact < stress(rough, flat(som.codebook_), 1) < 1.25 * exact


def test_local_mds_unrolls_what_pca_folds():
    turn, height = np.meshgrid(np.linspace(2, 10, 40), np.linspace(0, 8, 8))
    points = np.stack([turn * np.cos(turn), turn * np.sin(turn), height], -1)
    # On an exact lattice, rounding would choose among equally near neighbors.
    roll = sw.SOM.from_codebook(points + np.random.default_rng(0).normal(0, 2e-3, points.shape))
    local, linear = (
        trustworthiness(flat(roll.codebook_), flat(plane_projection(roll, name).positions))
        for name in ("lmds", "pca")
    )
    assert 1 - local < 0.6 * (1 - linear)


def test_the_papers_iris_result():
    table, som = iris(), iris_map((6, 7), "hex")
    lab = flat(plane_projection(som, "sammon", "cyan-gray-red").lab)
    setosa, versicolor, virginica = lab[som.predict(table.iloc[:, :4].values)].reshape(3, 50, 3)
    side = np.sign(setosa[:, 1].mean())
    others = np.vstack([versicolor, virginica])[:, 1] * side
    assert (setosa[:, 1] * side).min() > others.max()
    assert (setosa[:, 1] * side).mean() > others.mean() + 30
    assert {tuple(color) for color in versicolor} & {tuple(color) for color in virginica}


@pytest.mark.parametrize(
    ("plane", "ends"),
    [
        ("green-yellow-red", [(-60, 40), (60, 40)]),
        ("cyan-gray-red", [(-45, -45), (45, 45)]),
        (((5, -70), (30, 60)), [(5, -70), (30, 60)]),
        (("blue", "#f00"), [(79.19, -107.86), (80.09, 67.2)]),
    ],
)
def test_hue_and_lightness_are_those_of_the_plane(som, plane, ends):
    coloring = plane_projection(som, "pca", plane)
    points, lab = flat(coloring.positions), flat(coloring.lab)
    x, y = ((points - points.min(axis=0)) / np.ptp(points, axis=0)).T
    start, end = np.array(ends) @ [1, 1j]
    assert points[:, 0].std() > points[:, 1].std()
    np.testing.assert_allclose(lab[:, 0], 20 + 60 * y)
    np.testing.assert_allclose(
        np.angle(lab[:, 1:] @ [1, 1j] / (start + x * (end - start))), 0, atol=2e-3
    )


def test_the_users_own_projector_is_used_and_left_unfitted(som):
    projector = PCA(2)
    own = plane_projection(som, projector)
    np.testing.assert_allclose(own.rgb, plane_projection(som, "pca").rgb, atol=1e-6)
    assert not hasattr(projector, "components_")
    widget = sw.MapWidget(
        som, coloring="plane_projection", coloring_options={"projection": projector}
    )
    sent = widget.get_state("coloring_options")["coloring_options"]
    widget.set_state({"coloring_options": sent | {"plane": "green-yellow-red"}})
    assert widget.coloring_options == {"projection": projector, "plane": "green-yellow-red"}
