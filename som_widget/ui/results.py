"""The results that the browser draws, as named parts, made from one snapshot and sent together.

To add a part, list it in `PARTS`, declare it in `MapTraits`, and `put` it in `_parts_for`.
"""

import itertools
import sys
import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from som_widget.analysis.comparison import Compared
from som_widget.analysis.report import ClusterReport
from som_widget.analysis.selection import NamedClasses
from som_widget.analysis.snapshot import Snapshot
from som_widget.analysis.trained import TrainedMap
from som_widget.base.arrays import Ints
from som_widget.color import colour_science
from som_widget.scene.pins import Pins, pins_of
from som_widget.scene.saved_outlines import SavedOutline, saved_outlines
from som_widget.scene.scene import Scene, scene_of
from som_widget.scene.world_shapes import world_shapes
from som_widget.ui import descriptions, payloads, world_payloads
from som_widget.ui.notes import Notes
from som_widget.ui.saved_cards import saved_cards
from som_widget.ui.wire import Payload, as_payload, packed

Changes = dict[str, tuple[Any, Any]]  # the old and the new value of each part, by name
PARTS = (
    "_classes",
    "_color_key",
    "_colors",
    "_column",
    "_compared",
    "_density",
    "_frame",
    "_history",
    "_labels",
    "_layers",
    "_map",
    "_menus",
    "_pins",
    "_regions",
    "_relief",
    "_report",
    "_saved_cards",
    "_saved_outlines",
    "_scores",
    "_selected_marks",
    "_selected_units",
    "_stability",
    "_status",
    "_values",
    "_visions",
    "_world",
    "_world_chosen",
    "_world_countries",
    "_world_values",
)


class Inputs(NamedTuple):
    """All that the parts are made from."""

    snapshot: Snapshot
    notes: Notes
    selection: list[int]
    epoch: int | None
    layer: str
    has_rows: bool
    preview: str
    compared: Compared | None


class _Part(NamedTuple):
    """A part's value, and the objects that it was made from: it is remade when they change."""

    sources: tuple[object, ...]
    value: Any
    version: int


_NO_PARTS = {name: _Part((), None, 0) for name in PARTS}


class Results:
    """The current parts. `send` is called with the names of those that the browser must get."""

    def __init__(self, send: Callable[[list[str]], None]) -> None:
        self._send = send
        self._parts: Mapping[str, _Part] = _NO_PARTS
        self._tickets, self._newest = itertools.count(1), 0
        self._sending = threading.RLock()  # so that messages leave in the order of the swaps

    def __getitem__(self, name: str) -> Any:
        return self._parts[name].value

    def state(self, names: list[str]) -> Payload:
        """These parts, packed, and all parts' versions, by which the browser notices a loss."""
        parts = self._parts
        state = {name: packed(parts[name].value, parts[name].version) for name in names}
        return state | {"_versions": {name: part.version for name, part in parts.items()}}

    def publish(self, gather: Callable[[], Inputs]) -> Changes:
        """Remake the parts from `gather()`, and send those that have changed.

        Any thread may call it. The parts are made outside the lock, and the latest call wins.
        """
        ticket = next(self._tickets)  # first, so that a later ticket never has older inputs unsent
        parts = _parts_for(gather(), self._parts, ticket)
        with self._sending:
            if ticket < self._newest:
                return {}
            old, self._newest = self._parts, ticket
            changed = [name for name in PARTS if not _same(old[name].sources, parts[name].sources)]
            self._parts = {name: parts[name] if name in changed else old[name] for name in PARTS}
            if changed:
                self._send(changed)
        return {name: (old[name].value, parts[name].value) for name in changed}

    def resend(self, held: Mapping[str, object]) -> None:
        """Send the parts of which the browser holds another version."""
        with self._sending:
            self._send([name for name in PARTS if held.get(name) != self._parts[name].version])

    def send_versions(self) -> None:
        with self._sending:
            self._send([])

    def close(self) -> None:
        """Drop all parts, and ignore any `publish` that is still running."""
        with self._sending:
            self._parts, self._newest = _NO_PARTS, sys.maxsize


def _parts_for(inputs: Inputs, last: Mapping[str, _Part], version: int) -> dict[str, _Part]:
    snapshot, notes, selection, epoch, layer, has_rows, preview, compared = inputs
    trained, parts = snapshot.trained, dict[str, _Part]()
    scene = scene_of(snapshot, notes.given_names, layer) if trained else None

    def put(name: str, make: Callable[..., Any], *sources: Any) -> None:
        """Reuse a part if its sources are unchanged. It is None if its first source is."""
        if _same(last[name].sources, sources):
            parts[name] = last[name]
        else:
            parts[name] = _Part(sources, None if sources[0] is None else make(*sources), version)

    put("_menus", payloads.menus, has_rows)
    put("_map", payloads.the_map, trained, scene and scene.ground)
    put("_layers", lambda *_: scene and payloads.layers(scene.layers), trained, snapshot.density)
    put("_column", descriptions.column_layer, scene and scene.column)
    put(
        "_values",
        descriptions.marked_values,
        trained and trained.rows,
        scene and scene.ground.marks,
    )
    pinned = scene and scene.geometry, snapshot.report, notes.found, notes.new_rows
    put("_pins", lambda *_: scene and _pins(pins_for(snapshot, scene, notes)), *pinned)
    put("_density", payloads.density, snapshot.density)
    put("_regions", payloads.geometry, scene and scene.geometry)
    put("_labels", as_payload, scene and scene.labels)
    put("_relief", lambda relief: relief, scene and scene.relief)
    prediction = trained.rows.prediction if trained and trained.rows else None
    put("_report", payloads.report, snapshot.report, notes.given_names, prediction)
    put("_stability", payloads.stability, snapshot.stability)
    put("_colors", payloads.colors, snapshot.colors)
    put("_color_key", payloads.color_key, snapshot.color_key)
    put("_scores", payloads.scores, snapshot.scores)
    put("_compared", payloads.compared, compared)
    put("_visions", payloads.visions, preview != "normal" or colour_science.is_imported())
    put("_history", payloads.history, snapshot.history)
    put("_frame", payloads.frame, snapshot.frame_at(epoch))
    saved = notes.classes.rows
    put("_saved_cards", saved_cards, trained and trained.rows, saved)
    outlined = scene and scene.geometry, saved
    put("_saved_outlines", lambda *_: scene and outlines_for(snapshot, scene, notes), *outlined)
    report = snapshot.report if selection else None
    put("_selected_units", _selected_units, selection, trained, notes.picked, report)
    marks = scene.ground.marks if scene and selection else None
    put("_selected_marks", lambda *_: marks and np.isin(marks.rows, selection), marks, selection)
    put("_classes", _classes, notes.classes, selection, notes.held, notes.former_names)
    # The world is there during training already, so that the layout holds still.
    table = trained.table if trained else snapshot.history and snapshot.history.table
    has_world, countries = table and table.country is not None, scene and scene.countries
    put("_world", world_payloads.shapes, world_shapes() if has_world else None)
    put("_world_countries", world_payloads.countries, countries)
    put("_world_values", as_payload, scene and scene.own_values)
    put("_world_chosen", world_payloads.chosen, countries, selection, notes.found)
    status = replace(snapshot.status, error=snapshot.status.error or notes.error)
    put("_status", lambda *_: as_payload(status), *as_payload(status).values())
    return parts


def _same(a: tuple[object, ...], b: tuple[object, ...]) -> bool:
    both = zip(a, b, strict=False)
    return len(a) == len(b) and all(
        x is y or (isinstance(x, str | float) and x == y) for x, y in both
    )


def _selected_units(
    selection: list[int],
    trained: TrainedMap | None,
    picked: tuple[TrainedMap, list[int], list[int]] | None,
    report: ClusterReport | None,
) -> list[int]:
    """The units that the user clicked, or the region's, that give this selection; else its BMUs."""
    if picked and picked[0] is trained and picked[2] == selection:
        return picked[1]  # with the empty ones, which hold no selected row
    if report is not None:
        labels = report.regions.labels
        region = labels[selection[0]]
        if region >= 0 and np.array_equal(np.flatnonzero(labels == region), selection):
            return list(np.flatnonzero(report.regions.units == region).tolist())
    units = (
        np.unique(trained.rows.bmus[selection]) if trained and trained.rows else np.empty(0, int)
    )
    return list(units[units >= 0].tolist())


def _classes(
    classes: NamedClasses, selection: list[int], held: Ints | None, former: tuple[str, ...]
) -> Payload:
    return {
        "selected": len(selection),
        "chosen": [
            name
            for name, rows in classes.rows.items()
            if len(rows) == len(selection) and np.array_equal(rows, selection)
        ],
        "held": 0 if held is None else len(held),
        "named": [[name, len(rows)] for name, rows in classes.rows.items()],
        "formerNames": [[name, len(classes.rows[name])] for name in former if name in classes.rows],
        "canUndo": classes.before is not None,
    }


def _pins(pins: Pins | None) -> Payload | None:
    return None if pins is None else as_payload(pins)


def outlines_for(snapshot: Snapshot, scene: Scene, notes: Notes) -> list[SavedOutline]:
    rows, marks = snapshot.ready().rows, scene.ground.marks
    if rows is None or marks is None or scene.geometry is None:
        return []
    return saved_outlines(rows, marks, scene.geometry, notes.classes.rows)


def pins_for(snapshot: Snapshot, scene: Scene, notes: Notes) -> Pins | None:
    rows, marks, report = snapshot.ready().rows, scene.ground.marks, snapshot.report
    if rows is None or marks is None or report is None or scene.geometry is None:
        return None
    return pins_of(rows, marks, scene.geometry, report.regions, notes.found, notes.new_rows)
