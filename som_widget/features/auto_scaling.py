"""`scale="auto"`: a scaling for columns as real tables have them. docs/columns.md explains it."""

from typing import NamedTuple

import numpy as np

from som_widget.base.arrays import Bools, Floats, Ints, Numbers
from som_widget.features.statistics import by_columns, known_mean, quantiles_of
from som_widget.features.transforms import Transforms

LIMIT = 2.5  # spreads from the center, beyond which a value is drawn in
WIDEST_STEP = 4.0  # spreads that a column's ordinary values may span
_WILD = 20  # typical deviations from the median: 13 standard deviations of a bell curve
_MOST_WILD = 0.1  # of the rows; more are a group, not an accident
_LEAP = 10  # times as far from the median as the value before it
_SKEWED = 1.0
_STRAIGHT = 0.5  # the skewness that the gentlest logarithm must reach
_KNEES = 2.0 ** np.arange(2, -5, -1)  # times the median distance from the origin, gentlest first
_FEWEST_VALUES = 20  # fewer are codes or small counts, whose steps a logarithm would make gaps
_MOST_AT_END = 0.3


class Spreads(NamedTuple):
    centers: Floats
    spreads: Floats
    deviations: Floats  # of the values that are not wild


class Survey(NamedTuple):
    sample: Floats  # without its accidents
    logarithms: Transforms
    spreads: Spreads  # before any transform


def survey(sample: Floats, free: Bools, n_jobs: int | None) -> Survey:
    """Only the `free` features may get a logarithm."""
    cleaned = np.empty(sample.shape, order="F")

    def look(block: Floats, part: slice) -> tuple[Numbers, ...]:
        cleaned[:, part], ordered = _without_accidents(block)
        features, origins, knees = _logarithms(cleaned[:, part], ordered, free[part])
        return part.start + features, origins, knees, *_spreads(ordered)

    features, origins, knees, *spreads = map(
        np.concatenate, zip(*by_columns(look, sample, n_jobs), strict=True)
    )
    return Survey(cleaned, Transforms(features, origins, knees), Spreads(*spreads))


def _without_accidents(sample: Floats) -> tuple[Floats, Floats]:
    """With NaN for the wild values that a wide gap parts from all others; and `_without_wild`.

    A logarithm would bring them near enough to pass for a tail, which they are not.
    """
    ordered = np.sort(sample, axis=0)
    apart, ascending, fences = _apart_and_fences(ordered)
    if not (wild := ascending[1:] > fences).any():
        return sample, ordered
    leaps = wild & (ascending[1:] > _LEAP * ascending[:-1])
    first = np.where(leaps, ascending[1:], np.inf).min(axis=0)
    calm, own = _without(ordered, apart > fences), np.flatnonzero(leaps.any(axis=0))
    if len(own):
        far = np.abs(sample - quantiles_of(ordered, [0.5])) >= first
        sample = np.where(far, np.nan, sample)
        calm[:, own] = _without_wild(sample[:, own])
    return sample, calm


def _logarithms(sample: Floats, ordered: Floats, free: Bools) -> tuple[Ints, Floats, Floats]:
    """For each feature with a long tail that one makes about symmetric."""
    features = np.flatnonzero(free)
    ordered = ordered[:, features]
    skews = _skewness(ordered)
    distinct = (ordered[1:] > ordered[:-1]).sum(axis=0) + 1
    kept = (np.abs(skews) > _SKEWED) & (distinct > _FEWEST_VALUES)
    if not kept.any():
        return features[kept], skews[kept], skews[kept]
    features, ordered, skews = features[kept], ordered[:, kept], skews[kept]
    # The tail's other end, which may be a ceiling, as 100% is.
    low, high = quantiles_of(ordered, [0, 1])
    origins = np.where(skews > 0, low, high)
    away = (sample[:, features] - origins) * np.sign(skews)  # the whole tail must be straightened
    away[away < 0] = np.nan
    usual = quantiles_of(np.sort(np.where(away > 0, away, np.nan), axis=0), [0.5])[0]
    knees, left = np.ones(len(features)), np.full(len(features), np.inf)
    for factor in _KNEES:
        if not (open_ := left > _STRAIGHT).any():
            break
        knees[open_] = factor * usual[open_]
        left[open_] = _skewness(np.arcsinh(away[:, open_] / knees[open_]))
    at_end = (away == 0).sum(axis=0) / (~np.isnan(away)).sum(axis=0)
    helps = (left < np.abs(skews) / 2) & (at_end < _MOST_AT_END)
    return features[helps], origins[helps], knees[helps]


def robust_spreads(sample: Floats, n_jobs: int | None) -> Spreads:
    """Without the wild values. Where the others seldom vary, their range sets the spread."""
    found = by_columns(lambda block, _: _spreads(_without_wild(block)), sample, n_jobs)
    return Spreads(*map(np.concatenate, zip(*found, strict=True)))


def _spreads(ordered: Floats) -> Spreads:
    centers = known_mean(ordered)
    deviations = np.sqrt(known_mean((ordered - centers) ** 2))
    low, high = quantiles_of(ordered, [0.001, 0.999])
    first, last = quantiles_of(ordered, [0, 1])
    span = np.where(high > low, high - low, last - first)
    return Spreads(centers, np.maximum(deviations, span / WIDEST_STEP), deviations)


def _without_wild(sample: Floats) -> Floats:
    """Each column sorted, with its gaps and its wild values as NaN at the end."""
    ordered = np.sort(sample, axis=0)
    apart, _, fences = _apart_and_fences(ordered)
    return _without(ordered, apart > fences)


def _without(ordered: Floats, wild: Bools) -> Floats:
    ordered, own = ordered.copy("K"), np.flatnonzero(wild.any(axis=0))
    ordered[:, own] = np.sort(np.where(wild[:, own], np.nan, ordered[:, own]), axis=0)
    return ordered


def _apart_and_fences(ordered: Floats) -> tuple[Floats, Floats, Floats]:
    """How far the values lie from their medians, the same sorted, and how far is wild."""
    apart = np.abs(ordered - quantiles_of(ordered, [0.5]))
    ascending = np.sort(apart, axis=0)
    # Among the rows that differ at all, or the few values of a sparse column would all be wild.
    typical = quantiles_of(ascending, [0.5], (ascending == 0).sum(axis=0))
    most = quantiles_of(ascending, [1 - _MOST_WILD])
    return apart, ascending, np.maximum(_WILD * typical, 2 * most)


def _skewness(values: Floats) -> Floats:
    centered = values - known_mean(values)
    deviations = np.sqrt(known_mean(centered**2))
    centered /= np.where(deviations > 0, deviations, 1)
    return known_mean(centered * centered * centered)
