"""A `functools.cached_property` without a lock, as in Python 3.12.

That of 3.11 computes under one lock for all instances, which a fork can leave held forever.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

__all__ = ["cached_property"]

if TYPE_CHECKING:
    from functools import cached_property
else:

    class cached_property:
        def __init__(self, compute: Callable[[Any], Any]) -> None:
            self._compute, self.__doc__ = compute, compute.__doc__

        def __set_name__(self, owner: type, name: str) -> None:
            # Copying and pickling walk the attributes, to which another thread may be adding.
            owner.__getstate__ = lambda instance: vars(instance).copy()

        def __get__(self, instance: Any, owner: type | None = None) -> Any:
            if instance is None:
                return self
            return vars(instance).setdefault(self._compute.__name__, self._compute(instance))
