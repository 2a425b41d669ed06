"""Painting: the centers of a spreading make the regions, and regions suggest the first centers."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.base.groups import group_means
from som_widget.base.sampling import sample_of
from som_widget.clustering.partition import Partition
from som_widget.color.gamut import into_gamut
from som_widget.color.spaces import lab_to_rgb, to_hex
from som_widget.coloring.result import Coloring
from som_widget.coloring.spreading import terrain_of, unit_numbers
from som_widget.som.estimator import SOM
from som_widget.som.memo import memoize

_CANDIDATES, _ROUNDS = 240, 3  # units tried as centers, in all regions together
_COLORED = 0.9  # the share of the units that open at least this little gray


@dataclass(frozen=True, eq=False)
class Painting:
    owners: Ints  # for each unit, the place in `colors` of the one that reaches it most strongly
    colors: list[str]  # each once; none on a blank map, whose owners are all 0


def painting_of(som: SOM, settings: Mapping[str, Any], X: Any) -> Painting:
    """From the `settings` of a spreading. Memoized, so that a new reach gives the same object."""
    land, centers, colors = terrain_of(som, settings, X), settings["centers"], settings["colors"]

    def paint() -> Painting:
        if not centers:
            return Painting(np.zeros(som.grid_.n_units, np.int64), [])
        nearest = land.paths(unit_numbers(som, centers)).argmin(axis=0)
        distinct, owners = np.unique(np.array(colors)[nearest], return_inverse=True)
        return Painting(owners, distinct.tolist())

    return memoize(som, "painting", paint, (land, str(centers), str(colors)))


def options_like(
    regions: Partition, coloring: Coloring, settings: Mapping[str, Any]
) -> dict[str, Any]:
    """The centers, colors and reach with which a spreading looks most like these regions."""
    model = regions.model
    land, weights = terrain_of(model.som, settings, model.rows), model.hits + model.hits.mean()
    members = [np.flatnonzero(regions.units == each) for each in range(regions.n_clusters)]
    tried = [own[sample_of(len(own), max(2, _CANDIDATES // len(members)))] for own in members]
    paths = [land.paths(own) for own in tried]
    chosen = _best_centers(paths, regions.units, weights)
    nearest = np.min([own[at] for own, at in zip(paths, chosen, strict=True)], axis=0)
    reach = np.quantile(nearest, _COLORED) / land.span * (_COLORED / (1 - _COLORED)) ** 0.25
    cols = model.som.grid_.shape[1]
    return {
        "centers": [
            list(divmod(int(own[at]), cols)) for own, at in zip(tried, chosen, strict=True)
        ],
        "colors": _distinct_colors(
            group_means(coloring.lab.reshape(-1, 3), regions.units, weights)
        ),
        "reach": float(np.clip(np.ceil(20 * reach) / 20, 1, 4)),
    }


def _best_centers(paths: list[Floats], regions: Ints, weights: Floats) -> list[int]:
    """For each region, a row of its `paths`, such that most weight goes to its own region's center.

    It starts from the medoids, and improves one center at a time (coordinate ascent).
    """
    chosen = [int((own @ (weights * (regions == at))).argmin()) for at, own in enumerate(paths)]
    current = np.array([own[at] for own, at in zip(paths, chosen, strict=True)])
    for region in [*range(len(paths))] * _ROUNDS:
        current[region] = np.inf
        gains = weights * ((regions == region).astype(int) - (current.argmin(axis=0) == regions))
        scores = (paths[region] < current.min(axis=0)) @ gains
        if scores.max() > scores[chosen[region]] + 1e-6:
            chosen[region] = int(scores.argmax())
        current[region] = paths[region][chosen[region]]
    return chosen


def _distinct_colors(lab: Floats) -> list[str]:
    """As hex. Equal ones would make one region, so they are parted by the least step."""
    colors: list[str] = []
    for color in to_hex(lab_to_rgb(into_gamut(lab))):
        nearby = (f"#{int(color[1:], 16) ^ step:06x}" for step in range(len(lab) + 1))
        colors.append(next(each for each in nearby if each not in colors))
    return colors
