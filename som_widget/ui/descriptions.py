"""Payloads that describe rows and clusters in the user's units; see `js/src/state.ts`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from som_widget.analysis.histograms import bins_of
from som_widget.analysis.summary import Summary, Typical
from som_widget.analysis.trained import MappedRows
from som_widget.base.arrays import Floats, Ints
from som_widget.base.text import clipped
from som_widget.clustering.rules.query import as_query
from som_widget.clustering.rules.rule import Rule
from som_widget.clustering.rules.words import fit_in_words, phrases
from som_widget.color.ramps import palette_colors
from som_widget.color.spaces import to_bytes
from som_widget.features.facets import Facet
from som_widget.scene.column_layers import ColumnLayer
from som_widget.scene.layers import LONGEST_TEXT
from som_widget.scene.marks import RowMarks
from som_widget.ui.wire import Payload, as_payload

_MOST_COMPARED, _MOST_COMPARED_CELLS = 40, 4000  # in the heat map
_MOST_CELLS = 400_000  # of rows' values that are sent for tooltips
_MOST_EXACT = 2**24  # float32 holds every integer up to this


def summary(of: Summary) -> Payload:
    """The content of the cluster cards and the heat map."""
    most = min(_MOST_COMPARED, max(5, _MOST_COMPARED_CELLS // len(of.class_shares)))
    return {
        "columns": [
            _heading(each.facet) | {"cells": [_cell(each, at) for at in range(len(each.values))]}
            for each in of.columns[:most]
        ],
        "omitted": len(of.columns[most:]),
        "telling": [
            [_heading(of.columns[at].facet) | _cell(of.columns[at], cluster) for at in own]
            for cluster, own in enumerate(of.telling)
        ],
        "classes": [clipped(name, LONGEST_TEXT) for name in of.classes],
        "classShares": of.class_shares.round(4).tolist(),
    }


def _cell(typical: Typical, cluster: int) -> Payload:
    levels, labels = typical.levels, typical.facet.labels
    level = None if levels is None or not labels else labels[levels[cluster]]
    return {
        "value": _number(typical.values[cluster]),
        "overall": _number(typical.overall[cluster]),
        "level": level and clipped(level, LONGEST_TEXT),
        "difference": round(float(typical.differences[cluster]), 2),
    }


def rule(of: Rule) -> Payload | None:
    """None for a set of no rows or of all, which needs no rule."""
    if of.n_members in (0, of.n_rows):
        return None
    return {
        "phrases": phrases(of.conditions),
        "query": as_query(of.conditions),
        "fit": fit_in_words(of),
        "grade": of.grade,
    }


def selection_rule(rows: MappedRows, chosen: Ints) -> Payload | None:
    """None for a single row too, whose profile shows its own values."""
    if len(chosen) < 2:
        return None
    members = np.zeros(len(rows.bmus), bool)
    members[chosen] = True
    return rule(rows.table.rule_finder.rule_for(members))


def column_layer(layer: ColumnLayer) -> Payload:
    field, rgb = layer.field, layer.rgb
    drawn = field and as_payload(field) | {
        "palette": to_bytes(palette_colors(field.palette)),
        "values": _compact(np.asarray(field.values, np.float64)),
        "fade": None,
    }
    return as_payload(layer) | {
        "field": drawn,
        "fade": to_bytes(layer.fade),
        "rgb": None if rgb is None else to_bytes(rgb),
        "leading": None if layer.leading is None else layer.leading.astype(np.uint8),
        "shares": None if layer.shares is None else to_bytes(layer.shares),
        "colors": None if layer.colors is None else to_bytes(layer.colors),
    }


def scales(facets: Sequence[Facet]) -> list[Payload]:
    """Each column's heading and histogram bins."""
    return [_heading(facet) | _bins(facet) for facet in facets]


def marked_values(rows: MappedRows, marks: RowMarks) -> Payload | None:
    """All rows' values, for tooltips. None if too many: the browser then asks row by row."""
    cells = len(marks.rows) * (len(rows.table.described) + 3 * rows.table.has_names)
    is_whole = len(marks.rows) == rows.hits.sum()
    return (
        values(rows, marks.rows, rows.table.described)
        if is_whole and cells <= _MOST_CELLS
        else None
    )


def values(rows: MappedRows, chosen: Ints, facets: list[Facet], exact: bool = False) -> Payload:
    """The names and values of the `chosen` rows. Unless `exact`, numbers may be float32."""
    columns = []
    for facet in facets:
        own, levels = facet.take(chosen), list[str]()
        if facet.levels is not None:
            present = np.unique(own[~np.isnan(own)]).astype(np.int64)
            own = np.where(np.isnan(own), np.nan, np.searchsorted(present, own))
            levels = [clipped(facet.labels[at], LONGEST_TEXT) for at in present]
        sent = own if exact and not levels else _compact(own)
        columns.append(_heading(facet) | _bins(facet) | {"values": sent, "levels": levels})
    names = [clipped(name, LONGEST_TEXT) for name in rows.table.row_names(chosen)]
    return {"names": names, "columns": columns}


def _heading(facet: Facet) -> Payload:
    return {"name": clipped(facet.name, LONGEST_TEXT), "kind": facet.kind, "key": facet.key}


def _bins(facet: Facet) -> Payload:
    bins = bins_of(facet)
    return {
        "edges": bins.edges.tolist(),
        "ticks": bins.ticks,
        "labels": [clipped(label, LONGEST_TEXT) for label in bins.labels],
        "median": bins.median,
        "ordered": facet.ordered,
    }


def _compact(numbers: Floats) -> Any:
    """The numbers as float32, if that keeps six digits and their differences."""
    known = np.abs(numbers[~np.isnan(numbers) & (numbers != 0)])
    fits = not len(known) or (
        1e-30 < known.min() <= known.max() < _MOST_EXACT and np.ptp(known) >= 1e-3 * known.max()
    )
    return numbers.astype(np.float32) if fits else numbers


def _number(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None
