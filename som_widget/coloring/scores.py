"""How far the colors can be trusted."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import pdist

from som_widget.base import checks
from som_widget.base.arrays import Floats, Ints
from som_widget.base.groups import group_means
from som_widget.base.ranks import ranks_of
from som_widget.base.sampling import sample_of
from som_widget.clustering.clusters import Clusters, partition_of
from som_widget.color.colour_science import ciede2000
from som_widget.color.spaces import rgb_to_lab, rgb_to_oklab, to_bytes
from som_widget.color.vision import VISIONS, as_seen
from som_widget.coloring.result import Coloring, colors_for
from som_widget.grid import edge_graph, pair_distances
from som_widget.som.estimator import SOM, units_of
from som_widget.som.memo import memoize

_PAIRS = 50_000
_CHECKED_EDGES = 2000
_FEWEST_RANKED = 4
_ALIKE = 10.0  # delta E


class _OneLevel(NamedTuple):
    local: float  # Pearson's r of color and data distance, over units that share a side
    overall: float  # Spearman's r of the same, over any two units
    twins: float  # the share of the farther half of pairs that look alike
    contrast: float  # the mean delta E of any two units
    speckle: float  # the colors' roughness over the map's; 1 is as smooth as the map


class Fidelity(_OneLevel):
    """A measure is NaN where it has no meaning, as a correlation has none on a flat map.

    It unpacks as its first five. The two levels need clusters, and are measured in OKLab.
    """

    within: float = np.nan  # Pearson's r as for `local`, over neighbors in one cluster
    between: float = np.nan  # Spearman's r over the clusters' means; it takes four clusters
    ciede2000: float = np.nan  # as `within`, or without clusters as `local`, but in CIEDE2000


def fidelity(
    som: SOM,
    coloring: Coloring | ArrayLike,
    vision: str = "normal",
    *,
    clusters: Clusters | None = None,
) -> Fidelity:
    """Score a coloring, or an sRGB array, as a screen shows it to a viewer with this `vision`."""
    shown = to_bytes(colors_for(som, coloring).rgb).reshape(-1, 3) / 255
    seen = as_seen(shown, checks.choice("vision", vision, VISIONS))
    judge = memoize(som, "judge", lambda: _Judge(som))
    lab, inside = rgb_to_lab(seen), np.ones(len(judge.edges), bool)
    score = judge.score(lab)
    if clusters is not None:
        of, oklab = units_in(som, clusters), rgb_to_oklab(seen)
        inside = of[judge.edges[:, 0]] == of[judge.edges[:, 1]]
        score.within = _correlation(judge.near[inside], pair_distances(oklab, judge.edges[inside]))
        if clusters.n_clusters >= _FEWEST_RANKED:
            weights = np.asarray(partition_of(clusters).model.hits + 1e-9, np.float64)
            means = (group_means(each, of, weights) for each in (units_of(som), oklab))
            score.between = _correlation(*(ranks_of(pdist(each)) for each in means))
    checked = np.flatnonzero(inside)[sample_of(int(inside.sum()), _CHECKED_EDGES)]
    score.ciede2000 = _correlation(judge.near[checked], ciede2000(*lab[judge.edges[checked].T]))
    return score


def units_in(som: SOM, clusters: Clusters) -> Ints:
    """Each unit's cluster, once they are known to be of this map."""
    if getattr(clusters, "units", np.empty(0)).shape != som.grid_.shape:
        raise ValueError("clusters must be what cluster(som, X) gives for this map.")
    return clusters.units.ravel()


class _Judge:
    def __init__(self, som: SOM) -> None:
        units, count = units_of(som), som.grid_.n_units
        self.edges = som.grid_.edges
        linked = edge_graph(som.grid_, np.ones(len(self.edges)))
        self.linked = linked + linked.T
        if count * (count - 1) / 2 <= _PAIRS:
            self.pairs = np.column_stack(np.triu_indices(count, 1))
        else:
            first, onward = np.random.default_rng(0).integers([0, 1], count, (_PAIRS, 2)).T
            self.pairs = np.column_stack([first, (first + onward) % count])
        self.near, far = pair_distances(units, self.edges), pair_distances(units, self.pairs)
        self.ranks = ranks_of(far)
        self.farther = far > np.median(far) if len(far) else far > 0
        self.roughness = self._roughness(units, self.near)

    def score(self, lab: Floats) -> Fidelity:
        near, far = pair_distances(lab, self.edges), pair_distances(lab, self.pairs)
        return Fidelity(
            local=_correlation(self.near, near),
            overall=_correlation(self.ranks, ranks_of(far)),
            twins=_ratio((far[self.farther] < _ALIKE).sum(), self.farther.sum()),
            contrast=_ratio(far.sum(), len(far)),
            speckle=_ratio(self._roughness(lab, near), self.roughness),
        )

    def _roughness(self, points: Floats, lengths: Floats) -> float:
        means = self.linked @ points / np.maximum(self.linked.getnnz(axis=1), 1)[:, None]
        bend = np.linalg.norm(points - means, axis=1).mean()
        return _ratio(bend * len(lengths), lengths.sum())


def _ratio(above: float, below: float) -> float:
    return float(above / below) if below > 0 else np.nan


def _correlation(a: Floats, b: Floats) -> float:
    if len(a) < 2 or min(np.ptp(a) - 1e-9 * a.max(), np.ptp(b)) <= 0:
        return np.nan
    a, b = a - a.mean(), b - b.mean()
    return _ratio((a * b).sum(), np.sqrt((a * a).sum() * (b * b).sum()))
