"""How far the colors can be trusted."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import rankdata

from som_widget.base import checks
from som_widget.base.arrays import Floats
from som_widget.color.spaces import rgb_to_lab, to_bytes
from som_widget.color.vision import VISIONS, as_seen
from som_widget.coloring.result import Coloring, colors_for
from som_widget.grid import edge_graph, pair_distances
from som_widget.som.estimator import SOM, units_of
from som_widget.som.memo import recall

_PAIRS = 50_000
_ALIKE = 10.0  # delta E


class Fidelity(NamedTuple):
    """A measure is NaN where it has no meaning, as a correlation has none on a flat map."""

    local: float  # Pearson's r of color and data distance, over units that share a side
    overall: float  # Spearman's r of the same, over any two units
    twins: float  # the share of the farther half of pairs that look alike
    contrast: float  # the mean delta E of any two units
    speckle: float  # the colors' roughness over the map's; 1 is as smooth as the map


def fidelity(som: SOM, coloring: Coloring | ArrayLike, vision: str = "normal") -> Fidelity:
    """Score a coloring, or an sRGB array, as a screen shows it to a viewer with this `vision`."""
    shown = to_bytes(colors_for(som, coloring).rgb).reshape(-1, 3) / 255
    lab = rgb_to_lab(as_seen(shown, checks.choice("vision", vision, VISIONS)))
    return recall(som, "judge", lambda: _Judge(som)).score(lab)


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
        self.ranks = rankdata(far)
        self.farther = far > np.median(far) if len(far) else far > 0
        self.roughness = self._roughness(units, self.near)

    def score(self, lab: Floats) -> Fidelity:
        near, far = pair_distances(lab, self.edges), pair_distances(lab, self.pairs)
        return Fidelity(
            local=_correlation(self.near, near),
            overall=_correlation(self.ranks, rankdata(far)),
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
