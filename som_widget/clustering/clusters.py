"""The public face of clustering: `cluster`, and the `Clusters` that it returns."""

from typing import Any, NamedTuple

import pandas as pd
from numpy.typing import ArrayLike

from som_widget.base import checks
from som_widget.base.arrays import Bools, Ints
from som_widget.clustering.methods import DEFAULT_METHOD, METHODS
from som_widget.clustering.model import ClusterModel
from som_widget.clustering.naming.hints import hints_in
from som_widget.clustering.naming.user_names import GivenNames, with_given
from som_widget.clustering.partition import Partition
from som_widget.clustering.profiles import profiles_of
from som_widget.som.estimator import SOM, rows_for, units_of


class Agreement(NamedTuple):
    """How well clusters agree with known classes.

    Attributes
    ----------
    table : DataFrame
        The contingency table: rows counted by class (down) and cluster (across).
    rand : float
        The Rand index, from 0 to 1.
    adjusted_rand : float
        The Rand index adjusted for chance: 0 for random labels, and 1 for the same partition.
    """

    table: pd.DataFrame
    rand: float
    adjusted_rand: float


def cluster(
    som: SOM, X: Any, n_clusters: int | None = None, *, method: str = DEFAULT_METHOD
) -> "Clusters":
    """Cluster the map's units, and with them the rows of `X`."""
    rows = rows_for(som, X)
    checks.choice("method", method, METHODS)
    if n_clusters is not None:
        checks.integer("n_clusters", n_clusters, 1)
    model = ClusterModel.fit(som, rows, method, hints_in(X, rows.matrix.columns))
    return Clusters(Partition.cut(model, n_clusters))


class Clusters:
    """What `cluster` returns. Clusters are numbered from 0, the one with the most rows first.

    Attributes
    ----------
    n_clusters : int
    units : ndarray of shape (rows, cols)
        Each unit's cluster.
    labels : ndarray of shape (n_rows,)
        Each row's cluster, in the order of the input; -1 for a row with nothing known.
    sizes : ndarray of shape (n_clusters,)
        The number of rows in each cluster.
    """

    def __init__(self, partition: Partition, given: GivenNames | None = None) -> None:
        self._partition, self._given = partition, given or {}
        self.n_clusters = partition.n_clusters
        # Copies, since the user may change them.
        self.units: Ints = partition.units.reshape(partition.model.som.grid_.shape).copy()
        self.labels: Ints = partition.labels.copy()
        self.sizes: Ints = partition.sizes.copy()

    @property
    def names(self) -> list[str]:
        """A short name for each cluster, from the one or two descriptors that set it apart."""
        return with_given(self._partition.names, self._given, self._partition.labels)

    @property
    def levels(self) -> list[int]:
        """Up to four sensible counts of clusters, ascending. The count found is among them."""
        return list(self._partition.model.levels)

    @property
    def borders(self) -> pd.DataFrame:
        """For each pair `a`, `b` that touch on the map, the `kind` of border and its `strength`.

        A "gap" has hardly any rows in it, and a strength from 0.9 to 1. A "dip" is a valley in
        the density that chance does not explain. A "gradual" border, up to 0.33, only divides a
        continuum.
        """
        return self._partition.borders.copy()

    @property
    def outliers(self) -> Bools:
        """For each row, whether it lies far from all others of its cluster. It keeps its label."""
        return self._partition.model.outliers.copy()

    def is_outlier(self, X: Any) -> Bools:
        """For each new row, whether it lies as far out as the `outliers` do."""
        model = self._partition.model
        return model.is_outlier(rows_for(model.som, X))

    def cut(self, n_clusters: int | None) -> "Clusters":
        """The same hierarchy at another count, at once."""
        return Clusters(Partition.cut(self._partition.model, n_clusters), self._given)

    def predict(self, X: Any) -> Ints:
        """The cluster of each new row."""
        return self._partition.of_units(self._partition.model.som.predict(X))

    def crosstab(self, classes: ArrayLike) -> Agreement:
        """Against each row's known class. Rows with no class or no cluster are left out."""
        return agreement_of(self._partition.labels, classes)

    def describe(self) -> pd.DataFrame:
        """For each cluster and feature: its `mean` and the `overall` mean, in the user's units,
        and their `difference` in standard deviations. Each cluster's largest differences first."""
        model = self._partition.model
        origin = model.som.scaling_.invert(units_of(model.som).mean(axis=0))
        return profiles_of(model.rows.matrix, self._partition.labels, self.n_clusters, origin)

    def __repr__(self) -> str:
        return f"<Clusters: {self.n_clusters}, with {checks.listing(self.sizes.tolist())} rows>"

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_source" in state:  # a `legacy.Source`
            state = vars(Clusters(state["_source"].partition_from(state), state["_given"]))
        vars(self).update(state)


def partition_of(clusters: Clusters) -> Partition:
    """What lies behind the public object, for the package's own use."""
    return clusters._partition


def agreement_of(labels: Ints, classes: ArrayLike) -> Agreement:
    from sklearn.metrics import adjusted_rand_score, rand_score  # slow to import

    known = pd.Series(classes).reset_index(drop=True)
    if len(known) != len(labels):
        raise ValueError(f"classes has {len(known)} entries, but there are {len(labels)} rows.")
    both = known.notna().to_numpy() & (labels >= 0)
    table = pd.crosstab(known[both], labels[both], rownames=["class"], colnames=["cluster"])
    codes = pd.factorize(known[both])[0], labels[both]
    return Agreement(table, float(rand_score(*codes)), float(adjusted_rand_score(*codes)))
