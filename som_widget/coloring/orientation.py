"""Assigns the data's main directions to color directions, regardless of the map's orientation."""

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.base.pca import stable_scores
from som_widget.color.palettes import Palette
from som_widget.projection.solid import Solid, mean_distance
from som_widget.projection.stress import in_three_dimensions


def oriented(units: Floats, basis: Floats | None = None) -> Floats:
    """(units, 3): their scores on the data's three main directions, up to a common factor.

    The units may be given as coordinates in a `basis` (features, fewer).
    """
    centered = units - units.mean(axis=0)
    centered *= 1 / (max(centered.max(), -centered.min()) or 1)
    return in_three_dimensions(stable_scores(centered, basis))


def solid_of(palette: Palette, margin: float = 0.0) -> Solid:
    """The palette's usable colors, shrunk by `margin` on every side."""
    return Solid(
        palette.corner,
        palette.cell,
        palette.signed_distance + margin if margin else palette.signed_distance,
    )


def posed(scores: Floats, palette: Palette) -> Floats:
    """Scores as points of the palette: along its axes, around its middle, and at its spread."""
    size = mean_distance(scores)
    return np.asarray(palette.middle + scores @ palette.axes * (size and palette.spread / size))


def procrustes(layout: Floats, scores: Floats) -> Floats:
    """Orthogonal Procrustes: the centered layout, rotated, reflected and shifted onto the scores.

    P. H. Schönemann (1966). A generalized solution of the orthogonal Procrustes problem.
    Psychometrika 31.
    """
    left, _, right = np.linalg.svd(np.einsum("ua,ub->ab", layout, scores - scores.mean(axis=0)))
    return np.asarray(np.einsum("ua,ab->ub", layout, left @ right) + scores.mean(axis=0))
