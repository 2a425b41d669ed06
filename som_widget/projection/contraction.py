"""Himberg's (2000) contraction: points that move, step by step, to the mean of those like them."""

import numpy as np
from scipy.linalg import eigh
from scipy.spatial.distance import cdist

from som_widget.base.arrays import Floats, Ints

_NEGLIGIBLE = 1e-17
_LANDMARKS_PER_UNIT = 12


class Contraction:
    """`S ** steps @ start` for any number of steps, from the eigenvectors of S.

    With fewer `landmarks` than units the process runs among those alone, and each unit takes its
    last step to the landmarks nearest to it.
    """

    def __init__(self, units: Floats, start: Floats, temperature: float, landmarks: Ints) -> None:
        self._start = start
        chosen = units[landmarks]
        similar = cdist(chosen, chosen, "sqeuclidean")
        similar /= -temperature
        np.exp(np.maximum(similar, -100, out=similar), out=similar)  # subnormals are slow
        roots = np.sqrt(similar.sum(axis=1))
        # S is similar to this symmetric matrix. The mode of the common mean is taken out exactly.
        similar /= roots[:, None]
        similar /= roots
        resting = roots / np.linalg.norm(roots)
        similar -= np.outer(resting, resting)
        values, vectors = eigh(similar.T, overwrite_a=True, check_finite=False, driver="evd")
        self._mean = resting**2 @ start[landmarks]
        self._decay = np.log(np.clip(values, 1e-300, 1))
        self._loadings = vectors.T @ (roots[:, None] * (start[landmarks] - self._mean))
        vectors /= roots[:, None]
        self._modes = vectors.T
        self._last_step = (
            None if len(chosen) == len(units) else _step_to(chosen, units, temperature)
        )

    def after(self, steps: int) -> Floats:
        if steps == 0:
            return self._start
        factors = np.exp(self._decay * (steps - (self._last_step is not None)))
        first = int(np.searchsorted(factors, _NEGLIGIBLE))
        moved = ((factors[first:, None] * self._loadings[first:]).T @ self._modes[first:]).T
        if self._last_step is not None:
            nearest, weights = self._last_step
            moved = np.einsum("ij,ijk->ik", weights, moved[nearest])
        return np.asarray(self._mean + moved)


def _step_to(landmarks: Floats, units: Floats, temperature: float) -> tuple[Ints, Floats]:
    from sklearn.neighbors import NearestNeighbors  # slow to import

    finder = NearestNeighbors(n_neighbors=min(_LANDMARKS_PER_UNIT, len(landmarks)))
    distances, nearest = finder.fit(landmarks - units[0]).kneighbors(units - units[0])
    weights = np.exp((distances[:, :1] ** 2 - distances**2) / temperature)
    return nearest, weights / weights.sum(axis=1, keepdims=True)
