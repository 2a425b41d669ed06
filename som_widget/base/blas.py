"""Limiting BLAS to one thread, so that its sums, and our results, are the same to the bit.

The thread count is one setting for the whole process, which scikit-learn also saves, lowers and
restores through threadpoolctl. If it saved our temporary 1, it would restore that permanently. So
threadpoolctl's accessors are patched: during `serial_blas` they read and write the count that will
apply afterwards.
"""

import os
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_depths: Counter[int] = Counter()  # how deeply each thread is inside `serial_blas`
_deferred: dict[str, int] = {}  # the count to restore, by library file; empty outside it


@contextmanager
def serial_blas() -> Iterator[None]:
    """Run a block with BLAS on one thread. Threads may enter and leave in any order."""
    libraries, thread = _libraries(), threading.get_ident()
    with _lock:
        if not _depths:
            _deferred.update(
                {each.filepath: _direct(each.__class__).get(each) for each in libraries}
            )
        _depths[thread] += 1
        if _depths[thread] == 1:
            for library in libraries:
                _direct(library.__class__).set(library, 1)
    try:
        yield
    finally:
        with _lock:
            _depths[thread] -= 1
            if _depths[thread] <= 0:
                del _depths[thread]
                _restore()


def _restore() -> None:
    for library in _libraries():
        if not (_depths and _is_process_wide(library)):
            _direct(library.__class__).set(library, _deferred[library.filepath])
    if not _depths:
        _deferred.clear()


def _is_process_wide(library: Any) -> bool:
    return bool(library.internal_api == "openblas" and library.threading_layer != "openmp")


class _Accessors(NamedTuple):
    get: Callable[[Any], int]
    set: Callable[[Any, int], object]


@cache
def _direct(controller: Any) -> _Accessors:
    """A threadpoolctl class's original accessors. The first call patches the class."""
    # From 3.8 on, the public setter obeys only the thread that called it first.
    setter = next(n for n in ("_real_set_num_threads", "set_num_threads") if hasattr(controller, n))
    direct = _Accessors(controller.get_num_threads, getattr(controller, setter))

    def get_count(library: Any) -> int:
        with _lock:
            return _deferred.get(library.filepath) or direct.get(library)

    def set_count(library: Any, count: int) -> None:
        with _lock:
            if is_held := library.filepath in _deferred:
                _deferred[library.filepath] = count
            if not (is_held and _is_process_wide(library)):
                direct.set(library, count)

    controller.get_num_threads = get_count
    setattr(controller, setter, set_count)
    return direct


@cache
def _libraries() -> list[Any]:
    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


def _in_forked_child() -> None:
    """Forget the parent's other threads, which will never leave `serial_blas` in the child."""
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
