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


def hdbscan(X: Floats, size: int) -> Ints:
    """Its noise goes to the nearest cluster, since every row is scored."""
    labels = HDBSCAN(min_cluster_size=size, min_samples=min(size, 10), copy=True).fit_predict(X)
    if (noise := labels < 0).any() and not noise.all():
        labels[noise] = KNeighborsClassifier(1).fit(X[~noise], labels[~noise]).predict(X[noise])
    return np.asarray(labels)


def umap_layout(X: Floats, seed: int | None) -> Floats:
    from umap import UMAP

    with warnings.catch_warnings(action="ignore"):  # UMAP warns that a seed disables its threads
        return np.asarray(UMAP(n_neighbors=30, min_dist=0.0, random_state=seed).fit_transform(X))


def labels_of_all(X: Floats, seed: int) -> dict[str, Ints]:
    """With two minimum cluster sizes, since neither is best on every kind of table."""
    sizes = {"1%": max(5, len(X) // 100), "5%": max(15, len(X) // 20)}
    spaces = {"HDBSCAN": X, "UMAP + HDBSCAN": umap_layout(X, seed)}
    return {
        f"{name} {share}": hdbscan(points, size)
        for name, points in spaces.items()
        for share, size in sizes.items()
    }
