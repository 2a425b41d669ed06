"""Which cluster each unit and each row is in."""

import copy
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from som_widget.base import checks
from som_widget.base.arrays import Bools, Ints
from som_widget.base.caching import cached_property
from som_widget.clustering.borders import borders_of
from som_widget.clustering.hierarchy import Cuts
from som_widget.clustering.kept import KeptCut, KeptCuts
from som_widget.clustering.levels import levels_of
from som_widget.clustering.methods import DEFAULT_METHOD, METHODS, cuts_for, partition_for
from som_widget.clustering.naming import Hints, hints_in, names_for
from som_widget.clustering.outliers import Fences, fences_for
from som_widget.clustering.profiles import profiles_of
from som_widget.clustering.renaming import GivenNames, with_given
from som_widget.features.encoded import Encoded
from som_widget.som.estimator import SOM, count_hits, matcher_for, rows_for, units_of
from som_widget.som.memo import best_units_of, frozen_copy


class Agreement(NamedTuple):
    table: pd.DataFrame  # rows counted by class (down) and cluster (across)
    rand: float
    adjusted_rand: float


def cluster(
    som: SOM, X: Any, n_clusters: int | None = None, *, method: str = DEFAULT_METHOD
) -> "Clusters":
    """Cluster the map's units, and with them the rows of `X`.

    With `n_clusters=None` the count is found: one cluster for each group that a gap or a sure dip
    parts from the others, and one in all for data with no structure. Besides "auto", the methods
    are the more cautious "watershed", and "ward", which is Ward's method on the codebook.
    """
    rows = rows_for(som, X)
    checks.choice("method", method, METHODS)
    if n_clusters is not None:
        checks.integer("n_clusters", n_clusters, 1)
    return Clusters(source_for(som, rows, method, hints_in(X, rows.matrix.columns)), n_clusters)


def source_for(
    som: SOM, rows: Encoded, method: str, hints: Hints, kept: KeptCut | None = None
) -> "Source":
    best = best_units_of(som, rows)
    if kept is None:
        cuts = cuts_for(som, rows, method)
        return Source(frozen_copy(som), rows, best, method, cuts, hints)
    som = frozen_copy(som)
    return Source(
        som, rows, best, method, KeptCuts(kept, partial(cuts_for, som, rows, method)), hints, kept
    )


@dataclass(frozen=True, eq=False)
class Source:
    """What all cuts of one hierarchy share."""

    som: SOM
    rows: Encoded
    best: Ints
    method: str
    cuts: Cuts
    hints: Hints
    kept: KeptCut | None = None

    @cached_property
    def levels(self) -> list[int]:
        if self.kept is not None:
            return self.kept.levels
        return levels_of(self.cuts, partition_for(self.som, self.rows))

    @cached_property
    def fences_and_outliers(self) -> tuple[Fences, Bools]:
        matcher = matcher_for(self.som, self.rows)
        cuts = cuts_for(self.som, self.rows, METHODS[self.method].counted_by or self.method)
        distances = matcher.distances(self.best)
        fences = fences_for(matcher, self.best, distances, cuts.cut(cuts.natural))
        return fences, fences.outside(distances, self.best)


class Clusters:
    """What `cluster` returns. Clusters are numbered from 0, the one with the most rows first.

    Attributes
    ----------
    units : array (rows, cols), each unit's cluster
    labels : array (n,), each row's cluster in input order; -1 for a row with nothing known
    n_clusters : int
    sizes : array (n_clusters,), the rows in each
    """

    def __init__(self, source: Source, n_clusters: int | None) -> None:
        self._source, cuts = source, source.cuts
        self.n_clusters = (
            cuts.natural if n_clusters is None else checks.integer("n_clusters", n_clusters, 1)
        )
        if self.n_clusters > cuts.most:
            raise ValueError(
                f"n_clusters is {n_clusters}, but this map and these rows allow at most "
                f"{cuts.most}. Ask for fewer, or train a larger map."
            )
        by_age = cuts.cut(self.n_clusters)
        hits = count_hits(source.best, source.som.grid_)
        self._hits = hits.ravel()
        sizes = np.bincount(by_age, self._hits).astype(np.int64)
        self._ages = np.argsort(-sizes, kind="stable")  # for colors that last as the count changes
        self.sizes: Ints = sizes[self._ages]
        self.units: Ints = np.argsort(self._ages)[by_age].reshape(hits.shape)
        self.labels = self._of(source.best)
        self._given: GivenNames = {}
        if (kept := source.kept) is not None and len(kept.names) == self.n_clusters:
            self._own_names, self._borders = kept.names, kept.borders

    @property
    def names(self) -> list[str]:
        """A short name for each cluster, from the one or two traits that set it apart."""
        return with_given(self._own_names, self._given, self.labels)

    @property
    def levels(self) -> list[int]:
        """Up to four sensible counts, ascending. The count found is among them."""
        return list(self._source.levels)

    @property
    def borders(self) -> pd.DataFrame:
        """For each pair `a`, `b` that touch on the map, the `kind` of border and its `strength`.

        A "gap" has hardly any rows in it, and a strength from 0.9 to 1. At a "dip" the rows thin
        out by more than chance explains. A "gradual" border, up to 0.33, only divides a continuum.
        """
        return self._borders.copy()

    @property
    def outliers(self) -> Bools:
        """(n,): the rows that lie far from all others of their cluster. They keep their labels."""
        return self._source.fences_and_outliers[1].copy()

    def is_outlier(self, X: Any) -> Bools:
        """For each new row, whether it lies as far out as the `outliers` do."""
        matcher = matcher_for(self._source.som, X)
        best = matcher.nearest()
        return self._source.fences_and_outliers[0].outside(matcher.distances(best), best)

    def cut(self, n_clusters: int | None) -> "Clusters":
        """The same hierarchy at another count, at once."""
        return Clusters(self._source, n_clusters)._named(self._given)

    def predict(self, X: Any) -> Ints:
        """The cluster of each new row."""
        return self._of(self._source.som.predict(X))

    def crosstab(self, classes: ArrayLike) -> Agreement:
        """Against each row's known class. Rows with no class or no cluster are left out."""
        from sklearn.metrics import adjusted_rand_score, rand_score  # slow to import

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
        som = self._source.som
        origin = som.scaling_.invert(units_of(som).mean(axis=0))
        return profiles_of(self._source.rows.matrix, self.labels, self.n_clusters, origin)

    @cached_property
    def _own_names(self) -> list[str]:
        return names_for(self._source.rows, self.labels, self.n_clusters, self._source.hints)

    @cached_property
    def _borders(self) -> pd.DataFrame:
        som, rows = self._source.som, self._source.rows
        return borders_of(som.grid_, self.units.ravel(), partition_for(som, rows))

    def _named(self, given: GivenNames) -> "Clusters":
        """A copy with arrays of its own, for the user to keep."""
        twin = copy.copy(self)
        twin._given = given
        twin.units, twin.labels, twin.sizes = map(np.copy, (self.units, self.labels, self.sizes))
        return twin

    def _kept(self) -> KeptCut:
        cuts = self._source.cuts
        by_age = self._ages[self.units.ravel()]
        return KeptCut(by_age, cuts.natural, cuts.most, self._own_names, self.levels, self.borders)

    def _of(self, best: Ints) -> Ints:
        return np.append(self.units, -1)[best]

    def __repr__(self) -> str:
        return f"<Clusters: {self.n_clusters}, with {checks.listing(self.sizes.tolist())} rows>"
