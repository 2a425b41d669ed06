"""Answers to the browser's questions, for data too large to send unasked.

To add a question, list a function of the controller, the rows and the message in
`Questions.answer`. `js/src/answers.ts` has the types.
"""

from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from som_widget.analysis.histograms import comparison
from som_widget.analysis.paging import cell_texts, in_order, sort_keys
from som_widget.analysis.row_results import nearest_rows
from som_widget.analysis.saving import save_exploration
from som_widget.analysis.search import names_of
from som_widget.analysis.trained import MappedRows
from som_widget.base import checks
from som_widget.base.arrays import Ints
from som_widget.base.text import clipped
from som_widget.features.column_types import holds_numbers
from som_widget.io.writing import pieces_of
from som_widget.scene.layers import LONGEST_TEXT
from som_widget.ui import column_choices, descriptions
from som_widget.ui.controller import Controller
from som_widget.ui.wire import Payload, field_of

_SUGGESTIONS, _SIMILAR = 8, 5
_PAGE_ROWS, _PAGE_COLUMNS = 50, 40
_SLIDE_DPI = 192  # 2560 x 1440
_PIECE = 2**21  # bytes


class Questions:
    """Answers one widget's questions, and keeps its last sort order and its open downloads."""

    def __init__(self) -> None:
        self._order: tuple[tuple[object, ...], Ints] | None = None  # (its inputs, the order)
        self._files: dict[str, Iterator[bytes]] = {}

    def answer(self, controller: Controller, message: object) -> Payload:
        answers: dict[str, Callable[[Controller, MappedRows, object], Payload]] = {
            "suggest": _suggest,
            "find": _find,
            "country": _country,
            "point": _point,
            "mark": _mark,
            "select-mark": _select_mark,
            "select-values": _select_values,
            "compare": _compare,
            "columns": lambda _, rows, __: column_choices.choices(rows),
            "page": self._page,
            "file": self._file,
        }
        question = checks.choice("A question", field_of(message, "question", str), answers)
        trained = controller.snapshot.trained
        if trained is None or trained.rows is None:
            raise ValueError("There are no rows on the map yet.")
        return answers[question](controller, trained.rows, message)

    def _page(self, controller: Controller, rows: MappedRows, message: object) -> Payload:
        """One page of the table of rows: a range of rows, and a band of columns."""
        table = rows.table
        keys = table.frame.columns.drop([table.name_column], errors="ignore")
        sort = _optional(message, "sort", -1, len(keys) - 1)  # -1 is the names
        selection = controller.traits.selection if field_of(message, "selected", bool) else None
        wanted = (table, selection, sort, field_of(message, "descending", bool))
        if self._order is None or self._order[0] != wanted:
            order = np.array(selection, np.int64) if selection else np.arange(len(table.frame))
            if sort is not None:
                ranks = sort_keys(table, None if sort < 0 else keys[sort])
                order = in_order(order, ranks, wanted[-1])
            self._order = wanted, order
        order = self._order[1]
        start = min(field_of(message, "page", int), (len(order) - 1) // _PAGE_ROWS)
        first = min(field_of(message, "band", int), (len(keys) - 1) // _PAGE_COLUMNS)
        start, first = max(start, 0) * _PAGE_ROWS, max(first, 0) * _PAGE_COLUMNS
        shown, band = order[start : start + _PAGE_ROWS], keys[first : first + _PAGE_COLUMNS]
        block = table.frame[band].iloc[shown]
        return {
            "rows": [len(order), start, _PAGE_ROWS],
            "band": [len(keys), first, _PAGE_COLUMNS],
            "columns": [
                {
                    "name": clipped(key, LONGEST_TEXT),
                    "isNumber": holds_numbers(column),
                    "texts": cell_texts(column),
                }
                for key, column in block.items()
            ],
            "lines": _lines(rows, shown),
        }

    def _file(self, controller: Controller, _: MappedRows, message: object) -> Payload:
        """The next chunk of a download. An empty chunk ends it."""
        ticket = field_of(message, "ticket", str)
        notes: list[str] = []
        if field_of(message, "first", bool):
            self._files = dict(list(self._files.items())[-2:])  # older ones were abandoned
            self._files[ticket] = _pieces(controller, field_of(message, "content", str), notes)
        if ticket not in self._files:
            raise ValueError("The download was interrupted. Try again.")
        if not (piece := next(self._files[ticket], b"")):
            del self._files[ticket]
        return {"piece": np.frombuffer(piece, np.uint8), "notes": notes}


def _compare(controller: Controller, rows: MappedRows, message: object) -> Payload:
    """Histograms of the selection against another set, and its rule or its nearest rows."""
    snapshot, notes = controller.snapshot, controller.notes
    these, those = np.array(controller.traits.selection, np.int64), None
    kind, _, name = field_of(message, "against", str).partition(":")
    if kind == "region" and snapshot.report is not None and name.isdecimal():
        those = np.flatnonzero(snapshot.report.regions.labels == int(name))
    elif kind in ("saved", "held"):
        those = notes.held if kind == "held" else notes.classes.rows.get(name)
    facets = rows.table.described
    answer: Payload = comparison(facets, len(rows.bmus), these, those) | {
        "columns": descriptions.scales(facets),
        "rule": descriptions.selection_rule(rows, these),
        "row": None,
    }
    if len(these) == 1:
        frame, row = rows.table.frame.iloc[these], int(these[0])
        nearest, distances = (
            nearest_rows(rows, row, _SIMILAR) if rows.bmus[row] >= 0 else (these[:0], these[:0])
        )
        answer["row"] = {
            "line": _lines(rows, these)[0],
            "texts": [cell_texts(frame[rows.table.facets.key_named(f.key)])[0] for f in facets],
            "similar": _lines(rows, nearest),
            "distances": distances.tolist(),
        }
    return answer


def _lines(rows: MappedRows, chosen: Ints) -> list[Payload]:
    """The position, name and BMU of each of these rows."""
    names = rows.table.row_names(chosen)
    return [
        {"row": int(row), "name": clipped(name, LONGEST_TEXT), "unit": int(rows.bmus[row])}
        for row, name in zip(chosen, names, strict=True)
    ]


def _suggest(_: Controller, rows: MappedRows, message: object) -> Payload:
    """Completions for the search box."""
    names, text = names_of(rows.table), field_of(message, "text", str)
    matches = [
        {
            "row": row,
            "name": clipped(name, LONGEST_TEXT),
            "rows": count,
            "unit": int(rows.bmus[row]),
        }
        for name, row, count in names.matches(text, _SUGGESTIONS)
    ]
    return {"matches": matches, "containing": len(names.containing(text))}


def _find(controller: Controller, rows: MappedRows, message: object) -> Payload:
    """Select a row, alone or with its namesakes; or, with no row, all whose names hold the text."""
    names, row = names_of(rows.table), _optional(message, "row", 0, len(rows.bmus) - 1)
    if row is None:
        found = names.containing(field_of(message, "text", str))
    else:
        found = names.namesakes(row) if field_of(message, "namesakes", bool) else np.array([row])
    if len(found):
        controller.traits.selection = found
        controller.note(found=found)
    return {}


def _country(controller: Controller, rows: MappedRows, message: object) -> Payload:
    """Find a country's rows; or with `extend`, add them to the selection or take them from it."""
    if (countries := controller.scene(controller.snapshot).countries) is None:
        raise ValueError("The table has no column of countries.")
    own, before = countries.rows_of(field_of(message, "number", int)), controller.traits.selection
    if field_of(message, "extend", bool):
        change = np.setdiff1d if np.isin(own, before).all() else np.union1d
        controller.traits.selection = change(np.array(before, np.int64), own)
    else:
        controller.traits.selection = own
        controller.note(found=own)
    return {}


def _point(controller: Controller, rows: MappedRows, message: object) -> Payload:
    """Put a pin on a row, and leave the selection as it is."""
    row = checks.integer("row", field_of(message, "row", int), 0, len(rows.bmus) - 1)
    controller.note(found=np.array([row]))
    return {}


def _mark(controller: Controller, rows: MappedRows, message: object) -> Payload:
    """The values of the row behind one mark, for the tooltip."""
    row = _marked_row(controller, message)
    return descriptions.values(rows, row, rows.table.described, exact=True)


def _select_mark(controller: Controller, _: MappedRows, message: object) -> Payload:
    return _toggle(controller, _marked_row(controller, message), message)


def _select_values(controller: Controller, rows: MappedRows, message: object) -> Payload:
    """Select the rows in a `ValueRange`; see `js/src/answers.ts`."""
    table = rows.table
    is_label = isinstance(message, dict) and message.get("column") is None
    key = table.label if is_label else table.facets.key_named(field_of(message, "column", str))
    if key is None or (facet := table.facets[key]) is None:
        raise ValueError("The table has no such column. Reload the page.")
    values = facet.take()
    if field_of(message, "missing", bool):
        return _toggle(controller, np.flatnonzero(np.isnan(values)), message)
    low, high = _bound(message, "low", -np.inf), _bound(message, "high", np.inf)
    return _toggle(controller, np.flatnonzero((values >= low) & (values < high)), message)


def _toggle(controller: Controller, rows: Ints, message: object) -> Payload:
    """Select the rows, or none if they are selected. With "extend", add them or take them out."""
    before = np.array(controller.traits.selection, np.int64)
    if field_of(message, "extend", bool):
        rows = (np.setdiff1d if np.isin(rows, before).all() else np.union1d)(before, rows)
    elif np.array_equal(rows, before):
        rows = rows[:0]
    controller.traits.selection = rows
    return {}


def _marked_row(controller: Controller, message: object) -> Ints:
    """As an array of one."""
    marks = controller.scene(controller.snapshot).ground.marks
    marked = np.empty(0, np.int64) if marks is None else marks.rows
    mark = checks.integer("mark", field_of(message, "mark", int), 0, len(marked) - 1)
    return marked[mark : mark + 1]


def _pieces(controller: Controller, content: str, notes: list[str]) -> Iterator[bytes]:
    content = checks.choice(
        "A download",
        content,
        ("rows", "selection", "xlsx", "pdf", "svg", "npz", "slide.png", "slide.pdf"),
    )
    if content in ("pdf", "svg"):
        from som_widget.plot.drawing import file_bytes

        wholes: Any = [file_bytes(controller.picture(), content, notes)]
    elif content.startswith("slide."):
        from som_widget.plot.drawing import has_world
        from som_widget.plot.slide import slide_of

        slide = slide_of(
            picture := controller.picture(), controller.cards(), notes, has_world(picture)
        )
        wholes = [slide.as_file(content.removeprefix("slide."), _SLIDE_DPI)]
    elif content == "npz":
        with TemporaryDirectory() as folder:
            save_exploration(
                controller.wait(), controller.user_state(), path := Path(folder, "a.npz")
            )
            wholes = [path.read_bytes()]
    else:
        frame = controller.result_frame(names=True, regions=True)
        frame = frame.iloc[controller.traits.selection] if content == "selection" else frame
        regions = controller.region_sheet() if content == "xlsx" else None
        wholes = pieces_of(frame, ".xlsx" if content == "xlsx" else ".csv", regions=regions)
    return (whole[at : at + _PIECE] for whole in wholes for at in range(0, len(whole), _PIECE))


def _bound(message: object, name: str, default: float) -> float:
    value = message.get(name) if isinstance(message, dict) else None
    return default if value is None else checks.number(name, value, -np.inf, np.inf)


def _optional(message: object, name: str, least: int, most: int) -> int | None:
    value = message.get(name) if isinstance(message, dict) else None
    return None if value is None else checks.integer(name, value, least, most)
