import numpy as np
import pytest
from scipy.sparse.csgraph import floyd_warshall
from sklearn import datasets
from sklearn.metrics import adjusted_rand_score

import som_widget as sw
from som_widget.clustering.clusters import partition_of
from som_widget.coloring.methods import METHODS
from som_widget.coloring.painting import options_like, painting_of
from tests.samples import every_form, flat, random_map


def painted(som, centers, colors, **options):
    painting = painting_of(som, sw.coloring.spread(som, centers, colors, **options).settings, None)
    return np.array(painting.colors)[painting.owners]


@every_form
def test_a_unit_belongs_to_the_center_with_the_shortest_path(shape, lattice, toroidal):
    som, rng = random_map(shape, lattice, toroidal), np.random.default_rng(0)
    units, costs = flat(som.codebook_), np.zeros((som.grid_.n_units,) * 2)
    for a, b in som.grid_.edges:
        costs[a, b] = np.linalg.norm(units[a] - units[b])
    chosen = rng.permutation(len(units))[:3]
    colors = np.array(["#ff0000", "#00ff00", "#0000ff"][: len(chosen)])
    paths = np.sort(walked := floyd_warshall(costs, directed=False)[chosen], axis=0)
    clear = paths[min(1, len(paths) - 1)] - paths[0] > 0.01
    found = painted(som, [divmod(unit, shape[1]) for unit in chosen], list(colors), ridge_cost=0)
    assert (found == colors[walked.argmin(axis=0)])[clear].all()


@pytest.mark.parametrize("seed", range(5))
def test_one_color_for_two_centers_joins_their_regions_and_changes_no_other(seed):
    som, rng = random_map((8, 10), "hex", True), np.random.default_rng(seed)
    centers = [divmod(unit, 10) for unit in rng.permutation(80)[:4]]
    apart = painted(som, centers, ["red", "lime", "blue", "black"])
    merged = painted(som, centers, ["red", "lime", "red", "black"], reach=3)
    assert (merged == np.where(apart == "#0000ff", "#ff0000", apart)).all()


def test_many_centers_get_different_colors():
    som = random_map((6, 6))
    assert len(set(painted(som, [divmod(unit, 6) for unit in range(25)], None))) == 25


def test_the_first_centers_give_the_regions_in_their_colors_with_little_gray():
    X = datasets.make_blobs(600, 5, centers=6, random_state=1)[0]
    som = sw.SOM(progress=False).fit(X)
    regions = sw.cluster(som, X).regions
    colors = sw.coloring.faithful(som, None, 0.4, clusters=regions)
    options = options_like(partition_of(regions), colors, METHODS["spread"].defaults)
    assert [regions.units[tuple(cell)] for cell in options["centers"]] == [
        *range(regions.n_clusters)
    ]
    bmus = som.predict(X)
    assert adjusted_rand_score(painted(som, **options)[bmus], regions.labels) > 0.95
    moves = flat(sw.coloring.spread(som, **options).lab - colors.lab)[bmus]
    assert np.quantile(np.linalg.norm(moves, axis=1), 0.9) < 15

    gray = sw.coloring.spread(som, [])
    assert (
        len(set(options_like(partition_of(regions), gray, gray.settings)["colors"]))
        == regions.n_clusters
    )
