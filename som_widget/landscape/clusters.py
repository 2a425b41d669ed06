"""Which cluster each unit and each row is in."""

import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.sparse import csr_matrix
from sklearn.cluster import ward_tree
from sklearn.metrics import adjusted_rand_score, rand_score

from som_widget.base import checks
from som_widget.base.arrays import Bools, Floats, Ints
from som_widget.features.encoded import Encoded
from som_widget.grid import edge_graph
from som_widget.landscape.merging import Hierarchy
from som_widget.landscape.outliers import find_outliers
from som_widget.landscape.row_graph import RowGraph
from som_widget.landscape.u_star import ridge_heights
from som_widget.landscape.watershed import merges_of, watershed_hierarchy
from som_widget.som.estimator import SOM, count_hits, rows_for, units_of
from som_widget.som.memo import recall

CLUSTER_METHODS = ("watershed", "ward")
_MOST_FREE_WARD = 8000  # units; beyond, only grid neighbors merge, to spare a units-by-units matrix


class Agreement(NamedTuple):
    table: pd.DataFrame  # rows counted by class (down) and cluster (across)
    rand: float
    adjusted_rand: float


def cluster(
    som: SOM, X: Any, n_clusters: int | None = None, *, method: str = "watershed"
) -> "Clusters":
    """Cluster the map's units, and with them the rows of `X`.

    With `n_clusters=None` the count is found: one for each gap or sure dip in density, and one in
    all for data with no structure. `method="ward"` is Ward's method on the codebook.
    """
    rows = rows_for(som, X)
    checks.choice("method", method, CLUSTER_METHODS)
    if n_clusters is not None:
        checks.integer("n_clusters", n_clusters, 1)
    best, hierarchy = recall(som, "watershed", lambda: _watershed(som, rows), rows.fingerprint)
    natural = hierarchy.cut(hierarchy.natural)
    if method == "ward":
        hierarchy = recall(
            som, "ward", lambda: _ward(som, best, hierarchy.natural), rows.fingerprint
        )
    # A shallow copy keeps today's codebook, should the user fit the map again.
    return Clusters(_Source(copy.copy(som), rows, best, hierarchy, natural), n_clusters)


def _watershed(som: SOM, rows: Encoded) -> tuple[Ints, Hierarchy]:
    best = som.predict(rows)
    graph, hits = RowGraph(som, rows, best), count_hits(best, som.grid_).ravel()
    return best, watershed_hierarchy(
        som.grid_, units_of(som), graph, ridge_heights(som, rows), hits
    )


def _ward(som: SOM, best: Ints, natural: int) -> Hierarchy:
    grid = som.grid_
    linked = None if grid.n_units <= _MOST_FREE_WARD else edge_graph(grid, np.ones(len(grid.edges)))
    children = (
        ward_tree(units_of(som), connectivity=linked)[0] if grid.n_units > 1 else np.empty((0, 2))
    )
    return Hierarchy.of(
        np.arange(grid.n_units), count_hits(best, grid).ravel(), merges_of(children), natural
    )


@dataclass(frozen=True, eq=False)
class _Source:
    """What all cuts of one hierarchy share."""

    som: SOM
    rows: Encoded
    best: Ints
    hierarchy: Hierarchy
    natural: Ints  # each unit's cluster at the count that the watershed found

    @cached_property
    def outliers(self) -> Bools:
        return find_outliers(self.som, self.rows, self.best, self.natural)

    @cached_property
    def moments(self) -> Floats:
        """(3, units, features): counts, sums and sums of squares, about the codebook's mean."""
        count, start = self.som.grid_.n_units, 0
        moments = np.zeros((3, count, self.rows.features))
        for block in self.rows.matrix.blocks():
            best, start = self.best[start : start + len(block)], start + len(block)
            units, of_row = np.unique(best, return_inverse=True)
            member = csr_matrix((np.ones(len(best)), (of_row, np.arange(len(best)))))
            values = np.nan_to_num(block - self.origin)
            for moment, terms in zip(moments, (~np.isnan(block), values, values**2), strict=True):
                moment[units] += member @ terms  # a row of unit -1 adds only zeros
        return moments

    @cached_property
    def origin(self) -> Floats:
        return self.som.scaling_.invert(units_of(self.som).mean(axis=0))


class Clusters:
    """What `cluster` returns. Clusters are numbered from 0, the one with the most rows first.

    Attributes
    ----------
    units : array (rows, cols), each unit's cluster
    labels : array (n,), each row's cluster in input order; -1 for a row with nothing known
    n_clusters : int
    sizes : array (n_clusters,), the rows in each
    """

    def __init__(self, source: _Source, n_clusters: int | None) -> None:
        self._source, hierarchy = source, source.hierarchy
        self.n_clusters = (
            hierarchy.natural if n_clusters is None else checks.integer("n_clusters", n_clusters, 1)
        )
        if self.n_clusters > hierarchy.most:
            raise ValueError(
                f"n_clusters is {n_clusters}, but this map and these rows allow at most "
                f"{hierarchy.most}. Ask for fewer, or train a larger map."
            )
        by_age = hierarchy.cut(self.n_clusters)
        hits = count_hits(source.best, source.som.grid_)
        self._hits = hits.ravel()
        sizes = np.bincount(by_age, self._hits).astype(np.int64)
        self._ages = np.argsort(-sizes, kind="stable")  # for colors that last as the count changes
        self.sizes: Ints = sizes[self._ages]
        self.units: Ints = np.argsort(self._ages)[by_age].reshape(hits.shape)
        self.labels = self._of(source.best)

    @property
    def outliers(self) -> Bools:
        """(n,): the rows that lie far from all others of their cluster. They keep their labels."""
        return self._source.outliers.copy()

    def cut(self, n_clusters: int | None) -> "Clusters":
        """The same hierarchy at another count, at once."""
        return Clusters(self._source, n_clusters)

    def predict(self, X: Any) -> Ints:
        """The cluster of each new row."""
        return self._of(self._source.som.predict(X))

    def crosstab(self, classes: ArrayLike) -> Agreement:
        """Against each row's known class. Rows with no class or no cluster are left out."""
        known = pd.Series(classes).reset_index(drop=True)
        if len(known) != len(self.labels):
            raise ValueError(
                f"classes has {len(known)} entries, but there are {len(self.labels)} rows."
            )
        kept = known.notna().to_numpy() & (self.labels >= 0)
        table = pd.crosstab(
            known[kept], self.labels[kept], rownames=["class"], colnames=["cluster"]
        )
        both = pd.factorize(known[kept])[0], self.labels[kept]
        return Agreement(table, float(rand_score(*both)), float(adjusted_rand_score(*both)))

    def describe(self) -> pd.DataFrame:
        """For each cluster and feature: its `mean` and the `overall` mean, in the user's units,
        and their `difference` in standard deviations. Each cluster's largest differences first."""
        source, labels = self._source, self.units.ravel()
        member = csr_matrix((np.ones(len(labels)), (labels, np.arange(len(labels)))))
        count, total, squares = source.moments.sum(axis=1)
        with np.errstate(invalid="ignore", divide="ignore"):
            means, overall = (
                (member @ source.moments[1]) / (member @ source.moments[0]),
                total / count,
            )
            deviation = np.sqrt(squares / count - overall**2)
            difference = np.where(deviation > 0, (means - overall) / deviation, 0.0)
        order = np.argsort(-np.nan_to_num(np.abs(difference)), axis=1, kind="stable")
        clusters, features = np.repeat(np.arange(self.n_clusters), order.shape[1]), order.ravel()
        names = np.array(source.rows.matrix.columns.feature_names, dtype=object)
        return pd.DataFrame(
            {
                "mean": (means + source.origin)[clusters, features],
                "overall": (overall + source.origin)[features],
                "difference": difference[clusters, features],
            },
            index=pd.MultiIndex.from_arrays(
                [clusters, names[features]], names=["cluster", "feature"]
            ),
        )

    def _of(self, best: Ints) -> Ints:
        return np.append(self.units, -1)[best]

    def __repr__(self) -> str:
        return f"<Clusters: {self.n_clusters}, with {checks.listing(self.sizes.tolist())} rows>"
