"""What parts two clusters that touch on the map: a gap, a dip in density, or nothing."""

import numpy as np
import pandas as pd

from som_widget.base.arrays import Floats, Ints
from som_widget.base.blas import serial_blas
from som_widget.clustering.graph.dips import dip_between
from som_widget.clustering.graph.evidence import USUAL_BOTTLENECK, bottleneck_between
from som_widget.clustering.graph.natural_groups import MappedGroups
from som_widget.clustering.graph.snn import SNNGraph, coarsened
from som_widget.grid import Grid

KINDS = ("gradual", "dip", "gap")
BORDER_TYPES = {"a": np.int64, "b": np.int64, "kind": str, "strength": np.float64}
_GAP = 0.9  # the strength from which hardly any row has a neighbor on the other side
_FAIR = 0.15  # of the smaller of a cluster and a group
_CHANCE_DIP = 2.0  # standard errors, which are taken off a dip's depth


def borders_of(grid: Grid, labels: Ints, natural: MappedGroups, nests: bool = True) -> pd.DataFrame:
    """`labels` has each unit's cluster. A border within one natural group is always gradual.

    Unless the clusters are known to nest with the groups, a fair share of a group counts.
    """
    sides = labels[grid.edges]
    pairs = np.unique(np.sort(sides[sides[:, 0] != sides[:, 1]], axis=1), axis=0)
    count, own = labels.max() + 1, labels[natural.sample.units]
    shared = np.zeros((count, natural.groups.max() + 1))
    np.add.at(shared, (own, natural.groups), 1)
    # The natural groups that most of a cluster is, and those that are mostly in it.
    holds = (shared > shared.sum(axis=0) / 2) | (shared == shared.max(axis=1, keepdims=True))
    if not nests:
        holds |= shared > _FAIR * np.minimum.outer(shared.sum(axis=1), shared.sum(axis=0))
    is_within = (holds[pairs[:, 0]] & holds[pairs[:, 1]]).any(axis=1)
    strengths = _minimax(pairs, _thinning(natural.graph, own, pairs), count)
    kinds = np.where(is_within, "gradual", np.where(strengths >= _GAP, "gap", "dip"))
    columns = zip(BORDER_TYPES, [*pairs.T, kinds, strengths], strict=True)
    return pd.DataFrame(dict(columns)).astype(BORDER_TYPES)


def _thinning(graph: SNNGraph, labels: Ints, pairs: Ints) -> Floats:
    """For each pair, from 0 to 1: the share of the edges, or of the density, that is lacking."""
    links, shares = coarsened(graph.links, labels), np.zeros(len(pairs))
    with serial_blas():
        for at, (a, b) in enumerate(pairs.tolist()):
            first, second = np.flatnonzero(labels == a), np.flatnonzero(labels == b)
            if len(first) and len(second):
                shares[at] = _thinning_between(graph, first, second) if links[a, b] else 1.0
    return shares


def _thinning_between(graph: SNNGraph, a: Ints, b: Ints) -> float:
    dip = dip_between(graph.points[a], graph.points[b])
    depth = dip.depth * (1 - _CHANCE_DIP / max(dip.z_score, _CHANCE_DIP))
    return max(depth, 1 - bottleneck_between(graph, a, b) / USUAL_BOTTLENECK)


def _minimax(pairs: Ints, weights: Floats, count: int) -> Floats:
    """For each pair, the largest weight on the best path between the two (Kruskal's algorithm).

    Two parts of a continuum can touch on a folded map though other rows lie between them.
    """
    joined, heights = np.arange(count), np.full(len(pairs), np.nan)
    for at in np.argsort(weights, kind="stable"):
        if np.isnan(heights[at]):
            joined[joined == joined[pairs[at, 1]]] = joined[pairs[at, 0]]
            heights[np.isnan(heights) & (joined[pairs[:, 0]] == joined[pairs[:, 1]])] = weights[at]
    return heights
