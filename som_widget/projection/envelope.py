"""A symmetric matrix in envelope (skyline) storage, and its blocked Cholesky factorization.

The band of a map's similarity matrix is uneven, and at times nearly full. On such matrices scipy's
banded and sparse solvers are slower than this. Vectors are rows here.

E. Cuthill and J. McKee (1969). Reducing the bandwidth of sparse symmetric matrices. ACM National
Conference.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from som_widget.base.arrays import Bools, Floats, Ints, Numbers
from som_widget.base.parallel import for_chunks

_BLOCK = 128  # rows in a panel


def cuthill_mckee_order(adjacent: Bools) -> Ints:
    """The Cuthill-McKee ordering: breadth-first, from a peripheral node of each component."""
    unseen = np.count_nonzero(adjacent, axis=1) > 1
    order = [np.flatnonzero(~unseen)]

    def levels(start: int, unseen: Bools) -> Iterator[Ints]:
        level = np.array([start])
        while len(level):
            unseen[level] = False
            yield level
            links = adjacent[level]
            level = np.flatnonzero(links.any(axis=0) & unseen)
            level = level[np.argsort(links[:, level].argmax(axis=0), kind="stable")]

    while unseen.any():
        *_, periphery = levels(int(unseen.argmax()), unseen.copy())
        order += levels(periphery[-1], unseen)
    return np.concatenate(order)


def spans_of(adjacent: Bools, order: Ints) -> list[tuple[slice, slice]]:
    """The rows and the columns that each panel covers, once the matrix is permuted by `order`."""
    starts = range(0, len(order), _BLOCK)
    firsts = [adjacent[order[at : at + _BLOCK]].max(axis=0)[order].argmax() for at in starts]
    stops = (min(at + _BLOCK, len(order)) for at in starts)
    return [
        (slice(start, stop), slice(int(first) // _BLOCK * _BLOCK, stop))
        for start, stop, first in zip(starts, stops, firsts, strict=True)
    ]


@dataclass(frozen=True, eq=False)
class Envelope:
    """Each panel is a block of rows, from its first nonzero block through the diagonal block."""

    spans: list[tuple[slice, slice]]
    panels: list[Floats]

    def times(self, vectors: Floats) -> Floats:
        """The matrix times each vector, on two threads."""
        halves = np.zeros((2, *vectors.shape))

        def multiply(half: slice) -> None:
            products, own = halves[half.start], slice(half.start, None, 2)
            for (rows, cols), panel in zip(self.spans[own], self.panels[own], strict=True):
                left = panel[:, : rows.start - cols.start]
                products[:, rows] += (panel @ vectors[:, cols].T).T
                products[:, cols.start : rows.start] += vectors[:, rows] @ left

        for_chunks(multiply, 2, 1, None)
        return np.asarray(halves[0] + halves[1])

    def factor(self, shift: float, dtype: type[np.floating]) -> "CholeskyFactor":
        """The Cholesky factor of the matrix plus `shift * I`. Off-diagonal entries must be <= 0."""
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
        return CholeskyFactor(self.spans, panels, inverses)


@dataclass(frozen=True, eq=False)
class CholeskyFactor:
    spans: list[tuple[slice, slice]]
    panels: list[Numbers]  # the parts left of the diagonal blocks
    inverses: list[Numbers]  # of the diagonal blocks

    def solve(self, vectors: Floats) -> Floats:
        """Forward, then back substitution."""
        found = np.array(vectors, self.inverses[0].dtype, order="C")
        parts = list(zip(self.spans, self.panels, self.inverses, strict=True))
        for (rows, cols), panel, inverse in parts:
            before = found[:, cols.start : rows.start]
            found[:, rows] = (found[:, rows] - (panel @ before.T).T) @ inverse.T
        for (rows, cols), panel, inverse in parts[::-1]:
            found[:, rows] = found[:, rows] @ inverse
            found[:, cols.start : rows.start] -= found[:, rows] @ panel
        return found.astype(np.float64)
