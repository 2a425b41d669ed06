"""Any `X`, in memory or on Dask, as a `Matrix`: to train on, or to match with a trained map."""

from typing import Any

from som_widget.base.sampling import checked_weights, sample_of
from som_widget.features.columns import Columns
from som_widget.features.dask_matrix import dask_matrix
from som_widget.features.extraction import as_matrix, learn_columns
from som_widget.features.matrix import Matrix
from som_widget.features.preprocessing import Preprocessing
from som_widget.tables.dask import MOST_SAMPLED
from som_widget.tables.dispatch import TableLike, as_table
from som_widget.tables.table import Table


def open_matrix(X: TableLike | Table | Matrix, columns: Columns) -> Matrix:
    """These `columns` of `X`."""
    if isinstance(X, Matrix):
        if (X.columns.kinds, len(X.columns)) != (columns.kinds, len(columns)):
            raise ValueError("These rows were read for another map. Pass the table itself.")
        return X
    table = as_table(X)
    if table.partitions is None:
        return as_matrix(table, columns)
    return dask_matrix(table.partitions, columns)


def open_for_training(
    X: TableLike | Table | Matrix, preprocessing: Preprocessing, sample_weight: Any = None
) -> Matrix:
    """All of `X`, with the kinds of its columns learned. A `Matrix` has them already."""
    if isinstance(X, Matrix):
        return X
    table = as_table(X)
    if (pieces := table.partitions) is None:
        preprocessing.require_among(table.keys)
        weights = checked_weights(sample_weight, table.shape[0])
        return as_matrix(table, learn_columns(table, preprocessing.skipped, weights), weights)
    weights = checked_weights(sample_weight, len(pieces))
    sample = table.sample(1 if table.is_numeric else MOST_SAMPLED)  # levels take more rows to learn
    preprocessing.require_among(sample.keys)
    sampled = None if weights is None else weights[sample_of(len(pieces), sample.shape[0])]
    return dask_matrix(pieces, learn_columns(sample, preprocessing.skipped, sampled), weights)
