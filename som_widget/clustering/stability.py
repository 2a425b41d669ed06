"""Cluster-wise stability: how well each cluster is found again on subsamples of the rows.

Each rerun trains a new map on 80% of the rows and clusters it anew. A cluster's stability is its
mean Jaccard index with its best match in each rerun.

Hennig (2007), "Cluster-wise assessment of cluster stability", Computational Statistics and Data
Analysis 52.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.clustering.model import ClusterModel, Count
from som_widget.clustering.naming.hints import Hints
from som_widget.features.encoded import Encoded
from som_widget.som.estimator import SOM, set_fitted
from som_widget.som.memo import memoize
from som_widget.som.plan import make_plans
from som_widget.som.training import Training

STABLE, UNSTABLE = 0.75, 0.6  # Hennig's guide: stable from the first, not to be trusted below both
_RERUNS = 10
_SHARE = 0.8
_MOST_ROWS, _MOST_NUMBERS = 10_000, 2**21  # in a rerun of a larger table
_FEWEST_ROWS = 500  # however wide they are
_FEWEST_EACH = 40  # rows of each cluster in such a rerun, so that a rare one is still there
_MOST_UNITS = 4000


class Rerun(NamedTuple):
    rows: Ints  # their positions in the table
    model: ClusterModel


def stability_of(
    model: ClusterModel, labels: Ints, n_clusters: int, count: Count, check: Callable[[], None]
) -> Floats:
    """For each cluster in the rows' `labels`, against each rerun's cut at `count`.

    `check` is called often, and may raise to cancel the work.
    """
    total, present = np.zeros((2, n_clusters))
    for rows, other in _reruns(model, check):
        check()
        theirs = other.cut(count)[other.bmus]
        total += best_jaccard(labels[rows], theirs, n_clusters)
        present += np.bincount(labels[rows], minlength=n_clusters) > 0
    return np.asarray(total / np.maximum(present, 1))


def best_jaccard(labels: Ints, others: Ints, n_clusters: int) -> Floats:
    """For each cluster in `labels`, the Jaccard index with its best match in `others`."""
    width = others.max() + 1
    shared = np.bincount(labels * width + others, minlength=n_clusters * width).reshape(-1, width)
    either = shared.sum(axis=1, keepdims=True) + shared.sum(axis=0) - shared
    return np.asarray((shared / np.maximum(either, 1)).max(axis=1))


def _reruns(model: ClusterModel, check: Callable[[], None]) -> list[Rerun]:
    """Memoized one by one, so that cancelled work is not lost. They serve every count."""
    done: dict[int, Rerun] = memoize(
        model.som, ("reruns", model.method), dict, (model.rows.fingerprint, model.outcome)
    )
    for seed in range(_RERUNS):
        if seed not in done:
            done[seed] = _rerun(model, np.random.default_rng(seed), check)
    return [done[seed] for seed in range(_RERUNS)]


def _rerun(model: ClusterModel, rng: np.random.Generator, check: Callable[[], None]) -> Rerun:
    chosen, matrix, grid = _subsample(model, rng), model.rows.matrix, model.som.grid_
    rows = Encoded(replace(matrix, values=matrix.values[chosen], weights=None), model.rows.encoder)
    # The user's kind of map, but trained by default: a long training is not repeated ten times.
    keeps_shape = model.som.shape != "auto" and grid.n_units <= _MOST_UNITS
    som = SOM(grid.shape if keeps_shape else "auto", grid.lattice, grid.toroidal, n_jobs=1)
    plans = make_plans(som.get_params(), len(rows), rows.features)
    result = Training(rows, plans).run(rng, lambda _: check(), progress=False)
    set_fitted(som, result.units, result.plan.grid, rows.encoder)
    outcome = model.outcome and model.outcome.of_rows(chosen)
    return Rerun(chosen, ClusterModel.fit(som, rows, model.method, Hints(), outcome=outcome))


def _subsample(model: ClusterModel, rng: np.random.Generator) -> Ints:
    """80% of the rows; of a large table fewer, but some of every cluster."""
    order = model.rows.matrix.order
    rows = rng.permutation(order[model.bmus[order] >= 0])
    rows = rows[: max(1, round(_SHARE * len(rows)))]
    most = np.clip(_MOST_NUMBERS // model.rows.features, _FEWEST_ROWS, _MOST_ROWS)
    clusters = model.cut("clusters")[model.bmus[rows]]
    firsts = [rows[clusters == each][:_FEWEST_EACH] for each in np.unique(clusters)]
    return np.unique(np.concatenate([rows[:most], *firsts]))
