"""The regions of a map that is drawn for an outcome. They need not nest with the clusters."""

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.base.pca import principal_components
from som_widget.clustering import regions
from som_widget.clustering.contiguity import Contiguity
from som_widget.clustering.divisions import Divisions
from som_widget.outcome.column import Outcome
from som_widget.outcome.expected import expected_without_held
from som_widget.som.estimator import SOM, count_hits, units_of
from som_widget.som.memo import memoize

_MOST_FEATURES = 32  # beyond, their principal components serve


class OutcomeCuts:
    """`Cuts` by bisecting k-means, on the prototypes together with the outcome that they expect.

    The two count equally. More weight on the outcome gives contour bands, which no rule describes.
    """

    natural = 1

    def __init__(self, units: Floats, expected: Floats, contiguity: Contiguity) -> None:
        hits = contiguity.hits
        self.most = int(np.count_nonzero(hits))
        self.n_regions = min(
            max(regions.usual_count(hits), expected.shape[1]), regions.MOST, self.most
        )
        if units.shape[1] > _MOST_FEATURES:
            units = principal_components(units - units.mean(axis=0), _MOST_FEATURES, 2)[0]
        points = np.hstack([_standardized(units, hits), _standardized(expected, hits)])
        self._divisions = Divisions(np.zeros(len(hits), np.int64), points, contiguity)
        self._divisions.refine(self.n_regions)

    def cut(self, count: int) -> Ints:
        return self._divisions.cut(count)


def outcome_cuts(som: SOM, bmus: Ints, outcome: Outcome) -> OutcomeCuts:
    """The held-out rows' outcomes have no say in them."""

    def divide() -> OutcomeCuts:
        units, hits = units_of(som), count_hits(bmus, som.grid_).ravel()
        expected = expected_without_held(som, bmus, outcome)
        return OutcomeCuts(units, expected, Contiguity(som.grid_, units, hits))

    return memoize(som, "outcome cuts", divide, outcome)


def _standardized(points: Floats, hits: Ints) -> Floats:
    """With a total variance of 1 over the rows."""
    points = points - np.average(points, 0, hits)
    points /= np.abs(points).max() or 1
    return np.asarray(points / (np.sqrt(np.average(np.vecdot(points, points), 0, hits)) or 1))
