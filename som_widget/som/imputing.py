"""Imputation: estimates for missing values, from the units that match what a row has."""

from typing import Any

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.base.blas import serial_blas
from som_widget.features.encoded import Encoded
from som_widget.features.encoder import Encoder, full_lengths
from som_widget.features.extraction import as_matrix
from som_widget.features.filling import filled_copy
from som_widget.tables.dispatch import as_table

_BLOCK_NUMBERS = 2**20
_SOFTNESS = 1.0  # of the least squared distance: a unit that much farther weighs 1 / e


def imputed(encoder: Encoder, units: Floats, X: Any) -> Any:
    """A copy of `X`, which is in memory, in the same kind of container."""
    table = as_table(X)
    matrix = as_matrix(table, encoder.columns).warn_of_unseen()
    incomplete = np.flatnonzero(np.concatenate([np.isnan(b).any(axis=1) for b in matrix.blocks()]))
    estimates, rows = np.empty((len(incomplete), matrix.features)), Encoded(matrix, encoder)
    step = max(1, _BLOCK_NUMBERS // max(units.shape))
    for start in range(0, len(incomplete), step):
        part = incomplete[start : start + step]
        blended = _blended(rows.take(part), units)
        if encoder.length is not None:
            blended *= _stretch(encoder, matrix.take(part), blended)[:, None]
        estimates[start : start + step] = encoder.decode(blended)
    return filled_copy(table, encoder.columns, incomplete, estimates)


def _blended(rows: Floats, units: Floats) -> Floats:
    """A softmax-weighted mean of the units that fit well. The BMU alone would repeat its noise."""
    middle = units.mean(axis=0)
    known, rows, units = ~np.isnan(rows) * 1.0, np.nan_to_num(rows - middle), units - middle
    with serial_blas():
        squares = (rows**2).sum(axis=1, keepdims=True) - 2 * rows @ units.T + known @ (units**2).T
        least = squares.min(axis=1, keepdims=True)
        # With few features known, some unit always fits by chance.
        width = _SOFTNESS * np.maximum(least, 0) + 0.01 * (units**2).mean() + 1e-300
        weights = np.exp(-np.minimum((squares - least) / width, 50))
        return np.asarray(weights @ units / weights.sum(axis=1, keepdims=True) + middle)


def _stretch(encoder: Encoder, rows: Floats, directions: Floats) -> Floats:
    """For the cosine metric: what makes each estimate as long as its row, where both are known."""
    own = full_lengths(encoder.transforms.apply(rows) * encoder.weights)
    theirs = full_lengths(np.where(np.isnan(rows), np.nan, directions)) * (encoder.length or 1)
    return np.divide(own, theirs, out=np.ones(len(rows)), where=theirs > 0)
