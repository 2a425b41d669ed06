"""One method's clustering of the rows on a map: the hierarchy, and what all its cuts share."""

from dataclasses import dataclass
from functools import partial
from typing import Literal, TypeAlias

from som_widget.base.arrays import Bools, Ints
from som_widget.base.caching import cached_property
from som_widget.clustering.hierarchy import Cuts
from som_widget.clustering.levels import levels_of
from som_widget.clustering.methods import METHODS, cuts_for, groups_for
from som_widget.clustering.naming.hints import Hints
from som_widget.clustering.naming.names import Namer
from som_widget.clustering.outcome_cuts import outcome_cuts
from som_widget.clustering.outliers import Fences, fences_for
from som_widget.clustering.regions import region_count
from som_widget.clustering.rules.finder import RuleFinder
from som_widget.clustering.saved_cut import SavedCuts, SavedHierarchy, joined_by_borders
from som_widget.features.encoded import Encoded
from som_widget.outcome.column import Outcome
from som_widget.som.estimator import SOM, count_hits, matcher_for
from som_widget.som.memo import bmus_of, frozen_copy

# How many parts a cut has: a number; as many as the data show; or as many as the map opens on.
Count: TypeAlias = int | Literal["clusters", "regions"]


@dataclass(frozen=True, eq=False)
class ClusterModel:
    som: SOM  # a copy, which fitting the user's map again does not change
    rows: Encoded
    bmus: Ints  # of each row; -1 where nothing is known of it
    method: str
    cuts: Cuts
    hints: Hints
    saved: SavedHierarchy | None = None  # from a file; its cuts stand in for the method's
    finder: RuleFinder | None = None  # of the table that the rows came from
    outcome: Outcome | None = None  # if the regions follow one

    @classmethod
    def fit(
        cls,
        som: SOM,
        rows: Encoded,
        method: str,
        hints: Hints,
        saved: SavedHierarchy | None = None,
        finder: RuleFinder | None = None,
        outcome: Outcome | None = None,
    ) -> "ClusterModel":
        bmus = bmus_of(som, rows)
        if saved is None:
            cuts = cuts_for(som, rows, method)
            return cls(frozen_copy(som), rows, bmus, method, cuts, hints, None, finder, outcome)
        som = frozen_copy(som)
        others = partial(cuts_for, som, rows, method)
        units = {saved.natural: saved.found.units} if saved.found else saved.units
        finest, coarser = saved.cuts[max(saved.cuts)], None
        if saved.n_regions is None and method == "auto":
            hits = count_hits(bmus, som.grid_).ravel()
            coarser = joined_by_borders(finest.units, finest.borders, hits)
        n_regions = saved.n_regions or saved.natural
        cuts = SavedCuts(units, saved.natural, saved.most, others, coarser, n_regions)
        return cls(
            som, rows, bmus, method, cuts, hints, saved, finder, outcome if saved.found else None
        )

    @cached_property
    def hits(self) -> Ints:
        """(units,): the number of rows on each."""
        return count_hits(self.bmus, self.som.grid_).ravel()

    @cached_property
    def namer(self) -> Namer:
        return Namer(self.rows, self.bmus, self.hints)

    @cached_property
    def n_regions(self) -> int:
        """The count that the map opens on. The classic methods leave it open until it is needed."""
        cuts = self.numbered
        return cuts.n_regions or region_count(cuts, groups_for(self.som, self.rows), self.hits)

    @cached_property
    def numbered(self) -> Cuts:
        """The regions and the cuts at a count: the method's, unless they follow an outcome."""
        if (outcome := self.outcome) is None:
            return self.cuts
        som, bmus, saved = self.som, self.bmus, self.saved
        made = partial(outcome_cuts, som, bmus, outcome)
        if saved is None:
            return made()
        return SavedCuts(saved.units, 1, saved.most, made, None, saved.n_regions)

    def cut(self, count: Count) -> Ints:
        """Each unit's part. A count above the highest gives the finest cut."""
        if count == "clusters":
            return self.cuts.cut(self.cuts.natural)
        return self.numbered.cut(
            self.n_regions if count == "regions" else min(count, self.cuts.most)
        )

    @cached_property
    def levels(self) -> list[int]:
        """A few sensible counts of clusters."""
        if self.saved is not None:
            return self.saved.levels
        return levels_of(self.cuts, groups_for(self.som, self.rows))

    @property
    def outliers(self) -> Bools:
        """(rows,): which lie far from the others of their natural cluster."""
        return self._fences_and_outliers[1]

    def is_outlier(self, new: Encoded) -> Bools:
        """(new rows,): which lie as far out as the `outliers` do."""
        matcher = matcher_for(self.som, new)
        bmus = matcher.nearest()
        return self._fences_and_outliers[0].outside(matcher.distances(bmus), bmus)

    @cached_property
    def _fences_and_outliers(self) -> tuple[Fences, Bools]:
        matcher = matcher_for(self.som, self.rows)
        cuts = cuts_for(self.som, self.rows, METHODS[self.method].counted_by or self.method)
        distances = matcher.distances(self.bmus)
        fences = fences_for(matcher, self.bmus, distances, cuts.cut(cuts.natural))
        return fences, fences.outside(distances, self.bmus)
