"""The content of the saved selections' cards; see `SavedCard` in `js/src/state.ts`."""

from collections.abc import Mapping
from itertools import islice
from weakref import WeakKeyDictionary

import numpy as np

from som_widget.analysis.selection import MOST_SHOWN
from som_widget.analysis.summary import summary_of_rows
from som_widget.analysis.trained import MappedRows
from som_widget.base.arrays import Ints
from som_widget.outcome.rates import rates_of
from som_widget.ui import descriptions, payloads
from som_widget.ui.wire import Payload

_last: "WeakKeyDictionary[MappedRows, dict[bytes, Payload]]" = WeakKeyDictionary()


def saved_cards(rows: MappedRows, saved: Mapping[str, Ints]) -> list[Payload]:
    """The last cards are remembered by their rows, so saving one more costs only its own."""
    before, made, cards = _last.get(rows, {}), {}, []
    for name, held in islice(saved.items(), MOST_SHOWN):
        key = held.tobytes()
        made[key] = before.get(key) or _card(rows, held)
        cards.append(made[key] | {"name": name})
    _last[rows] = made
    return cards


def _card(rows: MappedRows, held: Ints) -> Payload:
    summary = descriptions.summary(summary_of_rows(rows.table, held))
    label = summary["columns"][: rows.table.label is not None]
    own = {
        "columns": [column | {"cells": column["cells"][:1]} for column in label],
        "telling": summary["telling"][:1],
        "classShares": summary["classShares"][:1],
    }
    rule = descriptions.selection_rule(rows, held)
    return {"size": len(held), "summary": summary | own, "rule": rule, "rate": _rate(rows, held)}


def _rate(rows: MappedRows, held: Ints) -> Payload | None:
    """The outcome's. No row counts as held out, since the user may have chosen by the outcome."""
    if rows.table.outcome is None:
        return None
    labels = np.ones(len(rows.bmus), np.int64)
    labels[held] = 0
    return payloads.rate_lines(rates_of(rows.table.outcome, labels, 2))[0] | {"heldOut": ""}
