"""The evidence for a border between two linked groups: a bottleneck, or a dip in density.

The bottleneck is the weight of the edges that cross the border, over the typical weight of a sweep
cut through the thinner group. The local intrinsic dimension decides how far each test is trusted.
"""

import math
from typing import NamedTuple

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.base.dijkstra import new_heap, pop, push
from som_widget.base.jit import lean_kernel
from som_widget.base.ranks import median_of
from som_widget.clustering.graph.dips import Dip, dip_between
from som_widget.clustering.graph.snn import SMALLEST, SNNGraph

FLAT = 2.4  # the local dimension below which groups may curve, and fool a linear discriminant
MEASURABLE = 4  # and that below which a sample fills space enough to estimate its density
USUAL_BOTTLENECK = 0.5  # of a border through the thinnest place of a cloud with no structure
_CHANCE_LOG, _CHANCE_LOG_IN_A_LINE = 1.15, 3.0  # see `_bottleneck_level`
_LINE_WIDTH = 0.15  # times k squared: the weight of a cut through points on a line
_LONG = 2  # times as long as wide, from which a group is a band
_BOTTLENECK_ALONE = 1.5  # the level from which a bottleneck needs no dip to back it
_CHANCE_LINKS = 1.0  # added to both terms of a bottleneck, since a few edges prove nothing
_SOME_DIP, _DIP_IN_A_BAND = 2.0, 3.0  # z-scores that back a bottleneck
# The z-score of a dip that counts by itself, between two groups that are the whole table; and its
# rise with the logarithm of the number of such pairs, since each is a chance of a false alarm.
_SURE_DIP, _SURE_DIP_RISE = 2.75, 0.5
_SHALLOWEST_DIP = 0.4  # that counts by itself; the ends of a bent group make shallower ones
_EMPTY_DIP = 2.0  # the z-score that will do where the valley is empty: small groups reach no more


class Evidence(NamedTuple):
    dimension: float
    level: float  # from 1 up, chance does not explain the border


def evidence_between(graph: SNNGraph, a: Ints, b: Ints) -> Evidence:
    """`a` and `b` are the members of two groups."""
    dimension = graph.dimension(np.r_[a, b])
    across, width = _across_and_width(graph, a, b)
    level = _bottleneck_level(across / width, dimension)
    if min(len(a), len(b)) < SMALLEST or level <= 0:
        return Evidence(dimension, 0.0)
    dip = dip_between(graph.points.take(a, 0), graph.points.take(b, 0))
    if dimension < FLAT or (dimension < MEASURABLE and _is_band(graph, a, b, width)):
        # A band that is one neighborhood wide has the chance bottlenecks of a line, but no dip.
        spread = 1 + math.log2(max(1, width / (_LINE_WIDTH * graph.neighbors**2)))
        as_band = _bottleneck_level(across / width, min(dimension, spread))
        if graph.n_separate > 1 and dimension >= FLAT:
            as_band = 0  # beside true gaps, a thin place in one tube is a matter for a finer cut
        return Evidence(dimension, max(as_band, min(level, dip.z_score / _DIP_IN_A_BAND)))
    # A step from dense to sparse narrows the graph too, and is no valley.
    backed = math.sqrt(level * min(dip.z_score / _SOME_DIP, level))
    # A dip with no bottleneck may be the bend of a tube; in few dimensions, peaks tell that better.
    alone = _dip_level(dip, len(graph) / (len(a) + len(b))) if dimension >= MEASURABLE else 0.0
    return Evidence(dimension, max(level / _BOTTLENECK_ALONE, backed, alone))


def _dip_level(dip: Dip, pairs: float) -> float:
    """A dip on a scale where 1 is beyond chance, in a table with room for so many such pairs."""
    sure = min(
        dip.z_score / (_SURE_DIP + _SURE_DIP_RISE * math.log(pairs)), dip.depth / _SHALLOWEST_DIP
    )
    return max(sure, dip.z_score * dip.depth**2 / _EMPTY_DIP)


def _bottleneck_level(bottleneck: float, dimension: float) -> float:
    """A bottleneck on a scale where 1 is about the narrowest in clouds with no structure.

    In fewer dimensions fewer edges cross a cloud, and their number varies more.
    """
    return -math.log(bottleneck) / (_CHANCE_LOG + _CHANCE_LOG_IN_A_LINE / dimension**2)


def bottleneck_between(graph: SNNGraph, a: Ints, b: Ints) -> float:
    """The weight across the border, over that across the middle of the thinner group."""
    across, width = _across_and_width(graph, a, b)
    return across / width


def is_one_shape(graph: SNNGraph, a: Ints, b: Ints) -> bool:
    """Whether two groups are stretches of one band, or of a sheet that does not narrow at all."""
    across, width = _across_and_width(graph, a, b)
    return across / width > USUAL_BOTTLENECK or _is_band(graph, a, b, width)


def _is_band(graph: SNNGraph, a: Ints, b: Ints, width: float) -> bool:
    neighborhoods_across = width / (_LINE_WIDTH * graph.neighbors**2)
    return min(len(a), len(b)) / graph.neighbors > _LONG * neighborhoods_across**2


def _across_and_width(graph: SNNGraph, a: Ints, b: Ints) -> tuple[float, float]:
    sides = np.zeros(len(graph), np.int64)
    sides[a], sides[b] = 1, 2
    links, widths = graph.links, []
    for members in (a, b):
        cuts = np.zeros(3 * len(members) // 4 + 1)
        scratch = np.full(len(graph), np.inf), *new_heap(len(members) + links.nnz)
        across = _sweep(
            links.indptr, links.indices, links.data, graph.lengths, sides, members, cuts, scratch
        )
        widths.append(median_of(cuts[len(members) // 4 :]))
    return across + _CHANCE_LINKS, min(widths) + _CHANCE_LINKS


@lean_kernel
def _sweep(
    starts: Ints,
    ends: Ints,
    weights: Floats,
    lengths: Floats,
    sides: Ints,
    members: Ints,
    cuts: Floats,
    scratch: tuple[Floats, Floats, Ints],
) -> float:
    """Returns the weight across the border, and fills `cuts` with the sweep cuts of one side.

    Dijkstra's algorithm visits that side's `members` by their distance from the border. Each cut
    is the weight between the points visited so far and the others.
    """
    side, across, front = sides[members[0]], 0.0, 0.0
    (distances, keys, queue), size = scratch, 0  # a visited point's distance is -1
    for point in members:
        for link in range(starts[point], starts[point + 1]):
            if sides[ends[link]] == 3 - side:
                across += weights[link]
                distances[point] = 0
        if distances[point] == 0:
            size = push(keys, queue, size, 0.0, point)
    done = unreached = 0
    while done < len(cuts):
        if size:
            distance, point = keys[0], queue[0]
            size = pop(keys, queue, size)
        else:
            distance, point, unreached = 0.0, members[unreached], unreached + 1
        if distances[point] < 0:
            continue
        distances[point] = -1
        for link in range(starts[point], starts[point + 1]):
            other = np.int64(ends[link])
            if sides[other] == side:
                front += -weights[link] if distances[other] < 0 else weights[link]
                if distance + lengths[link] < distances[other]:
                    distances[other] = distance + lengths[link]
                    size = push(keys, queue, size, distances[other], other)
        cuts[done], done = front if front > 0 else 0.0, done + 1
    return across
