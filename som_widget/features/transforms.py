"""Logarithms and ranks, which come before a feature is scaled; and soft clipping, after."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.base.jit import lean_kernel

_MOST_KNOTS = 512
_SOFTNESS = 0.5  # beyond the limit, a tenfold excess adds about one spread


@dataclass(frozen=True, eq=False)
class Transforms:
    """Both methods work in place on (rows, features).

    A logarithm is `arcsinh((x - origin) / knee) + log(knee / 2)`. That is `log(x - origin)` well
    above the knee, and is defined at and below the origin too.
    """

    logged: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    origins: Floats = field(default_factory=lambda: np.empty(0))
    knees: Floats = field(default_factory=lambda: np.empty(0))
    ranked: Mapping[int, Floats] = field(default_factory=dict)  # (2, knots): values, their ranks

    def __bool__(self) -> bool:
        return bool(len(self.logged) or self.ranked)

    def apply(self, rows: Floats) -> Floats:
        if len(self.logged):
            bent = np.arcsinh((rows[:, self.logged] - self.origins) / self.knees)
            rows[:, self.logged] = bent + np.log(self.knees / 2)
        for feature, (values, ranks) in self.ranked.items():
            column = rows[:, feature]
            rows[:, feature] = np.where(np.isnan(column), np.nan, np.interp(column, values, ranks))
        return rows

    def invert(self, rows: Floats) -> Floats:
        if len(self.logged):
            bent = np.clip(rows[:, self.logged] - np.log(self.knees / 2), -700, 700)
            rows[:, self.logged] = np.sinh(bent) * self.knees + self.origins
        for feature, (values, ranks) in self.ranked.items():
            rows[:, feature] = np.interp(rows[:, feature], ranks, values)
        return rows

    def plus(self, other: "Transforms") -> "Transforms":
        return Transforms(
            np.r_[self.logged, other.logged],
            np.r_[self.origins, other.origins],
            np.r_[self.knees, other.knees],
            {**self.ranked, **other.ranked},
        )


def learn_transforms(sample: Floats, logged: Ints, ranked: Ints) -> Transforms:
    """The logarithms and ranks that the user asked for."""
    values = sample[:, logged]
    least = np.fmin.reduce(np.where(values != 0, np.abs(values), np.nan), initial=np.inf)
    # The plain logarithm where it exists; else the smallest value stands one step from zero.
    knees = np.where(np.isinf(least), 1, least) * np.where((values <= 0).any(axis=0), 1, 1e-6)
    knots = {int(feature): _knots(sample[:, feature]) for feature in ranked}
    return Transforms(logged, np.zeros(len(logged)), knees, knots)


def _knots(column: Floats) -> Floats:
    """(2, knots): values and their mid-ranks from 0 to 1, the empirical distribution function."""
    values, counts = np.unique(column[~np.isnan(column)], return_counts=True)
    if len(values) == 0:
        return np.zeros((2, 1))
    ends = np.cumsum(counts) / counts.sum()
    kept = np.unique(np.searchsorted(ends, np.linspace(0, 1, _MOST_KNOTS) * ends[-1]))
    if len(values) <= _MOST_KNOTS:
        kept = np.arange(len(values))
    return np.array([values, ends - counts / counts.sum() / 2])[:, kept]


@lean_kernel
def soft_clip(scaled: Floats, limits: Floats) -> None:
    """In place: beyond its feature's limit, a value grows only as a logarithm."""
    for row in scaled:
        for f in range(len(row)):
            excess = abs(row[f]) - limits[f]
            if excess > 0:
                size = limits[f] + _SOFTNESS * math.log1p(excess / _SOFTNESS)
                row[f] = math.copysign(size, row[f])


def soft_unclip(scaled: Floats, limits: Floats) -> None:
    """The inverse of `soft_clip`."""
    far = np.divmod(np.flatnonzero(np.abs(scaled) > limits), len(limits))
    values, limit = scaled[far], limits[far[1]]
    excess = _SOFTNESS * np.expm1(np.minimum((np.abs(values) - limit) / _SOFTNESS, 300))
    scaled[far] = np.copysign(limit + excess, values)
