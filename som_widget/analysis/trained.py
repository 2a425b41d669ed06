"""A trained map with its rows' BMUs, and its U-, P- and U*-matrices."""

from dataclasses import dataclass

from som_widget.analysis.explored_table import MOST_DESCRIBED, ExploredTable
from som_widget.base.arrays import Floats, Ints
from som_widget.base.caching import cached_property
from som_widget.features.encoded import Encoded
from som_widget.features.facets import Facet
from som_widget.grid import smoothed
from som_widget.landscape.density import Counts, counts_at_rows, counts_within, settle_radius
from som_widget.landscape.distance import u_matrix
from som_widget.landscape.radius import distance_histogram
from som_widget.landscape.u_star import MAX_FACTOR, scale_factors
from som_widget.outcome.expected import Prediction, predict_outcome
from som_widget.outcome.leaks import leak_among
from som_widget.som.estimator import SOM, count_hits, matcher_for, rows_for
from som_widget.som.memo import bmus_of, memoize

_MOST_SHOWN_NUMBERS = 2**25
_FIRST_FEATURES = 500


@dataclass(frozen=True, eq=False)
class MappedRows:
    """A table's rows on a fitted map."""

    som: SOM
    table: ExploredTable
    encoded: Encoded
    bmus: Ints  # -1 for a row with no known value
    hits: Ints
    prediction: Prediction | None = None  # of the table's outcome

    @cached_property
    def leak(self) -> tuple[Facet, float] | None:
        """A column that trains and gives the outcome away; see `leak_among`."""
        table = self.table
        facets = [each for key in table.used[:MOST_DESCRIBED] if (each := table.facets[key])]
        return leak_among(facets, table.outcome) if table.outcome else None


@dataclass(frozen=True, eq=False)
class TrainedMap:
    """A fitted map with its U-matrix, and its rows if it has any."""

    som: SOM
    u: Floats
    center: int  # the unit that a tiled view is centered on
    rows: MappedRows | None = None

    @property
    def table(self) -> ExploredTable | None:
        return self.rows.table if self.rows else None

    @property
    def features(self) -> list[str]:
        return shown_features(self.som, self.table)


@dataclass(frozen=True, eq=False)
class Density:
    """The P-matrix and the U*-matrix at one radius."""

    radius: float
    p: Ints
    u_star: Floats
    distances: tuple[Ints, float]  # a histogram of distances between rows, and its upper limit


def shown_features(som: SOM, table: ExploredTable | None) -> list[str]:
    """The features that get a component layer: all, unless the codebook is too large to send."""
    names = (som.scaling_.columns if table is None else table.matrix.columns).feature_names
    fits = not hasattr(som, "codebook_") or som.codebook_.size <= _MOST_SHOWN_NUMBERS
    return names if fits else names[:_FIRST_FEATURES]


def measure_map(
    som: SOM, table: ExploredTable | None, prediction: Prediction | None = None
) -> TrainedMap:
    """A `prediction` is given if it comes from a file."""
    u = u_matrix(som)
    if table is None:  # with no rows to count, the flattest place stands in for the densest
        return TrainedMap(som, u, int(smoothed(som.grid_, u.reshape(-1, 1)).argmin()))
    encoded = rows_for(som, table.matrix)
    _, found, p = _bmus_and_p(som, encoded)
    bmus = bmus_of(som, encoded, found)
    if table.outcome and prediction is None:
        prediction = predict_outcome(som, encoded, bmus, table.outcome)
    rows = MappedRows(som, table, encoded, bmus, count_hits(bmus, som.grid_), prediction)
    return TrainedMap(som, u, int(p.argmax()), rows)


def measure_density(
    trained: TrainedMap,
    radius: float | None = None,
    robust: bool = True,
    max_factor: float = MAX_FACTOR,
) -> Density | None:
    if (rows := trained.rows) is None:
        return None
    radius, counts = _counts(rows, radius)
    u_star = trained.u * scale_factors(rows.som.grid_, counts, robust, max_factor)
    distances = memoize(
        rows.som, "distances", lambda: distance_histogram(rows.encoded), rows.encoded.fingerprint
    )
    return Density(radius, counts.at_units, u_star, distances)


def _bmus_and_p(som: SOM, rows: Encoded) -> tuple[float, Ints, Ints]:
    """The default radius, the BMUs, and the P-matrix at that radius, from one search."""

    def match() -> tuple[float, Ints, Ints]:
        radius = settle_radius(rows, None)
        bmus, p = matcher_for(som, rows).nearest_and_counts(radius)
        return radius, bmus, p.reshape(som.grid_.shape)

    return memoize(som, "bmus and p", match, rows.fingerprint)


def _counts(rows: MappedRows, radius: float | None) -> tuple[float, Counts]:
    """The radius used, and the numbers of rows within it; memoized."""
    som, encoded = rows.som, rows.encoded

    def count() -> tuple[float, Counts]:
        if radius is not None:
            settled = settle_radius(encoded, radius)
            return settled, counts_within(som, encoded, settled)
        settled, _, p = _bmus_and_p(som, encoded)
        return settled, Counts(p, counts_at_rows(som, encoded, settled))

    return memoize(som, "counts", count, (encoded.fingerprint, radius))
