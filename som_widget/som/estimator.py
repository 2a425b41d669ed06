"""The self-organizing map, as a scikit-learn estimator."""

import os
from collections.abc import Callable, Hashable, Mapping
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from som_widget.base import checks
from som_widget.base.arrays import Floats, Ints, Numbers
from som_widget.features.columns import Columns
from som_widget.features.encoded import Encoded
from som_widget.features.encoder import Encoder
from som_widget.features.fitting import learn_encoder
from som_widget.features.matrix import Matrix
from som_widget.features.opening import open_for_training, open_matrix
from som_widget.features.preprocessing import Preprocessing
from som_widget.grid import Grid
from som_widget.som import quality
from som_widget.som.bmu.matcher import Matcher, find_bmus, hits_of, scores_of
from som_widget.som.imputing import imputed
from som_widget.som.placing import places_of
from som_widget.som.plan import as_codebook, make_plans
from som_widget.som.training import Callback, Training, Watch
from som_widget.tables.dispatch import as_table, map_pieces


class SOM(TransformerMixin, BaseEstimator):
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
    scale : "auto", "standard", "robust", "minmax" or None
        Learned in `fit`, and applied to all later rows. "auto" also tames skewed columns, wild
        values and nearly constant columns.
    random_state : int, numpy generator or None
    n_jobs : int or None
        Threads; None uses all cores. The result does not depend on it.
    neighborhood : "gaussian", "bubble" or "cone"
    learning_rate : (start, end)
        For online training; it falls geometrically.
    progress : bool
        Whether a fit that takes more than two seconds shows a progress bar.
    transforms : dict from columns to "log", "rank" or None
        Applied before the scaling. It overrules "auto"; with None a column is just standardized.
    weights : dict from columns to numbers
        Multiplies a column's differences; 0 leaves it out. An array's columns go by position.
    metric : "euclidean" or "cosine"
        "cosine" compares the rows' directions from the origin, so `scale` does not apply.

    Attributes
    ----------
    codebook_ : array (rows, cols, features), in scaled space
    prototypes_ : DataFrame, one row for each unit, in the user's units
    grid_ : Grid
    scaling_ : with `apply` and `invert`, between the user's units and scaled space
    sigma_ : (start, end), as used
    n_epochs_ : epochs run, fewer than `epochs` if the callback stopped the fit
    """

    codebook_: Floats
    grid_: Grid
    scaling_: Encoder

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
        transforms: Mapping[Hashable, str | None] | None = None,
        weights: Mapping[Hashable, float] | None = None,
        metric: str = "euclidean",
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
        self.transforms = transforms
        self.weights = weights
        self.metric = metric

    @classmethod
    def from_codebook(
        cls, codebook: ArrayLike, lattice: str = "rect", toroidal: bool = False
    ) -> Self:
        """A fitted map from a (rows, cols, features) array in the data's own units."""
        units = as_codebook("codebook", codebook)
        grid = Grid((units.shape[0], units.shape[1]), lattice, toroidal)
        som = cls(grid.shape, lattice, toroidal, scale=None)
        set_fitted(som, units, grid, Encoder.linear(Columns.of_numbers(units.shape[2])))
        return som

    def fit(
        self,
        X: Any,
        y: object = None,
        sample_weight: ArrayLike | None = None,
        *,
        callback: Callback | None = None,
    ) -> Self:
        """Train the map. `callback(epoch)` is called after each epoch, and stops it with True.

        A row with a `sample_weight` of 3 counts as three such rows.
        """
        train(self, X, sample_weight, callback)
        return self

    @property
    def prototypes_(self) -> pd.DataFrame:
        """One row for each unit, in the user's units; a category as its likeliest level."""
        values = typical_values(self)
        return self.scaling_.columns.restore(values).rename_axis("unit")

    def predict(self, X: Any) -> Ints:
        """Each row's best unit, `row * cols + col`; -1 for a row with nothing known.

        For a Dask table the result is a Dask array, which the table's `assign` takes.
        """
        search = partial(find_bmus, units_of(self), self.n_jobs)
        bmus: Ints = _for_each_row(self, X, search, np.empty(0, np.int64))
        return bmus

    def fit_predict(self, X: Any, y: object = None, sample_weight: ArrayLike | None = None) -> Ints:
        """`fit`, then `predict`."""
        return self.fit(X, sample_weight=sample_weight).predict(X)

    def transform(self, X: Any) -> Floats:
        """(n, 2): each row's own place as (row, col), which rounds to its best unit's.

        A row with nothing known has NaN.
        """
        units = units_of(self)
        place = partial(places_of, self.grid_, units, self.n_jobs)
        places: Floats = rows_for(self, X).per_row(place, np.empty((0, 2)))
        return places

    def get_feature_names_out(self, input_features: object = None) -> Numbers:
        """The columns of `transform`, for scikit-learn's pipelines."""
        check_is_fitted(self)
        return np.array(["row", "col"], dtype=object)

    def score_samples(self, X: Any) -> Floats:
        """Minus each row's distance to its best unit, in scaled space; NaN with nothing known."""
        score = partial(scores_of, units_of(self), self.n_jobs)
        scores: Floats = _for_each_row(self, X, score, np.empty(0))
        return scores

    def impute(self, X: Any) -> Any:
        """A copy of `X`, its gaps in the map's columns filled from the units that fit each row."""
        units = units_of(self)
        fill = partial(imputed, self.scaling_, units)
        return map_pieces(X, fill)

    def hits(self, X: Any) -> Ints:
        """(rows, cols): how many rows of `X` have each unit as their best."""
        count = partial(hits_of, units_of(self), self.n_jobs)
        return rows_for(self, X).fold(count, np.add).reshape(self.grid_.shape)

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
        from som_widget.io.maps import save  # the formats lie above the estimator

        save(self, path)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__({"transforms": None, "weights": None, "metric": "euclidean"} | state)
        if "metric" not in state and "scaling_" in state:  # pickled by release 0.1
            old, names = self.scaling_, state.get("feature_names_in_")
            columns = Columns.of_numbers(len(old.center), None if names is None else list(names))
            self.scaling_ = Encoder.linear(columns, self.scale, old.center, old.spread)

    def _mean_of(self, measure: quality.Measure, X: Any) -> float:
        rows = rows_for(self, X)
        return quality.mean_of(measure, rows, self.grid_, units_of(self), self.n_jobs)


def train(
    som: SOM,
    X: Any,
    sample_weight: ArrayLike | None = None,
    callback: Callback | None = None,
    watch: Watch | None = None,
) -> None:
    """`SOM.fit`, with one more hook: `watch`, through which the widget shows the epochs."""
    preprocessing = Preprocessing.of(som.get_params())
    matrix = open_for_training(X, preprocessing, sample_weight).collapsed()
    plans = make_plans(som.get_params(), matrix.count, matrix.features)
    encoder = learn_encoder(matrix, preprocessing, som.n_jobs)
    rng = checks.generator(som.random_state)
    outcome = Training(Encoded(matrix, encoder), plans).run(rng, callback, som.progress, watch)
    # Set last, so that a fit that fails or is interrupted leaves the previous one intact.
    set_fitted(som, outcome.units, outcome.plan.grid, encoder)
    som.sigma_, som.n_epochs_ = outcome.plan.sigma, outcome.epochs


def set_fitted(som: SOM, units: Floats, grid: Grid, encoder: Encoder) -> None:
    """Make `som` a fitted map with this codebook, which is in scaled space."""
    som.codebook_, som.grid_, som.scaling_ = units.reshape(*grid.shape, -1), grid, encoder
    som.n_features_in_ = len(encoder.columns)
    if encoder.columns.named:
        som.feature_names_in_ = np.array(encoder.columns.names, dtype=object)
    elif hasattr(som, "feature_names_in_"):
        del som.feature_names_in_


def units_of(som: SOM) -> Floats:
    """(units, features): the codebook of what must be a fitted map."""
    if not isinstance(som, SOM):
        raise TypeError(
            f"som must be a fitted SOM; got {type(som).__name__}. Train one with SOM().fit(X), "
            "or wrap an array with SOM.from_codebook."
        )
    check_is_fitted(som)
    return np.asarray(som.codebook_, dtype=np.float64).reshape(som.grid_.n_units, -1)


def typical_values(som: SOM) -> Floats:
    """(units, features): the codebook in the user's units."""
    units = units_of(som)
    return som.scaling_.invert(units)


def rows_for(som: SOM, X: Any) -> Encoded:
    """`X`, checked, as the map sees it."""
    units_of(som)
    if isinstance(X, Encoded):
        return Encoded(X.matrix, som.scaling_)
    matrix = open_matrix(X, som.scaling_.columns)
    return Encoded(matrix if matrix is X else matrix.warn_of_unseen(), som.scaling_)


def _for_each_row(som: SOM, X: Any, work: Callable[[Encoded], Numbers], like: Numbers) -> Any:
    on_piece = partial(_on_piece, work, som.scaling_)
    if isinstance(X, Encoded | Matrix):
        return rows_for(som, X).per_row(work, like)
    table = as_table(X)
    return table.assignable(rows_for(som, table).per_row(work, like), on_piece)


def _on_piece(work: Callable[[Encoded], Numbers], encoder: Encoder, piece: Any) -> Numbers:
    return work(Encoded(open_matrix(piece, encoder.columns), encoder))


def matcher_for(som: SOM, X: Any) -> Matcher:
    return Matcher(rows_for(som, X), units_of(som), som.n_jobs)


def count_hits(bmus: Ints, grid: Grid) -> Ints:
    return np.bincount(bmus[bmus >= 0], minlength=grid.n_units).reshape(grid.shape)
