"""The few modes in which a start dies away under a graph's Laplacian, for any number of steps.

They come from a rational Krylov space (Ruhe 1984): powers of the matrix serve the first steps, and
powers of its inverse, shifted ever less, serve ever later ones.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import qr

from som_widget.base.arrays import Floats
from som_widget.base.parallel import map_chunks
from som_widget.projection.envelope import Envelope, Factor

# Two at a time, for two cores. The last is about one over the most steps.
_SHIFTS = ((1e-2, 1e-4), (1e-6, 1e-8), (1e-10, 1e-12))
_LEAST_SINGLE = 1e-4  # shift, for which float32 will do
_POWERS = 12  # of each
_ALL_FAST = (0.3, 0.1)  # the least rates at which the matrix's own powers do, once and twice over
_TOLERANCE = 1e-5  # of the start's length


class Modes(NamedTuple):
    rates: Floats  # the share of each that a step takes away, ascending
    vectors: Floats  # one row for each, of length 1


def all_modes(laplacian: Envelope, resting: Floats) -> Modes:
    """The mode that never changes, `resting`, is made to vanish at once."""
    matrix = np.outer(resting, resting)
    for (rows, cols), panel in zip(laplacian.spans, laplacian.panels, strict=True):
        matrix[rows, cols] += panel
    rates, vectors = np.linalg.eigh(matrix, "L")
    return Modes(rates, vectors.T)


def modes_for(laplacian: Envelope, resting: Floats, start: Floats) -> Modes:
    """`start` has a few vectors as its rows."""
    space = _Space(laplacian, resting, start)
    for least in _ALL_FAST:
        space.add(_powers(laplacian.times, space.basis, space.basis[-len(start) :]))
        if (modes := space.modes()).rates[0] >= least:
            return modes
        if modes.rates[0] < _ALL_FAST[-1]:
            break
    for shifts in _SHIFTS:
        found = _inverse_powers(laplacian, shifts, space.basis[: 1 + len(start)])
        space.add(np.vstack([vectors for _, vectors in found]))
        modes = space.modes()
        if _error(laplacian, modes, start, found[-1][0], shifts[-1]) < _TOLERANCE:
            break
    return modes


def _inverse_powers(
    laplacian: Envelope, shifts: tuple[float, ...], known: Floats
) -> list[tuple[Factor, Floats]]:
    def find(part: slice) -> tuple[Factor, Floats]:
        shift = shifts[part.start]
        factor = laplacian.factor(shift, np.float32 if shift >= _LEAST_SINGLE else np.float64)
        return factor, _powers(factor.solve, known, known[1:])

    return map_chunks(find, len(shifts), 1, None)


def _powers(apply: Callable[[Floats], Floats], known: Floats, last: Floats) -> Floats:
    """What they add to the `known` vectors."""
    basis = np.vstack([known, np.empty((_POWERS * len(last), known.shape[1]))])
    for at in range(len(known), len(basis), len(last)):
        last = basis[at : at + len(last)] = _orthonormal(apply(last), basis[:at])
    return basis[len(known) :]


def _orthonormal(vectors: Floats, known: Floats) -> Floats:
    for _ in range(2):  # once leaves too much rounding
        left = vectors - (vectors @ known.T) @ known
        for at in np.flatnonzero(~left.any(axis=1)):  # it is known, and any other will do
            other = np.random.default_rng(len(known) + at).normal(size=left.shape[1])
            left[at] = other - (known @ other) @ known
        vectors = qr(left.T, mode="economic", overwrite_a=True, check_finite=False)[0].T
    return vectors


def _error(laplacian: Envelope, modes: Modes, start: Floats, factor: Factor, shift: float) -> float:
    """About how far off the modes that are too slow for this shift will take the start."""
    slow = modes.rates < shift
    rates, vectors = modes.rates[slow], modes.vectors[slow]
    misfits = factor.solve(laplacian.times(vectors) - rates[:, None] * vectors)
    shares = np.linalg.norm(start @ vectors.T, axis=0) / np.linalg.norm(start)
    return float(shares * np.linalg.norm(misfits, axis=1) @ (shift / rates.clip(_SHIFTS[-1][-1])))


class _Space:
    """Orthonormal vectors, after `resting`; and the Laplacian as it acts among them."""

    def __init__(self, laplacian: Envelope, resting: Floats, start: Floats) -> None:
        self._laplacian, self.basis, self._within = laplacian, resting[None], np.zeros((1, 1))
        self.add(start)

    def add(self, vectors: Floats) -> None:
        vectors = _orthonormal(vectors, self.basis)
        self.basis = np.vstack([self.basis, vectors])
        self._within = np.pad(self._within, (0, len(vectors)))
        self._within[-len(vectors) :] = self._laplacian.times(vectors) @ self.basis.T

    def modes(self) -> Modes:
        rates, turn = np.linalg.eigh(self._within[1:, 1:], "L")
        return Modes(rates, turn.T @ self.basis[1:])
