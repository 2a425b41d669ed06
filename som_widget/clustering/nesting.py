"""How regions nest with the clusters: each is a whole one, a part of one, or several together."""

from typing import NamedTuple

import numpy as np

from som_widget.base.arrays import Bools, Ints


class Nesting(NamedTuple):
    """Each array has an entry for each region."""

    homes: Ints  # the cluster that most of its rows are in
    is_part: Bools  # whether that cluster is divided into several regions
    n_held: Ints  # the number of whole clusters in it; 0 for a part


def nesting_of(regions: Ints, clusters: Ints, hits: Ints) -> Nesting:
    """From each unit's region and cluster. Majorities decide, as two cuts may not nest exactly."""
    shared = np.zeros((regions.max() + 1, clusters.max() + 1))
    np.add.at(shared, (regions, clusters), hits + 1e-9)  # a region may have only empty units
    homes = shared.argmax(axis=1)
    is_part = np.bincount(homes)[homes] > 1
    n_held = np.bincount(shared.argmax(axis=0), minlength=len(homes))
    return Nesting(homes, is_part, np.where(is_part, 0, np.maximum(n_held, 1)))


def undivided(regions: Ints, clusters: Ints, hits: Ints) -> Ints:
    """Each unit's region, with the parts of each divided cluster joined again."""
    homes = nesting_of(regions, clusters, hits).homes
    return np.asarray(np.unique(homes, return_inverse=True)[1][regions])
