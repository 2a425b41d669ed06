"""A widget's lifetime in a notebook, and saving it when the notebook is run without a browser."""

import gc
import os
import sys
import weakref
from collections import UserDict
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import ipywidgets
from ipywidgets.widgets import widget as widget_module

_shown: dict[str | None, list[object]] = {}  # by cell; None is for outputs that belong to none
_counts: dict[str | None, list[int]] = {}  # the numbers in `Out` of each cell's runs
_weakly_held: "weakref.WeakValueDictionary[str, Any]" = weakref.WeakValueDictionary()
_finishers: "weakref.WeakKeyDictionary[Any, Callable[[Any], None]]" = weakref.WeakKeyDictionary()


def hold_weakly(widget: ipywidgets.Widget) -> None:
    """Let a widget be garbage collected. By default ipywidgets holds it until it is closed."""
    if type(widget.comm).__module__.partition(".")[0] not in ("comm", "ipykernel"):
        return  # another host, whose outputs we cannot follow
    receive = weakref.WeakMethod(widget._handle_msg)
    widget.comm.on_msg(lambda message: (handle := receive()) and handle(message))
    if type(widget_module._instances) is dict:
        widget_module._instances = _Registry(widget_module._instances)
    _weakly_held[widget.model_id] = widget
    widget_module._instances[widget.model_id] = weakref.proxy(widget)


class _Registry(UserDict[str, Any]):
    """ipywidgets' table of open widgets, made safe to iterate while widgets come and go.

    ipywidgets iterates over it to answer a page reload. At any moment the garbage collector may
    close a weakly held widget, or a worker may open one.
    """

    def __init__(self, instances: dict[str, Any]) -> None:
        self.data = instances

    def values(self) -> Any:
        """A list, which keeps the widgets alive for as long as it is in use."""
        widgets = [
            _weakly_held.get(key) if type(entry) in weakref.ProxyTypes else entry
            for key, entry in self.data.copy().items()
        ]
        return [widget for widget in widgets if widget is not None]


def keep_while_shown(*things: object) -> None:
    """Keep these alive until the running cell is rerun or deleted; for good, if it has no id."""
    if shell := _shell():
        cell = _cell(_request(shell))
        _shown.setdefault(cell, []).extend(things)
        _counts.setdefault(cell, []).append(shell.displayhook.prompt_count)
        _listen(shell)


def finish_in_batch_runs(widget: Any, finish: Callable[[Any], None]) -> None:
    """Call `finish(widget)` after each cell under nbclient, which saves nothing sent later."""
    if shell := _shell():
        _finishers[widget] = finish
        _listen(shell)


def _shell() -> Any:
    ipython = sys.modules.get("IPython")
    shell = ipython and ipython.get_ipython()
    return shell if hasattr(shell, "kernel") else None


def _request(shell: Any) -> dict[str, Any]:
    request = getattr(shell, "parent_header", None) or {}
    return request if request.get("msg_type") == "execute_request" else {}


def _cell(request: dict[str, Any]) -> str | None:
    """The cell's id, or None under a host that gives none, such as Voila."""
    metadata = request.get("metadata", {})
    return metadata.get("cellId") or metadata.get("colab", {}).get("cell_id") or None


def _listen(shell: Any) -> None:
    for event, callback in [("pre_run_cell", _before_cell), ("post_run_cell", _after_cell)]:
        if callback not in shell.events.callbacks[event]:
            shell.events.register(event, callback)


def _before_cell(_: object) -> None:
    shell = _shell()
    request = _request(shell)
    cells = {_cell(request), *request.get("metadata", {}).get("deletedCells", ())} - {None}
    if gone := cells & set(_shown):
        for cell in gone:
            _forget_outputs(shell, _shown.pop(cell), _counts.pop(cell))
        gc.collect()  # a widget has reference cycles, and may hold a large table


def _forget_outputs(shell: Any, things: list[object], counts: list[int]) -> None:
    """Remove these objects from IPython's output history: `Out`, `_`, `_1` and so on."""
    ours = {id(thing) for thing in things}
    for count in counts:
        if id(shell.user_ns["_oh"].get(count)) in ours:
            del shell.user_ns["_oh"][count]
    for name in (*(f"_{count}" for count in counts), "_", "__", "___"):
        for space in (shell.user_ns, shell.user_ns_hidden, vars(shell.displayhook)):
            if id(space.get(name)) in ours:
                space[name] = ""


def _after_cell(_: object) -> None:
    # A batch run allows no stdin. Nor does Voila, but its widgets go live afterwards.
    unattended = _request(_shell()).get("content", {}).get("allow_stdin") is False
    if unattended and "VOILA_KERNEL_ID" not in os.environ:
        for widget, finish in list(_finishers.items()):
            with suppress(Exception):  # the widget shows it, and it has been logged
                finish(widget)
