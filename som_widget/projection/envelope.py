"""A symmetric matrix whose entries lie near the diagonal, and Cholesky's factor, which stays there.

scipy's banded and sparse solvers lose to this where the band is as uneven, and at times as full, as
the links between a map's units are. Vectors are rows here.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from som_widget.base.arrays import Bools, Floats, Ints, Numbers
from som_widget.base.parallel import for_chunks

_BLOCK = 128  # rows in a panel


def narrow_order(linked: Bools) -> Ints:
    """Cuthill and McKee's: outward, level by level, from the rim of each part."""
    unseen = np.count_nonzero(linked, axis=1) > 1
    order = [np.flatnonzero(~unseen)]

    def levels(start: int, unseen: Bools) -> Iterator[Ints]:
        level = np.array([start])
        while len(level):
            unseen[level] = False
            yield level
            links = linked[level]
            level = np.flatnonzero(links.any(axis=0) & unseen)
            level = level[np.argsort(links[:, level].argmax(axis=0), kind="stable")]

    while unseen.any():
        *_, rim = levels(int(unseen.argmax()), unseen.copy())
        order += levels(rim[-1], unseen)
    return np.concatenate(order)


def spans_of(linked: Bools, order: Ints) -> list[tuple[slice, slice]]:
    """The rows and the columns of each panel, in that order."""
    starts = range(0, len(order), _BLOCK)
    firsts = [linked[order[at : at + _BLOCK]].max(axis=0)[order].argmax() for at in starts]
    stops = (min(at + _BLOCK, len(order)) for at in starts)
    return [
        (slice(start, stop), slice(int(first) // _BLOCK * _BLOCK, stop))
        for start, stop, first in zip(starts, stops, firsts, strict=True)
    ]


@dataclass(frozen=True, eq=False)
class Envelope:
    """Each panel has some rows, from the left up to and with their whole square on the diagonal."""

    spans: list[tuple[slice, slice]]
    panels: list[Floats]

    def times(self, vectors: Floats) -> Floats:
        halves = np.zeros((2, *vectors.shape))

        def multiply(half: slice) -> None:
            products, own = halves[half.start], slice(half.start, None, 2)
            for (rows, cols), panel in zip(self.spans[own], self.panels[own], strict=True):
                left = panel[:, : rows.start - cols.start]
                products[:, rows] += (panel @ vectors[:, cols].T).T
                products[:, cols.start : rows.start] += vectors[:, rows] @ left

        for_chunks(multiply, 2, 1, None)
        return np.asarray(halves[0] + halves[1])

    def factor(self, shift: float, dtype: type[np.floating]) -> "Factor":
        """Of the matrix with `shift` added to its diagonal. No other entry may be positive."""
        panels, inverses = list[Numbers](), list[Numbers]()
        floor = np.finfo(dtype).tiny ** (1 / 3)  # so that no product is subnormal, which is slow
        for (rows, cols), given in zip(self.spans, self.panels, strict=True):
            panel, square = np.hsplit(given, [rows.start - cols.start])
            panel = np.minimum(panel, -floor, dtype=dtype)
            for start in range(cols.start, rows.start, _BLOCK):
                above, at = panels[start // _BLOCK], start - cols.start
                shared = min(at, above.shape[1])
                left = panel[:, at - shared : at] @ above[:, above.shape[1] - shared :].T
                panel[:, at : at + _BLOCK] = (panel[:, at : at + _BLOCK] - left) @ inverses[
                    start // _BLOCK
                ].T
            lower = np.linalg.cholesky(square + shift * np.eye(len(square)) - panel @ panel.T)
            panels.append(panel)
            inverse = lapack.dtrtri(lower, lower=True)[0]
            inverses.append(np.maximum(inverse, floor * np.tri(len(lower)), dtype=dtype))
        return Factor(self.spans, panels, inverses)


@dataclass(frozen=True, eq=False)
class Factor:
    spans: list[tuple[slice, slice]]
    panels: list[Numbers]  # left of the squares on the diagonal
    inverses: list[Numbers]  # of those squares

    def solve(self, vectors: Floats) -> Floats:
        found = np.array(vectors, self.inverses[0].dtype, order="C")
        parts = list(zip(self.spans, self.panels, self.inverses, strict=True))
        for (rows, cols), panel, inverse in parts:
            before = found[:, cols.start : rows.start]
            found[:, rows] = (found[:, rows] - (panel @ before.T).T) @ inverse.T
        for (rows, cols), panel, inverse in parts[::-1]:
            found[:, rows] = found[:, rows] @ inverse
            found[:, cols.start : rows.start] -= found[:, rows] @ panel
        return found.astype(np.float64)
