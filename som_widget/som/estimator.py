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
    """Self-organizing map (SOM).

    A SOM is a two-dimensional grid of units, each of which holds a vector in the space of the
    data; together these vectors are the codebook. A row's best-matching unit (BMU) is the unit
    with the nearest vector. Training moves each BMU toward its rows, and its neighbors on the
    grid along with it, in a neighborhood that shrinks from epoch to epoch. So the units come to
    cover the data, much as the centers of k-means do, and units that are close on the grid hold
    similar rows.

    The defaults give a large, borderless map with many units for each cluster, on which
    `u_matrix` shows the borders between clusters as ridges. To get clusters, use `cluster`.

    Every method takes `X` in the data's own units, with NaN for missing values. The map learns
    how to encode and scale the columns; distances and `codebook_` are in that "scaled space".

    Parameters
    ----------
    shape : "auto" or tuple of (int, int), default="auto"
        The grid's rows and columns; ``(1, n)`` is a chain. "auto" gives about
        ``40 * sqrt(n_samples)`` units, up to 50 x 80, or takes the shape of an `init` array.
    lattice : {"rect", "hex"}, default="rect"
        The arrangement of the units, with eight or six neighbors each.
    toroidal : bool, default=True
        Whether opposite borders are joined. A hex torus needs an even number of rows.
    algorithm : {"batch", "online"}, default="batch"
        Whether the units are updated once in each epoch, or after each row. Batch is faster,
        and is the only one for Dask tables.
    epochs : int, default=20
        The number of passes over the data. With 0, the map is its initial codebook.
    sigma : {"auto", "goodness"} or tuple of (float, float), default="auto"
        The neighborhood's width at the start and at the end, in grid units. It shrinks
        geometrically. "auto" runs from a quarter of the longer side to 1, or ends wider if
        units far outnumber rows; it is twice that for "bubble" and "cone". "goodness" trains
        up to seven maps with different ends, and keeps the one with the lowest `goodness`.
    init : {"auto", "pca", "sample"} or array of shape (rows, cols, features), default="auto"
        The initial codebook: a plane along the first two principal components, random rows,
        or an array in scaled space. "auto" is "sample" on a torus, and "pca" otherwise.
    scale : {"auto", "standard", "robust", "minmax"} or None, default="standard"
        How to scale each column: by its standard deviation, interquartile range or range, or
        not at all. "auto" standardizes, but also takes logarithms of skewed columns,
        soft-clips outliers, and does not inflate nearly constant columns.
    random_state : int, Generator, RandomState or None, default=0
        The seed for the initial codebook, and for the order of rows in online training. With
        ``scale="auto"``, shuffling the rows of `X` does not change the map.
    n_jobs : int or None, default=None
        The number of threads; None or -1 uses all cores. The result does not depend on it.
    neighborhood : {"gaussian", "bubble", "cone"}, default="gaussian"
        How a row's pull falls with the distance ``g`` from its BMU on the grid:
        ``exp(-g**2 / (2 * sigma**2))``, 1 up to sigma, or ``1 - g / (sigma + 1)`` down to 0.
    learning_rate : tuple of (float, float), default=(0.5, 0.05)
        The rate at the start and at the end of online training. It falls geometrically.
    progress : bool, default=True
        Whether a fit that takes more than two seconds shows a progress bar.
    transforms : dict or None, default=None
        Maps columns to "log", "rank" or None, which is applied before the scaling. It
        overrules ``scale="auto"``; with None, that column is only standardized.
    weights : dict or None, default=None
        Maps columns to factors, by which their differences are multiplied; 0 leaves a column
        out. Here and in `transforms`, an array's columns are given by position.
    metric : {"euclidean", "cosine"}, default="euclidean"
        "cosine" compares the rows' directions from the origin, so `scale` does not apply.

    Attributes
    ----------
    codebook_ : ndarray of shape (rows, cols, features)
        The units' vectors in scaled space. A category may take several features.
    prototypes_ : DataFrame of shape (n_units, n_columns)
        The same vectors in the data's own units and columns.
    grid_ : Grid
        The units' positions and neighbors. Units are numbered ``row * cols + col``.
    scaling_ : object
        The fitted encoder. Its `apply` takes rows to scaled space, and `invert` back.
    sigma_ : tuple of (float, float)
        The neighborhood's widths at the start and at the end, with "auto" resolved.
    n_epochs_ : int
        The number of epochs run, which is below `epochs` if the callback stopped the fit.
    n_features_in_ : int
        The number of columns that the map uses.
    feature_names_in_ : ndarray of shape (n_features_in_,)
        Their names. Defined only if `X` had column names.

    See Also
    --------
    explore : Train a map and show it in a widget.
    cluster : Find the clusters on a trained map.
    load : Open a saved map.

    Notes
    -----
    A batch epoch [2]_ sets unit ``i`` to ``sum_j h_ij s_j / sum_j h_ij n_j``, where ``s_j`` is
    the sum of the ``n_j`` rows whose BMU is ``j``, and ``h`` is the neighborhood function. An
    online step [1]_ adds ``rate * h * (x - m)`` to each unit's vector ``m``. An epoch takes at
    most O(n_samples * n_units * features) time, and stores no rows-by-units matrix.

    A row with missing values is matched on the features that it has, and updates only those.

    On large tables of 128 features or more, all batch epochs but the last three find their BMUs
    in 32 principal components. `predict` always uses every feature.

    References
    ----------
    .. [1] T. Kohonen (1982). Self-organized formation of topologically correct feature maps.
       Biological Cybernetics 43, 59-69.
    .. [2] T. Kohonen (2013). Essentials of the self-organizing map. Neural Networks 37, 52-65.

    Examples
    --------
    >>> import som_widget as sw
    >>> X = sw.datasets.load("iris").drop(columns="species")
    >>> som = sw.SOM(shape=(10, 14)).fit(X)
    >>> som.codebook_.shape
    (10, 14, 4)
    >>> bmus = som.predict(X)
    >>> som.prototypes_.loc[bmus].shape  # each flower's prototype, in centimeters
    (150, 4)
    >>> som.quantization_error(X) < 1
    True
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
        """Make a fitted map from a codebook, such as one that another library trained.

        Parameters
        ----------
        codebook : array-like of shape (rows, cols, features)
            The units' vectors in the data's own units, with no missing values.
        lattice : {"rect", "hex"}, default="rect"
            The arrangement of the units. On "hex", odd rows are shifted right by half a unit.
        toroidal : bool, default=False
            Whether opposite borders are joined.

        Returns
        -------
        SOM
            A fitted map that does not scale its rows.

        Examples
        --------
        >>> import som_widget as sw
        >>> som = sw.SOM.from_codebook([[[0, 0], [1, 10], [2, 20]]])  # a chain of three units
        >>> som.grid_.shape
        (1, 3)
        """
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
        """Learn the scaling of the columns, and train the map.

        A fit that fails or is interrupted leaves the previous one intact.

        Parameters
        ----------
        X : array-like or table of shape (n_samples, n_columns)
            The training rows: an array, or a pandas, Polars, Arrow or Dask table. Columns may
            hold numbers, booleans, categories or vectors. NaN marks a missing value.
        y : object, default=None
            Ignored; present for scikit-learn's API.
        sample_weight : array-like of shape (n_samples,), default=None
            Non-negative row weights. A row with weight 3 counts as three such rows.
        callback : callable, default=None
            Called with an `Epoch` after each epoch. It stops the fit by returning True.

        Returns
        -------
        SOM
            This estimator, fitted.

        Examples
        --------
        >>> import som_widget as sw
        >>> X = sw.datasets.load("iris").drop(columns="species")
        >>> sw.SOM((6, 8)).fit(X, callback=lambda epoch: epoch.number == 5).n_epochs_
        5
        """
        train(self, X, sample_weight, callback)
        return self

    @property
    def prototypes_(self) -> pd.DataFrame:
        """The codebook as a DataFrame in the data's own units, with one row for each unit.

        A categorical column shows each unit's most likely level.
        """
        values = typical_values(self)
        return self.scaling_.columns.restore(values).rename_axis("unit")

    def predict(self, X: Any) -> Ints:
        """Find each row's best-matching unit (BMU).

        Parameters
        ----------
        X : array-like or table of shape (n_samples, n_columns)
            The rows, in the data's own units. Columns are matched by name if they have names.

        Returns
        -------
        ndarray of shape (n_samples,)
            Unit numbers, ``row * cols + col``; -1 for a row whose values are all missing.
            For a Dask table it is a Dask array, which the table's `assign` accepts.

        Examples
        --------
        >>> import som_widget as sw
        >>> som = sw.SOM.from_codebook([[[0, 0], [1, 10], [2, 20]]])  # a chain of three units
        >>> nan = float("nan")
        >>> som.predict([[0.1, 2], [nan, 19], [nan, nan]]).tolist()
        [0, 2, -1]
        """
        search = partial(find_bmus, units_of(self), self.n_jobs)
        bmus: Ints = _for_each_row(self, X, search, np.empty(0, np.int64))
        return bmus

    def fit_predict(self, X: Any, y: object = None, sample_weight: ArrayLike | None = None) -> Ints:
        """Train the map, and find each row's best-matching unit.

        Parameters
        ----------
        X : array-like or table of shape (n_samples, n_columns)
            The training rows: an array, or a pandas, Polars, Arrow or Dask table. Columns may
            hold numbers, booleans, categories or vectors. NaN marks a missing value.
        y : object, default=None
            Ignored; present for scikit-learn's API.
        sample_weight : array-like of shape (n_samples,), default=None
            Non-negative row weights. A row with weight 3 counts as three such rows.

        Returns
        -------
        ndarray of shape (n_samples,)
            Unit numbers, ``row * cols + col``; -1 for a row whose values are all missing.
        """
        return self.fit(X, sample_weight=sample_weight).predict(X)

    def transform(self, X: Any) -> Floats:
        """Give each row a continuous position on the map.

        Within the cell of its best-matching unit, a row moves toward the neighbors that it
        resembles. So its position rounds to that unit's.

        Parameters
        ----------
        X : array-like or table of shape (n_samples, n_columns)
            The rows, in the data's own units. Columns are matched by name if they have names.

        Returns
        -------
        ndarray of shape (n_samples, 2)
            Positions as (row, col); NaN for a row whose values are all missing.

        Examples
        --------
        >>> import som_widget as sw
        >>> som = sw.SOM.from_codebook([[[0, 0], [1, 10], [2, 20]]])  # a chain of three units
        >>> som.transform([[1, 10], [1.2, 12]]).round(1).tolist()
        [[0.0, 1.0], [0.0, 1.2]]
        """
        units = units_of(self)
        place = partial(places_of, self.grid_, units, self.n_jobs)
        places: Floats = rows_for(self, X).per_row(place, np.empty((0, 2)))
        return places

    def get_feature_names_out(self, input_features: object = None) -> Numbers:
        """Name the columns that `transform` returns, for scikit-learn's pipelines.

        Parameters
        ----------
        input_features : array-like of str, default=None
            Ignored.

        Returns
        -------
        ndarray of shape (2,)
            The names "row" and "col".
        """
        check_is_fitted(self)
        return np.array(["row", "col"], dtype=object)

    def score_samples(self, X: Any) -> Floats:
        """Score each row by how well the map fits it. Outliers have the lowest scores.

        Parameters
        ----------
        X : array-like or table of shape (n_samples, n_columns)
            The rows, in the data's own units. Columns are matched by name if they have names.

        Returns
        -------
        ndarray of shape (n_samples,)
            Minus the distance to the best-matching unit, in scaled space and over the features
            that the row has; NaN for a row whose values are all missing.

        Examples
        --------
        >>> import som_widget as sw
        >>> som = sw.SOM.from_codebook([[[0, 0], [1, 10], [2, 20]]])  # a chain of three units
        >>> som.score_samples([[3, -4]]).tolist()
        [-5.0]
        """
        score = partial(scores_of, units_of(self), self.n_jobs)
        scores: Floats = _for_each_row(self, X, score, np.empty(0))
        return scores

    def impute(self, X: Any) -> Any:
        """Fill in missing values from the units that match the rest of each row.

        An estimate is a mean over all units, with weights that fall quickly with their distance
        from the row. The best-matching unit alone would be noisier.

        Parameters
        ----------
        X : array-like or table of shape (n_samples, n_columns)
            The rows, in the data's own units. Columns are matched by name if they have names.

        Returns
        -------
        array or table
            A copy of `X` in the same kind of container. Only the map's columns are filled.

        Examples
        --------
        >>> import som_widget as sw
        >>> som = sw.SOM.from_codebook([[[0, 0], [1, 10], [2, 20]]])  # a chain of three units
        >>> import numpy as np
        >>> som.impute(np.array([[np.nan, 10.0]])).round(1).tolist()
        [[1.0, 10.0]]
        """
        units = units_of(self)
        fill = partial(imputed, self.scaling_, units)
        return map_pieces(X, fill)

    def hits(self, X: Any) -> Ints:
        """Count the rows that have each unit as their best-matching unit.

        Parameters
        ----------
        X : array-like or table of shape (n_samples, n_columns)
            The rows, in the data's own units. Columns are matched by name if they have names.

        Returns
        -------
        ndarray of shape (rows, cols)
            The hit histogram.

        Examples
        --------
        >>> import som_widget as sw
        >>> som = sw.SOM.from_codebook([[[0, 0], [1, 10], [2, 20]]])  # a chain of three units
        >>> som.hits([[0, 1], [0, 2], [2, 19]]).tolist()
        [[2, 0, 1]]
        """
        count = partial(hits_of, units_of(self), self.n_jobs)
        return rows_for(self, X).fold(count, np.add).reshape(self.grid_.shape)

    def quantization_error(self, X: Any) -> float:
        """Measure how closely the units fit the rows.

        Parameters
        ----------
        X : array-like or table of shape (n_samples, n_columns)
            The rows, in the data's own units. Columns are matched by name if they have names.

        Returns
        -------
        float
            The mean distance from a row to its best-matching unit, in scaled space.
        """
        return self._mean_of(quality.quantization_error, X)

    def topographic_error(self, X: Any) -> float:
        """Measure how well the map preserves neighborhoods.

        A torus that is folded over flat data has a high error, since two layers of it lie on
        every row.

        Parameters
        ----------
        X : array-like or table of shape (n_samples, n_columns)
            The rows, in the data's own units. Columns are matched by name if they have names.

        Returns
        -------
        float
            The share of rows whose two best-matching units are not neighbors on the grid.

        References
        ----------
        K. Kiviluoto (1996). Topology preservation in self-organizing maps. Proc. ICNN, 294-299.
        """
        return self._mean_of(quality.topographic_error, X)

    def goodness(self, X: Any) -> float:
        """Measure fit and continuity together, by Kaski and Lagus's goodness. Lower is better.

        Parameters
        ----------
        X : array-like or table of shape (n_samples, n_columns)
            The rows, in the data's own units. Columns are matched by name if they have names.

        Returns
        -------
        float
            The mean, over the rows, of the distance to the best-matching unit plus the shortest
            path from there to the second best. The path runs through units that share a side,
            and is measured in scaled space.

        References
        ----------
        S. Kaski and K. Lagus (1996). Comparing self-organizing maps. Proc. ICANN, 809-814.
        """
        return self._mean_of(quality.goodness, X)

    def score(self, X: Any, y: object = None) -> float:
        """Score the map for scikit-learn's model selection. Higher is better.

        Parameters
        ----------
        X : array-like or table of shape (n_samples, n_columns)
            The rows, in the data's own units. Columns are matched by name if they have names.
        y : object, default=None
            Ignored; present for scikit-learn's API.

        Returns
        -------
        float
            Minus the quantization error.
        """
        return -self.quantization_error(X)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the map to a file that `load` opens.

        Parameters
        ----------
        path : str or path-like
            Its suffix picks the format. Ours, .npz, keeps everything. For SOM_PAK's .cod and
            Databionic's .wts, a warning names what other programs will not find in the file.
        """
        from som_widget.io.maps import save  # imported late: `io` imports this module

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
    """The codebook as (units, features). Raises unless `som` is a fitted map."""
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
    """`X`, validated against the map's columns and encoded by its scaling."""
    units_of(som)
    if isinstance(X, Encoded):
        return Encoded(X.matrix, som.scaling_)
    matrix = open_matrix(X, som.scaling_.columns)
    return Encoded(matrix if matrix is X else matrix.warn_of_unseen(), som.scaling_)


def _for_each_row(som: SOM, X: Any, work: Callable[[Encoded], Numbers], like: Numbers) -> Any:
    """`work`'s value for each row. `like` is an empty result, which tells Dask its type."""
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
    """(rows, cols): how often each unit occurs in `bmus`."""
    return np.bincount(bmus[bmus >= 0], minlength=grid.n_units).reshape(grid.shape)
