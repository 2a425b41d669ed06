"""Eigenpairs of a graph Laplacian L, enough to give `(I - L) ** steps @ start` for any steps.

On a large graph they are Ritz pairs from a block rational Krylov subspace of `start`. Powers of L
cover small numbers of steps, and powers of `(L + shift * I) ** -1`, with ever smaller shifts, cover
ever larger ones. Vectors are rows here.

A. Ruhe (1984). Rational Krylov sequence methods for eigenvalue computation. Linear Algebra and its
Applications 58.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import qr

from som_widget.base.arrays import Floats
from som_widget.base.parallel import map_chunks
from som_widget.projection.envelope import CholeskyFactor, Envelope

# Factored in pairs, for two cores. The last is about 1 / the greatest number of steps.
_SHIFTS = ((1e-2, 1e-4), (1e-6, 1e-8), (1e-10, 1e-12))
_LEAST_FLOAT32_SHIFT = 1e-4  # the least shift for which float32 is accurate enough
_POWERS = 12  # Krylov blocks for each operator
# No shifts are needed if all Ritz values are above these, after one and two rounds of powers of L.
_WITHOUT_SHIFTS = (0.3, 0.1)
_TOLERANCE = 1e-5  # relative to the start's norm


class Eigenpairs(NamedTuple):
    values: Floats  # ascending; a step multiplies each component by 1 - value
    vectors: Floats  # one row for each, of length 1


def all_eigenpairs(laplacian: Envelope, null_vector: Floats) -> Eigenpairs:
    """By a dense decomposition. `null_vector` is deflated, which gives it the eigenvalue 1."""
    matrix = np.outer(null_vector, null_vector)
    for (rows, cols), panel in zip(laplacian.spans, laplacian.panels, strict=True):
        matrix[rows, cols] += panel
    values, vectors = np.linalg.eigh(matrix, "L")
    return Eigenpairs(values, vectors.T)


def krylov_eigenpairs(laplacian: Envelope, null_vector: Floats, start: Floats) -> Eigenpairs:
    """The Ritz pairs that matter for the few vectors in `start`, leaving out `null_vector`."""
    space = _Subspace(laplacian, null_vector, start)
    for least in _WITHOUT_SHIFTS:
        space.add(_powers(laplacian.times, space.basis, space.basis[-len(start) :]))
        if (pairs := space.ritz_pairs()).values[0] >= least:
            return pairs
        if pairs.values[0] < _WITHOUT_SHIFTS[-1]:
            break
    for shifts in _SHIFTS:
        found = _inverse_powers(laplacian, shifts, space.basis[: 1 + len(start)])
        space.add(np.vstack([vectors for _, vectors in found]))
        pairs = space.ritz_pairs()
        if _error(laplacian, pairs, start, found[-1][0], shifts[-1]) < _TOLERANCE:
            break
    return pairs


def _inverse_powers(
    laplacian: Envelope, shifts: tuple[float, ...], known: Floats
) -> list[tuple[CholeskyFactor, Floats]]:
    """For each shift, in parallel: the Cholesky factor, and the shift-and-invert Krylov vectors."""

    def find(part: slice) -> tuple[CholeskyFactor, Floats]:
        shift = shifts[part.start]
        factor = laplacian.factor(
            shift, np.float32 if shift >= _LEAST_FLOAT32_SHIFT else np.float64
        )
        return factor, _powers(factor.solve, known, known[1:])

    return map_chunks(find, len(shifts), 1, None)


def _powers(apply: Callable[[Floats], Floats], known: Floats, last: Floats) -> Floats:
    """Block Arnoldi from `last`: the new orthonormal vectors that extend the `known` ones."""
    basis = np.vstack([known, np.empty((_POWERS * len(last), known.shape[1]))])
    for at in range(len(known), len(basis), len(last)):
        last = basis[at : at + len(last)] = _orthonormal(apply(last), basis[:at])
    return basis[len(known) :]


def _orthonormal(vectors: Floats, known: Floats) -> Floats:
    """Orthonormalizes `vectors`, against the `known` ones and each other."""
    for _ in range(2):  # reorthogonalize, since one pass leaves too much rounding
        left = vectors - (vectors @ known.T) @ known
        for at in np.flatnonzero(~left.any(axis=1)):  # breakdown: restart from a random vector
            other = np.random.default_rng(len(known) + at).normal(size=left.shape[1])
            left[at] = other - (known @ other) @ known
        vectors = qr(left.T, mode="economic", overwrite_a=True, check_finite=False)[0].T
    return vectors


def _error(
    laplacian: Envelope, pairs: Eigenpairs, start: Floats, factor: CholeskyFactor, shift: float
) -> float:
    """Estimates the relative error that comes from the Ritz pairs with values below `shift`."""
    slow = pairs.values < shift
    values, vectors = pairs.values[slow], pairs.vectors[slow]
    residuals = factor.solve(laplacian.times(vectors) - values[:, None] * vectors)
    shares = np.linalg.norm(start @ vectors.T, axis=0) / np.linalg.norm(start)
    return float(
        shares * np.linalg.norm(residuals, axis=1) @ (shift / values.clip(_SHIFTS[-1][-1]))
    )


class _Subspace:
    """An orthonormal basis that begins with `null_vector`, and the Laplacian projected onto it."""

    def __init__(self, laplacian: Envelope, null_vector: Floats, start: Floats) -> None:
        self._laplacian, self.basis, self._projected = (
            laplacian,
            null_vector[None],
            np.zeros((1, 1)),
        )
        self.add(start)

    def add(self, vectors: Floats) -> None:
        vectors = _orthonormal(vectors, self.basis)
        self.basis = np.vstack([self.basis, vectors])
        self._projected = np.pad(self._projected, (0, len(vectors)))
        self._projected[-len(vectors) :] = self._laplacian.times(vectors) @ self.basis.T

    def ritz_pairs(self) -> Eigenpairs:
        """The Rayleigh-Ritz approximations."""
        values, rotation = np.linalg.eigh(self._projected[1:, 1:], "L")
        return Eigenpairs(values, rotation.T @ self.basis[1:])
