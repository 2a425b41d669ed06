import numpy as np
import pandas as pd
import pytest

import som_widget as sw
from som_widget.analysis.summary import summary_of
from som_widget.clustering.clusters import Clusters, partition_of
from som_widget.clustering.partition import Partition
from tests.samples import open_table


@pytest.fixture(scope="module")
def table():
    rng = np.random.default_rng(0)
    group = np.repeat([0, 1, 2], [150, 100, 50])
    return pd.DataFrame(
        {
            "income, net (usd)": rng.normal(size=300) + 12 * (group == 1),
            "income, net (usd) last year": rng.normal(size=300),
            "plan": pd.Categorical(np.where(group == 2, "Gold", "Basic")),
            "age": rng.normal(size=300) + 12 * (group == 0),
        }
    )


@pytest.fixture(scope="module")
def model(table):
    return partition_of(sw.cluster(sw.SOM((8, 10), random_state=0).fit(table), table)).model


@pytest.mark.parametrize("seed", range(5))
def test_any_labels_of_the_units_make_a_partition(model, table, seed):
    rng = np.random.default_rng(seed)
    labels = rng.choice([["x", "y", "z"], [-7, 40, 3, 1000], [True, False]][seed % 3], (8, 10))
    partition = Partition(model, labels)
    assert partition.n_clusters == len(np.unique(labels)) == len(set(partition.names))
    assert np.array_equal(np.unique(labels)[partition.label_ranks[partition.units]], labels.ravel())
    assert partition.sizes.tolist() == sorted(np.bincount(partition.labels), reverse=True)
    assert set(partition.borders["a"]) | set(partition.borders["b"]) == set(partition.units)
    assert np.array_equal(Clusters(partition).predict(table), partition.labels)


def test_labels_of_another_map_are_refused(model):
    with pytest.raises(ValueError, match="80 units, not 6"):
        Partition(model, np.zeros((2, 3)))


@pytest.mark.parametrize("count", [2, 3, 6])
def test_descriptors_are_what_the_name_is_made_of(model, table, count):
    partition = Partition.cut(model, count)
    assert any(partition.descriptors)
    for name, descriptors in zip(partition.names, partition.descriptors, strict=True):
        assert all(each.words.lower() in name.lower() for each in descriptors)
        assert {each.column for each in descriptors} <= set(table.columns)


def test_a_card_leads_with_the_columns_that_the_name_speaks_of(model, table):
    partition = Partition.cut(model, 3)
    summary = summary_of(open_table(table, table.columns), partition)
    for descriptors, telling in zip(partition.descriptors, summary.telling, strict=True):
        keys = [summary.columns[at].facet.key for at in telling]
        assert keys[: len(descriptors)] == [each.column for each in descriptors] != []
