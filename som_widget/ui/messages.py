"""The browser's messages: commands, which are handled here, and questions (see `questions.py`).

To add a command, write a function of the controller and the message, and list it in `_COMMANDS`.
Messages are not trusted: read each field with `field_of`. A `TypeError` or `ValueError` that a
command raises is shown in the widget.
"""

from collections.abc import Callable

import numpy as np

from som_widget.analysis.retraining import retargeting_spec, retraining_spec, without_codes
from som_widget.analysis.selection import positions
from som_widget.base import checks
from som_widget.coloring.methods import METHODS
from som_widget.ui import column_choices
from som_widget.ui.controller import Controller
from som_widget.ui.questions import Questions
from som_widget.ui.settings import observers_shielded
from som_widget.ui.wire import field_of, reply


def receive(controller: Controller, questions: Questions, message: object) -> None:
    """Handle one message. Until a map is trained, the only command with an effect is "step"."""
    if isinstance(message, dict) and message.get("type") == "poll":
        _poll(controller, message.get("held"))
    elif isinstance(message, dict) and message.get("type") == "shown":
        controller.show()
    elif isinstance(message, dict) and message.get("type") == "ask":
        with observers_shielded():
            reply(controller.traits, message, lambda: questions.answer(controller, message))
    else:
        with controller.browser_request():
            kind = checks.choice("A message's type", field_of(message, "type", str), _COMMANDS)
            if kind == "step" or controller.snapshot.trained is not None:
                _COMMANDS[kind](controller, message)


def _poll(controller: Controller, versions: object) -> None:
    """Resend the results that the browser lacks: some hosts drop what a worker thread sends."""
    controller.publish()
    controller.results.resend(versions if isinstance(versions, dict) else {})
    controller.traits.send({"type": "polled"})


def _select_units(controller: Controller, message: object) -> None:
    trained = controller.snapshot.ready()
    units = positions("units", field_of(message, "units", list), trained.som.grid_.n_units)
    rows = np.flatnonzero(np.isin(trained.rows.bmus, units)).tolist() if trained.rows else []
    # Published with the selection: alone, it would undo the browser's own for a moment.
    controller.note(picked=(trained, units, rows), publish=False)
    controller.traits.selection = rows


def _hold_selection(controller: Controller, _: object) -> None:
    controller.note(held=np.array(controller.traits.selection, np.int64))


def _name_selection(controller: Controller, message: object) -> None:
    controller.name_selection(field_of(message, "name", str))


def _select_class(controller: Controller, message: object) -> None:
    saved = controller.notes.classes.rows
    controller.traits.selection = saved.get(field_of(message, "name", str), [])


def _remove_class(controller: Controller, message: object) -> None:
    name = field_of(message, "name", str)
    controller.change_classes(lambda classes: classes.without(name))


def _rename_class(controller: Controller, message: object) -> None:
    old, name = field_of(message, "class", str), field_of(message, "name", str)
    controller.change_classes(lambda classes: classes.renamed(old, name))


def _rename_region(controller: Controller, message: object) -> None:
    """Rename a region on screen, without waiting for newer ones."""
    if (report := controller.snapshot.report) is not None:
        region, name = field_of(message, "region", int), field_of(message, "name", str)
        controller.rename(report.regions, "region", region, name)


def _rename_cluster(controller: Controller, message: object) -> None:
    """Rename a cluster that heads a group of cards."""
    if (report := controller.snapshot.report) is not None:
        cluster, name = field_of(message, "cluster", int), field_of(message, "name", str)
        controller.rename(report.found, "cluster", cluster, name, report.regions)


def _rename_paint(controller: Controller, message: object) -> None:
    """Rename the region of a color. It waits, since the center may be newer than the regions."""
    color, name = field_of(message, "color", str), field_of(message, "name", str)
    regions = controller.wait().finished()[1].regions
    if regions.paints and color in regions.paints:
        controller.rename(regions, "region", regions.paints.index(color), name)


def _compare_colorings(controller: Controller, message: object) -> None:
    """Choose the coloring beyond the wipe, or with "" none."""
    method = field_of(message, "method", str)
    controller.comparison.choose(checks.choice("method", method, METHODS) if method else None)


def _retrain(controller: Controller, message: object) -> None:
    options = {
        "shape": tuple(field_of(message, "shape", list)),
        "lattice": field_of(message, "lattice", str),
        "toroidal": field_of(message, "toroidal", bool),
    }
    controller.retrain(retraining_spec(controller.spec, None, options, {}))


def _treat_codes_as_missing(controller: Controller, _: object) -> None:
    controller.retrain(without_codes(controller.spec), keep_count=True)


def _leave_out_leak(controller: Controller, _: object) -> None:
    rows = controller.snapshot.ready().rows
    if rows and rows.leak:
        others = [key for key in rows.table.tried if str(key) != rows.leak[0].key]
        if not others:
            raise ValueError("It is the only column to train on. Tick another one under Columns.")
        controller.retrain(retargeting_spec(controller.spec, others, {}, {}), keep_count=True)


def _choose_columns(controller: Controller, message: object) -> None:
    if (table := controller.spec.table) is not None:
        column_choices.apply(controller, table, message)


_COMMANDS: dict[str, Callable[[Controller, object], None]] = {
    "select": _select_units,
    "hold": _hold_selection,
    "name": _name_selection,
    "select-class": _select_class,
    "rename-class": _rename_class,
    "remove-class": _remove_class,
    "undo": lambda controller, _: controller.undo(),
    "rename-region": _rename_region,
    "rename-cluster": _rename_cluster,
    "rename-paint": _rename_paint,
    "paint": lambda controller, message: controller.paint(field_of(message, "afresh", bool)),
    "drag": lambda controller, message: controller.drag(field_of(message, "on", bool)),
    "dismiss": lambda controller, _: controller.note(former_names=()),
    "compare-colorings": _compare_colorings,
    "retrain": _retrain,
    "missing": _treat_codes_as_missing,
    "leak": _leave_out_leak,
    "columns": _choose_columns,
    "step": lambda controller, _: controller.step(),
}
