"""The codebook that training starts from."""

import numpy as np

from som_widget.arrays import Floats, Singles
from som_widget.axes import principal_components
from som_widget.grid import Grid

_MOST_PCA_NUMBERS = 2**22


def sampled_start(grid: Grid, rows: Singles, gaps: bool, rng: np.random.Generator) -> Floats:
    chosen = rng.choice(len(rows), grid.n_units, replace=grid.n_units > len(rows))
    units = rows[chosen].astype(np.float64)
    return np.where(np.isnan(units), _mean(rows, gaps), units) if gaps else units


def pca_start(grid: Grid, rows: Singles, gaps: bool, rng: np.random.Generator) -> Floats:
    """A flat sheet through the mean; it has the data's variance along their two main axes."""
    mean = _mean(rows, gaps)
    most = max(1000, _MOST_PCA_NUMBERS // rows.shape[1])
    sample = rows if len(rows) <= most else rows[rng.choice(len(rows), most, replace=False)]
    scores, axes = principal_components(np.nan_to_num(sample - mean), 2)
    places = grid.positions - grid.positions.mean(axis=0)
    if np.ptp(places[:, 1]) > np.ptp(places[:, 0]):
        places = places[:, ::-1]
    deviation = places.std(axis=0)
    places = places / np.where(deviation > 0, deviation, 1) * scores.std(axis=0)
    return np.asarray(mean + places[:, :1] * axes[0] + places[:, 1:] * axes[1])


def _mean(rows: Singles, gaps: bool) -> Floats:
    return np.asarray((np.nanmean if gaps else np.mean)(rows, axis=0, dtype=np.float64))
