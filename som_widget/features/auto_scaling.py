"""`scale="auto"`: robust centers and spreads, and a logarithm for each long tail.

Gross outliers are found by their distance from the median, in median absolute deviations, and do
not count. The logarithm is an inverse hyperbolic sine with the gentlest bend that makes the column
about symmetric. docs/columns.md has the rules.
"""

from typing import NamedTuple

import numpy as np

from som_widget.base.arrays import Bools, Floats, Ints, Numbers
from som_widget.features.statistics import by_columns, known_mean, quantiles_of
from som_widget.features.transforms import Transforms

LIMIT = 2.5  # spreads from the center, beyond which a value is soft-clipped
WIDEST_STEP = 4.0  # spreads that a column's ordinary values may span
_GROSS = 20  # median absolute deviations: 13 standard deviations of a normal distribution
_MOST_GROSS = 0.1  # of the rows; more are a group, not outliers
_LEAP = 10  # times as far from the median as the value before it: an isolated outlier
_SKEWED = 1.0  # the skewness from which a logarithm is tried
_STRAIGHT = 0.5  # the skewness that the gentlest logarithm must reach
_KNEES = 2.0 ** np.arange(2, -5, -1)  # times the median distance from the origin, gentlest first
_FEWEST_VALUES = 20  # fewer are codes or small counts, whose steps a logarithm would make gaps
_MOST_AT_END = 0.3  # of the rows; a logarithm would make a cluster of more at the origin


class Spreads(NamedTuple):
    centers: Floats
    spreads: Floats
    deviations: Floats  # of the values that are no gross outliers


class Survey(NamedTuple):
    sample: Floats  # without its isolated outliers
    logarithms: Transforms
    spreads: Spreads  # before any transform


def survey(sample: Floats, free: Bools, n_jobs: int | None) -> Survey:
    """Choose logarithms and measure spreads, in one pass. Only `free` features get a logarithm."""
    cleaned = np.empty(sample.shape, order="F")

    def look(block: Floats, part: slice) -> tuple[Numbers, ...]:
        cleaned[:, part], ordered = _without_isolated(block)
        features, origins, knees = _logarithms(cleaned[:, part], ordered, free[part])
        return part.start + features, origins, knees, *_spreads(ordered)

    features, origins, knees, *spreads = map(
        np.concatenate, zip(*by_columns(look, sample, n_jobs), strict=True)
    )
    return Survey(cleaned, Transforms(features, origins, knees), Spreads(*spreads))


def _without_isolated(sample: Floats) -> tuple[Floats, Floats]:
    """The sample with its isolated outliers missing; and `_without_gross` of that.

    A logarithm would bring those near enough to pass for a tail, which they are not.
    """
    ordered = np.sort(sample, axis=0)
    apart, ascending, fences = _apart_and_fences(ordered)
    if not (gross := ascending[1:] > fences).any():
        return sample, ordered
    leaps = gross & (ascending[1:] > _LEAP * ascending[:-1])
    first = np.where(leaps, ascending[1:], np.inf).min(axis=0)
    ordinary, own = _without(ordered, apart > fences), np.flatnonzero(leaps.any(axis=0))
    if len(own):
        far = np.abs(sample - quantiles_of(ordered, [0.5])) >= first
        sample = np.where(far, np.nan, sample)
        ordinary[:, own] = _without_gross(sample[:, own])
    return sample, ordinary


def _logarithms(sample: Floats, ordered: Floats, free: Bools) -> tuple[Ints, Floats, Floats]:
    """The features whose long tail a logarithm makes about symmetric, with origins and knees."""
    features = np.flatnonzero(free)
    ordered = ordered[:, features]
    skews = _skewness(ordered)
    distinct = (ordered[1:] > ordered[:-1]).sum(axis=0) + 1
    skewed = (np.abs(skews) > _SKEWED) & (distinct > _FEWEST_VALUES)
    if not skewed.any():
        return features[skewed], skews[skewed], skews[skewed]
    features, ordered, skews = features[skewed], ordered[:, skewed], skews[skewed]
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
    """Without the gross outliers. Where the rest seldom vary, their range sets the spread."""
    found = by_columns(lambda block, _: _spreads(_without_gross(block)), sample, n_jobs)
    return Spreads(*map(np.concatenate, zip(*found, strict=True)))


def _spreads(ordered: Floats) -> Spreads:
    centers = known_mean(ordered)
    deviations = np.sqrt(known_mean((ordered - centers) ** 2))
    low, high = quantiles_of(ordered, [0.001, 0.999])
    first, last = quantiles_of(ordered, [0, 1])
    span = np.where(high > low, high - low, last - first)
    return Spreads(centers, np.maximum(deviations, span / WIDEST_STEP), deviations)


def _without_gross(sample: Floats) -> Floats:
    """Each column sorted, with its missing values and gross outliers as NaN at the end."""
    ordered = np.sort(sample, axis=0)
    apart, _, fences = _apart_and_fences(ordered)
    return _without(ordered, apart > fences)


def _without(ordered: Floats, gross: Bools) -> Floats:
    ordered, own = ordered.copy("K"), np.flatnonzero(gross.any(axis=0))
    ordered[:, own] = np.sort(np.where(gross[:, own], np.nan, ordered[:, own]), axis=0)
    return ordered


def _apart_and_fences(ordered: Floats) -> tuple[Floats, Floats, Floats]:
    """The absolute deviations from the medians, the same sorted, and the fences for gross ones."""
    apart = np.abs(ordered - quantiles_of(ordered, [0.5]))
    ascending = np.sort(apart, axis=0)
    # Among the rows that differ at all, or the few values of a sparse column would all be outliers.
    typical = quantiles_of(ascending, [0.5], (ascending == 0).sum(axis=0))
    most = quantiles_of(ascending, [1 - _MOST_GROSS])
    return apart, ascending, np.maximum(_GROSS * typical, 2 * most)


def _skewness(values: Floats) -> Floats:
    centered = values - known_mean(values)
    deviations = np.sqrt(known_mean(centered**2))
    centered /= np.where(deviations > 0, deviations, 1)
    return known_mean(centered * centered * centered)
