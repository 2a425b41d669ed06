"""A widget as one HTML file that needs no kernel and no network."""

import base64
import html
import json
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np

from som_widget.analysis.countries import spellings_of
from som_widget.analysis.histograms import comparison
from som_widget.analysis.report import ClusterReport
from som_widget.analysis.roles import MOST_CLASSES
from som_widget.analysis.search import names_of
from som_widget.analysis.trained import MappedRows
from som_widget.base.arrays import Ints
from som_widget.features.facets import Facet
from som_widget.io.atomic import PathLike, replacing
from som_widget.scene.column_layers import COLUMN, column_layer
from som_widget.scene.marks import RowMarks
from som_widget.scene.world import Countries, own_values
from som_widget.ui import descriptions, payloads
from som_widget.ui.bundle import asset
from som_widget.ui.controller import Controller
from som_widget.ui.notes import Notes
from som_widget.ui.settings import MapTraits
from som_widget.ui.wire import Payload, packed

_TEMPLATE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<title>{title}</title>
<link rel="icon" href="data:,">
<style>{css}</style>
</head>
<body class="som-page">
<main>
<h1>{title}</h1>
<div id="som-map"></div>
<noscript>This map needs JavaScript.</noscript>
</main>
<script type="application/json" id="som-state">{state}</script>
<script>{script}</script>
</body>
</html>
"""
_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:"
_MOST_LAYER_BYTES = 1_500_000
_MOST_PROFILED, _MOST_GROUPS = 60, 60  # columns; regions, and saved selections
_MOST_ROW_CELLS = 1_000_000
_FEWEST_PROFILED_ROWS = 3


def export_page(controller: Controller, path: PathLike, title: str, with_rows: bool) -> None:
    """See `MapWidget.to_html`."""
    snapshot, traits = controller.wait_for_stability(), controller.traits
    state = traits.get_state(sorted(MapTraits.class_own_traits(sync=True)))
    state |= dict.fromkeys(["_history", "_frame", "_image_id", "_values", "_page"])
    if not with_rows:
        state["_world_values"] = None  # a country's values may be one row's
    scene = controller.scene(snapshot)
    if (rows := snapshot.ready().rows) and (marks := scene.ground.marks):
        selection, report = np.array(traits.selection, np.int64), snapshot.finished()[1]
        answers = _offline_answers(rows, marks, report, controller.notes, selection, with_rows)
        if countries := scene.countries:
            layers = answers["layers"] if with_rows else []
            answers["world"] = _world_answers(rows, marks, countries, layers)
        state["_page"] = packed(answers, 0)
        cards = [
            card
            if _is_profiled(card["size"], len(rows.bmus), with_rows)
            else card | dict.fromkeys(["summary", "rule", "rate"])
            for card in controller.results["_saved_cards"]
        ]
        state["_saved_cards"] = packed(cards, state["_saved_cards"]["_version"])
    _write_page(path, state, title)


def _offline_answers(
    rows: MappedRows,
    marks: RowMarks,
    report: ClusterReport,
    notes: Notes,
    selection: Ints,
    with_rows: bool,
) -> Payload:
    """Precomputed answers, from which `js/src/offline.ts` stands in for the kernel."""
    table, labels = rows.table, report.regions.labels
    most = min(_MOST_PROFILED, _MOST_ROW_CELLS // max(1, len(marks.rows)))
    # The columns that best separate the regions, in case there is no room for all.
    facets = [each.facet for each in report.summary.columns[:most]]
    groups = {
        **{
            f"region:{n}": np.flatnonzero(labels == n)
            for n in range(min(report.regions.n_clusters, _MOST_GROUPS))
        },
        **{
            f"saved:{name}": held for name, held in islice(notes.classes.rows.items(), _MOST_GROUPS)
        },
        **{f"label:{n}": held for n, held in enumerate(_rows_by_class(rows, marks))},
        **({"opening": selection} if len(selection) else {}),
        "nothing": selection[:0],
    }

    def is_profiled(held: Ints) -> bool:
        return _is_profiled(len(held), len(labels), with_rows)

    listed = payloads.listed_rows(rows)
    named = marks.rows if with_rows else listed
    countries = names_of(table).country_of(named)
    return {
        "layers": _layers(rows, [each.facet for each in report.summary.columns]),
        "columns": descriptions.scales(facets),
        "groups": {
            name: {
                "units": np.setdiff1d(rows.bmus[held], -1),
                "marks": np.packbits(np.isin(marks.rows, held)),
                "rows": len(held),
                "tallies": comparison(facets, len(labels), held, None)
                if is_profiled(held)
                else None,
                "rule": descriptions.selection_rule(rows, held) if is_profiled(held) else None,
            }
            for name, held in groups.items()
        },
        "marks": np.where(np.isin(named, marks.rows), np.searchsorted(marks.rows, named), -1),
        "countries": np.array(countries, np.int64),
        "spellings": {str(number): names for number, names in spellings_of(countries).items()},
        "values": descriptions.values(rows, marks.rows, facets, exact=True) if with_rows else None,
    }


def _world_answers(
    rows: MappedRows, marks: RowMarks, countries: Countries, layers: list[Payload]
) -> Payload:
    """Each mark's country, and the countries' own values under these column layers."""
    own = [own_values(rows, countries, column_layer(rows, layer["name"])) for layer in layers]
    return {"marks": countries.of_rows[marks.rows], "values": own}


def _is_profiled(size: int, count: int, with_rows: bool) -> bool:
    """A mean, a histogram or a rule of very few of `count` rows would reveal their values."""
    return with_rows or not 0 < min(size, count - size) < _FEWEST_PROFILED_ROWS


def _rows_by_class(rows: MappedRows, marks: RowMarks) -> list[Ints]:
    """For each of the label's classes in the key."""
    label, count = rows.table.label, len(marks.classes)
    if not count or (facet := rows.table.facets[label]) is None:
        return []
    classes = facet.take().clip(0, count - 1)
    return [np.flatnonzero(classes == at) for at in range(count)]


def _layers(rows: MappedRows, facets: list[Facet]) -> list[Payload]:
    """Column layers within the size limit: whole columns first, then single levels' shares."""
    names = [COLUMN + facet.key for facet in facets] + [
        f"{COLUMN}{facet.key}={level}"
        for facet in facets
        for at, level in enumerate(facet.labels[:MOST_CLASSES])
        if at != facet.outcome
    ]
    most = _MOST_LAYER_BYTES // (9 * rows.som.grid_.n_units + 2000)
    layers = []
    for name in names[:most]:
        with suppress(ValueError):  # a column with nothing in it
            layers.append(descriptions.column_layer(column_layer(rows, name)))
    return layers


def _write_page(path: PathLike, state: dict[str, Any], title: str) -> None:
    text = json.dumps(state, default=lambda data: base64.b64encode(data).decode(), allow_nan=False)
    page = _TEMPLATE.format(
        policy=_POLICY,
        title=html.escape(title),
        css=asset("widget.css"),
        state=text.replace("<", "\\u003c"),  # no name in the data can close the script element
        script=asset("page.js"),
    )
    with replacing(path) as file:
        file.write(page.encode())
