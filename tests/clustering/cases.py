"""Hard cases of our own making."""

import numpy as np
from sklearn import datasets

from benchmarks.datasets import Dataset


def made_up(seed):
    rng = np.random.default_rng(seed)
    yield Dataset("moons", *datasets.make_moons(500, noise=0.08, random_state=seed))
    yield Dataset("rings", *datasets.make_circles(700, noise=0.05, factor=0.5, random_state=seed))
    centers, widths = [[0, 0], [9, 0], [3, 5]], [0.4, 1.4, 0.6]
    unequal = datasets.make_blobs(
        [500, 150, 60], centers=centers, cluster_std=widths, random_state=seed
    )
    yield Dataset("unequal densities", *unequal)
    for features, spread in [(10, 2.2), (50, 1.0)]:
        classes = rng.integers(6, size=900)
        X = rng.normal(0, spread, (6, features))[classes] + rng.normal(size=(900, features))
        yield Dataset(f"{features} features", X, classes)
    classes = rng.integers(3, size=800)
    answers = np.array([[2, 2, 2, 4, 4, 2], [4, 4, 2, 2, 2, 4], [2, 4, 4, 4, 2, 4]])[classes]
    yield Dataset("ordinal", np.clip(np.round(rng.normal(answers, 0.6)), 1, 5), classes)


def unstructured(seed):
    rng = np.random.default_rng(seed)
    directions = rng.normal(size=(1000, 3))
    for name, X in {
        "one Gaussian": rng.normal(size=(1000, 2)),
        "one Gaussian, 10 features": rng.normal(size=(300, 10)),
        "uniform square": rng.random((4000, 2)),
        "uniform cube": rng.random((1000, 3)),
        "sphere": directions / np.linalg.norm(directions, axis=1, keepdims=True),
        "uniform ordinal": rng.integers(1, 6, (600, 3)).astype(np.float64),
    }.items():
        yield Dataset(name, X, np.zeros(len(X)))
