import numpy as np
import pandas as pd
import pytest
from scipy.cluster.hierarchy import cut_tree, linkage
from sklearn.metrics import adjusted_rand_score, silhouette_score

import som_widget as sw
from benchmarks import datasets
from som_widget.base.union_find import components_of
from som_widget.clustering.clusters import partition_of
from som_widget.landscape.island import island_cells
from som_widget.scene.partition_geometry import region_colors
from tests.clustering.cases import made_up, unstructured
from tests.samples import blobs, every_form, flat, iris, public_data


def clustered(X, n_clusters=None, **options):
    return sw.cluster(sw.SOM(**({"scale": None} | options)).fit(X), X, n_clusters)


@pytest.fixture(scope="module")
def groups():
    """Three well parted groups of 150, 90 and 40 rows, shuffled."""
    rng = np.random.default_rng(0)
    classes = rng.permutation(np.repeat([0, 1, 2], [150, 90, 40]))
    X = np.array([[0, 0, 0], [14, 0, 0], [0, 1400, 0]])[classes] + rng.normal(size=(280, 3)) * [
        1,
        100,
        1,
    ]
    return pd.DataFrame(X, columns=["width", "mass", "noise"]), classes


@pytest.mark.parametrize("kind", range(6), ids=[data.name for data in made_up(0)])
def test_shapes_densities_and_dimensions(kind):
    draws = [list(made_up(seed))[kind] for seed in (7, 8, 9)]
    count, found = len(set(draws[0].classes)), [clustered(data.X) for data in draws]
    # One draw in thirty has a chance gap in a moon, whose tip is as near to the other moon.
    scores = [
        adjusted_rand_score(d.classes, f.cut(count).labels)
        for d, f in zip(draws, found, strict=True)
    ]
    assert np.median(scores) > 0.9
    assert min(scores) > 0.6
    assert np.median([each.n_clusters for each in found]) == count


@pytest.mark.parametrize("data", list(unstructured(7)), ids=lambda data: data.name)
def test_data_without_structure_is_one_cluster(data):
    assert clustered(data.X).n_clusters == 1


def test_overlapping_gaussians_are_parted_at_the_dip():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(4000, 2)) + np.repeat([[0, 0], [3.8, 0]], 2000, axis=0)
    assert clustered(X).crosstab(X[:, 0] > 1.9).adjusted_rand > 0.85


def test_rare_flags_do_not_drown_the_groups_in_ordinal_data():
    rng = np.random.default_rng(0)
    classes = rng.integers(3, size=900)
    answers = np.round(rng.normal(3 * np.repeat(np.eye(3), 2, axis=1)[classes], 0.6))
    flags = np.eye(900)[:, :8]  # each is set in one row
    found = clustered(np.hstack([answers, flags]), 3, scale="standard")
    assert found.crosstab(classes).adjusted_rand > 0.95


def test_the_fcps_sets():
    for data in datasets.fcps(public_data("")):
        assert clustered(data.X).crosstab(data.classes).adjusted_rand > 0.8, data.name


@every_form
def test_labels_come_in_input_order_numbered_by_size(groups, shape, lattice, toroidal):
    X, classes = groups
    found = sw.cluster(sw.SOM(shape, lattice, toroidal).fit(X[["width", "mass"]]), X)
    assert found.labels.tolist() == classes.tolist()
    assert (found.sizes.tolist(), found.units.shape) == ([150, 90, 40], shape)
    new = pd.DataFrame({"mass": [1400, 0, np.nan], "width": [0, 14, np.nan]})
    assert found.predict(new).tolist() == [2, 1, -1]


def test_cuts_are_nested_and_the_larger_part_keeps_its_color(groups):
    found = clustered(groups[0], scale="standard")
    for count in range(1, 15):
        coarse, fine = found.cut(count), found.cut(count + 1)
        shared = pd.crosstab(fine.labels, coarse.labels).to_numpy()
        assert ((shared > 0).sum(axis=1) == 1).all()
        colors = region_colors(partition_of(fine))
        assert len(np.unique(colors, axis=0)) == count + 1
        for old, color in enumerate(region_colors(partition_of(coarse))):
            assert shared[(colors == color).all(axis=1), old].item() == shared[:, old].max()


def test_ward_is_wards_method_on_the_codebook(groups):
    som = sw.SOM((8, 12)).fit(groups[0])
    wanted = cut_tree(linkage(flat(som.codebook_), "ward"), 5).ravel()
    assert (
        adjusted_rand_score(wanted, sw.cluster(som, groups[0], 5, method="ward").units.ravel()) == 1
    )


def test_iris_reaches_the_papers_rand_index():
    table = iris()
    agreement = clustered(table.iloc[:, :4], 3).crosstab(table["species"])
    assert agreement.rand >= 0.86
    assert agreement.table.loc["setosa"].max() == 50
    assert agreement.table.to_numpy().sum() == 150


def test_each_cluster_is_described_in_the_users_units(groups):
    X, classes = groups
    X = X.mask(np.random.default_rng(0).random(X.shape) < [0, 0, 0.2])
    described = clustered(X, scale="standard").describe()
    assert (described.loc[1].index[0], described.loc[2].index[0]) == ("width", "mass")
    means = X.groupby(classes).mean()
    pd.testing.assert_frame_equal(described["mean"].unstack()[X.columns], means, check_names=False)
    wanted = (means - X.mean()) / X.std(ddof=0)
    np.testing.assert_allclose(described["difference"].unstack()[X.columns], wanted)


@pytest.mark.parametrize("features", [2, 20])
def test_planted_outliers_are_flagged_and_hardly_any_others(features):
    X = blobs(800, features)
    X[:3] = X.mean(axis=0) + 25 * np.array([[1], [-1], [0]]) * np.ones(features)
    X[2, 0] += 40
    flagged = clustered(X).outliers
    assert flagged[:3].all()
    assert flagged.sum() < 10


@pytest.mark.parametrize(
    "X", [np.ones((30, 2)), blobs(1), blobs(2), blobs(9, 1), blobs(40, missing=0.5)]
)
def test_degenerate_tables_are_clustered(X):
    for shape in ("auto", (1, 1), (2, 2)):
        found = clustered(X, shape=shape)
        assert found.sizes.sum() == (found.labels >= 0).sum()
        assert not found.outliers.all()
        assert len(found.describe()) == found.n_clusters * X.shape[1]


def test_mistakes_are_named(groups):
    som = sw.SOM((2, 2)).fit(groups[0])
    for options, cause in [
        ({"n_clusters": 0}, "n_clusters"),
        ({"n_clusters": 9}, "at most"),
        ({"method": "wards"}, "'ward'"),
    ]:
        with pytest.raises(ValueError, match=cause):
            sw.cluster(som, groups[0], **options)


@pytest.mark.parametrize(
    ("shape", "lattice"), [((16, 24), "rect"), ((16, 24), "hex"), ((1, 40), "rect")]
)
def test_the_island_shows_each_unit_once_and_keeps_clusters_whole(shape, lattice):
    X = next(data.X for data in made_up(0) if data.name == "50 features")
    som = sw.SOM(shape, lattice).fit(X)
    labels, edges = sw.cluster(som, X).units.ravel(), som.grid_.edges
    cells = island_cells(som.grid_, sw.u_matrix(som), labels)
    home = np.column_stack(np.divmod(np.arange(len(cells)), shape[1]))
    assert len(np.unique((cells - home) % shape, axis=0)) == 1
    staggered = lattice == "hex"
    places = cells * [0.75**0.5 if staggered else 1, 1] + cells[:, :1] % 2 * [0, 0.5 * staggered]
    kept = np.linalg.norm(places[edges[:, 0]] - places[edges[:, 1]], axis=1) < 1.01
    assert components_of(edges[kept], len(cells)).max() == 0
    assert kept[labels[edges[:, 0]] == labels[edges[:, 1]]].all()
    assert not kept.all()


def test_emphasis_moves_smoothly_to_one_distinct_color_for_each_cluster():
    rings = next(data for data in made_up(0) if data.name == "rings")
    som = sw.SOM(scale=None).fit(rings.X)
    labs = [flat(sw.coloring.faithful(som, rings.X, e).lab) for e in np.linspace(0, 1, 41)]
    assert np.array_equal(labs[0], flat(sw.coloring.faithful(som).lab))
    assert np.linalg.norm(np.diff(labs, axis=0), axis=2).max() < 15
    best = som.predict(rings.X)
    assert silhouette_score(labs[0][best], rings.classes) < 0.3
    assert silhouette_score(labs[-1][best], rings.classes) > 0.95
    assert np.linalg.norm(np.ptp(labs[-1], axis=0)) > 50
    with pytest.raises(ValueError, match="Pass them as X"):
        sw.coloring.faithful(som, emphasis=0.5)
