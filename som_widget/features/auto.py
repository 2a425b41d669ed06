"""`scale="auto"`: a scaling for columns as real tables have them. docs/columns.md explains it."""

from typing import NamedTuple

import numpy as np

from som_widget.base.arrays import Bools, Floats
from som_widget.features.statistics import quantiles_of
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


def without_accidents(sample: Floats) -> Floats:
    """With NaN for the wild values that a wide gap parts from all others.

    A logarithm would bring them near enough to pass for a tail, which they are not.
    """
    sample = np.asfortranarray(sample)  # each column in one piece sorts faster
    apart, fences = _apart_and_fences(np.sort(sample, axis=0), sample)
    ordered = np.sort(apart, axis=0)
    leaps = (ordered[1:] > fences) & (ordered[1:] > _LEAP * ordered[:-1])
    first = np.where(leaps, ordered[1:], np.inf).min(axis=0, initial=np.inf)
    return np.where(apart >= first, np.nan, sample)


def straightening(sample: Floats, free: Bools) -> Transforms:
    """A logarithm for each `free` feature with a long tail that one makes about symmetric."""
    features = np.flatnonzero(free)
    ordered = _without_wild(sample[:, features])
    skews = _skewness(ordered)
    distinct = (np.diff(ordered, axis=0) > 0).sum(axis=0) + 1
    kept = (np.abs(skews) > _SKEWED) & (distinct > _FEWEST_VALUES)
    features, ordered, skews = features[kept], ordered[:, kept], skews[kept]
    # The tail's other end, which may be a ceiling, as 100% is.
    low, high = quantiles_of(ordered, [0, 1])
    origins = np.where(skews > 0, low, high)
    away = (sample[:, features] - origins) * np.sign(skews)  # the whole tail must be straightened
    away[away < 0] = np.nan
    usual = quantiles_of(np.sort(np.where(away > 0, away, np.nan), axis=0), [0.5])[0]
    knees, left = np.ones(len(features)), np.full(len(features), np.inf)
    for factor in _KNEES:
        open_ = left > _STRAIGHT
        knees[open_] = factor * usual[open_]
        left[open_] = _skewness(np.arcsinh(away[:, open_] / knees[open_]))
    at_end = (away == 0).sum(axis=0) / (~np.isnan(away)).sum(axis=0)
    helps = (left < np.abs(skews) / 2) & (at_end < _MOST_AT_END)
    return Transforms(features[helps], origins[helps], knees[helps])


def robust_spreads(sample: Floats) -> Spreads:
    """Without the wild values. Where the others seldom vary, their range sets the spread."""
    ordered = _without_wild(sample)
    centers = _mean(ordered)
    deviations = np.sqrt(_mean((ordered - centers) ** 2))
    low, high = quantiles_of(ordered, [0.001, 0.999])
    first, last = quantiles_of(ordered, [0, 1])
    span = np.where(high > low, high - low, last - first)
    return Spreads(centers, np.maximum(deviations, span / WIDEST_STEP), deviations)


def _without_wild(sample: Floats) -> Floats:
    """Each column sorted, with its gaps and its wild values as NaN at the end."""
    ordered = np.sort(sample, axis=0)
    apart, fences = _apart_and_fences(ordered, ordered)
    wild = apart > fences
    return np.sort(np.where(wild, np.nan, ordered), axis=0) if wild.any() else ordered


def _apart_and_fences(ordered: Floats, values: Floats) -> tuple[Floats, Floats]:
    """How far the values lie from their medians, and how far is wild."""
    apart = np.abs(values - quantiles_of(ordered, [0.5]))
    # Among the rows that differ at all, or the few values of a sparse column would all be wild.
    typical = quantiles_of(np.sort(np.where(apart > 0, apart, np.nan), axis=0), [0.5])
    most = quantiles_of(np.sort(apart, axis=0), [1 - _MOST_WILD])
    return apart, np.maximum(_WILD * typical, 2 * most)


def _mean(values: Floats) -> Floats:
    """Like `nanmean`, but 0 and silent for a column with nothing known."""
    return np.asarray(np.nansum(values, axis=0) / np.maximum((~np.isnan(values)).sum(axis=0), 1))


def _skewness(values: Floats) -> Floats:
    centered = values - _mean(values)
    deviations = np.sqrt(_mean(centered**2))
    centered /= np.where(deviations > 0, deviations, 1)
    return _mean(centered * centered * centered)
