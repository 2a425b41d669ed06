"""Fitting an encoder to a table."""

from dataclasses import replace

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.features import auto_scaling, statistics
from som_widget.features.columns import Columns
from som_widget.features.encoder import Encoder, SoftClipping, full_lengths
from som_widget.features.kinds import Vectors
from som_widget.features.matrix import Matrix
from som_widget.features.preprocessing import Preprocessing
from som_widget.features.transforms import Transforms, learn_transforms

_SAMPLE_ROWS = (1000, 20_000)
_SAMPLE_NUMBERS = 2**21
_LEVEL_APART = np.sqrt(2)  # the distance between two levels before any scaling
_QUIET = 0.4  # of its spread, the deviation under which a column is said to be nearly constant
_EXTREME = 2  # times the limit, beyond which it is worth telling that values were soft-clipped


def learn_encoder(
    matrix: Matrix, preprocessing: Preprocessing, n_jobs: int | None = None
) -> Encoder:
    """Options for columns that the matrix lacks are passed over."""
    columns, cosine = matrix.columns, preprocessing.metric == "cosine"
    scale = None if cosine else preprocessing.scale  # centering a row would turn it
    logged, ranked, as_is = (
        _asked_for(columns, preprocessing, name) for name in ("log", "rank", None)
    )
    sample, transforms = np.empty((0, matrix.features)), Transforms()
    ends = statistics.extent(matrix) if scale or matrix.has_missing else None
    if scale == "auto" or cosine or len(logged) or len(ranked):
        most = int(np.clip(_SAMPLE_NUMBERS // matrix.features, *_SAMPLE_ROWS))
        sample = matrix.sample(most, by_value=scale == "auto")
        transforms = learn_transforms(sample, logged, ranked)
    encoder = replace(Encoder.linear(columns, scale), transforms=transforms)
    if scale == "auto" and ends is not None:
        settled = np.r_[logged, ranked, as_is]
        encoder = _automatic(encoder, matrix, sample, ends, settled, as_is, n_jobs)
    elif scale and ends is not None:
        encoder = _classic(encoder, matrix, ends)
    elif not cosine:
        encoder = replace(encoder, divisors=np.where(columns.are_levels, _LEVEL_APART, 1))
    encoder = replace(encoder, weights=_weights(columns, preprocessing))
    if not cosine:
        return encoder
    lengths = full_lengths(encoder.encode(sample))
    if not lengths.any():
        raise ValueError('The rows of X are all zero, so metric="cosine" finds no direction.')
    return replace(encoder, length=float(np.median(lengths[lengths > 0])))


def check_preprocessing(columns: Columns, preprocessing: Preprocessing) -> None:
    for key, name in preprocessing.transforms.items():
        place = columns.place_of(key)
        kind = None if place is None else columns.kinds.get(place)
        if name and kind and not isinstance(kind, Vectors):
            raise ValueError(
                f"transforms: column {key!r} holds levels, and {name!r} needs numbers. Remove "
                "that entry."
            )


def _asked_for(columns: Columns, preprocessing: Preprocessing, transform: str | None) -> Ints:
    check_preprocessing(columns, preprocessing)
    places = [
        columns.place_of(k) for k, name in preprocessing.transforms.items() if name == transform
    ]
    return np.flatnonzero(np.isin(columns.of_features, [at for at in places if at is not None]))


def _weights(columns: Columns, preprocessing: Preprocessing) -> Floats:
    weights = np.ones(len(columns))
    for key, weight in preprocessing.weights.items():
        if weight and (place := columns.place_of(key)) is not None:
            weights[place] = weight
    return weights[columns.of_features]


def _shared_by_levels(columns: Columns, deviations: Floats) -> Floats:
    """For each feature, its whole column's deviation: dividing by it leaves a variance of 1."""
    return np.sqrt(np.bincount(columns.of_features, deviations**2))[columns.of_features]


def _usable(spreads: Floats, ends: Floats) -> Floats:
    # A column that varies only by rounding is constant; scaling would blow the noise up.
    varies = (ends[1] - ends[0] > 8 * np.spacing(np.abs(ends[1]))) & (spreads > 0)
    return np.where(varies, spreads, 1.0)


def _classic(encoder: Encoder, matrix: Matrix, ends: Floats) -> Encoder:
    """For "standard", "robust" and "minmax". `ends` has each feature's least and largest value."""
    columns, transforms = encoder.columns, encoder.transforms
    low, high = ends = transforms.apply(ends)
    levels = columns.are_levels
    if encoder.scale == "minmax":
        centers, spreads = low, np.where(levels, _LEVEL_APART, high - low)
    else:
        centers, spreads = statistics.moments(matrix, transforms, low)
        spreads = np.where(levels, _shared_by_levels(columns, spreads), spreads)
    if encoder.scale == "robust":
        first, middle, third = transforms.apply(statistics.quartiles(matrix))
        centers = np.where(levels, centers, middle)
        spreads = np.where(third > first, third - first, spreads)  # mostly one value: the deviation
    return replace(encoder, offsets=centers, divisors=_usable(spreads, ends))


def _automatic(
    encoder: Encoder,
    matrix: Matrix,
    sample: Floats,
    ends: Floats,
    settled: Ints,
    as_is: Ints,
    n_jobs: int | None,
) -> Encoder:
    """For "auto". The user chose the `settled` features' transform: none for those `as_is`."""
    columns, levels = encoder.columns, encoder.columns.are_levels
    free = ~levels
    free[settled] = False
    sample, logarithms, (centers, spreads, deviations) = auto_scaling.survey(sample, free, n_jobs)
    transforms = encoder.transforms.plus(logarithms)
    sample, ends = transforms.apply(sample), transforms.apply(ends)
    if transformed := [*transforms.logged, *transforms.ranked]:
        centers[transformed], spreads[transformed], deviations[transformed] = (
            auto_scaling.robust_spreads(sample[:, transformed], n_jobs)
        )
    # A column that is constant in the sample varies rarely, and must not be scaled up.
    spreads = np.where(spreads > 0, spreads, (ends[1] - ends[0]) / auto_scaling.WIDEST_STEP)
    centers = np.where(np.isnan(sample).all(axis=0), ends.mean(axis=0), centers)
    limits = np.where(levels, np.inf, auto_scaling.LIMIT)
    if len(as_is):
        mean, deviation = statistics.moments(matrix, transforms, ends[0])
        centers[as_is], spreads[as_is], limits[as_is] = mean[as_is], deviation[as_is], np.inf
        deviations[as_is] = deviation[as_is]
    spreads = _usable(spreads, ends)
    relative = deviations / spreads  # each feature's standard deviation once it is scaled
    if levels.any():
        # A category gets the variance of the usual numeric column, but no wider step than one has.
        others = relative[~levels & (relative > _QUIET)]
        usual = float(np.median(others)) if len(others) else 1.0
        whole = _shared_by_levels(columns, deviations)
        spreads[levels] = np.maximum(whole / usual, _LEVEL_APART / auto_scaling.WIDEST_STEP)[levels]
        relative[levels] = (whole / spreads)[levels]
    extreme = np.abs(ends - centers).max(axis=0) > _EXTREME * limits * spreads
    clipping = SoftClipping(limits, extreme, relative < _QUIET)
    return replace(
        encoder, offsets=centers, divisors=spreads, transforms=transforms, clipping=clipping
    )
