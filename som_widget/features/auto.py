"""`scale="auto"`: a scaling for columns as real tables have them. docs/columns.md explains it."""

from typing import NamedTuple

import numpy as np

from som_widget.base.arrays import Bools, Floats, Ints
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


def without_accidents(sample: Floats) -> Floats:
    """With NaN for the wild values that a wide gap parts from all others.

    A logarithm would bring them near enough to pass for a tail, which they are not.
    """
    cleaned = np.empty(sample.shape, order="F")

    def clean(block: Floats, part: slice) -> None:
        apart, ordered, fences = _apart_and_fences(np.sort(block, axis=0), block)
        cleaned[:, part] = block
        if (wild := ordered[1:] > fences).any():
            leaps = wild & (ordered[1:] > _LEAP * ordered[:-1])
            first = np.where(leaps, ordered[1:], np.inf).min(axis=0)
            cleaned[:, part][apart >= first] = np.nan

    by_columns(clean, sample)
    return cleaned


def straightening(sample: Floats, free: Bools) -> Transforms:
    """A logarithm for each `free` feature with a long tail that one makes about symmetric."""
    found = by_columns(lambda block, part: _logarithms(block, free[part], part.start), sample)
    features, origins, knees = map(np.concatenate, zip(*found, strict=True))
    return Transforms(features, origins, knees)


def _logarithms(sample: Floats, free: Bools, first: int) -> tuple[Ints, Floats, Floats]:
    features = np.flatnonzero(free)
    ordered = _without_wild(sample[:, features])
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
    return (first + features[helps], origins[helps], knees[helps])


def robust_spreads(sample: Floats) -> Spreads:
    """Without the wild values. Where the others seldom vary, their range sets the spread."""
    found = by_columns(lambda block, _: _spreads(block), sample)
    return Spreads(*map(np.concatenate, zip(*found, strict=True)))


def _spreads(sample: Floats) -> Spreads:
    ordered = _without_wild(sample)
    centers = known_mean(ordered)
    deviations = np.sqrt(known_mean((ordered - centers) ** 2))
    low, high = quantiles_of(ordered, [0.001, 0.999])
    first, last = quantiles_of(ordered, [0, 1])
    span = np.where(high > low, high - low, last - first)
    return Spreads(centers, np.maximum(deviations, span / WIDEST_STEP), deviations)


def _without_wild(sample: Floats) -> Floats:
    """Each column sorted, with its gaps and its wild values as NaN at the end."""
    ordered = np.sort(sample, axis=0)
    apart, _, fences = _apart_and_fences(ordered, ordered)
    wild = apart > fences
    return np.sort(np.where(wild, np.nan, ordered), axis=0) if wild.any() else ordered


def _apart_and_fences(ordered: Floats, values: Floats) -> tuple[Floats, Floats, Floats]:
    """How far the values lie from their medians, the same sorted, and how far is wild."""
    apart = np.abs(values - quantiles_of(ordered, [0.5]))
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
