"""Keeps the slow part of a method, so that moving a slider redoes only the quick part."""

import copy
import os
import threading
import weakref
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np

from som_widget.base.arrays import Ints, Numbers
from som_widget.base.jit import lean_kernel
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


def bmus_of(som: SOM, rows: Encoded, found: Ints | None = None) -> Ints:
    """`som.predict`, unless they were `found` already. Several steps share the result."""
    return memoize(
        som, "best", lambda: som.predict(rows) if found is None else found, rows.fingerprint
    )


def memoize(som: SOM, key: Hashable, compute: Callable[[], T], version: Hashable = None) -> T:
    """`compute()`, unless it was called for this key and this very codebook. Gone with the map.

    Only one `version` is kept for each key, for results too large to keep several of.
    """
    words = np.require(units_of(som), None, ["C", "W"]).ravel().view(np.uint64)
    stamp = (_checksum(words), som.grid_, version)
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


@lean_kernel
def _checksum(words: Numbers) -> int:
    """Each word is scrambled with its place, as in SplitMix64. A digest would take ten times as
    long, and a wide codebook is checked dozens of times."""
    total = np.uint64(len(words))
    for at in range(len(words)):
        word = words[at] + np.uint64(at) * np.uint64(0x9E3779B97F4A7C15)
        word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        total += word ^ (word >> np.uint64(31))
    return int(total)
