"""Which direction in the data gets which color. Where on the map it lies plays no part."""

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.base.pca import stable_scores
from som_widget.color.palettes import Palette
from som_widget.projection.solid import Solid, mean_distance
from som_widget.projection.stress import in_three_dimensions


def oriented(units: Floats, basis: Floats | None = None) -> Floats:
    """(units, 3): their places along the data's three main directions.

    The units may be given in a `basis` (features, fewer) that they lie in.
    """
    centered = units - units.mean(axis=0)
    centered *= 1 / (max(centered.max(), -centered.min()) or 1)
    return in_three_dimensions(stable_scores(centered, basis))


def solid_of(palette: Palette, margin: float = 0.0) -> Solid:
    """The palette's usable colors, less a margin along their walls."""
    return Solid(
        palette.corner, palette.cell, palette.beyond + margin if margin else palette.beyond
    )


def posed(scores: Floats, palette: Palette) -> Floats:
    """Scores as points of the palette, at the size that suits it."""
    size = mean_distance(scores)
    return np.asarray(palette.middle + scores @ palette.axes * (size and palette.spread / size))


def turned_to(layout: Floats, scores: Floats) -> Floats:
    """The layout, turned, mirrored and shifted to lie as near to the scores as it can."""
    left, _, right = np.linalg.svd(np.einsum("ua,ub->ab", layout, scores - scores.mean(axis=0)))
    return np.asarray(np.einsum("ua,ab->ub", layout, left @ right) + scores.mean(axis=0))
