"""A sample of the rows, made fit for judging density.

Duplicate rows count once, quantized and missing values give way to latent ones, and wide rows are
reduced to their principal components. Small groups that lie far out are added whole.
"""

from dataclasses import dataclass

import numpy as np

from som_widget.base.arrays import Bools, Floats, Ints
from som_widget.base.blas import serial_blas
from som_widget.base.neighbors import nearest_neighbors
from som_widget.base.pca import principal_components
from som_widget.base.sampling import sample_of, strided
from som_widget.clustering.graph.isolated import isolated_groups, most_remote
from som_widget.features.encoded import Encoded
from som_widget.features.jitter import quantization_steps
from som_widget.features.latent import latent_values
from som_widget.features.statistics import known_mean
from som_widget.som.bmu.matcher import find_bmus

_MOST_ROWS = 5000
_MOST_NUMBERS, _STEP_NUMBERS = 2**24, 2**20  # in the sample, and in the part that shows its steps
_MOST_FEATURES = 64  # beyond, distances are mostly noise, and so many components serve
_REMOTE_ROWS = (200, 1000)  # that are searched for isolated groups: a hundredth, within these
_FOR_THE_MIDDLE = 256  # rows
_FEW_KINDS = 12  # distinct rows; so few are what the table is about, and all duplicates stay
_FEW_IN_STEPS = 32  # the same, where each distinct row is one step from another
_HEAVY = 0.02  # of the rows; so many duplicates of one row are a group
_LITTLE_MISSING = 0.2  # of a row's features
_FEWEST_KNOWN = 50  # rows that stay, however little is known of them
_POORLY_KNOWN = 0.1  # the share that stays of the rows that lack more
_NEXT_STEP = 1.5  # steps; another level of a category is 1.41 away


@dataclass(frozen=True, eq=False)
class MappedSample:
    """A `DensitySample` with the map that its rows lie on."""

    points: Floats
    exact: Floats  # the same, with their observed values
    units: Ints  # the BMU of each
    prototypes: Floats  # the map's units, in the same space
    isolated: Ints  # see `DensitySample`
    copies: Floats

    def nearest_to(self, units: Ints, among: Bools) -> Ints:
        """For each of these units, the nearest of the points `among`, counted among those."""
        if len(units) == 0:
            return units
        points = self.points[among]
        return find_bmus(points, 1, Encoded.of_points(self.prototypes[units]))


@dataclass(frozen=True, eq=False)
class DensitySample:
    """It needs no map, so it can be drawn while the map trains."""

    rows: Ints  # their positions in the table
    points: Floats
    exact: Floats  # the same, with their observed values
    known: Floats  # the share of each feature's values that is not missing
    middle: Floats  # in scaled space; the points are relative to it
    axes: Floats | None  # (features, components), if the rows are reduced
    isolated: Ints  # each point's isolated group, from 1; or 0
    copies: Floats  # the equal rows that each point stands for, among those drawn

    def on_map(self, codebook: Floats, bmus: Ints) -> MappedSample:
        prototypes = codebook * self.known
        prototypes -= self.middle
        with serial_blas():
            prototypes = prototypes if self.axes is None else prototypes @ self.axes
        return MappedSample(
            self.points, self.exact, bmus[self.rows], prototypes, self.isolated, self.copies
        )


def density_sample(rows: Encoded) -> DensitySample:
    (chosen, sampled), rng = _chosen_rows(rows), np.random.default_rng(0)
    values = rows.matrix.take(chosen)
    steps = quantization_steps(
        values[sample_of(sampled, max(1000, _STEP_NUMBERS // rows.features))]
    )
    kept, copies = _deduplicated(values, steps)
    is_known = _well_known(values[kept], rng)
    kept, copies = kept[is_known], copies[is_known]
    values = values[kept]
    points, exact = latent_values(values, steps, rows.encoder, rng)
    shares = 1 - np.isnan(values).mean(axis=0)  # a feature counts only as much as it is known
    points *= shares
    exact *= shares
    middle = np.median(strided(points, _FOR_THE_MIDDLE), axis=0)
    points, exact, axes = _reduced(points, exact, middle)
    # Rows that are still equal must not be at distance 0.
    points += rng.normal(size=points.shape) * 1e-5 * (np.median(np.abs(points)) or 1)
    is_sampled = kept < sampled
    remote = most_remote([points], points[is_sampled], _remote_count(len(rows)))
    isolated = isolated_groups(points, is_sampled, remote)
    stays = is_sampled | (isolated > 0)
    return DensitySample(
        chosen[kept][stays],
        points[stays],
        exact[stays],
        shares,
        middle,
        axes,
        isolated[stays],
        copies[stays],
    )


def _chosen_rows(rows: Encoded) -> tuple[Ints, int]:
    """A sample of the rows, and after it the most remote of the others; and the sample's size."""
    known, order = rows.known_rows, rows.matrix.order
    placed = order if known is None else known[rows.matrix.order_among(known)]
    if len(placed) == 0:
        raise ValueError("Every value in X is missing, so there is nothing to cluster.")
    most = min(_MOST_ROWS, max(200, _MOST_NUMBERS // rows.features))
    if len(placed) <= most:
        return np.repeat(placed, 1 + (len(placed) == 1)), max(2, len(placed))  # a graph needs two
    sample = placed[sample_of(len(placed), most)]
    some = rows.take(sample[sample_of(most, _FOR_THE_MIDDLE)])
    mean = known_mean(some)
    blocks = (np.where(np.isnan(b), mean, b) if rows.has_missing else b for b in rows.blocks())
    is_added = np.zeros(len(rows), bool)
    is_added[
        most_remote(blocks, np.where(np.isnan(some), mean, some), _remote_count(len(rows)))
    ] = True
    is_added[sample] = False
    return np.r_[sample, placed[is_added[placed]]], most


def _remote_count(rows: int) -> int:
    return int(np.clip(rows // 100, *_REMOTE_ROWS))


def _reduced(points: Floats, exact: Floats, middle: Floats) -> tuple[Floats, Floats, Floats | None]:
    """Both relative to `middle`, and if they are wide on their principal axes, which come last."""
    exact -= middle
    if points.shape[1] <= _MOST_FEATURES:
        return points - middle, exact, None
    mean = points.mean(axis=0)
    points -= mean
    axes = principal_components(points, _MOST_FEATURES, 2)[1].T
    with serial_blas():
        return points @ axes + (mean - middle) @ axes, exact @ axes, axes


def _well_known(values: Floats, rng: np.random.Generator) -> Bools:
    """The better known half of the rows, those that lack little, and a few of the others.

    Imputed values blur the gaps. The few stay because a whole group may lack the same columns.
    """
    lacking = np.isnan(values).mean(axis=1)
    last = min(max(len(values) // 2, _FEWEST_KNOWN), len(values) - 1)
    is_known = lacking <= max(np.partition(lacking, last)[last], _LITTLE_MISSING)
    return np.asarray(is_known | (rng.random(len(values)) < _POORLY_KNOWN))


def _deduplicated(values: Floats, steps: Floats) -> tuple[Ints, Floats]:
    """The rows to keep, and how many each stands for.

    Duplicates stay only where quantized values make rows equal by chance.
    """
    first, counts = _distinct_rows(values)
    if len(first) == len(values) or len(first) <= _FEW_KINDS:
        return np.arange(len(values)), np.ones(len(values))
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
    times = counts if len(first) <= _FEW_IN_STEPS and crowded.all() else once
    times = np.where(crowded | heavy, times, 1)
    return np.repeat(first, times), np.repeat(counts / times, times)


def _distinct_rows(values: Floats) -> tuple[Ints, Ints]:
    """The first position and the count of each distinct row. NaN equals NaN."""
    firsts: dict[bytes, int] = {}
    step, first_of = max(1, 2**16 // values.shape[1]), list[int]()
    for start in range(0, len(values), step):
        block = np.fmin(values[start : start + step], np.inf) + 0.0  # one NaN, and one zero
        first_of += [firsts.setdefault(row.tobytes(), at) for at, row in enumerate(block, start)]
    return np.unique(first_of, return_counts=True)
