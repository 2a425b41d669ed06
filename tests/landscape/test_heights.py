import numpy as np
import pandas as pd
import pytest

import som_widget as sw
from tests import plain
from tests.samples import blobs, every_form, flat, public_data, random_map


@every_form
def test_u_is_the_mean_distance_to_the_neighbors(shape, lattice, toroidal):
    som = random_map(shape, lattice, toroidal)
    linked = plain.are_neighbors(shape, lattice, toroidal)
    apart = plain.distances(flat(som.codebook_), flat(som.codebook_))
    np.testing.assert_allclose(sw.u_matrix(som).ravel(), apart.mean(axis=1, where=linked))


def test_u_agrees_with_the_databionic_tools():
    stem = public_data("formats/esom_java") / "twoDiamonds_50x82e20"
    weights, heights = (np.loadtxt(f"{stem}.{end}", comments=["#", "%"]) for end in ("wts", "umx"))
    u = sw.u_matrix(sw.SOM.from_codebook(weights.reshape(50, 82, 2), toroidal=True))
    assert np.corrcoef(u.ravel(), heights.ravel())[0, 1] > 0.999


@pytest.mark.parametrize("missing", [0, 0.3])
def test_p_counts_the_rows_within_the_radius(missing):
    X = blobs(400, 3, missing=missing)
    som = sw.SOM((7, 11)).fit(X)
    apart = plain.scaled_up_distances(som.scaling_.apply(X), flat(som.codebook_))
    for radius in (0.2, 0.7, 1e30):
        assert sw.p_matrix(som, X, radius).ravel().tolist() == (apart <= radius).sum(0).tolist()


def test_a_row_on_the_sphere_counts():
    som = sw.SOM.from_codebook([[[0, 0]]])
    X = [[0.3, 0.4], [0.5, 0], [0, 0], [0.3, 0.4001]]
    assert (sw.p_matrix(som, X, 0.5).item(), sw.p_matrix(som, X, 0).item()) == (3, 1)


@pytest.mark.parametrize(("rows", "missing"), [(300, 0), (300, 0.15), (1800, 0)])
def test_pareto_spheres_hold_a_fifth_of_the_rows(rows, missing):
    X = blobs(rows, missing=missing)
    held = (plain.scaled_up_distances(X, X) <= sw.pareto_radius(X)).mean(axis=1)
    assert np.median(held) == pytest.approx(0.2013, abs=0.012)
    assert sw.pareto_radius(X, clusters=6) == pytest.approx(0.326 * sw.pareto_radius(X))


def test_the_pareto_radius_of_hepta():
    hepta = pd.read_csv(public_data("fcps/hepta.csv")).drop(columns="label")
    assert sw.pareto_radius(hepta) == pytest.approx(2.9, abs=0.1)


def test_duplicates_leave_the_radius_above_zero():
    assert sw.pareto_radius([[1.1, np.nan, 3]] * 90 + [[2.1, 5, 4]] * 10) == pytest.approx(
        3**0.5 / 2
    )
    assert sw.pareto_radius(np.ones((20, 2))) > 0


@every_form
def test_both_forms_of_u_star_match_the_paper(shape, lattice, toroidal):
    X, radius = blobs(200, missing=0.05), 0.6
    som = sw.SOM(shape, lattice, toroidal).fit(X)
    u, p = sw.u_matrix(som), sw.p_matrix(som, X, radius)
    section_6 = u * ((p - p.mean()) / (p.mean() - p.max()) + 1)
    np.testing.assert_allclose(sw.u_star_matrix(som, X, radius, False), section_6, atol=1e-12)

    scaled = som.scaling_.apply(X)
    at_rows = (plain.scaled_up_distances(scaled, scaled) <= radius).sum(axis=1)
    average, top = max(at_rows.mean(), np.median(at_rows)), np.percentile(at_rows, 79.87)
    windows = plain.are_neighbors(shape, lattice, toroidal) | np.eye(p.size, dtype=bool)
    filtered = np.reshape([np.median(p.ravel()[window]) for window in windows], shape)
    appendix = u * np.clip((filtered - average) / (average - top) + 1, 0, 3)
    np.testing.assert_allclose(sw.u_star_matrix(som, X, radius), appendix, atol=1e-12)


@pytest.mark.parametrize("robust", [True, False])
def test_with_even_density_u_star_is_u(robust):
    som = random_map((4, 5))
    assert np.array_equal(sw.u_star_matrix(som, blobs(20, 3), 1e6, robust), sw.u_matrix(som))


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="radius"):
        sw.p_matrix(random_map((2, 2)), blobs(9, 3), -1)
    with pytest.raises(ValueError, match=r"clusters.*1 to 10"):
        sw.pareto_radius(blobs(), 11)
