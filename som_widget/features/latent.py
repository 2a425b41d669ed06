"""Latent values: the rows as they might have been, had every column been measured in full.

Flags, counts, levels, heaps at zero and imputed cells all make clumps that are no groups. Here each
such value is drawn anew from its normal distribution given the row's other columns, as in an
ordered probit or a tobit model. A clump that one column makes alone dissolves. One that the other
columns predict stays, and so does a heap that lies far from the rest of its column.

The regressions are on the other columns' observed values. A Gibbs sampler over all latent values
would also dissolve the groups that several flags agree on.
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr, ndtri

from som_widget.base.arrays import Floats, Ints
from som_widget.base.blas import serial_blas
from som_widget.features.columns import Columns
from som_widget.features.conditionals import Regressions, imputations
from som_widget.features.encoder import Encoder, full_lengths
from som_widget.features.jitter import jittered
from som_widget.features.kinds import Categories
from som_widget.features.statistics import by_columns, known_mean

_BLOCK_FEATURES = 128  # that are modeled together; the cost grows with their square
_HEAP = 0.05  # of the rows on one value; a column with less needs only jitter
_NEGLIGIBLE = 0.01  # of the total variance; the steps of such a column part nothing
_FARTHEST = 6.0  # standard deviations; a threshold beyond is as good as certain
_FULL_NOISE = 0.5  # of a row missing; with less, the noise of its imputed values only blurs
_FRINGE = 0.1  # of the rows beside a heap, which its tail may overlap
_FAR = 0.75  # standard deviations of the column: the most that a tail moves to reach them
_BLUR = 0.3  # residual deviations, which soften the step in density at a tail's edge


def latent_values(
    values: Floats, steps: Floats, encoder: Encoder, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """The latent rows; and the rows as they are, with a missing value at its conditional mean.

    `values` and their quantization `steps` are in the user's units, the results in scaled space.
    """
    per_feature = replace(encoder, length=None)
    # The jitter has at most the feature's own variance, or a rare flag's would drown the others.
    widths = np.minimum(steps, np.sqrt(12 * _variances(values))) * ~encoder.columns.are_levels
    latent = per_feature.encode(jittered(values, widths, rng))
    exact = per_feature.encode(values.copy())
    owners, clumped = encoder.columns.of_features, _clumped_columns(exact, steps, per_feature)
    with serial_blas():
        for block in _blocks(encoder.columns):
            complete = exact[:, block]
            if (missing := np.isnan(complete)).any():
                exact[:, block], complete = imputations(complete, rng)
                share = np.minimum(1, missing.mean(axis=1, keepdims=True) / _FULL_NOISE)
                imputed = exact[:, block] + share * (complete - exact[:, block])
                latent[:, block] = np.where(missing, imputed, latent[:, block])
            if len(columns := np.intersect1d(clumped, owners[block])) == 0:
                continue
            regressions = Regressions(complete)
            for column in columns:
                own = np.flatnonzero(owners[block] == column)
                cells = np.ix_(~missing[:, own[0]], own + block.start)
                means = regressions.given_others(own)[cells[0][:, 0]]
                if isinstance(encoder.columns.kinds.get(column), Categories):
                    latent[cells] = _latent_levels(exact[cells], means, rng)
                else:
                    feature = block.start + own[0]
                    bins = _bins(values[cells][:, 0], steps[feature], feature, per_feature)
                    latent[cells] = _latent_numbers(exact[cells][:, 0], means[:, 0], *bins, rng)
    if encoder.length is not None:
        latent, exact = (each / (full_lengths(each)[:, None] + 1e-300) for each in (latent, exact))
    return latent, exact


def _clumped_columns(rows: Floats, steps: Floats, encoder: Encoder) -> list[int]:
    """The categories, and the numbers with a heap, whose steps are not lost among the others."""
    columns = encoder.columns
    variances = np.bincount(columns.of_features, _variances(rows))
    # A rare flag has little variance, but a long step.
    jumps = np.bincount(columns.of_features, (steps * encoder.weights / encoder.divisors / 4) ** 2)
    clumped = []
    for column in np.flatnonzero(np.maximum(variances, jumps) > _NEGLIGIBLE * variances.sum()):
        features = np.flatnonzero(columns.of_features == column)
        if isinstance(columns.kinds.get(int(column)), Categories):
            is_clumped = len(columns) > 1  # alone, its levels are all that there is to find
        else:
            is_clumped = len(features) == 1 and _has_heap(rows[:, features[0]])
        clumped += [int(column)] * is_clumped
    return clumped


def _has_heap(values: Floats) -> bool:
    ordered = np.sort(values[~np.isnan(values)])
    run = max(2, round(_HEAP * len(ordered)))
    return bool((ordered[run:] == ordered[:-run]).any() and ordered[0] < ordered[-1])


def _bins(values: Floats, step: float, feature: int, encoder: Encoder) -> tuple[Ints, Floats]:
    """Each value's bin; and (2, bins): the stretch of scaled space that rounds to each."""
    distinct, bins = np.unique(values, return_inverse=True)
    rows = np.zeros((2 * len(distinct), encoder.columns.features))
    rows[:, feature] = np.r_[distinct - step / 2, distinct + step / 2]
    return bins, encoder.encode(rows)[:, feature].reshape(2, -1)


def _latent_numbers(
    values: Floats, means: Floats, bins: Ints, edges: Floats, rng: np.random.Generator
) -> Floats:
    """(rows, 1): a draw around `means` for each row, truncated to the thresholds of its bin."""
    counts, spread = np.bincount(bins), values.std()
    deviation = np.sqrt(np.mean((values - means) ** 2)) + 1e-100
    # The thresholds give each bin its observed share.
    simulated, ends = np.sort(rng.normal(means, deviation)), np.cumsum(counts)[:-1]
    thresholds = (simulated[ends - 1] + simulated[ends]) / 2
    low, high = np.r_[-np.inf, thresholds][bins], np.r_[thresholds, np.inf][bins]
    shares = ndtr(np.clip((np.array([low, high]) - means) / deviation, -_FARTHEST, _FARTHEST))
    drawn = np.clip(means + deviation * ndtri(rng.uniform(*shares)), low, high)

    # Back to the column's own scale, which keeps any valley between its values. A heap gets at
    # least the width that a normal distribution would need to hold it.
    widths = np.maximum(edges[1] - edges[0], np.sqrt(2 * np.pi) * spread * counts / len(values))
    with np.errstate(invalid="ignore"):
        within = np.nan_to_num((drawn - low) / (high - low)) - 0.5
    latent = edges.mean(axis=0)[bins] + widths[bins] * within
    # The first and the last bin are open, and become tails.
    drawn += _BLUR * deviation * rng.normal(size=len(drawn))
    for end, sign, (outer, inner) in [(0, 1, edges), (-1, -1, edges[::-1])]:
        own, start = bins == end % len(counts), inner[end]
        if counts[end] > _HEAP * len(values):
            to_others = np.quantile(sign * (outer[bins[~own]] - start), _FRINGE)
            start += sign * min(to_others, _FAR * spread)
        latent[own] = start + drawn[own] - thresholds[end]
    return np.asarray(latent[:, None])


def _latent_levels(levels: Floats, means: Floats, rng: np.random.Generator) -> Floats:
    """A utility for each level, as in a multinomial probit model. The row's own is the largest."""
    rows, own = np.arange(len(levels)), levels.argmax(axis=1)
    drawn = rng.normal(means, (levels - means).std())
    largest = drawn.argmax(axis=1)
    drawn[rows, own], drawn[rows, largest] = drawn[rows, largest], drawn[rows, own]
    return drawn


def _variances(rows: Floats) -> Floats:
    def of_block(block: Floats, _: slice) -> Floats:
        return known_mean((block - known_mean(block)) ** 2)

    return np.concatenate(by_columns(of_block, rows))


def _blocks(columns: Columns) -> list[slice]:
    """Runs of features of about equal length, which keep a category's levels together."""
    owners = columns.of_features
    starts = np.linspace(0, len(owners), -(-len(owners) // _BLOCK_FEATURES), False).astype(np.int64)
    starts = np.where(columns.are_levels[starts], np.searchsorted(owners, owners[starts]), starts)
    return list(map(slice, starts, [*starts[1:], len(owners)]))
