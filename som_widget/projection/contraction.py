"""Himberg's (2000) contraction: points that move, step by step, to the mean of those like them."""

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.base.blas import serial_blas
from som_widget.base.distances import distances_between
from som_widget.base.parallel import for_chunks, map_chunks
from som_widget.projection.envelope import Envelope, narrow_order, spans_of
from som_widget.projection.modes import all_modes, modes_for

_NEGLIGIBLE = 1e-17
_LANDMARKS_PER_UNIT = 12
_MOST_DECOMPOSED = 800  # units; for more, finding only the modes that matter is faster


class Contraction:
    """`S ** steps @ start` for any number of steps, from modes of S.

    With fewer `landmarks` than units the process runs among those alone, and each unit takes its
    last step to the landmarks nearest to it.
    """

    def __init__(self, units: Floats, start: Floats, temperature: float, landmarks: Ints) -> None:
        self._start = start
        chosen = units[landmarks]
        with serial_blas():
            order, laplacian, roots = _laplacian(chosen, temperature)
            resting, places = roots / np.linalg.norm(roots), start[landmarks[order]]
            self._mean = resting**2 @ places
            apart = np.ascontiguousarray((places - self._mean).T * roots)
            if len(order) <= _MOST_DECOMPOSED:
                rates, vectors = all_modes(laplacian, resting)
            else:
                rates, vectors = modes_for(laplacian, resting, apart)
            self._decay = np.log1p(-rates.clip(0, 1 - 1e-16))
            self._loadings, self._modes = vectors @ apart.T, (vectors / roots)[:, np.argsort(order)]
        self._last_step = (
            None if len(chosen) == len(units) else _step_to(chosen, units, temperature)
        )

    def after(self, steps: int) -> Floats:
        if steps == 0:
            return self._start
        factors = np.exp(self._decay * (steps - (self._last_step is not None)))
        left = slice(np.count_nonzero(factors > _NEGLIGIBLE))
        with serial_blas():
            moved = ((factors[left, None] * self._loadings[left]).T @ self._modes[left]).T
        if self._last_step is not None:
            nearest, weights = self._last_step
            moved = np.einsum("ij,ijk->ik", weights, moved[nearest])
        return np.asarray(self._mean + moved)


def _laplacian(units: Floats, temperature: float) -> tuple[Ints, Envelope, Floats]:
    """An order of the units; in that order, the symmetric matrix to which `1 - S` is similar; and
    the roots of the rows' sums, by which it is."""
    reach, linked = np.sqrt(-np.log(_NEGLIGIBLE) * temperature), np.empty((len(units),) * 2, bool)

    def link(part: slice) -> None:
        near = distances_between(units[: part.stop], units[part]) <= reach
        linked[: part.stop, part], linked[part, : part.stop] = near, near.T

    for_chunks(link, len(units), 128, None)
    order = narrow_order(linked)
    spans, units = spans_of(linked, order), units[order]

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
    # Summed apart from a unit's own 1, beside which the weakest links would be rounded away.
    others = similar.times(np.ones((1, len(units))))[0]
    roots = np.sqrt(1 + others)
    for (rows, cols), panel in zip(spans, similar.panels, strict=True):
        panel *= -1 / roots[rows, None]
        panel *= 1 / roots[cols]
        np.fill_diagonal(panel[:, rows.start - cols.start :], (others / (1 + others))[rows])
    return order, similar, roots


def _step_to(landmarks: Floats, units: Floats, temperature: float) -> tuple[Ints, Floats]:
    from sklearn.neighbors import NearestNeighbors  # slow to import

    finder = NearestNeighbors(n_neighbors=min(_LANDMARKS_PER_UNIT, len(landmarks)))
    distances, nearest = finder.fit(landmarks - units[0]).kneighbors(units - units[0])
    weights = np.exp((distances[:, :1] ** 2 - distances**2) / temperature)
    return nearest, weights / weights.sum(axis=1, keepdims=True)
