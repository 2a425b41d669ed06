"""Sets of rows or units, given by position."""

from typing import Any

import numpy as np


def positions(name: str, value: Any, count: int) -> list[int]:
    """Sorted, distinct positions below `count`, from positions or from a mask of that length."""
    items = np.ravel(list(value) if isinstance(value, set | frozenset) else value)
    if value is None or items.size == 0:
        return []
    if count == 0:
        raise ValueError(f"{name} needs rows, and this map has none. Use MapWidget(som, X).")
    if items.dtype == bool and len(items) == count:
        items = np.flatnonzero(items)
    elif items.dtype.kind not in "iu" or items.min() < 0 or items.max() >= count:
        raise ValueError(
            f"{name} must be positions from 0 to {count - 1}, or {count} True and False values; "
            f"got {np.array2string(items, threshold=6, separator=', ')}."
        )
    return list(np.unique(items).tolist())
