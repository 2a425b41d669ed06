"""Any `X`, in memory or on Dask, as a `Matrix`: to train on, or to match with a trained map."""

from typing import Any

import numpy as np

from som_widget.base.sampling import checked_weights, sample_of
from som_widget.features.columns import Columns
from som_widget.features.dask_matrix import (
    dask_matrix,
    is_remote,
    partitions_of,
    pieces_of,
    sampled_frame,
)
from som_widget.features.extraction import as_input, as_matrix, keys_in, learn_columns
from som_widget.features.matrix import Matrix
from som_widget.features.preprocessing import Preprocessing

MOST_SAMPLED = 20_000


def open_matrix(X: Any, columns: Columns) -> Matrix:
    if isinstance(X, Matrix):
        if X.columns is not columns and (X.columns.kinds, len(X.columns)) != (
            columns.kinds,
            len(columns),
        ):
            raise ValueError("These rows were read for another map. Pass the table itself.")
        return X
    return dask_matrix(pieces_of(X), columns) if is_remote(X) else as_matrix(X, columns)


def open_for_training(X: Any, preprocessing: Preprocessing, sample_weight: Any = None) -> Matrix:
    """Learns the columns too. A `Matrix` has been through this already."""
    if isinstance(X, Matrix):
        return X
    if not is_remote(X):
        X = as_input(X)
        preprocessing.require_among(keys_in(X))
        weights = checked_weights(sample_weight, len(X))
        return as_matrix(X, learn_columns(X, preprocessing.skipped, weights), weights)
    held = partitions_of(X)
    weights = checked_weights(sample_weight, len(held))
    # Only categories need more than a row to be learned from.
    plain = not hasattr(X, "columns") or all(dtype.kind in "biuf" for dtype in X.dtypes)
    most = 1 if plain else MOST_SAMPLED
    frame = sampled_frame(held, most)
    preprocessing.require_among(keys_in(frame))
    if weights is None:
        return dask_matrix(held.parts, learn_columns(frame, preprocessing.skipped))
    columns = learn_columns(frame, preprocessing.skipped, weights[sample_of(len(held), most)])
    return dask_matrix(held.parts, columns, np.split(weights, np.cumsum(held.lengths)[:-1]))
