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
    """A color for each unit of a map, as the functions of `som_widget.coloring` return it.

    Attributes
    ----------
    rgb : ndarray of shape (rows, cols, 3)
        The colors in sRGB, from 0 to 1.
    lab : ndarray of shape (rows, cols, 3)
        The same colors in CIELab (D65).
    positions : ndarray of shape (rows, cols, k), or None
        The projection that the colors come from.
    settings : dict
        The method's options, including the values that it chose itself.

    Examples
    --------
    >>> import som_widget as sw
    >>> X = sw.datasets.load("iris").iloc[:, :4]
    >>> som = sw.SOM((6, 8), progress=False).fit(X)
    >>> sw.coloring.pca(som)
    <Coloring of 6 x 8 units>
    """

    rgb: Floats
    lab: Floats
    positions: Floats | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    _inset: Inset | None = None
    _ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # for sliders

    def of(self, units: ArrayLike) -> list[str]:
        """Look up the colors of units.

        Parameters
        ----------
        units : array-like of int
            Unit numbers, as `SOM.predict` gives them. -1, for a row without a unit, gets dark gray.

        Returns
        -------
        list of str
            One "#rrggbb" for each.

        Examples
        --------
        >>> import som_widget as sw
        >>> X = sw.datasets.load("iris").iloc[:, :4]
        >>> som = sw.SOM((6, 8), progress=False).fit(X)
        >>> sw.coloring.grid(som).of([0, -1])
        ['#00ff00', '#404040']
        """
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
        """Give each row a color of its own, between those of the units around it.

        The colors of the row's best-matching unit (BMU) and that unit's neighbors are blended in
        CIELab, with more weight on the nearer ones.

        Parameters
        ----------
        som : SOM
            The map that these colors are for.
        X : array-like or table of shape (n_rows, n_columns)
            The rows, as for `SOM.predict`.

        Returns
        -------
        list of str
            One "#rrggbb" for each row; dark gray if all its values are missing.

        Examples
        --------
        >>> import som_widget as sw
        >>> X = sw.datasets.load("iris").iloc[:, :4]
        >>> som = sw.SOM((6, 8), progress=False).fit(X)
        >>> len(sw.coloring.pca(som).interpolate(som, X))
        150
        """
        lab = blend_for_rows(som, X, colors_for(som, self).lab.reshape(-1, 3))
        known = ~np.isnan(lab[:, 0])
        colors = to_hex(lab_to_rgb(into_gamut(np.nan_to_num(lab))))
        return [color if placed else NO_DATA for color, placed in zip(colors, known, strict=True)]

    def __repr__(self) -> str:
        return f"<Coloring of {self.rgb.shape[0]} x {self.rgb.shape[1]} units>"


# A callback for each interim coloring of an iterative method. It can stop the method by raising.
Watcher = Callable[[Coloring], object]


def inset_of(coloring: Coloring) -> Inset | None:
    """The small picture that explains the coloring."""
    return coloring._inset


def slider_ranges(coloring: Coloring) -> dict[str, tuple[float, float]]:
    """The least and greatest value to offer for each option whose range depends on the map."""
    return dict(coloring._ranges)


def from_lab(som: SOM, lab: Floats, positions: Floats | None, *details: Any) -> Coloring:
    """A `Coloring` from CIELab colors, mapped into sRGB. `details` are its remaining fields."""
    lab = into_gamut(lab)
    return _shaped(som, lab_to_rgb(lab), lab, positions, details)


def from_rgb(som: SOM, rgb: Floats, positions: Floats | None, *details: Any) -> Coloring:
    return _shaped(som, rgb, rgb_to_lab(rgb), positions, details)


def colors_for(som: SOM, coloring: Coloring | ArrayLike) -> Coloring:
    """The user's coloring or sRGB array as a `Coloring`; an error if it does not fit the map."""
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
