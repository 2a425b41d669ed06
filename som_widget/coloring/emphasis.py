"""Drawing the colors of each cluster together, and those of different clusters apart."""

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.color.palettes import Palette
from som_widget.projection.solid import Solid, gamut_penalty
from som_widget.projection.stress import descend

_DULLEST = 0.5
_ANCHORING = 0.04  # how firmly a cluster's color is tied to the mean of its true colors


def emphasized(
    points: Floats, clusters: Ints, hits: Ints, palette: Palette, emphasis: float
) -> Floats:
    """Each point moved straight toward its cluster's color, so that no hue can jump on the way."""
    count = int(clusters.max()) + 1
    if count == 1 or emphasis == 0:
        return points
    weights = hits + 0.01
    totals = np.column_stack([np.bincount(clusters, weights * axis) for axis in points.T])
    targets = _set_apart(totals / np.bincount(clusters, weights)[:, None], palette)
    return points + emphasis * (targets[clusters] - points)


def _set_apart(means: Floats, palette: Palette) -> Floats:
    clear = np.maximum(palette.beyond, 40 * (palette.dullness - _DULLEST))
    solid = Solid(palette.corner, palette.cell, clear)
    room = 2.2 * palette.spreads[0] / len(means) ** (1 / palette.dimensions)
    others = ~np.eye(len(means), dtype=bool)

    def objective(colors: Floats) -> tuple[float, Floats]:
        gaps = colors[:, None] - colors
        apart = np.sqrt((gaps**2).sum(axis=2) + 1e-12)
        crowding = np.maximum(room - apart, 0) * others
        gradient = 2 * _ANCHORING * (colors - means) - 2 * (
            (crowding / apart)[..., None] * gaps
        ).sum(axis=1)
        cost = _ANCHORING * ((colors - means) ** 2).sum() + (crowding**2).sum() / 2
        return float(cost) + gamut_penalty(colors, solid, gradient), gradient

    # Clusters around one center, such as a core and its shell, need a first push to part.
    nudges = np.random.default_rng(0).normal(0, 0.5, means.shape) * (
        np.arange(3) < palette.dimensions
    )
    return descend(objective, means + nudges, np.ones(len(means)), 60)[0]
