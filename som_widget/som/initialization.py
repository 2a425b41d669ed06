"""The initial codebook: rows drawn at random, or a plane along the principal components."""

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.base.pca import principal_components
from som_widget.base.sampling import random_sample
from som_widget.grid import Grid
from som_widget.som.training_rows import TrainingRows

_MOST_PCA_NUMBERS = 2**20


def sampled_start(grid: Grid, rows: TrainingRows, rng: np.random.Generator) -> Floats:
    """A random row for each unit, with missing values replaced by the feature's mean."""
    chosen = rng.choice(rows.count, grid.n_units, replace=grid.n_units > rows.count)
    units = rows.take(chosen).astype(np.float64)
    return np.where(np.isnan(units), rows.mean(), units) if rows.has_missing else units


def pca_start(grid: Grid, rows: TrainingRows, rng: np.random.Generator) -> Floats:
    """Linear initialization: a regular grid through the mean, on the first two principal axes.

    It has the data's variance along each, and its longer side lies along the first.
    """
    mean, most = rows.mean(), int(np.clip(_MOST_PCA_NUMBERS // rows.features, 1000, 20_000))
    chosen = random_sample(rows.count, most, rng)
    scores, axes = principal_components(np.nan_to_num(rows.take(chosen) - mean), 2)
    places = grid.positions - grid.positions.mean(axis=0)
    if np.ptp(places[:, 1]) > np.ptp(places[:, 0]):
        places = places[:, ::-1]
    deviation = places.std(axis=0)
    places = places / np.where(deviation > 0, deviation, 1) * scores.std(axis=0)
    return np.asarray(mean + places[:, :1] * axes[0] + places[:, 1:] * axes[1])
