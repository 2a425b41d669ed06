"""How firmly the data part two linked groups: by a neck in the graph, or by a dip between them."""

import math
from typing import NamedTuple

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.base.dijkstra import new_heap, pop, push
from som_widget.base.jit import lean_kernel
from som_widget.base.ranks import median_of
from som_widget.clustering.graph.dips import dip_between
from som_widget.clustering.graph.snn import SMALLEST, SNNGraph

FLAT = 2.4  # the local dimension below which groups may well curve, and fool a straight line
MEASURABLE = 4  # and that below which a sample fills space enough to show its density
USUAL_NECK = 0.5  # of a border drawn through the thinnest place that a plain cloud offers
_NECK, _NECK_IN_A_LINE = 1.15, 3.0
_LINE_WIDTH = 0.15  # times the neighbors squared: the links across points on a line
_LONG = 2  # times as long as wide, from which a group is a band
_NECK_ALONE = 1.5  # the level from which a neck needs no dip to back it
_CHANCE_LINKS = 1.0  # added to both sides of a neck, since a few links prove nothing
_SOME_DIP, _SURE_DIP = 2.0, 4.5  # standard errors; chance reaches 4 among a large cloud's pairs
_DIP_IN_A_BAND = 3.0
_FEW_ROWS, _DIP_AMONG_FEW = 600, 2.5  # a small table has few pairs for chance to work on
_SHALLOWEST_DIP = 0.5  # that counts with no neck; the ends of a bent group make shallower ones


class Evidence(NamedTuple):
    dimension: float
    level: float  # from 1 up, chance does not explain the border


def evidence_between(graph: SNNGraph, a: Ints, b: Ints) -> Evidence:
    """`a` and `b` are the members of two groups."""
    dimension = graph.dimension(np.r_[a, b])
    across, width = _across_and_width(graph, a, b)
    level = _neck_level(across / width, dimension)
    if min(len(a), len(b)) < SMALLEST or level <= 0:
        return Evidence(dimension, 0.0)
    dip = dip_between(graph.points.take(a, 0), graph.points.take(b, 0))
    if dimension < FLAT or (dimension < MEASURABLE and _is_band(graph, a, b, width)):
        # A band that is one neighborhood wide has the chance necks of a line, but no dip.
        spread = 1 + math.log2(max(1, width / (_LINE_WIDTH * graph.neighbors**2)))
        as_band = _neck_level(across / width, min(dimension, spread))
        if graph.separate > 1 and dimension >= FLAT:
            as_band = 0  # beside true gaps, a thin place in one tube is a matter for a finer cut
        return Evidence(dimension, max(as_band, min(level, dip.sureness / _DIP_IN_A_BAND)))
    # A step from dense to sparse narrows the graph too, and is no valley.
    backed = math.sqrt(level * min(dip.sureness / _SOME_DIP, level))
    # A dip with no neck may be the bend of a tube; in few directions, peaks tell that better.
    alone = min(dip.sureness / _SURE_DIP, dip.depth / _SHALLOWEST_DIP) * (dimension >= MEASURABLE)
    if len(graph) <= _FEW_ROWS and across / width < USUAL_NECK:
        alone = max(alone, dip.sureness / _DIP_AMONG_FEW)
    return Evidence(dimension, max(level / _NECK_ALONE, backed, alone))


def _neck_level(neck: float, dimension: float) -> float:
    """1 at about the narrowest necks of clouds with no structure. The fewer directions a cloud
    spreads in, the fewer links cross it, and the more their number varies."""
    return -math.log(neck) / (_NECK + _NECK_IN_A_LINE / dimension**2)


def neck_between(graph: SNNGraph, a: Ints, b: Ints) -> float:
    """The links across the border, over those across the middle of the thinner group."""
    across, width = _across_and_width(graph, a, b)
    return across / width


def is_one_shape(graph: SNNGraph, a: Ints, b: Ints) -> bool:
    """Whether two groups are stretches of one band, or of a sheet that does not narrow at all."""
    across, width = _across_and_width(graph, a, b)
    return across / width > USUAL_NECK or _is_band(graph, a, b, width)


def _is_band(graph: SNNGraph, a: Ints, b: Ints, width: float) -> bool:
    neighborhoods_across = width / (_LINE_WIDTH * graph.neighbors**2)
    return min(len(a), len(b)) / graph.neighbors > _LONG * neighborhoods_across**2


def _across_and_width(graph: SNNGraph, a: Ints, b: Ints) -> tuple[float, float]:
    sides = np.zeros(len(graph), np.int64)
    sides[a], sides[b] = 1, 2
    links, widths = graph.links, []
    for members in (a, b):
        flux = np.zeros(3 * len(members) // 4 + 1)
        scratch = np.full(len(graph), np.inf), *new_heap(len(members) + links.nnz)
        across = _sweep(
            links.indptr, links.indices, links.data, graph.lengths, sides, members, flux, scratch
        )
        widths.append(median_of(flux[len(members) // 4 :]))
    return across + _CHANCE_LINKS, min(widths) + _CHANCE_LINKS


@lean_kernel
def _sweep(
    starts: Ints,
    ends: Ints,
    weights: Floats,
    lengths: Floats,
    sides: Ints,
    members: Ints,
    flux: Floats,
    scratch: tuple[Floats, Floats, Ints],
) -> float:
    """Returns the links that cross the border. Goes through one side by the way from there, and
    leaves in `flux` the links between the points that it has passed and those still ahead."""
    side, across, front = sides[members[0]], 0.0, 0.0
    (ways, keys, queue), size = scratch, 0  # the way of a point that is passed is -1
    for point in members:
        for link in range(starts[point], starts[point + 1]):
            if sides[ends[link]] == 3 - side:
                across += weights[link]
                ways[point] = 0
        if ways[point] == 0:
            size = push(keys, queue, size, 0.0, point)
    done = unreached = 0
    while done < len(flux):
        if size:
            way, point = keys[0], queue[0]
            size = pop(keys, queue, size)
        else:
            way, point, unreached = 0.0, members[unreached], unreached + 1
        if ways[point] < 0:
            continue
        ways[point] = -1
        for link in range(starts[point], starts[point + 1]):
            other = np.int64(ends[link])
            if sides[other] == side:
                front += -weights[link] if ways[other] < 0 else weights[link]
                if way + lengths[link] < ways[other]:
                    ways[other] = way + lengths[link]
                    size = push(keys, queue, size, ways[other], other)
        flux[done], done = front if front > 0 else 0.0, done + 1
    return across
