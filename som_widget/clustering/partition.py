"""A partition of the map's units, and so of its rows, with its parts' names, borders and rules."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from som_widget.base import checks
from som_widget.base.arrays import Floats, Ints
from som_widget.base.caching import cached_property
from som_widget.clustering.borders import borders_of
from som_widget.clustering.methods import groups_for
from som_widget.clustering.model import ClusterModel, Count
from som_widget.clustering.naming.descriptors import Descriptor
from som_widget.clustering.naming.names import ClusterName, Cut
from som_widget.clustering.rules.dask_counts import counted_on
from som_widget.clustering.rules.finder import RuleFinder
from som_widget.clustering.rules.rule import Rule
from som_widget.clustering.saved_cut import SavedCut
from som_widget.clustering.stability import stability_of


class Partition:
    """Any grouping of the units. Its clusters are numbered from 0, the one with most rows first.

    Parameters
    ----------
    model : ClusterModel
        The map and the rows.
    unit_labels : array-like with one entry for each unit
        Units with equal labels form one cluster.
    count : Count, optional
        How the count was chosen, and so which cut of a rerun `stability` compares with.

    Attributes
    ----------
    n_clusters : int
    count : Count
    units : ndarray of shape (n_units,)
        Each unit's cluster.
    labels : ndarray of shape (n_rows,)
        Each row's cluster, or -1 for a row with nothing known.
    sizes : ndarray of shape (n_clusters,)
        The number of rows in each cluster.
    label_ranks : ndarray of shape (n_clusters,)
        The rank of each cluster's label among `unit_labels`. In a cut of the hierarchy this is
        the order of splitting off, which lets a cluster keep its color as the count changes.
    paints : list of str, or None
        If the user has painted it, each cluster's color; none for the one cluster of a blank map.
    """

    def __init__(
        self, model: ClusterModel, unit_labels: ArrayLike, count: Count | None = None
    ) -> None:
        distinct, ranks = np.unique(np.ravel(unit_labels), return_inverse=True)
        if len(ranks) != len(model.hits):
            raise ValueError(f"The map has {len(model.hits)} units, not {len(ranks)}.")
        sizes = np.bincount(ranks, model.hits).astype(np.int64)
        self.model, self.n_clusters = model, len(distinct)
        self.count: Count = count or self.n_clusters
        self.label_ranks: Ints = np.argsort(-sizes, kind="stable")
        self.sizes: Ints = sizes[self.label_ranks]
        self.units: Ints = np.argsort(self.label_ranks)[ranks]
        self.labels = self.of_units(model.bmus)
        self.paints: list[str] | None = None

    @classmethod
    def cut(cls, model: ClusterModel, n_clusters: int | None = None) -> "Partition":
        """The model's hierarchy at this count, or with None at the count that the data show."""
        cuts = model.cuts
        if n_clusters is None:
            return cls(model, model.cut("clusters"), "clusters")
        count = checks.integer("n_clusters", n_clusters, 1)
        if count > cuts.most:
            raise ValueError(
                f"n_clusters is {n_clusters}, but this map and these rows allow at most "
                f"{cuts.most}. Ask for fewer, or train a larger map."
            )
        return cls(model, model.cut(count))

    @classmethod
    def regions(cls, model: ClusterModel) -> "Partition":
        """The cut that the map opens on."""
        if model.saved and model.saved.n_regions is None:
            return cls.cut(model)
        return cls(model, model.cut("regions"), "regions")

    @classmethod
    def painted(cls, model: ClusterModel, owners: Ints, colors: list[str]) -> "Partition":
        """The user's regions. `owners` has each unit's place in `colors`."""
        own = cls(model, owners)
        own.paints = [colors[rank] for rank in own.label_ranks] if colors else []
        return own

    @property
    def is_painted(self) -> bool:
        return self.paints is not None

    @property
    def nests(self) -> bool:
        """Whether it is a cut of the clusters' hierarchy: not painted, nor made for an outcome."""
        return not self.is_painted and (self.count == "clusters" or self.model.outcome is None)

    def of_units(self, units: Ints) -> Ints:
        """The cluster of each of these units, such as the BMUs of new rows. -1 stays -1."""
        return np.append(self.units, -1)[units]

    @cached_property
    def saved(self) -> SavedCut | None:
        """The cut that was read from a file, if this partition is that cut."""
        if (file := self.model.saved) is None:
            return None
        saved = file.painted if self.is_painted else file.cuts.get(self.n_clusters)
        saved = file.found if file.found and self.count == "clusters" else saved
        is_same = saved is not None and np.array_equal(saved.units, self.label_ranks[self.units])
        return saved if is_same else None

    @cached_property
    def names(self) -> list[str]:
        """A short name for each cluster."""
        return self.saved.names if self.saved else [name.text for name in self._computed_names]

    @property
    def descriptors(self) -> list[tuple[Descriptor, ...]]:
        """For each cluster, what its name says of the columns."""
        return [name.descriptors for name in self._computed_names]

    @cached_property
    def borders(self) -> pd.DataFrame:
        """One line for each pair of clusters that touch; see `Clusters.borders`."""
        if self.saved:
            return self.saved.borders
        som, rows = self.model.som, self.model.rows
        return borders_of(som.grid_, self.units, groups_for(som, rows), self.nests)

    def rule_of(self, cluster: int) -> Rule:
        """The cluster's rule, counted on the rows of `labels`."""
        return self._finder.rule_for(self.labels == cluster)

    @cached_property
    def rules(self) -> list[Rule]:
        """Each cluster's rule, counted on the whole table even where `labels` are of a sample."""
        rules, whole = list(map(self.rule_of, range(self.n_clusters))), self._finder.partitions
        return rules if whole is None else counted_on(whole, rules, self.model.som, self.units)

    def stability(self, check: Callable[[], None] = lambda: None) -> Floats:
        """For each cluster, from 0 to 1. It takes seconds at first; `check` may raise to cancel."""
        if self.saved and self.saved.stability is not None:
            return self.saved.stability.copy()
        return stability_of(self.model, self.labels, self.n_clusters, self.count, check)

    def to_saved(self, stability: Floats | None = None) -> SavedCut:
        """What a file keeps of it, with its `stability` if that has been measured."""
        if stability is None and self.saved:
            return self.saved
        return SavedCut(self.label_ranks[self.units], self.names, self.borders, stability)

    @cached_property
    def _finder(self) -> RuleFinder:
        return self.model.finder or RuleFinder.of_matrix(self.model.rows.matrix)

    @cached_property
    def _computed_names(self) -> list[ClusterName]:
        """The coarser cuts are named first, so that a part has the same name in every cut."""
        model, cuts = self.model, list[Cut]()
        if not self.saved and not self.is_painted:
            saved = model.saved.cuts if model.saved else {}
            own = model.cuts if self.nests else model.numbered
            for count in range(2, min(self.n_clusters, model.cuts.most + 1)):
                coarser = Partition.cut(model, count) if count in saved else None
                cuts.append(Cut(coarser.units, coarser.names) if coarser else Cut(own.cut(count)))
        cuts.append(Cut(self.units, self.saved.names if self.saved else None))
        return model.namer.names_for(cuts)
