import numpy as np

from som_widget.clustering.nesting import nesting_of, undivided

CLUSTERS = np.array([0, 0, 0, 0, 1, 1, 2, 3, 4])
REGIONS = np.array([0, 0, 0, 3, 1, 1, 2, 2, 2])


def test_one_cut_may_hold_parts_whole_clusters_and_gathered_ones():
    homes, is_part, n_held = nesting_of(REGIONS, CLUSTERS, np.arange(9))
    assert homes.tolist() == [0, 1, 4, 0]
    assert is_part.tolist() == [True, False, False, True]
    assert n_held.tolist() == [0, 1, 3, 0]
    assert undivided(REGIONS, CLUSTERS, np.arange(9)).tolist() == [0, 0, 0, 0, 1, 1, 2, 2, 2]


def test_a_few_stray_rows_and_empty_units_change_nothing():
    strayed, hits = np.array([0, 0, 1, 3, 1, 1, 2, 2, 2]), np.array([9, 9, 1, 0, 9, 9, 5, 5, 5])
    assert nesting_of(strayed, CLUSTERS, hits).n_held.tolist() == [0, 1, 3, 0]
