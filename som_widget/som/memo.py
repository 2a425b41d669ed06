"""Memoization for each map, so that moving a slider repeats only the quick part of a method."""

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
_MOST_PER_MAP = 24
_lock = threading.Lock()
_memoized: "weakref.WeakKeyDictionary[SOM, dict[Hashable, Any]]" = weakref.WeakKeyDictionary()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )


def frozen_copy(som: SOM) -> SOM:
    """A copy that keeps the current codebook and memoized results if `som` is fitted again."""
    twin = copy.copy(som)
    with _lock:
        _memoized[twin] = dict(_memoized.get(som, {}))
    return twin


def bmus_of(som: SOM, rows: Encoded, found: Ints | None = None) -> Ints:
    """`som.predict(rows)`, memoized. A caller that knows the BMUs passes them as `found`."""
    return memoize(
        som, "bmus", lambda: som.predict(rows) if found is None else found, rows.fingerprint
    )


def memoize(som: SOM, key: Hashable, compute: Callable[[], T], version: Hashable = None) -> T:
    """`compute()`, or its earlier result for this key and the same codebook.

    Results live as long as the map does, and the least recently used are evicted. A key keeps only
    its latest `version`, which suits results that are too large to keep several of.
    """
    words = np.require(units_of(som), None, ["C", "W"]).ravel().view(np.uint64)
    stamp = (_checksum(words), som.grid_, version)
    with _lock:
        results = _memoized.setdefault(som, {})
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
    """A fast checksum: the sum of the words, each mixed with its index as in SplitMix64.

    A cryptographic hash would take ten times as long, and a codebook is checked dozens of times.
    """
    total = np.uint64(len(words))
    for at in range(len(words)):
        word = words[at] + np.uint64(at) * np.uint64(0x9E3779B97F4A7C15)
        word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        total += word ^ (word >> np.uint64(31))
    return int(total)
