"""What every coloring method returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from som_widget.arrays import Floats
from som_widget.color.spaces import to_hex
from som_widget.coloring.inset import Inset

NO_DATA = "#404040"


@dataclass(frozen=True, eq=False, repr=False)
class Coloring:
    """A color for each unit of a map.

    Attributes
    ----------
    rgb : array (rows, cols, 3), sRGB in 0..1
    lab : array (rows, cols, 3), the same colors in CIELab (D65)
    positions : array (rows, cols, k), the projection behind the colors, or None
    settings : the method's options, with the values that it chose for those left to it
    """

    rgb: Floats
    lab: Floats
    positions: Floats | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    _inset: Inset | None = None

    def of(self, units: ArrayLike) -> list[str]:
        """One "#rrggbb" for each unit number, as `som.predict` gives them; dark gray for -1."""
        palette = np.array([*to_hex(self.rgb), NO_DATA], dtype=object)
        numbers = np.ravel(units)
        if numbers.size == 0:
            return []
        if numbers.dtype.kind not in "iu" or numbers.min() < -1 or numbers.max() > len(palette) - 2:
            raise ValueError(
                f"units must be whole numbers from 0 to {len(palette) - 2}, or -1 for no unit, "
                "as som.predict(X) gives them."
            )
        return list(palette[numbers])

    def __repr__(self) -> str:
        return f"<Coloring of {self.rgb.shape[0]} x {self.rgb.shape[1]} units>"


# Told each interim coloring of a method that converges. Returning True stops the method there.
Watcher = Callable[[Coloring], object]
