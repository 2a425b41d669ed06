"""What parts two clusters that touch on the map: a gap, a dip in density, or nothing."""

import numpy as np
import pandas as pd

from som_widget.base.arrays import Ints
from som_widget.base.blas import serial_blas
from som_widget.clustering.graph.dips import dip_between
from som_widget.clustering.graph.evidence import USUAL_BOTTLENECK, bottleneck_between
from som_widget.clustering.graph.natural_groups import MappedGroups
from som_widget.clustering.graph.snn import coarsened
from som_widget.grid import Grid

_GAP = 0.05  # the bottleneck below which hardly any row has a neighbor on the other side
_STRENGTHS = {"gradual": (0.0, 0.33), "dip": (0.34, 0.89), "gap": (0.9, 1.0)}
KINDS = tuple(_STRENGTHS)
BORDER_TYPES = {"a": np.int64, "b": np.int64, "kind": str, "strength": np.float64}


def borders_of(grid: Grid, labels: Ints, natural: MappedGroups) -> pd.DataFrame:
    """`labels` has each unit's cluster. A border within one natural group is always gradual."""
    sides = labels[grid.edges]
    pairs = np.unique(np.sort(sides[sides[:, 0] != sides[:, 1]], axis=1), axis=0)
    graph, count = natural.graph, labels.max() + 1
    own = labels[natural.sample.units]
    shared = np.zeros((count, natural.groups.max() + 1))
    np.add.at(shared, (own, natural.groups), 1)
    # The natural groups that most of a cluster is, and those that are mostly in it.
    holds = (shared > shared.sum(axis=0) / 2) | (shared == shared.max(axis=1, keepdims=True))
    links, found = coarsened(graph.links, own), []
    with serial_blas():
        for a, b in pairs.tolist():
            first, second = np.flatnonzero(own == a), np.flatnonzero(own == b)
            kind, strength = "gradual", 0.0
            if len(first) and len(second):
                bottleneck = bottleneck_between(graph, first, second) if links[a, b] else 0.0
                depth = dip_between(graph.points[first], graph.points[second]).depth
                if not (holds[a] & holds[b]).any():
                    kind = "gap" if bottleneck < _GAP else "dip"
                strength = max(1 - bottleneck / USUAL_BOTTLENECK, depth if kind != "gradual" else 0)
            found.append((a, b, kind, float(np.clip(strength, *_STRENGTHS[kind]))))
    return pd.DataFrame(found, columns=list(BORDER_TYPES)).astype(BORDER_TYPES)
