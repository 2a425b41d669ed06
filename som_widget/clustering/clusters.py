"""The public face of clustering: `cluster`, and the `Clusters` that it returns."""

from typing import Any, NamedTuple

import pandas as pd
from numpy.typing import ArrayLike

from som_widget.base import checks
from som_widget.base.arrays import Bools, Floats, Ints
from som_widget.clustering.methods import DEFAULT_METHOD, METHODS
from som_widget.clustering.model import ClusterModel
from som_widget.clustering.naming.hints import Hints, hints_in
from som_widget.clustering.naming.user_names import GivenNames, as_in_version_2, with_given
from som_widget.clustering.partition import Partition
from som_widget.clustering.profiles import profiles_of
from som_widget.clustering.rules.finder import RuleFinder
from som_widget.clustering.rules.query import as_query
from som_widget.features.encoded import Encoded
from som_widget.som.estimator import SOM, rows_for
from som_widget.tables.dispatch import as_table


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
    """Cluster the map's units, and with them the rows of `X`.

    Parameters
    ----------
    som : SOM
        A fitted map.
    X : table or array-like of shape (n_rows, n_columns)
        The rows, in memory and in the user's units.
    n_clusters : int, default=None
        With None, the count is found: one cluster for each group that a gap or a dip in density
        parts from the others, and one in all for data with no structure.
    method : {"auto", "watershed", "ward"}, default="auto"
        "watershed" is more cautious than "auto". "ward" is Ward's method on the codebook.

    Returns
    -------
    Clusters

    Notes
    -----
    The automatic method splits the shared-nearest-neighbor graph [1]_ of a sample of the rows into
    Louvain communities [2]_, and merges those that neither a bottleneck nor a valley of density
    parts. Each unit then takes the group of most of its rows.

    References
    ----------
    .. [1] Jarvis and Patrick (1973), "Clustering using a similarity measure based on shared near
       neighbors", IEEE Transactions on Computers C-22.
    .. [2] Blondel, Guillaume, Lambiotte and Lefebvre (2008), "Fast unfolding of communities in
       large networks", Journal of Statistical Mechanics P10008.

    Examples
    --------
    >>> import som_widget as sw
    >>> X = sw.datasets.load("hepta").select_dtypes("float")
    >>> found = sw.cluster(sw.SOM().fit(X), X)
    >>> found.n_clusters
    7
    >>> found.cut(3).labels.shape == (len(X),)
    True
    """
    table = None if isinstance(X, Encoded) else as_table(X)
    rows = rows_for(som, table or X)
    checks.choice("method", method, METHODS)
    if n_clusters is not None:
        checks.integer("n_clusters", n_clusters, 1)
    hints = hints_in(table, rows.matrix.columns) if table else Hints()
    finder = RuleFinder(table.frame.copy(deep=False), rows.matrix) if table else None
    model = ClusterModel.fit(som, rows, method, hints, finder=finder)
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
        return with_given(self._partition, self._given)

    @property
    def regions(self) -> "Clusters":
        """The cut of the same hierarchy that the map opens on: 3 to 12 regions of useful size.

        A region is a whole cluster, a part of a broad one, or several small ones together. Where
        the clusters already tell the story, they are the regions, even if there are just two.
        """
        return Clusters(Partition.regions(self._partition.model), self._given)

    @property
    def stability(self) -> Floats:
        """For each cluster, from 0 to 1: how well it is found again on 80% of the rows.

        It is the mean Jaccard index with the best match in ten reruns (Hennig 2007). From 0.75 a
        cluster is stable, and under 0.6 it is not to be trusted. The first use trains ten maps.
        """
        return self._partition.stability()

    @property
    def rules(self) -> pd.DataFrame:
        """For each cluster, a `rule` of up to three conditions, with its `precision` and `recall`.

        The rule is an expression for `DataFrame.query`. Of the table's rows that it selects, the
        share `precision` is in the cluster; of the cluster's rows, it selects the share `recall`.

        Examples
        --------
        >>> import som_widget as sw
        >>> X = sw.datasets.load("iris").select_dtypes("float")
        >>> rule, precision, recall = sw.cluster(sw.SOM().fit(X), X, 2).rules.loc[1]
        >>> len(X.query(rule)), float(precision), float(recall)
        (50, 1.0, 1.0)
        """
        lines = [(as_query(r.conditions), r.precision, r.recall) for r in self._partition.rules]
        return pd.DataFrame(lines, columns=["rule", "precision", "recall"]).rename_axis("cluster")

    @property
    def levels(self) -> list[int]:
        """Up to four sensible counts of clusters, ascending. The count found is among them."""
        return list(self._partition.model.levels)

    @property
    def borders(self) -> pd.DataFrame:
        """For each pair `a`, `b` that touch on the map, the `kind` of border and its `strength`.

        A "gap" has hardly any rows in it. A "dip" is a valley in the density that chance does not
        explain. A "gradual" border only divides a continuum. The strength, from 0 to 1, is how far
        the rows thin out on the best way from one to the other, whatever the kind.
        """
        return self._partition.borders.copy()

    @property
    def outliers(self) -> Bools:
        """For each row, whether it lies far from all others of its cluster. It keeps its label."""
        return self._partition.model.outliers.copy()

    def is_outlier(self, X: Any) -> Bools:
        """For each new row, whether it lies as far out as the `outliers` do.

        Parameters
        ----------
        X : table or array-like of shape (n_rows, n_columns)
            New rows, in the user's units.

        Returns
        -------
        ndarray of bool, of shape (n_rows,)
        """
        model = self._partition.model
        return model.is_outlier(rows_for(model.som, X))

    def cut(self, n_clusters: int | None) -> "Clusters":
        """The same hierarchy at another count, without clustering anew.

        Parameters
        ----------
        n_clusters : int or None
            With None, the count that the data show.

        Returns
        -------
        Clusters
        """
        return Clusters(Partition.cut(self._partition.model, n_clusters), self._given)

    def predict(self, X: Any) -> Ints:
        """The cluster of each new row, which is that of its best-matching unit.

        Parameters
        ----------
        X : table or array-like of shape (n_rows, n_columns)
            New rows, in the user's units.

        Returns
        -------
        ndarray of int, of shape (n_rows,)
            -1 for a row with nothing known.
        """
        return self._partition.of_units(self._partition.model.som.predict(X))

    def crosstab(self, classes: ArrayLike) -> Agreement:
        """Compare the clusters with known classes.

        Parameters
        ----------
        classes : array-like of shape (n_rows,)
            Each row's class. Rows with no class or no cluster are left out.

        Returns
        -------
        Agreement
            A named tuple of the contingency `table`, `rand` and `adjusted_rand`.
        """
        return agreement_of(self._partition.labels, classes)

    def describe(self) -> pd.DataFrame:
        """What sets each cluster apart.

        Returns
        -------
        DataFrame
            For each cluster and feature: its `mean` and the `overall` mean, in the user's units,
            and their `difference` in standard deviations. The largest differences come first.
        """
        matrix = self._partition.model.rows.matrix
        return profiles_of(matrix, self._partition.labels, self.n_clusters)

    def __repr__(self) -> str:
        return f"<Clusters: {self.n_clusters}, with {checks.listing(self.sizes.tolist())} rows>"

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_source" in state:  # a `legacy.Source`
            partition = state["_source"].partition_from(state)
            state = vars(Clusters(partition, as_in_version_2(state["_given"], partition.labels)))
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
