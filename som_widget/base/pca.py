"""Principal component analysis (PCA). Every reduction in the package goes through this module.

- `principal_components` is the one to use by default: a randomized SVD with a fixed seed.
- `stable_scores` is for axes that must not jump from one map to the next, as those of colors.
- `exact_axes` is for weighted points with few coordinates.
- `sketch_into` reduces points along given axes, in a way that bounds their distances.

Halko, Martinsson and Tropp (2011). Finding structure with randomness: probabilistic algorithms
for constructing approximate matrix decompositions. SIAM Review 53(2).
"""

import numpy as np
from sklearn.utils.extmath import randomized_svd

from som_widget.base.arrays import Floats, Numbers
from som_widget.base.blas import serial_blas

_MOST_DOUBLES = 2**20  # more are worked on in float32, which is twice as fast
_STABLE_ITERATIONS = 4
_FEW_FEATURES = 96  # up to here, forming the Gram matrix costs less than iterating without it


def principal_components(
    centered: Floats, count: int, iterations: int = 7
) -> tuple[Floats, Floats]:
    """Scores (points, count) and axes (count, features); zeros where the points span fewer.

    Each axis points where its largest loading is positive, so equal points give equal axes.
    More power `iterations` make the axes more accurate.
    """
    scores, axes = np.zeros((len(centered), count)), np.zeros((count, centered.shape[1]))
    found = min(count, *centered.shape)
    unit = 1.0
    if centered.size > _MOST_DOUBLES:
        unit = max(centered.max(), -centered.min()) or 1.0
        centered = np.divide(centered, unit, out=np.empty(centered.shape, np.float32))
    with serial_blas():
        left, singular, right = randomized_svd(centered, found, n_iter=iterations, random_state=0)
    singular = unit * singular.astype(np.float64)
    signs = np.sign(right[np.arange(found), np.abs(right).argmax(axis=1)])
    signs[singular <= 1e-12 * singular[0]] = 0
    scores[:, :found], axes[:found] = left * singular * signs, right * signs[:, None]
    return scores, axes


def stable_scores(centered: Floats, basis: Floats | None = None) -> Floats:
    """Scores on up to three axes near the principal ones, which vary smoothly with the points.

    Principal axes swap and flip where two variances are close. These come from a few rounds of
    subspace iteration (the block power method) from one fixed start. The first tends to point
    where all features grow. The points may be coordinates in a `basis` (features, fewer).
    """
    features = centered.shape[1] if basis is None else len(basis)
    axes = np.random.default_rng(0).normal(size=(features, 3))[:, : centered.shape[1]]
    axes[:, 0] = 2 + np.tanh(axes[:, 0])
    with serial_blas():
        axes = axes if basis is None else basis.T @ axes
        gram = centered.T @ centered if centered.shape[1] <= _FEW_FEATURES else None
        for _ in range(_STABLE_ITERATIONS):
            product = ((centered @ axes).T @ centered).T if gram is None else gram @ axes
            axes, triangle = np.linalg.qr(product + 1e-9 * (np.abs(product).max() or 1) * axes)
            axes *= np.where(np.diag(triangle) < 0, -1, 1)
        return np.asarray(centered @ axes)


def exact_axes(points: Floats, weights: Floats | None = None) -> Floats:
    """The covariance's eigenvectors as rows, the leading one first, each with either sign."""
    weights = np.ones(len(points)) if weights is None else weights
    centered = points - weights @ points / weights.sum()
    return np.asarray(np.linalg.eigh((centered.T * weights) @ centered)[1].T[::-1])


def sketch_into(sketches: Numbers, points: Numbers, axes: Numbers) -> None:
    """Write each point's sketch: its scores on `axes` (features, fewer), then its residual's norm.

    Two sketches are never farther apart than their points.
    """
    scores = sketches[:, :-1] = points @ axes
    residuals = np.vecdot(points, points) - np.vecdot(scores, scores)
    sketches[:, -1] = np.sqrt(np.maximum(residuals, 0))
