"""Everything that is measured on a trained map before it is shown."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from som_widget.analysis.table import Table
from som_widget.base.arrays import Floats, Ints
from som_widget.grid import smoothed
from som_widget.landscape.density import Counts, counts_within, settle_radius
from som_widget.landscape.distance import u_matrix
from som_widget.landscape.radius import distance_histogram
from som_widget.landscape.u_star import MAX_FACTOR, scale_factors
from som_widget.som.estimator import SOM, count_hits, rows_for
from som_widget.som.memo import best_units_of, recall

MOST_CLASSES = 10
_MOST_SHOWN_NUMBERS = 2**25
_FIRST_FEATURES = 500


@dataclass(frozen=True, eq=False)
class Density:
    radius: float
    p: Ints
    u_star: Floats
    distances: tuple[Ints, float]  # a histogram of those between rows, and where it ends


@dataclass(frozen=True, eq=False)
class Classes:
    """The known classes, largest first. There are only so many shapes; the rest share the last."""

    names: list[str]
    counts: Ints  # (units, classes)


@dataclass(frozen=True, eq=False)
class Survey:
    som: SOM
    u: Floats
    center: int  # the unit that a tiled view is centered on
    table: Table | None = None
    best: Ints | None = None  # each row's unit

    @cached_property
    def hits(self) -> Ints | None:
        return None if self.best is None else count_hits(self.best, self.som.grid_)

    @cached_property
    def classes(self) -> Classes | None:
        if self.table is None or self.table.label is None or self.best is None:
            return None
        codes, names = pd.factorize(self.table.frame[self.table.label])
        if len(names) == 0:
            return None
        order = np.argsort(-np.bincount(codes[codes >= 0]), kind="stable")
        kept = [str(names[index]) for index in order]
        if len(kept) > MOST_CLASSES:
            kept[MOST_CLASSES - 1 :] = [f"{len(kept) - MOST_CLASSES + 1:,} others"]
        known = (codes >= 0) & (self.best >= 0)
        ranks = np.minimum(np.argsort(order), MOST_CLASSES - 1)[codes[known]]
        size = self.som.grid_.n_units * len(kept)
        counts = np.bincount(self.best[known] * len(kept) + ranks, minlength=size)
        return Classes(kept, counts.reshape(-1, len(kept)))

    @property
    def features(self) -> list[str]:
        return shown_features(self.som, self.table)


def shown_features(som: SOM, table: Table | None) -> list[str]:
    """Those that have a layer: all, unless that would be more than a browser can take."""
    names = (som.scaling_.columns if table is None else table.matrix.columns).feature_names
    fits = not hasattr(som, "codebook_") or som.codebook_.size <= _MOST_SHOWN_NUMBERS
    return names if fits else names[:_FIRST_FEATURES]


def take_survey(som: SOM, table: Table | None) -> Survey:
    u = u_matrix(som)
    if table is None:  # with no rows to count, the flattest place stands in for the densest
        return Survey(som, u, int(smoothed(som.grid_, u.reshape(-1, 1)).argmin()))
    center = int(_counts(som, table, None)[1].at_units.argmax())
    return Survey(som, u, center, table, best_units_of(som, rows_for(som, table.matrix)))


def measure_density(
    survey: Survey, radius: float | None = None, robust: bool = True, max_factor: float = MAX_FACTOR
) -> Density | None:
    som, table = survey.som, survey.table
    if table is None:
        return None
    radius, counts = _counts(som, table, radius)
    u_star = survey.u * scale_factors(som.grid_, counts, robust, max_factor)
    distances = recall(
        som,
        "distances",
        lambda: distance_histogram(rows_for(som, table.matrix)),
        table.matrix.fingerprint,
    )
    return Density(radius, counts.at_units, u_star, distances)


def _counts(som: SOM, table: Table, radius: float | None) -> tuple[float, Counts]:
    def count() -> tuple[float, Counts]:
        rows = rows_for(som, table.matrix)
        settled = settle_radius(rows, radius)
        return settled, counts_within(som, rows, settled)

    return recall(som, "counts", count, (table.matrix.fingerprint, radius))
