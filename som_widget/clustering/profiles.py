"""Each cluster's means against those of all rows, in the user's units."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_matrix

from som_widget.base.arrays import Floats, Ints
from som_widget.features.matrix import Matrix


def profiles_of(matrix: Matrix, labels: Ints, count: int, origin: Floats) -> pd.DataFrame:
    """Sums are taken about `origin`, which keeps the digits of large values."""
    moments = np.zeros((3, count + 1, matrix.features))  # the last is for rows with no cluster
    for part in matrix.parts():
        own, block = labels[part] % (count + 1), matrix.take(part)
        member = csr_matrix((np.ones(len(own)), (own, np.arange(len(own)))), (count + 1, len(own)))
        values = np.nan_to_num(block - origin)
        moments += [member @ terms for terms in (~np.isnan(block), values, values**2)]
    known, total, squares = moments[:, :count].sum(axis=1)
    with np.errstate(invalid="ignore", divide="ignore"):
        means, overall = moments[1, :count] / moments[0, :count], total / known
        deviation = np.sqrt(squares / known - overall**2)
        difference = np.where(deviation > 0, (means - overall) / deviation, 0.0)
    order = np.argsort(-np.nan_to_num(np.abs(difference)), axis=1, kind="stable")
    clusters, features = np.repeat(np.arange(count), order.shape[1]), order.ravel()
    names = np.array(matrix.columns.feature_names, dtype=object)
    return pd.DataFrame(
        {
            "mean": (means + origin)[clusters, features],
            "overall": (overall + origin)[features],
            "difference": difference[clusters, features],
        },
        index=pd.MultiIndex.from_arrays([clusters, names[features]], names=["cluster", "feature"]),
    )
