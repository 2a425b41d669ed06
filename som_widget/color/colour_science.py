"""The one place that imports colour-science, on first use and without its side effects.

The import is too slow for the path to the first picture, which `spaces.py` serves instead.
"""

import importlib
import os
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any

import numpy as np

from som_widget.base.arrays import Floats

_PLOTTING = "colour.plotting"
_lock = threading.RLock()
_colour: ModuleType | None = None

if hasattr(os, "register_at_fork"):  # a child forked halfway through an import could not finish it
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )


def colour_science() -> ModuleType:
    """The `colour` package."""
    global _colour
    with _lock:
        if _colour is None:
            with np.printoptions(), _without_its_warning_filters(), _plotting_deferred():
                _colour = importlib.import_module("colour")
        return _colour


def is_imported() -> bool:
    return _colour is not None


def ciede2000(lab: Floats, other: Floats) -> Floats:
    """The CIEDE2000 difference between each two CIELab colors.

    G. Sharma, W. Wu and E. N. Dalal (2005). The CIEDE2000 color-difference formula: implementation
    notes, supplementary test data, and mathematical observations. Color Research & Application 30.
    """
    colour = colour_science()
    scale = 100 if colour.get_domain_range_scale() == "1" else 1  # a setting of the user's
    return np.atleast_1d(colour.difference.delta_E_CIE2000(lab / scale, other / scale))


@contextmanager
def _without_its_warning_filters() -> Iterator[None]:
    """`warnings.catch_warnings` would also undo what other threads set in the meantime."""
    filters, before = warnings.filters, list(warnings.filters)
    try:
        yield
    finally:
        lists: Any = filters, warnings.filters  # another thread may have swapped the list
        for each in lists:
            for entry in list(each):
                if entry not in before and entry[2].__module__.startswith("colour."):
                    each.remove(entry)


@contextmanager
def _plotting_deferred() -> Iterator[None]:
    """Has `colour.plotting` imported when it is first used, instead of with `colour`.

    It imports pyplot, which doubles the time and, from a background thread, would race with the
    user's own import of matplotlib.
    """

    def forward(name: str) -> Any:
        if sys.modules.get(_PLOTTING) is placeholder:
            raise AttributeError(name)
        return getattr(importlib.import_module(_PLOTTING), name)

    placeholder = ModuleType(_PLOTTING)
    vars(placeholder)["__getattr__"] = forward
    if "colour" not in sys.modules:
        sys.modules[_PLOTTING] = placeholder
    try:
        yield
    finally:
        if sys.modules.get(_PLOTTING) is placeholder:
            del sys.modules[_PLOTTING]
