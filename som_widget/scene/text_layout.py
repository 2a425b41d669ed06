"""Text widths, and greedy label placement that gives each label a least zoom."""

import unicodedata

import numpy as np
from numpy.typing import ArrayLike

from som_widget.base.arrays import Floats
from som_widget.grid import Grid, short_offsets

FONT = 11  # CSS pixels


class Occupancy:
    """The boxes placed so far, in order of priority, each with the scale from which it shows.

    Places are in grid units, sizes in CSS pixels, and a scale is pixels per grid unit. On a torus a
    box keeps clear of every copy of the others.
    """

    def __init__(self, grid: Grid, most: int) -> None:
        self._grid, self._count = grid, 0
        self._places, self._sizes = np.zeros((2, most, 2))
        self._scales = np.zeros(most)

    def take(self, place: ArrayLike, size: ArrayLike, scale: float) -> None:
        at, self._count = self._count, self._count + 1
        self._places[at], self._sizes[at], self._scales[at] = place, size, scale

    def least_scales(self, places: Floats, size: Floats, but: int | None = None) -> Floats:
        """For each place, the least scale at which a box there overlaps none, ignoring `but`."""
        taken = slice(self._count)
        apart = short_offsets(self._grid, self._places[taken] - places[:, None]) + 1e-6
        clear = ((self._sizes[taken] + size) / 2 / apart).min(axis=2)
        if but is not None:
            clear[:, but] = 0
        return np.asarray(clear.max(axis=1, initial=0, where=clear > self._scales[taken]))


def ems(text: str) -> float:
    """An estimate of a text's width in ems, in a broad sans-serif: no font is at hand here."""

    def width(letter: str) -> float:
        if unicodedata.east_asian_width(letter) in "WF" or letter in "mwMW@%…":
            return 1.0
        return 0.36 if letter in "fijlrtI.,:;'!|() -" else 0.73 if letter.isupper() else 0.63

    return sum(map(width, text))
