"""What every coloring method returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from som_widget.base.arrays import Floats
from som_widget.color.gamut import into_gamut
from som_widget.color.spaces import lab_to_rgb, rgb_to_lab, to_hex
from som_widget.coloring.inset import Inset
from som_widget.coloring.row_colors import blend_for_rows
from som_widget.som.estimator import SOM, units_of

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
    _ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # for sliders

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

    def interpolate(self, som: SOM, X: Any) -> list[str]:
        """A color of its own for each row of `X`, blended from the units nearest to it."""
        lab = blend_for_rows(som, X, colors_for(som, self).lab.reshape(-1, 3))
        known = ~np.isnan(lab[:, 0])
        colors = to_hex(lab_to_rgb(into_gamut(np.nan_to_num(lab))))
        return [color if placed else NO_DATA for color, placed in zip(colors, known, strict=True)]

    def __repr__(self) -> str:
        return f"<Coloring of {self.rgb.shape[0]} x {self.rgb.shape[1]} units>"


# Told each interim coloring of a method that converges. To stop the method, raise.
Watcher = Callable[[Coloring], object]


def inset_of(coloring: Coloring) -> Inset | None:
    """The small picture that explains the coloring."""
    return coloring._inset


def slider_ranges(coloring: Coloring) -> dict[str, tuple[float, float]]:
    """The least and greatest value to offer for each option whose range depends on the map."""
    return dict(coloring._ranges)


def from_lab(som: SOM, lab: Floats, positions: Floats | None, *details: Any) -> Coloring:
    """From one CIELab color for each unit, brought into sRGB. `details` are the later fields."""
    lab = into_gamut(lab)
    return _shaped(som, lab_to_rgb(lab), lab, positions, details)


def from_rgb(som: SOM, rgb: Floats, positions: Floats | None, *details: Any) -> Coloring:
    return _shaped(som, rgb, rgb_to_lab(rgb), positions, details)


def colors_for(som: SOM, coloring: Coloring | ArrayLike) -> Coloring:
    """The user's coloring, or array of sRGB colors, once it is known to fit the map."""
    units_of(som)
    rgb = coloring.rgb if isinstance(coloring, Coloring) else np.asarray(coloring)
    if rgb.shape != (*som.grid_.shape, 3) or not ((rgb >= 0) & (rgb <= 1)).all():
        raise ValueError(
            f"The coloring must be one of this map, or sRGB from 0 to 1 with shape "
            f"{(*som.grid_.shape, 3)}; got shape {rgb.shape}."
        )
    return coloring if isinstance(coloring, Coloring) else from_rgb(som, rgb.astype(float), None)


def _shaped(
    som: SOM, rgb: Floats, lab: Floats, positions: Floats | None, details: tuple[Any, ...]
) -> Coloring:
    shape = (*som.grid_.shape, -1)
    if positions is not None:
        positions = positions.reshape(shape).copy()
    return Coloring(rgb.reshape(shape), lab.reshape(shape), positions, *details)
