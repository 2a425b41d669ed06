"""Keeps the slow part of a method, so that moving a slider redoes only the quick part."""

import copy
import hashlib
import os
import threading
import weakref
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np

from som_widget.base.arrays import Ints
from som_widget.features.encoded import Encoded
from som_widget.som.estimator import SOM, units_of

T = TypeVar("T")
_MOST_PER_MAP = 16
_lock = threading.Lock()
_kept: "weakref.WeakKeyDictionary[SOM, dict[Hashable, Any]]" = weakref.WeakKeyDictionary()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )


def frozen_copy(som: SOM) -> SOM:
    """A map that keeps today's codebook and its results, should the user fit `som` again."""
    twin = copy.copy(som)
    with _lock:
        _kept[twin] = dict(_kept.get(som, {}))
    return twin


def best_units_of(som: SOM, rows: Encoded) -> Ints:
    """`som.predict`, for the several steps that need it. Do not change the result."""
    return recall(som, "best", lambda: som.predict(rows), rows.fingerprint)


def recall(som: SOM, key: Hashable, compute: Callable[[], T], version: Hashable = None) -> T:
    """`compute()`, unless it was called for this key and this very codebook. Gone with the map.

    Only one `version` is kept for each key, for results too large to keep several of.
    """
    digest = hashlib.sha1(np.ascontiguousarray(units_of(som)).data, usedforsecurity=False).digest()
    stamp = (digest, som.grid_, version)
    with _lock:
        results = _kept.setdefault(som, {})
        entry = results.pop(key, None)
    if entry is None or entry[0] != stamp:
        entry = None  # frees the old result before the new one is made
        entry = (stamp, compute())
    with _lock:
        results[key] = entry  # now the newest
        while len(results) > _MOST_PER_MAP:
            del results[next(iter(results))]
    result: T = entry[1]
    return result
