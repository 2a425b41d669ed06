"""Colors that are true on two levels: between clusters, and within each."""

import math

import numpy as np
from scipy.spatial.distance import cdist

from som_widget.base.arrays import Floats, Ints
from som_widget.base.groups import group_means
from som_widget.base.jit import brief_kernel
from som_widget.color.palettes import Palette
from som_widget.coloring.orientation import solid_of
from som_widget.grid import Grid, pair_distances
from som_widget.projection.descent import descend
from som_widget.projection.solid import (
    Net,
    bends_of,
    best_scale,
    gamut_penalty,
    net_cost,
    pressed_into,
)

OPENING = 0.4  # the emphasis from which the two levels have wholly replaced the one
# Lengths are in the palette's units.
_APART, _TOUCHING_APART = 15.0, 27.5
# The weights of the data's distances, of those two, and of staying near the true colors' mean.
_TRUTH, _CROWDING, _STAYING = 3.0, 25.0, 0.05
_LIGHTER_YELLOW = 33.0
_VIVID = 33.0  # the chroma that a cluster's color should have
# The units' distance from their cluster's color, over that between clusters: the least, and the
# further room that the clusters share.
_VARIETY = 0.13, 0.2
_BEND = 0.6  # the share of the map's own bending that is free
_TIES = np.array([0.05, 0.005, 0.005])  # to the start: of lightness, and of hue and chroma
_PARTS_APART = 0.8  # how much farther than true the parts of a split cluster move from each other


def two_levels(
    grid: Grid, units: Floats, points: Floats, groups: Ints, weights: Floats, palette: Palette
) -> Floats:
    """`points`, with each group moved to a color of its own, and its units refitted around that."""
    sides = groups[grid.edges]
    means, inside = group_means(points, groups, weights), sides[:, 0] == sides[:, 1]
    centers = _between(group_means(units, groups, weights), means, sides[~inside], palette)
    # In hue more than in lightness, which would read as relief.
    offsets = (points - means[groups]) * [0.4 if palette.dimensions == 3 else 1, 1, 1]
    size = np.sqrt(np.average((offsets**2).sum(axis=1), weights=weights))
    start = centers[groups] + offsets * (size and _variety(len(centers), palette) / size)
    fitted = _within(units, start, grid.edges[inside], groups, weights, palette)
    means = group_means(fitted, groups, weights)[groups]
    return np.asarray(means + (fitted - means) / (1 - OPENING))  # as the opening will shrink them


def emphasized(
    points: Floats, groups: Ints, clusters: Ints, weights: Floats, palette: Palette, emphasis: float
) -> Floats:
    """Each point moved toward its cluster's mean.

    `groups` are the clusters as found. A cluster's color depends on no other cluster on show, so
    it stays when another is split.
    """
    own = group_means(points, clusters, weights)
    if groups.any():
        wider = group_means(group_means(points, groups, weights)[groups], clusters, weights)
        targets = own + _PARTS_APART * min(1, emphasis / OPENING) * (own - wider)
    else:
        targets = own
    moved = targets[clusters] + (1 - emphasis) * (points - own[clusters])
    pressed = pressed_into(solid_of(palette), moved)
    return np.asarray(moved + min(1, emphasis / OPENING) * (pressed - moved))


def _variety(count: int, palette: Palette) -> float:
    return palette.spread * (_VARIETY[0] + _VARIETY[1] / count)


def _between(centers: Floats, start: Floats, touching: Ints, palette: Palette) -> Floats:
    """Colors for the groups: as far apart as their centers, vivid, and none like a neighbor's."""
    count, is_full = len(centers), palette.dimensions == 3
    solid = solid_of(palette, 0.6 * _variety(count, palette))
    others, wanted = ~np.eye(count, dtype=bool), cdist(centers, centers)
    wanted *= palette.spread / (wanted[others].mean() or 1)
    # Around their own middle, or a group that holds most rows would be gray, and of any hue.
    start = palette.middle + start - start.mean(axis=0)
    room = others * _APART
    room[tuple(touching.T)] = room[tuple(touching.T[::-1])] = _TOUCHING_APART
    # With few groups there is room to keep all equally light, which looks calmer.
    level = is_full * 1.5 / count
    # Across each start's hue, from which a color should not turn far.
    hues = np.arctan2(start[:, 2], start[:, 1])
    firmness = is_full * np.sqrt(6 / count) * np.minimum(np.hypot(*start[:, 1:].T) / 12, 1)
    sideways = np.column_stack([0 * hues, np.sin(hues), -np.cos(hues)]) * firmness[:, None]
    # A yellow as dark as the others would be olive.
    usual = palette.middle[0] + _LIGHTER_YELLOW * np.exp(-(((np.degrees(hues) - 100) / 30) ** 2))

    vivid = is_full * _VIVID

    def objective(colors: Floats) -> tuple[float, Floats]:
        gradient = np.empty(colors.shape)
        cost = _placing(colors, (wanted, room, start, sideways), usual, level, vivid, gradient)
        return cost + gamut_penalty(colors, solid, gradient), gradient

    # Clusters around one center, such as a core and its shell, need a first push to part.
    nudges = np.random.default_rng(0).normal(0, 0.1, start.shape) * [1, 1, is_full]
    return descend(objective, start + nudges, np.ones(count), 200)[0]


@brief_kernel
def _placing(
    colors: Floats,
    aims: tuple[Floats, Floats, Floats, Floats],
    usual: Floats,
    level: float,
    vivid: float,
    gradient: Floats,
) -> float:
    """The cost that `_between` lowers, over that of crowding, which must not outdo the walls."""
    (wanted, room, start, sideways), cost = aims, 0.0
    for own in range(len(colors)):
        color, slope = colors[own], gradient[own]
        turned, lighter = 0.0, color[0] - usual[own]
        for axis in range(3):
            turned += color[axis] * sideways[own, axis]
        chroma = math.sqrt(color[1] ** 2 + color[2] ** 2 + 1e-12)
        pale = vivid - chroma if chroma < vivid else 0.0
        cost += pale**2 + level * lighter**2 + turned**2
        for axis in range(3):
            strayed = color[axis] - start[own, axis]
            cost += _STAYING * strayed**2
            slope[axis] = 2 * (_STAYING * strayed + turned * sideways[own, axis])
            slope[axis] += -2 * pale / chroma * color[axis] if axis else 2 * level * lighter
        for other in range(len(colors)):
            apart = 1e-12
            for axis in range(3):
                apart += (color[axis] - colors[other, axis]) ** 2
            apart = math.sqrt(apart)
            misfit, truth = apart - wanted[own, other], _TRUTH / len(colors)
            crowding = room[own, other] - apart if apart < room[own, other] else 0.0
            cost += truth * misfit**2 + _CROWDING * crowding**2
            pull = 4 * (truth * misfit - _CROWDING * crowding) / apart
            for axis in range(3):
                slope[axis] += pull * (color[axis] - colors[other, axis])
        for axis in range(3):
            slope[axis] /= _CROWDING
    return cost / _CROWDING


def _within(
    units: Floats, start: Floats, edges: Ints, groups: Ints, weights: Floats, palette: Palette
) -> Floats:
    """Colors whose steps follow the data's along these edges, on one scale for all groups."""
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
        cost = _drifting(colors, start, groups, weights, np.empty((len(sizes), 4)), gradient)
        return cost + net_cost(colors, net, solid, gradient), gradient

    return descend(objective, start, degrees, 50)[0]


@brief_kernel
def _drifting(
    colors: Floats, start: Floats, groups: Ints, weights: Floats, drifts: Floats, gradient: Floats
) -> float:
    """The cost of each group's mean leaving its start. A group's weights sum to its size.

    `drifts` is room for each group's three sums and its size.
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
