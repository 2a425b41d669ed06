"""Himberg's contraction: each step moves every point to a weighted mean of the similar ones.

The weights S are a Gaussian kernel on the codebook, with rows scaled to sum to 1, so the process is
a diffusion. Eigenpairs of the normalized graph Laplacian replace the paper's repeated squaring.

J. Himberg (2000). A SOM based cluster visualization and its application for false coloring.
International Joint Conference on Neural Networks.
"""

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.base.blas import serial_blas
from som_widget.base.distances import distances_between
from som_widget.base.parallel import for_chunks, map_chunks
from som_widget.projection.eigenpairs import all_eigenpairs, krylov_eigenpairs
from som_widget.projection.envelope import Envelope, cuthill_mckee_order, spans_of
from som_widget.projection.layout import nearest_landmarks

_NEGLIGIBLE = 1e-17
_LANDMARKS_PER_UNIT = 12
_MOST_DECOMPOSED = 800  # units; for more, the Krylov method is faster than a dense one


class Contraction:
    """Gives `S ** steps @ start` for any number of steps.

    With fewer `landmarks` than units, the process runs among the landmarks alone, and each unit
    takes one last step to those nearest to it (a Nyström extension).
    """

    def __init__(self, units: Floats, start: Floats, temperature: float, landmarks: Ints) -> None:
        self._start = start
        chosen = units[landmarks]
        with serial_blas():
            order, laplacian, roots = _laplacian(chosen, temperature)
            null_vector, places = roots / np.linalg.norm(roots), start[landmarks[order]]
            self._mean = null_vector**2 @ places
            deviations = np.ascontiguousarray((places - self._mean).T * roots)
            if len(order) <= _MOST_DECOMPOSED:
                values, vectors = all_eigenpairs(laplacian, null_vector)
            else:
                values, vectors = krylov_eigenpairs(laplacian, null_vector, deviations)
            self._decay = np.log1p(-values.clip(0, 1 - 1e-16))
            self._loadings, self._eigenvectors = (
                vectors @ deviations.T,
                (vectors / roots)[:, np.argsort(order)],
            )
        self._last_step = (
            None if len(chosen) == len(units) else _step_to(landmarks, units, temperature)
        )

    def after(self, steps: int) -> Floats:
        if steps == 0:
            return self._start
        factors = np.exp(self._decay * (steps - (self._last_step is not None)))
        left = slice(np.count_nonzero(factors > _NEGLIGIBLE))
        with serial_blas():
            moved = ((factors[left, None] * self._loadings[left]).T @ self._eigenvectors[left]).T
        if self._last_step is not None:
            nearest, weights = self._last_step
            moved = np.einsum("ij,ijk->ik", weights, moved[nearest])
        return np.asarray(self._mean + moved)


def _laplacian(units: Floats, temperature: float) -> tuple[Ints, Envelope, Floats]:
    """A Cuthill-McKee order; in that order, the normalized Laplacian and the roots of the degrees.

    This Laplacian is symmetric, and similar to `I - S`.
    """
    cutoff, adjacent = (
        np.sqrt(-np.log(_NEGLIGIBLE) * temperature),
        np.empty((len(units),) * 2, bool),
    )

    def link(part: slice) -> None:
        near = distances_between(units[: part.stop], units[part]) <= cutoff
        adjacent[: part.stop, part], adjacent[part, : part.stop] = near, near.T

    for_chunks(link, len(units), 128, None)
    order = cuthill_mckee_order(adjacent)
    spans, units = spans_of(adjacent, order), units[order]

    def weigh(part: slice) -> Floats:
        rows, cols = spans[part.start]
        panel = distances_between(units[rows], units[cols])
        np.minimum(panel, np.sqrt(100 * temperature), out=panel)  # subnormals are slow
        panel *= panel
        panel /= -temperature
        np.exp(panel, out=panel)
        np.fill_diagonal(panel[:, rows.start - cols.start :], 0)
        return panel

    similar = Envelope(spans, map_chunks(weigh, len(spans), 1, None))
    # The degrees without the diagonal's 1, next to which the weakest weights would be rounded away.
    others = similar.times(np.ones((1, len(units))))[0]
    roots = np.sqrt(1 + others)
    for (rows, cols), panel in zip(spans, similar.panels, strict=True):
        panel *= -1 / roots[rows, None]
        panel *= 1 / roots[cols]
        np.fill_diagonal(panel[:, rows.start - cols.start :], (others / (1 + others))[rows])
    return order, similar, roots


def _step_to(landmarks: Ints, units: Floats, temperature: float) -> tuple[Ints, Floats]:
    """Each unit's nearest landmarks, and its Gaussian weights on them, which sum to 1."""
    nearest, distances = nearest_landmarks(units, landmarks, _LANDMARKS_PER_UNIT)
    weights = np.exp((distances.min(axis=1, keepdims=True) ** 2 - distances**2) / temperature)
    return nearest, weights / weights.sum(axis=1, keepdims=True)
