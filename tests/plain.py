"""The formulas, written slowly and plainly, for the fast code to be held against."""

import itertools
import math

import numpy as np


def grid_distances(shape, lattice, toroidal):
    rows, cols = shape
    staggered = lattice == "hex" and rows > 1
    pitch = math.sqrt(0.75) if staggered else 1
    places = np.array(
        [(c + 0.5 * (r % 2) * staggered, r * pitch) for r in range(rows) for c in range(cols)]
    )
    laps = itertools.product([-1, 0, 1], repeat=2) if toroidal else [(0, 0)]
    copies = [places + np.array([x * cols, y * rows * pitch]) for x, y in laps]
    return np.min([np.linalg.norm(places[:, None] - copy, axis=2) for copy in copies], axis=0)


def are_neighbors(shape, lattice, toroidal, corners=True):
    distances = grid_distances(shape, lattice, toroidal)
    return (distances > 0) & (distances < (1.5 if corners else 1.01))


def distances(rows, units):
    return np.sqrt(np.nansum((rows[:, None] - units) ** 2, axis=2))


def scaled_up_distances(rows, units):
    known = (~np.isnan(rows[:, None] - units)).sum(axis=2)
    partial = distances(rows, units) * np.sqrt(rows.shape[1] / np.maximum(known, 1))
    return np.where(known > 0, partial, np.inf)


def neighborhood(name, distance, sigma):
    return {
        "gaussian": np.exp(-(distance**2) / (2 * sigma**2)),
        "bubble": 1.0 * (distance <= sigma + 1e-9),
        "cone": np.maximum(0, 1 - distance / (sigma + 1)),
    }[name]


def batch_epoch(rows, units, weights):
    pulls = weights[distances(rows, units).argmin(axis=1)]
    sums, counts = pulls.T @ np.nan_to_num(rows), pulls.T @ ~np.isnan(rows)
    return np.divide(sums, counts, out=units.copy(), where=counts > 0)


def shortest_paths(linked, lengths):
    paths = np.where(linked, lengths, np.inf)
    np.fill_diagonal(paths, 0)
    for via in range(len(paths)):
        paths = np.minimum(paths, paths[:, [via]] + paths[via])
    return paths
