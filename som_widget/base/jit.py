"""Decorators for numba kernels: compiled on first use, cached on disk, run without the GIL."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

from numba import njit
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock

from som_widget.base.kernel_cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_REASSOCIATING = {"reassoc", "contract", "nsz"}


def kernel(function: F, **options: Any) -> F:
    compiled = njit(**_OPTIONS | options)(function)
    with suppress(RuntimeError, OSError):  # numba found no folder that it may write to
        compiled._cache = KernelCache(function)
    return cast(F, compiled)


def lean_kernel(function: F) -> F:
    """A kernel that may not allocate, and so needs no reference counting (see `inlined`)."""
    return kernel(function, _nrt=False)


def summing_kernel(function: F) -> F:
    """A kernel whose floating-point sums may be reassociated, so that they vectorize."""
    return kernel(function, fastmath=_REASSOCIATING)


def brief_kernel(function: F) -> F:
    """A lean summing kernel that keeps the GIL, since releasing it costs more than the work."""
    return kernel(function, _nrt=False, fastmath=_REASSOCIATING, nogil=False)


def inlined(function: F) -> F:
    """A helper that only kernels call, and that is compiled into them. It may not allocate.

    That lets it skip reference counting, whose atomic updates would dominate a hot loop.
    """
    return cast(
        F, njit(forceinline=True, no_cpython_wrapper=True, _nrt=False, **_OPTIONS)(function)
    )


class _CompileListener(event.Listener):
    """Calls the current thread's callback when numba's outermost compilation starts or ends."""

    def __init__(self) -> None:
        self.local = threading.local()

    def on_start(self, _: object) -> None:
        self._step(1)

    def on_end(self, _: object) -> None:
        self._step(-1)

    def _step(self, change: int) -> None:
        depth = getattr(self.local, "depth", 0)
        self.local.depth = depth + change
        if 0 in (depth, self.local.depth) and (report := getattr(self.local, "report", None)):
            report(change > 0)


_listener = _CompileListener()
event.register("numba:compile", _listener)
if hasattr(os, "register_at_fork"):
    # A child forked in the middle of compiling would wait for a thread that it does not have.
    os.register_at_fork(
        before=global_compiler_lock.acquire,
        after_in_parent=global_compiler_lock.release,
        after_in_child=global_compiler_lock.release,
    )


@contextmanager
def reporting_compiles(report: Callable[[bool], None]) -> Iterator[None]:
    """In this block and thread, call `report(True)` as a compilation starts, and False after."""
    _listener.local.report = report
    try:
        yield
    finally:
        _listener.local.report = None
