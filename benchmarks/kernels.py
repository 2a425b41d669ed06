"""Pruning, hex, missing values, online training and the P-matrix, each against a baseline."""

from functools import partial
from unittest.mock import patch

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

import som_widget as sw
from benchmarks.report import at_least, at_most, best_seconds, conclude, print_machine, print_table
from benchmarks.workloads import WORKLOADS


def variants() -> None:
    rows = {}
    for name, load in WORKLOADS.items():
        holed = np.where(np.random.default_rng(2).random(load.data.shape) < 0.1, np.nan, load.data)
        plain = best_seconds(partial(load.som().fit, load.data), 5)
        with patch("som_widget.som.bmu.pruned._LEAST_UNITS", np.inf):
            dense = best_seconds(partial(load.som().fit, load.data), 5)
        hexagons = best_seconds(partial(load.som(lattice="hex").fit, load.data))
        missing = best_seconds(partial(load.som().fit, holed))
        rows[name] = [plain, plain / dense, hexagons / plain, missing / plain]
    header = [
        "workload",
        "seconds",
        "over dense search",
        "hex over plain",
        "10% missing over plain",
    ]
    print_table(header, ([name, *row] for name, row in rows.items()))
    at_most("pruned over dense, with no structure", rows["noise"][1], 1.1)
    for name, row in rows.items():
        at_most(f"{name}, the slower of hex and missing over plain", max(row[2:]), 2)


def online() -> None:
    from numbasom import SOM

    load, epochs = WORKLOADS["esom"], 2
    ours = best_seconds(partial(load.som(algorithm="online", epochs=epochs).fit, load.data))
    theirs = best_seconds(
        partial(SOM(load.shape, is_torus=True).train, load.data, epochs * load.rows), 2
    )
    print(f"Online, esom for {epochs} epochs: {ours:.3g} s; numbasom {theirs:.3g} s")
    at_least("times numbasom's speed", theirs / ours, 2)


def density() -> None:
    load = WORKLOADS["tall"]
    som, radius = load.som().fit(load.data), 4.5
    units = som.codebook_.reshape(-1, load.features)

    def by_tree() -> object:
        return cKDTree(load.data).query_ball_point(units, radius, return_length=True, workers=-1)

    def by_chunks() -> object:
        return sum(
            (cdist(part, units) <= radius).sum(axis=0) for part in np.array_split(load.data, 100)
        )

    ours = best_seconds(partial(sw.p_matrix, som, load.data, radius))
    tree, chunks = (best_seconds(work, 1, warm=False) for work in (by_tree, by_chunks))
    print(f"P-matrix, tall: {ours:.3g} s; cKDTree {tree:.3g} s; chunked cdist {chunks:.3g} s")
    at_least("times the faster one's speed", min(tree, chunks) / ours, 3)


if __name__ == "__main__":
    print_machine()
    variants()
    density()
    online()
    conclude()
