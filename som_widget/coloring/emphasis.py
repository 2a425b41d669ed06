"""The faithful coloring's emphasis: a two-level fit, between the clusters and within each.

First each cluster gets a color by penalized MDS on the clusters' centers. Then its units are
refitted around that color. Here `groups` are the clusters as found, with those that one region
gathers taken as one, and `clusters` the cut on show, which may split or merge them. `weights`
follow the units' hits, and points lie in a `Palette`.
"""

import math

import numpy as np
from scipy.spatial.distance import cdist

from som_widget.base.arrays import Floats, Ints
from som_widget.base.groups import group_means
from som_widget.base.jit import brief_kernel
from som_widget.color.palettes import Palette
from som_widget.coloring.orientation import solid_of
from som_widget.grid import Grid, pair_distances
from som_widget.projection.lbfgs import lbfgs
from som_widget.projection.solid import (
    Net,
    bends_of,
    best_scale,
    gamut_penalty,
    net_cost,
    pressed_into,
)

DEFAULT_EMPHASIS = 0.4  # the widget's default; from here on the two-level fit is used alone
# The least distance, in the palette's units, between two clusters' colors; and if they touch.
_APART, _TOUCHING_APART = 15.0, 27.5
# The weights of the stress, of coming closer than those distances, and of leaving the start.
_STRESS, _CROWDING, _STAYING = 3.0, 25.0, 0.05
_LIGHTER_YELLOW = 33.0  # added to the target lightness of a yellow
_VIVID = 33.0  # the chroma that a cluster's color should have
# The spread within a cluster, relative to the palette's: a + b / the number of clusters.
_INNER_SPREAD = 0.13, 0.2
_BEND = 0.6  # the share of the map's own bending that is free
_TIES = np.array([0.05, 0.005, 0.005])  # the weights of the ties to the start, lightness first
_PARTS_APART = 0.8  # exaggerates the differences between the parts of a split cluster
_REGIONS_APART, _PUSHES = 26.0, 40  # the least distance between regions that touch; the rounds
_REGION_CHROMA = 22.0  # the least of a region's color, since a gray one looks empty


def two_levels(
    grid: Grid, units: Floats, points: Floats, groups: Ints, weights: Floats, palette: Palette
) -> Floats:
    """`points`, with each group moved to a color of its own, and its units refitted around that."""
    sides = groups[grid.edges]
    means, inside = group_means(points, groups, weights), sides[:, 0] == sides[:, 1]
    centers = _between(group_means(units, groups, weights), means, sides[~inside], palette)
    # Units vary less in lightness than in hue, since lightness would read as relief.
    offsets = (points - means[groups]) * [0.4 if palette.dimensions == 3 else 1, 1, 1]
    squares = (offsets**2).sum(axis=1)
    # The floor is for groups whose rows lie on one unit: their empty units would leave the gamut.
    size = max(np.sqrt(np.average(squares, weights=weights)), np.sqrt(squares.mean()) / 3)
    start = centers[groups] + offsets * (size and _inner_spread(len(centers), palette) / size)
    fitted = _within(units, start, grid.edges[inside], groups, weights, palette)
    means = group_means(fitted, groups, weights)[groups]
    # Enlarged by as much as `emphasized` shrinks them at the default emphasis.
    return np.asarray(means + (fitted - means) / (1 - DEFAULT_EMPHASIS))


def pushes_apart(
    grid: Grid,
    points: Floats,
    groups: Ints,
    regions: Ints,
    weights: Floats,
    palette: Palette,
    emphasis: float,
) -> Floats:
    """For each unit, the shift of its region's color away from gray and from those it touches."""
    start = _targets(points, groups, regions, weights, DEFAULT_EMPHASIS)
    sides, solid, colors = np.sort(regions[grid.edges], axis=1), solid_of(palette), start.copy()
    a, b = np.unique(sides[sides[:, 0] != sides[:, 1]], axis=0).T
    for _ in range(_PUSHES):
        between = colors[a] - colors[b]
        apart = np.linalg.norm(between, axis=1, keepdims=True) + 1e-9
        steps, shifts = between / apart * (_REGIONS_APART - apart).clip(0), np.zeros(colors.shape)
        np.add.at(shifts, a, steps)
        np.subtract.at(shifts, b, steps)
        if palette.dimensions == 3:
            chroma = np.linalg.norm(colors[:, 1:], axis=1, keepdims=True) + 1e-9
            shifts[:, 1:] += colors[:, 1:] / chroma * (_REGION_CHROMA - chroma).clip(0)
        if not (moved := shifts.any(axis=1)).any():
            break
        colors[moved] = pressed_into(solid, colors[moved] + shifts[moved] / 4)
    return np.asarray(min(1, emphasis / DEFAULT_EMPHASIS) * (colors - start)[regions])


def emphasized(
    points: Floats,
    pushes: Floats,
    groups: Ints,
    clusters: Ints,
    weights: Floats,
    palette: Palette,
    emphasis: float,
) -> Floats:
    """Each point moved toward its cluster's mean, by the share `emphasis`, and by its `pushes`.

    A cluster's color depends on no other cluster on show, so it stays when another is split.
    """
    own = group_means(points, clusters, weights)
    targets = _targets(points, groups, clusters, weights, emphasis)
    targets = targets + group_means(pushes, clusters, weights)
    moved = targets[clusters] + (1 - emphasis) * (points - own[clusters])
    pressed = pressed_into(solid_of(palette), moved)
    return np.asarray(moved + min(1, emphasis / DEFAULT_EMPHASIS) * (pressed - moved))


def _targets(
    points: Floats, groups: Ints, clusters: Ints, weights: Floats, emphasis: float
) -> Floats:
    """Each cluster's mean color; for a part of a group, with its difference exaggerated."""
    own = group_means(points, clusters, weights)
    if not groups.any():
        return own
    wider = group_means(group_means(points, groups, weights)[groups], clusters, weights)
    return np.asarray(own + _PARTS_APART * min(1, emphasis / DEFAULT_EMPHASIS) * (own - wider))


def _inner_spread(count: int, palette: Palette) -> float:
    """The root mean square distance of the units from their cluster's color."""
    return palette.spread * (_INNER_SPREAD[0] + _INNER_SPREAD[1] / count)


def _between(centers: Floats, start: Floats, touching: Ints, palette: Palette) -> Floats:
    """The groups' colors: spaced like their centers, vivid, and distinct where groups touch."""
    count, is_full = len(centers), palette.dimensions == 3
    solid = solid_of(palette, 0.6 * _inner_spread(count, palette))
    others, wanted = ~np.eye(count, dtype=bool), cdist(centers, centers)
    wanted *= palette.spread / (wanted[others].mean() or 1)
    # Centered without weights, or a group with most of the rows would be gray, of no stable hue.
    start = palette.middle + start - start.mean(axis=0)
    least_apart = others * _APART
    least_apart[tuple(touching.T)] = least_apart[tuple(touching.T[::-1])] = _TOUCHING_APART
    # With few groups there is room to keep all equally light, which looks calmer.
    lightness_weight = is_full * 1.5 / count
    # The direction perpendicular to each start's hue. Moving along it is penalized.
    hues = np.arctan2(start[:, 2], start[:, 1])
    firmness = is_full * np.sqrt(6 / count) * np.minimum(np.hypot(*start[:, 1:].T) / 12, 1)
    sideways = np.column_stack([0 * hues, np.sin(hues), -np.cos(hues)]) * firmness[:, None]
    # A yellow as dark as the others would be olive.
    lightness = palette.middle[0] + _LIGHTER_YELLOW * np.exp(
        -(((np.degrees(hues) - 100) / 30) ** 2)
    )

    vivid = is_full * _VIVID

    def objective(colors: Floats) -> tuple[float, Floats]:
        gradient = np.empty(colors.shape)
        cost = _between_cost(
            colors,
            (wanted, least_apart, start, sideways),
            lightness,
            lightness_weight,
            vivid,
            gradient,
        )
        return cost + gamut_penalty(colors, solid, gradient), gradient

    # Clusters around one center, such as a core and its shell, need jitter to separate.
    jitter = np.random.default_rng(0).normal(0, 0.1, start.shape) * [1, 1, is_full]
    return lbfgs(objective, start + jitter, np.ones(count), 200)[0]


@brief_kernel
def _between_cost(
    colors: Floats,
    targets: tuple[Floats, Floats, Floats, Floats],
    lightness: Floats,
    lightness_weight: float,
    vivid: float,
    gradient: Floats,
) -> float:
    """The objective of `_between`, without the gamut term. Fills `gradient`.

    It is divided by the weight of crowding, so that crowding cannot outweigh the gamut term.
    """
    (wanted, least_apart, start, sideways), cost = targets, 0.0
    for own in range(len(colors)):
        color, slope = colors[own], gradient[own]
        turned, lighter = 0.0, color[0] - lightness[own]
        for axis in range(3):
            turned += color[axis] * sideways[own, axis]
        chroma = math.sqrt(color[1] ** 2 + color[2] ** 2 + 1e-12)
        pale = vivid - chroma if chroma < vivid else 0.0
        cost += pale**2 + lightness_weight * lighter**2 + turned**2
        for axis in range(3):
            strayed = color[axis] - start[own, axis]
            cost += _STAYING * strayed**2
            slope[axis] = 2 * (_STAYING * strayed + turned * sideways[own, axis])
            slope[axis] += (
                -2 * pale / chroma * color[axis] if axis else 2 * lightness_weight * lighter
            )
        for other in range(len(colors)):
            apart = 1e-12
            for axis in range(3):
                apart += (color[axis] - colors[other, axis]) ** 2
            apart = math.sqrt(apart)
            residual, stress_weight = apart - wanted[own, other], _STRESS / len(colors)
            crowding = least_apart[own, other] - apart if apart < least_apart[own, other] else 0.0
            cost += stress_weight * residual**2 + _CROWDING * crowding**2
            pull = 4 * (stress_weight * residual - _CROWDING * crowding) / apart
            for axis in range(3):
                slope[axis] += pull * (color[axis] - colors[other, axis])
        for axis in range(3):
            slope[axis] /= _CROWDING
    return cost / _CROWDING


def _within(
    units: Floats, start: Floats, edges: Ints, groups: Ints, weights: Floats, palette: Palette
) -> Floats:
    """The units' colors, fitted to the distances along `edges`, on one scale for all groups."""
    lengths, solid = pair_distances(units, edges), solid_of(palette)
    if not lengths.any():
        return start
    scale = best_scale(lengths, pair_distances(start, edges))
    degrees = np.maximum(np.bincount(edges.ravel(), minlength=len(units)), 1).astype(np.float64)
    allowed = _BEND * scale * np.linalg.norm(bends_of(units, edges, degrees), axis=1)
    sizes, start = np.bincount(groups), np.ascontiguousarray(start)
    weights = weights * (sizes / np.bincount(groups, weights))[groups]
    net = Net(edges, scale * lengths, degrees, allowed, start, _TIES)

    def objective(colors: Floats) -> tuple[float, Floats]:
        gradient = np.empty(colors.shape)
        cost = _drift_cost(colors, start, groups, weights, np.empty((len(sizes), 4)), gradient)
        return cost + net_cost(colors, net, solid, gradient), gradient

    return lbfgs(objective, start, degrees, 50)[0]


@brief_kernel
def _drift_cost(
    colors: Floats, start: Floats, groups: Ints, weights: Floats, drifts: Floats, gradient: Floats
) -> float:
    """The penalty on each group's mean color for moving from its start. Fills `gradient`.

    A group's weights sum to its size. `drifts` is scratch space for each group's sums and size.
    """
    cost = 0.0
    for group in range(len(drifts)):
        for axis in range(4):
            drifts[group, axis] = 0
    for unit in range(len(groups)):
        drifts[groups[unit], 3] += 1
        for axis in range(3):
            drifts[groups[unit], axis] += weights[unit] * (colors[unit, axis] - start[unit, axis])
    for unit in range(len(groups)):
        for axis in range(3):
            drift = drifts[groups[unit], axis] / drifts[groups[unit], 3]
            cost, gradient[unit, axis] = cost + drift * drift, 2 * weights[unit] * drift
    return cost
