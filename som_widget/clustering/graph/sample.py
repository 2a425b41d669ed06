"""A sample of the rows, made fit for judging density.

Duplicate rows count once, quantized values are jittered, missing values are imputed, and wide rows
are reduced to their principal components.
"""

from dataclasses import dataclass

import numpy as np

from som_widget.base.arrays import Bools, Floats, Ints
from som_widget.base.blas import serial_blas
from som_widget.base.neighbors import nearest_neighbors
from som_widget.base.pca import principal_components
from som_widget.base.sampling import sample_of, strided
from som_widget.features.encoded import Encoded
from som_widget.features.jitter import dequantized, quantization_steps
from som_widget.som.bmu.matcher import filled_from, find_bmus

_MOST_ROWS = 5000
_MOST_NUMBERS, _STEP_NUMBERS = 2**24, 2**20  # in the sample, and in the part that shows its steps
_MOST_FEATURES, _COMPONENTS = 50, 40  # beyond, distances are mostly noise, and components serve
_FOR_THE_MIDDLE = 256  # rows
_FEW_KINDS = 12  # distinct rows; so few are what the table is about, and all duplicates stay
_FEW_IN_STEPS = 32  # the same, where each distinct row is one step from another
_HEAVY = 0.02  # of the rows; so many duplicates of one row are a group
_FEW_COLUMNS = 6  # in so few, the rows fill a lattice whatever else they do
_NEXT_STEP = 1.5  # steps; another level of a category is 1.41 away


@dataclass(frozen=True, eq=False)
class MappedSample:
    """A `DensitySample` with the map that its rows lie on."""

    points: Floats
    exact: Floats  # the same, without jitter
    units: Ints  # the BMU of each
    prototypes: Floats  # the map's units, in the same space

    def nearest_to(self, units: Ints, among: Bools) -> Ints:
        """For each of these units, the nearest of the points `among`, counted among those."""
        if len(units) == 0:
            return units
        points = self.points[among]
        return find_bmus(points, 1, Encoded.of_points(self.prototypes[units]))


@dataclass(frozen=True, eq=False)
class DensitySample:
    """It needs no map unless values are missing, so it can be drawn while the map trains."""

    rows: Ints  # their positions in the table
    points: Floats
    exact: Floats  # the same, without jitter
    known: Floats  # the share of each feature's values that is not missing
    middle: Floats  # in scaled space; the points are relative to it
    axes: Floats | None  # (features, components), if the rows are reduced

    def on_map(self, codebook: Floats, bmus: Ints) -> MappedSample:
        prototypes = codebook * self.known
        prototypes -= self.middle
        with serial_blas():
            prototypes = prototypes if self.axes is None else prototypes @ self.axes
        return MappedSample(self.points, self.exact, bmus[self.rows], prototypes)


def density_sample(rows: Encoded, mapped: tuple[Floats, Ints] | None = None) -> DensitySample:
    """`mapped` is a codebook and each row's BMU. Only rows with missing values need it."""
    placed = np.arange(len(rows)) if mapped is None else np.flatnonzero(mapped[1] >= 0)
    if len(placed) == 0:
        raise ValueError("Every value in X is missing, so there is nothing to cluster.")
    chosen = placed[
        sample_of(len(placed), min(_MOST_ROWS, max(200, _MOST_NUMBERS // rows.features)))
    ]
    chosen = np.repeat(chosen, 1 + (len(chosen) == 1))  # a graph needs two
    values, rng = rows.matrix.take(chosen), np.random.default_rng(0)
    steps = quantization_steps(
        values[sample_of(len(values), max(1000, _STEP_NUMBERS // rows.features))]
    )
    kept = _deduplicated(values, steps)
    chosen, values, shares = chosen[kept], values[kept], np.ones(rows.features)
    points = rows.encoder.encode(dequantized(values, steps, rows.matrix.columns, rng))
    exact = rows.encoder.encode(values)
    if mapped is not None and (missing := np.isnan(exact)).any():
        codebook, units = mapped[0], mapped[1][chosen]
        # Filled values scatter as the known ones do, or each unit's would clump.
        known = (~missing).sum(axis=0)
        scatter = np.sqrt(np.nansum((points - codebook[units]) ** 2, axis=0) / np.maximum(known, 1))
        points = filled_from(codebook, units, points) + missing * rng.normal(
            0, scatter, missing.shape
        )
        exact = filled_from(codebook, units, exact)
        # A feature counts only as much as it is known.
        shares = known / len(missing)
        points, exact = points * shares, exact * shares
    if points.shape[1] <= _MOST_FEATURES:
        points = exact + (points - exact) * _jitter_needed(exact, rows.matrix.columns.of_features)
    middle = np.median(strided(points, _FOR_THE_MIDDLE), axis=0)
    if points.shape[1] <= _MOST_FEATURES:
        points, exact, axes = points - middle, exact - middle, None
    else:
        mean = points.mean(axis=0)
        points -= mean
        exact -= middle
        axes = principal_components(points, _COMPONENTS, 3)[1].T
        with serial_blas():
            points, exact = points @ axes + (mean - middle) @ axes, exact @ axes
    # Rows that are still equal must not be at distance 0.
    points = points + rng.normal(size=points.shape) * 1e-5 * (np.median(np.abs(points)) or 1)
    return DensitySample(chosen, points, exact, shares, middle, axes)


def _jitter_needed(exact: Floats, columns: Ints) -> Floats:
    """For each feature, the share of its jitter to keep, from 0 to 1.

    Among many features, the steps of one that correlates with others are what the groups are made
    of, and jitter would only blur them.
    """
    centered = exact - exact.mean(axis=0)
    products = np.einsum("ra,rb->ab", centered, centered)
    variances = np.diag(products) + 1e-100
    correlations = np.abs(products) / np.sqrt(np.outer(variances, variances))
    along = (correlations * (columns[:, None] != columns)).max(axis=1) - 3 / np.sqrt(len(exact))
    by_column = np.bincount(columns, variances / variances.sum())
    return np.asarray(np.clip(1 - 2 * along, min(1, _FEW_COLUMNS * (by_column**2).sum()), 1))


def _deduplicated(values: Floats, steps: Floats) -> Ints:
    """The rows to keep. Duplicates stay only where quantized values make rows equal by chance."""
    first, counts = _distinct_rows(values)
    if len(first) == len(values) or len(first) <= _FEW_KINDS:
        return np.arange(len(values))
    once = np.round(counts / counts.min()).astype(np.int64)  # if the table is stacked on itself
    asked = (once > 1) | (len(first) <= _FEW_IN_STEPS)  # for the others it changes nothing
    crowded = np.zeros(len(first), bool)
    if asked.any():
        in_steps = values[np.r_[first[asked], first[~asked]]]
        in_steps -= values[first[0]]
        in_steps /= np.where(steps > 0, steps, 1)
        in_steps[np.isnan(in_steps)] = 0
        crowded[asked] = nearest_neighbors(in_steps, 1, asked.sum())[1][:, 0] <= _NEXT_STEP
    heavy = once >= max(8, _HEAVY * once.sum())
    copies = counts if len(first) <= _FEW_IN_STEPS and crowded.all() else once
    return np.sort(np.repeat(first, np.where(crowded | heavy, copies, 1)))


def _distinct_rows(values: Floats) -> tuple[Ints, Ints]:
    """The first position and the count of each distinct row. NaN equals NaN."""
    firsts: dict[bytes, int] = {}
    step, first_of = max(1, 2**16 // values.shape[1]), list[int]()
    for start in range(0, len(values), step):
        block = np.fmin(values[start : start + step], np.inf) + 0.0  # one NaN, and one zero
        first_of += [firsts.setdefault(row.tobytes(), at) for at, row in enumerate(block, start)]
    return np.unique(first_of, return_counts=True)
