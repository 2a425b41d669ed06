"""The dip between two groups: a valley in their density. It is not Hartigan's dip test.

The points are projected on their linear discriminant (Fisher's LDA, with the covariance shrunk
toward the identity), and the density along it is a Gaussian kernel density estimate (KDE).
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from som_widget.base.arrays import Floats
from som_widget.base.jit import brief_kernel
from som_widget.base.ranks import median_of

_PLACES = 32  # between two groups, at which the density is measured


class Dip(NamedTuple):
    depth: float  # the share of the lower peak's density that the valley lacks
    z_score: float  # of the difference between the lower peak and the valley
    scores: Floats  # each point's discriminant score less the valley's; `a`'s points first


def dip_between(a: Floats, b: Floats) -> Dip:
    """The most significant valley between the medians of two groups of points."""
    count, features = len(a) + len(b), a.shape[1]
    within, means = np.empty((count, features)), np.zeros((2, features))
    _center(a, means[0], within[: len(a)])
    _center(b, means[1], within[len(a) :])
    covariance = within.T @ within
    # With few rows for each feature, some direction would part any two halves.
    _shrink(covariance, min(1.0, 0.2 + 2 * features / count))
    direction = lapack.dposv(covariance.T, means[1] - means[0], overwrite_a=True)[1]
    scores = np.empty(count)
    first, second = scores[: len(a)], scores[len(a) :]
    spreads = _project(a, means[0], direction, first), _project(b, means[1], direction, second)
    pooled = math.hypot(spreads[0] * len(a) ** 0.5, spreads[1] * len(b) ** 0.5) / count**0.5
    bandwidth = 1.2 * count**-0.2 * max(min(spreads), pooled / 2) or 1.0
    start, heights = median_of(first), np.zeros(_PLACES)
    step = (median_of(second) - start) / (_PLACES - 1)
    _add_kde(scores, start, bandwidth, step / bandwidth, heights)
    peaks = np.minimum(np.maximum.accumulate(heights), np.maximum.accumulate(heights[::-1])[::-1])
    # The variance of a sum of Gaussian kernels of height 1 is the sum over the root of 2.
    z_scores = (peaks - heights) / np.sqrt(0.707 * (peaks + heights) + 1e-12)
    valley = z_scores.argmax()
    depth = 1 - heights[valley] / peaks[valley] if z_scores[valley] > 0 else 0.0
    return Dip(float(depth), float(z_scores[valley]), scores - (start + valley * step))


@brief_kernel
def _center(points: Floats, mean: Floats, centered: Floats) -> None:
    for at in range(len(points)):
        for f in range(len(mean)):
            mean[f] += points[at, f] * (1 / len(points))
    for at in range(len(points)):
        for f in range(len(mean)):
            centered[at, f] = points[at, f] - mean[f]


@brief_kernel
def _shrink(products: Floats, share: float) -> None:
    """Scale a scatter matrix to a mean variance of 1, and shrink it toward the identity."""
    size = 0.0
    for f in range(len(products)):
        size += products[f, f] / len(products)
    factor = (1 - share) / size if size else 0.0
    for f in range(len(products)):
        for g in range(len(products)):
            products[f, g] *= factor
        products[f, f] += share


@brief_kernel
def _project(points: Floats, mean: Floats, direction: Floats, scores: Floats) -> float:
    """Fill `scores` with the points' projections, and return their standard deviation."""
    middle = squares = 0.0
    for f in range(len(mean)):
        middle += mean[f] * direction[f]
    for at in range(len(points)):
        score = 0.0
        for f in range(len(mean)):
            score += (points[at, f] - mean[f]) * direction[f]
        scores[at], squares = middle + score, squares + score * score
    return math.sqrt(squares / len(points))


@brief_kernel
def _add_kde(scores: Floats, start: float, width: float, step: float, heights: Floats) -> None:
    """Add each score's Gaussian to `heights`, a grid from `start` with a `step` in bandwidths.

    The ratio of successive values of a Gaussian falls geometrically, which spares most of the
    exponentials.
    """
    falling = math.exp(-step * step)
    for score in scores:
        offset = (score - start) / width
        place = offset / step + 0.5 if step else 0.0
        nearest = int(min(place, _PLACES - 1.0)) if place > 0 else 0  # within bounds, even for NaN
        offset -= nearest * step
        top = math.exp(-0.5 * offset * offset)
        heights[nearest] += top
        for sign in (-1, 1):
            at, height, factor = nearest + sign, top, math.exp(step * (sign * offset - step / 2))
            while 0 <= at < _PLACES and height > 1e-20:
                height, factor = height * factor, factor * falling
                heights[at] += height
                at += sign
