"""Holding BLAS to one thread: its sums differ in the last bits with its thread count."""

import os
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_depths: Counter[int] = Counter()  # of each thread that is inside
_original: list[int] = []  # of each library, before the first thread came in


@contextmanager
def serial_blas() -> Iterator[None]:
    """Threads may come and go in any order. The last to leave restores what the first found."""
    libraries, thread = _libraries(), threading.get_ident()
    with _lock:
        if not _depths:
            _original[:] = [library.get_num_threads() for library in libraries]
        _depths[thread] += 1
        if _depths[thread] == 1:
            for library in libraries:
                _set(library, 1)
    try:
        yield
    finally:
        with _lock:
            _depths[thread] -= 1
            if _depths[thread] <= 0:
                del _depths[thread]
                _restore()


def _restore() -> None:
    for library, count in zip(_libraries(), _original, strict=True):
        shared = library.internal_api == "openblas" and library.threading_layer != "openmp"
        if not (shared and _depths):
            _set(library, count)


def _set(library: Any, count: int) -> None:
    # From 3.8 on, the public setter obeys only the thread that called it first.
    getattr(library, "_real_set_num_threads", library.set_num_threads)(count)


@cache
def _libraries() -> list[Any]:
    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


def _in_forked_child() -> None:
    """The other threads are gone, and will never leave."""
    others = [thread for thread in _depths if thread != threading.get_ident()]
    for thread in others:
        del _depths[thread]
    if others and not _depths:
        _restore()
    _lock.release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_in_forked_child
    )
