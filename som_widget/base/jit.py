"""How kernels are compiled: on first use, without the GIL, and cached where that is possible."""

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
_REGROUPING = {"reassoc", "contract", "nsz"}


def kernel(function: F, **options: Any) -> F:
    compiled = njit(**_OPTIONS | options)(function)
    with suppress(RuntimeError, OSError):  # numba found no folder that it may write to
        compiled._cache = KernelCache(function)
    return cast(F, compiled)


def lean_kernel(function: F) -> F:
    """A kernel that allocates nothing, and so need not count references (see `inlined`)."""
    return kernel(function, _nrt=False)


def summing_kernel(function: F) -> F:
    """A kernel whose sums may be regrouped, so that they vectorize."""
    return kernel(function, fastmath=_REGROUPING)


def brief_kernel(function: F) -> F:
    """A lean summing kernel that keeps the GIL: handing it over would take longer than the work."""
    return kernel(function, _nrt=False, fastmath=_REGROUPING, nogil=False)


def inlined(function: F) -> F:
    """A helper that only kernels call, and that is compiled into them. It may not allocate.

    That lets it skip reference counting, whose atomic updates would dominate a hot loop.
    """
    return cast(
        F, njit(forceinline=True, no_cpython_wrapper=True, _nrt=False, **_OPTIONS)(function)
    )


class _Compiling(event.Listener):
    """Tells whoever asked on this thread when numba starts to compile, and when it is done."""

    def __init__(self) -> None:
        self.local = threading.local()

    def on_start(self, _: object) -> None:
        self._step(1)

    def on_end(self, _: object) -> None:
        self._step(-1)

    def _step(self, change: int) -> None:
        depth = getattr(self.local, "depth", 0)
        self.local.depth = depth + change
        if 0 in (depth, self.local.depth) and (tell := getattr(self.local, "tell", None)):
            tell(change > 0)


_compiling = _Compiling()
event.register("numba:compile", _compiling)
if hasattr(os, "register_at_fork"):
    # A child forked in the middle of compiling would wait for a thread that it does not have.
    os.register_at_fork(
        before=global_compiler_lock.acquire,
        after_in_parent=global_compiler_lock.release,
        after_in_child=global_compiler_lock.release,
    )


@contextmanager
def reporting_compiles(tell: Callable[[bool], None]) -> Iterator[None]:
    _compiling.local.tell = tell
    try:
        yield
    finally:
        _compiling.local.tell = None
