"""A sample of the rows, and pairs of them with their distances: what colors should be true of."""

from typing import NamedTuple

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.base.pca import principal_components
from som_widget.base.ranks import correlation, ranks_of
from som_widget.base.sampling import sample_of
from som_widget.features.encoded import Encoded
from som_widget.grid import pair_distances
from som_widget.som.estimator import SOM, units_of
from som_widget.som.memo import bmus_of, memoize

_MOST_ROWS, _FEWEST_ROWS, _MOST_NUMBERS = 4000, 200, 2**21
_PAIRS = 20_000


class RowPairs(NamedTuple):
    units: Ints  # (pairs, 2): the two rows' BMUs
    ranks: Floats  # of the distance between the two rows, in scaled space

    def agreement(self, points: Floats) -> float:
        """Spearman's correlation with the distances between `points`, one for each unit."""
        return correlation(self.ranks, ranks_of(pair_distances(points, self.units)))


class RowSample(NamedTuple):
    fitted: RowPairs
    scored: RowPairs  # drawn independently; in a small table, both are all pairs
    in_3d: float  # the agreement that the rows' first three principal components reach


def row_sample(som: SOM, rows: Encoded) -> RowSample:
    """Memoized. A missing value is taken from the row's BMU."""

    def draw() -> RowSample:
        chosen = placed_sample(som, rows, _MOST_ROWS, _MOST_NUMBERS)
        points, bmus = np.array(rows.take(chosen)), bmus_of(som, rows)[chosen]
        np.copyto(points, units_of(som)[bmus], where=np.isnan(points))
        if len(points) * (len(points) - 1) <= 2 * _PAIRS:
            drawn = [np.column_stack(np.triu_indices(len(points), 1))]
        else:
            pairs = np.random.default_rng(0).integers(len(points), size=(2, _PAIRS, 2))
            drawn = [each[each[:, 0] != each[:, 1]] for each in pairs]
        ranked = [RowPairs(bmus[each], ranks_of(pair_distances(points, each))) for each in drawn]
        scores = principal_components(points - points.mean(axis=0), 3, 2)[0]
        return RowSample(
            ranked[0], ranked[-1], RowPairs(drawn[-1], ranked[-1].ranks).agreement(scores)
        )

    return memoize(som, "row sample", draw, rows.fingerprint)


def placed_sample(som: SOM, rows: Encoded, most_rows: int, most_numbers: int) -> Ints:
    """The positions of rows that have a BMU: the same rows, in one order, after a shuffle."""
    placed = rows.matrix.order[bmus_of(som, rows)[rows.matrix.order] >= 0]
    most = min(most_rows, max(_FEWEST_ROWS, most_numbers // rows.features))
    return placed[sample_of(len(placed), most)]
