"""Each cluster's means against those of all rows, in the user's units."""

import numpy as np
import pandas as pd

from som_widget.base.arrays import Ints
from som_widget.features.cluster_means import cluster_means
from som_widget.features.matrix import Matrix


def profiles_of(matrix: Matrix, labels: Ints, count: int) -> pd.DataFrame:
    """The table of `Clusters.describe`."""
    blocks = ((matrix.take(part), labels[part]) for part in matrix.parts())
    means, overall, difference, _ = cluster_means(blocks, count)
    order = np.argsort(-np.nan_to_num(np.abs(difference)), axis=1, kind="stable")
    clusters, features = np.repeat(np.arange(count), order.shape[1]), order.ravel()
    names = np.array(matrix.columns.feature_names, dtype=object)
    return pd.DataFrame(
        {
            "mean": means[clusters, features],
            "overall": overall[features],
            "difference": difference[clusters, features],
        },
        index=pd.MultiIndex.from_arrays([clusters, names[features]], names=["cluster", "feature"]),
    )
