"""What people use instead to find groups, with the settings that their manuals advise."""

import warnings

import numpy as np
import pandas as pd
from sklearn.cluster import HDBSCAN
from sklearn.impute import SimpleImputer
from sklearn.neighbors import KNeighborsClassifier
from sklearn.preprocessing import StandardScaler

from som_widget.base.arrays import Floats, Ints


def prepared(table: pd.DataFrame, scaled: bool) -> Floats:
    filled = SimpleImputer().fit_transform(table)
    return np.asarray(StandardScaler().fit_transform(filled) if scaled else filled)


def hdbscan(X: Floats) -> Ints:
    """Its noise goes to the nearest cluster, since every row is scored."""
    size = max(5, len(X) // 100)
    labels = HDBSCAN(min_cluster_size=size, min_samples=min(size, 10), copy=True).fit_predict(X)
    if (noise := labels < 0).any() and not noise.all():
        labels[noise] = KNeighborsClassifier(1).fit(X[~noise], labels[~noise]).predict(X[noise])
    return np.asarray(labels)


def umap_hdbscan(X: Floats, seed: int) -> Ints:
    from umap import UMAP

    with warnings.catch_warnings(action="ignore"):  # that a seed costs it its threads
        layout = UMAP(n_neighbors=30, min_dist=0.0, random_state=seed).fit_transform(X)
    return hdbscan(layout)
