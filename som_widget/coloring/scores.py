"""Measures of how well differences in color show distances in the data."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import pdist

from som_widget.base import checks
from som_widget.base.arrays import Floats, Ints
from som_widget.base.groups import group_means
from som_widget.base.ranks import correlation, ranks_of
from som_widget.base.sampling import sample_of
from som_widget.clustering.clusters import Clusters, partition_of
from som_widget.color.colour_science import ciede2000
from som_widget.color.spaces import rgb_to_lab, rgb_to_oklab, to_bytes
from som_widget.color.vision import VISIONS, as_seen
from som_widget.coloring.result import Coloring, colors_for
from som_widget.coloring.row_pairs import row_sample
from som_widget.features.encoded import Encoded
from som_widget.grid import edge_graph, pair_distances
from som_widget.som.estimator import SOM, units_of
from som_widget.som.memo import memoize

_PAIRS = 50_000  # at most, for the measures over any two units
_CHECKED_EDGES = 2000  # at most, for CIEDE2000
_FEWEST_RANKED = 4  # clusters, for `between`
_ALIKE = 10.0  # the delta E below which two colors count as twins


class _FidelityTuple(NamedTuple):
    """The measures that a `Fidelity` unpacks as."""

    local: float
    overall: float
    twins: float
    contrast: float
    speckle: float


class Fidelity(_FidelityTuple):
    """How well a coloring shows the distances between units, as `fidelity` returns it.

    It unpacks as its first five attributes, which use Euclidean distance in CIELab (delta E). A
    measure is NaN where it is undefined, as a correlation is if all units are equal.

    Attributes
    ----------
    local : float
        Pearson's correlation of color and data distance, over units that share a side.
    overall : float
        Spearman's correlation of the same, over any two units.
    twins : float
        Of the pairs that are farther apart than the median, the share within delta E 10.
    contrast : float
        The mean delta E between two units.
    speckle : float
        The colors' roughness relative to the codebook's. At 1 they are as smooth as the map.
    rows : float
        Spearman's correlation of data distance and distance in OKLab, over any two rows. It needs
        `clusters`, which hold the rows.
    within : float
        Like `local`, but over neighbors in the same cluster, and in OKLab. It needs `clusters`.
    between : float
        Like `overall`, but over the clusters' means, and in OKLab. It needs four or more clusters.
    ciede2000 : float
        Like `within`, or without `clusters` like `local`, but by the CIEDE2000 color difference.
        No method is fitted to that formula, so this is an independent check, and usually lower.
    """

    rows: float = np.nan
    within: float = np.nan
    between: float = np.nan
    ciede2000: float = np.nan


def fidelity(
    som: SOM,
    coloring: Coloring | ArrayLike,
    vision: str = "normal",
    *,
    clusters: Clusters | None = None,
) -> Fidelity:
    """Measure how well the differences in color show the distances between units.

    The colors are first rounded to the 8 bits of a screen.

    Parameters
    ----------
    som : SOM
        A fitted map.
    coloring : Coloring or array-like of shape (rows, cols, 3)
        The colors; in an array, sRGB from 0 to 1.
    vision : {"normal", "deuteranopia", "protanopia", "tritanopia"}, default="normal"
        Score the colors as this viewer sees them, by the model of [1]_.
    clusters : Clusters, default=None
        This map's clusters, for the measures `rows`, `within` and `between`. With them, `ciede2000`
        also counts only neighbors in the same cluster.

    Returns
    -------
    Fidelity
        It unpacks as `local`, `overall`, `twins`, `contrast` and `speckle`, and also has `rows`,
        `within`, `between` and `ciede2000`.

    Notes
    -----
    On a large map, seeded samples stand for all pairs: 50,000 pairs of any two units, and 2,000
    pairs of neighbors for CIEDE2000 [2]_. So do 20,000 pairs of the rows of a large table, drawn
    apart from those that `faithful` fits. The first call imports colour-science.

    References
    ----------
    .. [1] G. M. Machado, M. M. Oliveira and L. A. F. Fernandes (2009). A physiologically-based
       model for simulation of color vision deficiency. IEEE Transactions on Visualization and
       Computer Graphics 15.
    .. [2] G. Sharma, W. Wu and E. N. Dalal (2005). The CIEDE2000 color-difference formula:
       implementation notes, supplementary test data, and mathematical observations. Color Research
       & Application 30.

    Examples
    --------
    >>> import som_widget as sw
    >>> X = sw.datasets.load("iris").iloc[:, :4]
    >>> som = sw.SOM((6, 8), progress=False).fit(X)
    >>> fitted = sw.coloring.fidelity(som, sw.coloring.faithful(som))
    >>> fitted.local > 0.9
    True
    >>> fitted.ciede2000 > sw.coloring.fidelity(som, sw.coloring.grid(som)).ciede2000
    True
    """
    rows = None
    if clusters is not None:
        unit_labels(som, clusters)
        rows = partition_of(clusters).model.rows
    return fidelity_on(rows, som, coloring, vision, clusters)


def fidelity_on(
    rows: Encoded | None,
    som: SOM,
    coloring: Coloring | ArrayLike,
    vision: str,
    clusters: Clusters | None,
) -> Fidelity:
    """`fidelity`, for a caller that may have the rows without their clusters."""
    shown = to_bytes(colors_for(som, coloring).rgb).reshape(-1, 3) / 255
    seen = as_seen(shown, checks.choice("vision", vision, VISIONS))
    scorer = memoize(som, "scorer", lambda: _FidelityScorer(som))
    lab, inside = rgb_to_lab(seen), np.ones(len(scorer.edges), bool)
    score, oklab = scorer.score(lab), rgb_to_oklab(seen)
    if rows is not None:
        score.rows = row_sample(som, rows).scored.agreement(oklab)
    if clusters is not None:
        labels = unit_labels(som, clusters)
        inside = labels[scorer.edges[:, 0]] == labels[scorer.edges[:, 1]]
        score.within = correlation(scorer.near[inside], pair_distances(oklab, scorer.edges[inside]))
        if clusters.n_clusters >= _FEWEST_RANKED:
            weights = np.asarray(partition_of(clusters).model.hits + 1e-9, np.float64)
            means = (group_means(each, labels, weights) for each in (units_of(som), oklab))
            score.between = correlation(*(ranks_of(pdist(each)) for each in means))
    checked = np.flatnonzero(inside)[sample_of(int(inside.sum()), _CHECKED_EDGES)]
    score.ciede2000 = correlation(scorer.near[checked], ciede2000(*lab[scorer.edges[checked].T]))
    return score


def unit_labels(som: SOM, clusters: Clusters) -> Ints:
    """Each unit's cluster; an error if the clusters do not fit this map."""
    if getattr(clusters, "units", np.empty(0)).shape != som.grid_.shape:
        raise ValueError("clusters must be what cluster(som, X) gives for this map.")
    return clusters.units.ravel()


class _FidelityScorer:
    """The pairs of units and their distances in the data, which all colorings of a map share."""

    def __init__(self, som: SOM) -> None:
        units, count = units_of(som), som.grid_.n_units
        self.edges = som.grid_.edges
        adjacency = edge_graph(som.grid_, np.ones(len(self.edges)))
        self.adjacency = adjacency + adjacency.T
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
            local=correlation(self.near, near),
            overall=correlation(self.ranks, ranks_of(far)),
            twins=_ratio((far[self.farther] < _ALIKE).sum(), self.farther.sum()),
            contrast=_ratio(far.sum(), len(far)),
            speckle=_ratio(self._roughness(lab, near), self.roughness),
        )

    def _roughness(self, points: Floats, lengths: Floats) -> float:
        """The mean distance from each point to its neighbors' mean, over the mean edge length."""
        means = self.adjacency @ points / np.maximum(self.adjacency.getnnz(axis=1), 1)[:, None]
        bend = np.linalg.norm(points - means, axis=1).mean()
        return _ratio(bend * len(lengths), lengths.sum())


def _ratio(above: float, below: float) -> float:
    return float(above / below) if below > 0 else np.nan
