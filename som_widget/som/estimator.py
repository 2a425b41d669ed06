"""The self-organizing map, as a scikit-learn estimator."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from som_widget.base import checks
from som_widget.base.arrays import Floats, Ints
from som_widget.grid import Grid
from som_widget.som import quality
from som_widget.som.matching import Matcher, best_units, hits_of
from som_widget.som.matrix import Matrix
from som_widget.som.plan import as_codebook, make_plans
from som_widget.som.remote import open_matrix
from som_widget.som.scaling import Scaling, learn_scaling, unscaled
from som_widget.som.training import Callback, Training


class SOM(BaseEstimator):
    """A self-organizing map. `X` is always in the user's own units; NaN marks a missing value.

    Parameters
    ----------
    shape : "auto" or (rows, cols)
        (1, n) is a chain. "auto" grows with the number of rows, up to 50 x 80.
    lattice : "rect" or "hex"
    toroidal : bool
        Whether opposite borders are joined. A hex torus needs an even number of rows.
    algorithm : "batch" or "online"
    epochs : int
        Passes over the data. With 0 the map is its start.
    sigma : "auto", "goodness" or (start, end)
        The neighborhood's width in grid units, which shrinks geometrically. "goodness" trains
        once for each of several ends, and keeps the map with the best `goodness`.
    init : "auto", "pca", "sample" or an array (rows, cols, features) in scaled space
        "auto" is "pca" on a sheet and "sample" on a torus.
    scale : "standard", "robust", "minmax" or None
        Learned in `fit`, and applied to all later rows.
    random_state : int, numpy generator or None
    n_jobs : int or None
        Threads; None uses all cores. The result does not depend on it.
    neighborhood : "gaussian", "bubble" or "cone"
    learning_rate : (start, end)
        For online training; it falls geometrically.
    progress : bool
        Whether a fit that takes more than two seconds shows a progress bar.

    Attributes
    ----------
    codebook_ : array (rows, cols, features), in scaled space
    grid_ : Grid
    scaling_ : with `apply` and `invert`, between the user's units and scaled space
    sigma_ : (start, end), as used
    n_epochs_ : epochs run, fewer than `epochs` if the callback stopped the fit
    """

    codebook_: Floats
    grid_: Grid
    scaling_: Scaling
    _writer: ClassVar[Callable[[Any, Any], None]]  # set by `io.maps`

    def __init__(
        self,
        shape: str | tuple[int, int] = "auto",
        lattice: str = "rect",
        toroidal: bool = True,
        algorithm: str = "batch",
        epochs: int = 20,
        sigma: str | tuple[float, float] = "auto",
        init: str | ArrayLike = "auto",
        scale: str | None = "standard",
        random_state: int | np.random.RandomState | np.random.Generator | None = 0,
        n_jobs: int | None = None,
        *,
        neighborhood: str = "gaussian",
        learning_rate: tuple[float, float] = (0.5, 0.05),
        progress: bool = True,
    ) -> None:
        self.shape = shape
        self.lattice = lattice
        self.toroidal = toroidal
        self.algorithm = algorithm
        self.epochs = epochs
        self.sigma = sigma
        self.init = init
        self.scale = scale
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.neighborhood = neighborhood
        self.learning_rate = learning_rate
        self.progress = progress

    @classmethod
    def from_codebook(
        cls, codebook: ArrayLike, lattice: str = "rect", toroidal: bool = False
    ) -> Self:
        """A fitted map from a (rows, cols, features) array in the data's own units."""
        units = as_codebook("codebook", codebook)
        grid = Grid((units.shape[0], units.shape[1]), lattice, toroidal)
        som = cls(grid.shape, lattice, toroidal, scale=None)
        som._adopt(units, grid, unscaled(units.shape[2]), None)
        return som

    def fit(self, X: Any, y: object = None, *, callback: Callback | None = None) -> Self:
        """Train the map. `callback(epoch)` is called after each epoch, and stops it with True."""
        matrix = open_matrix(X)
        plans = make_plans(self.get_params(), len(matrix), matrix.features)
        scaling = learn_scaling(matrix, plans[0].scale)
        rng = checks.generator(self.random_state)
        outcome = Training(matrix, scaling, plans).run(rng, callback, self.progress)
        # Only now, so that a fit that fails or is interrupted leaves the last one whole.
        self._adopt(outcome.units, outcome.plan.grid, scaling, matrix.names)
        self.sigma_, self.n_epochs_ = outcome.plan.sigma, outcome.epochs
        return self

    def predict(self, X: Any) -> Ints:
        """Each row's best unit, `row * cols + col`; -1 for a row with nothing known.

        For a Dask table the result is a Dask array.
        """
        best: Ints = matrix_for(self, X).per_row(
            partial(best_units, self.scaling_, units_of(self), self.n_jobs)
        )
        return best

    def fit_predict(self, X: Any, y: object = None) -> Ints:
        """`fit`, then `predict`."""
        return self.fit(X).predict(X)

    def hits(self, X: Any) -> Ints:
        """(rows, cols): how many rows of `X` have each unit as their best."""
        matrix, count = (
            matrix_for(self, X),
            partial(hits_of, self.scaling_, units_of(self), self.n_jobs),
        )
        return matrix.fold(count, np.add).reshape(self.grid_.shape)

    def quantization_error(self, X: Any) -> float:
        """The mean distance, in scaled space, from a row to its best unit."""
        return self._mean_of(quality.quantization_error, X)

    def topographic_error(self, X: Any) -> float:
        """The share of rows whose two best units are not neighbors."""
        return self._mean_of(quality.topographic_error, X)

    def goodness(self, X: Any) -> float:
        """The mean distance to the best unit and on, along the map, to the second. Low is good."""
        return self._mean_of(quality.goodness, X)

    def score(self, X: Any, y: object = None) -> float:
        """Minus the quantization error, for scikit-learn's model selection."""
        return -self.quantization_error(X)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write .npz, which keeps everything, or .cod or .wts. Open it with `som_widget.load`."""
        SOM._writer(self, path)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def _mean_of(self, measure: quality.Measure, X: Any) -> float:
        matrix = matrix_for(self, X)
        return quality.mean_of(
            measure, matrix, self.scaling_, self.grid_, units_of(self), self.n_jobs
        )

    def _adopt(
        self, units: Floats, grid: Grid, scaling: Scaling, names: Sequence[str] | None
    ) -> None:
        self.codebook_, self.grid_, self.scaling_ = units.reshape(*grid.shape, -1), grid, scaling
        self.n_features_in_ = self.codebook_.shape[2]
        if names is not None:
            if len(names) != self.n_features_in_ or not all(isinstance(n, str) for n in names):
                raise ValueError(f"The map needs {self.n_features_in_} names of columns.")
            self.feature_names_in_ = np.array(names, dtype=object)
        elif hasattr(self, "feature_names_in_"):
            del self.feature_names_in_


def units_of(som: SOM) -> Floats:
    """(units, features): the codebook of what must be a fitted map."""
    if not isinstance(som, SOM):
        raise TypeError(
            f"som must be a fitted SOM; got {type(som).__name__}. Train one with SOM().fit(X), "
            "or wrap an array with SOM.from_codebook."
        )
    check_is_fitted(som)
    return np.asarray(som.codebook_, dtype=np.float64).reshape(som.grid_.n_units, -1)


def names_of(som: SOM) -> list[str] | None:
    return list(som.feature_names_in_) if hasattr(som, "feature_names_in_") else None


def feature_names(som: SOM, matrix: Matrix | None) -> list[str]:
    """Names to show, for a map that may have none of its own or not be trained yet."""
    names = names_of(som) or (matrix and matrix.names)
    count = som.n_features_in_ if matrix is None else matrix.features
    return list(names or (f"column {index}" for index in range(count)))


def matrix_for(som: SOM, X: Any) -> Matrix:
    """`X`, checked, with the map's features in the map's order."""
    features = units_of(som).shape[1]
    matrix = open_matrix(X, names_of(som))
    if matrix.features != features:
        raise ValueError(
            f"X has {matrix.features} features, but SOM is expecting {features} features as "
            "input. Pass the columns that the map was trained on."
        )
    return matrix


def matcher_for(som: SOM, X: Any) -> Matcher:
    return Matcher(matrix_for(som, X), som.scaling_, units_of(som), som.n_jobs)


def count_hits(best: Ints, grid: Grid) -> Ints:
    return np.bincount(best[best >= 0], minlength=grid.n_units).reshape(grid.shape)
