"""How kernels are compiled: on first use, without the GIL, and cached where that is possible."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

F = TypeVar("F", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}


def kernel(function: F, **options: Any) -> F:
    try:
        return cast(F, njit(cache=True, **_OPTIONS, **options)(function))
    except RuntimeError:  # numba found no folder that it may write to
        return cast(F, njit(**_OPTIONS, **options)(function))


def summing_kernel(function: F) -> F:
    """A kernel whose sums may be regrouped, so that they vectorize."""
    return kernel(function, fastmath={"reassoc", "contract", "nsz"})


def inlined(function: F) -> F:
    """A helper that only kernels call, and that is compiled into them. It may not allocate.

    That lets it skip reference counting, whose atomic updates would dominate a hot loop.
    """
    return cast(
        F, njit(forceinline=True, no_cpython_wrapper=True, _nrt=False, **_OPTIONS)(function)
    )
