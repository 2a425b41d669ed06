"""Any column of the table as a layer: its local mean, or its levels' local shares, on the grid.

This is Nadaraya-Watson kernel regression. The kernel is repeated averaging over neighboring
units, and the number of passes is chosen by leave-one-out cross-validation.

Nadaraya (1964), "On estimating regression", Theory of Probability and Its Applications 9(1).
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import norm

from som_widget.analysis.explored_table import ExploredTable
from som_widget.analysis.trained import MappedRows
from som_widget.base import checks
from som_widget.base.arrays import Floats, Ints
from som_widget.base.text import clipped
from som_widget.color.spaces import from_hex
from som_widget.coloring.spreading import PALETTE
from som_widget.features.facets import Facet
from som_widget.grid import Grid, smoothed
from som_widget.scene.layers import LONGEST_TEXT, Layer

COLUMN = "column:"
_PASSES = (1, 2, 4, 8, 16, 32)
_ENOUGH_ROWS = 3.0  # around a unit, for its color to show in full
_MOST_FADE = 0.9
_PRIOR = 1e-3  # the weight of the overall mean, in rows
_MOST_OFFERED = 60  # levels
_HINT = "From the rows around each spot. It fades to gray where they are few."


class _Sums(NamedTuple):
    """Per-unit sums over the rows: (units, k), except `counts`, which is (units, 1)."""

    sums: Floats
    squares: Floats
    counts: Ints


@dataclass(frozen=True, eq=False)
class ColumnLayer:
    """A numeric `field`, or for a column of categories each unit's most frequent level."""

    name: str  # of the layer, as in "column:age"
    column: str
    levels: list[str]  # those whose share can be shown
    level: str | None  # the one whose share is shown
    field: Layer | None  # for a mean or a share
    fade: Floats  # toward gray, where few rows back the value
    leading: Ints | None = None  # each unit's level, in `key`
    shares: Floats | None = None  # of that level
    key: list[str] | None = None
    colors: Floats | None = None  # of the `key`

    @property
    def rgb(self) -> Floats | None:
        """The color of the most frequent level, paler where its share is lower."""
        if self.leading is None or self.colors is None or self.shares is None:
            return None
        strength = 0.2 + 0.6 * self.shares[:, None] ** 2
        return np.asarray(1 - strength * (1 - self.colors[self.leading]))


def opening_layer(table: ExploredTable) -> str:
    """The outcome's if there is one, or else the colors."""
    return COLUMN + table.outcome.facet.key if table.outcome else "coloring"


def facet_in(table: ExploredTable, layer: str) -> tuple[Facet, int | None]:
    """The column that "column:<name>" or "column:<name>=<level>" stands for, and that level."""
    text = layer.removeprefix(COLUMN)
    for cut in [len(text), *(at for at in range(len(text) - 1, -1, -1) if text[at] == "=")]:
        if (key := table.facets.key_named(text[:cut])) is None:
            continue
        facet = table.outcome.facet if table.outcome and key == table.target else table.facets[key]
        if facet is None or not table.frame[key].notna().any():
            raise ValueError(
                f"layer: column {key!r} holds no numbers, dates or categories to show."
            )
        if cut == len(text):
            return facet, facet.outcome
        if facet.levels is None:
            raise ValueError(f"layer: column {key!r} has no levels. Use {COLUMN + text[:cut]!r}.")
        level = checks.choice(f"The level of {key!r}", text[cut + 1 :], facet.labels)
        return facet, facet.labels.index(level)
    known = table.frame.columns[:2000]
    raise ValueError(
        f"layer: the table has no column {text!r}.{checks.suggestion(text, known)} "
        f"It has {checks.listing(known)}."
    )


def column_layer(rows: MappedRows, layer: str) -> ColumnLayer:
    (facet, level), grid = facet_in(rows.table, layer), rows.som.grid_
    # The outcome's layer is the estimate that new rows get, and has been tested.
    fitted = (
        rows.prediction.expected
        if rows.prediction and rows.prediction.outcome.facet.key == facet.key
        else None
    )
    values = facet.take()
    known = ~np.isnan(values) & (rows.bmus >= 0)
    values, units = values[known], rows.bmus[known]
    count: Callable[..., Any] = partial(np.bincount, units, minlength=grid.n_units)
    made = partial(ColumnLayer, layer, facet.name, facet.labels[:_MOST_OFFERED])
    if facet.levels is not None and level is None:
        key = facet.first_labels(len(PALETTE))
        kinds = len(key)
        sums = np.column_stack([count(values.clip(0, kinds - 1) == at) for at in range(kinds)])
        shares, fade = _smoothed_means(grid, _Sums(sums, sums, count()[:, None]))
        shares = shares if fitted is None else np.add.reduceat(fitted, np.arange(kinds), axis=1)
        colors = from_hex(PALETTE[:kinds])
        if kinds < len(facet.labels):
            colors[-1] = 0.45
        return made(None, None, fade, shares.argmax(1), shares.max(1), key, colors)
    values = values if level is None else 1.0 * (values == level)
    middle = values.mean() if len(values) else 0.0
    deviation = float(norm(values - middle) / np.sqrt(max(1, len(values))))  # safe from overflow
    standard = (values - middle) / (deviation or 1)
    own = _Sums(count(standard)[:, None], count(standard**2)[:, None], count()[:, None])
    means, fade = _smoothed_means(grid, own)
    means = middle + deviation * means[:, 0] if fitted is None else fitted[:, level or 0]
    if level is None:
        words, unit = f"{facet.name}: mean nearby", str(facet.kind)
    else:
        words, unit = f"{facet.name}: share of {facet.labels[level]}", "share"
    limits = _limits(means[fade <= max(0.5, fade.min())], deviation, values)
    words = clipped(words, LONGEST_TEXT)
    field = Layer(words, words, _HINT, "YlOrRd", means, limits, unit, fade)
    return made(None if level is None else facet.labels[level], field, fade)


def _smoothed_means(grid: Grid, own: _Sums) -> tuple[Floats, Floats]:
    """The (units, k) smoothed means, and each unit's fade.

    The bandwidth minimizes the leave-one-out error, so a noisy column is smoothed more than one
    that the map follows.
    """
    sums, _, counts = own
    overall = sums.sum(axis=0) / max(counts.sum(), 1)
    middle = np.ravel_multi_index([side // 2 for side in grid.shape], grid.shape)
    spread = np.column_stack([sums, counts, np.arange(grid.n_units) == middle]).astype(np.float64)
    trials, done = [], 0
    for passes in _PASSES:
        spread, done = smoothed(grid, spread, passes - done), passes
        # Scale the kernel so that a unit's own rows have weight 1.
        near, support = np.hsplit(spread[:, :-1] / spread[middle, -1], [-1])
        trials.append((_leave_one_out_error(own, near, support, overall), near, support))
    _, near, support = min(trials, key=lambda trial: trial[0])
    # Where no row is near, fall back on the widest kernel, and then on the overall mean.
    _, far, far_support = trials[-1]
    means = (near + _PRIOR * (far + _PRIOR * overall) / (far_support + _PRIOR)) / (support + _PRIOR)
    backed = support[counts > 0]
    enough = min(_ENOUGH_ROWS, 0.6 * float(np.median(backed))) if len(backed) else 1.0
    fade = _MOST_FADE * (1 - np.minimum(support[:, 0] / enough, 1))
    return means, fade


def _leave_one_out_error(own: _Sums, near: Floats, support: Floats, overall: Floats) -> float:
    """The sum of squared leave-one-out residuals, in closed form.

    Row x is predicted as (near - x) / (support - 1), so its residual is
    (support x - near) / (support - 1). A weak prior at the overall mean covers isolated rows.
    """
    near, support = near + _PRIOR * overall, np.maximum(support, 1) + _PRIOR
    off = support**2 * own.squares - 2 * support * near * own.sums + own.counts * near**2
    return float((off / (support - 1) ** 2).sum())


def _limits(means: Floats, deviation: float, values: Floats) -> tuple[float, float]:
    """The palette's range: at least one standard deviation wide, so that noise looks flat."""
    low, high = float(means.min()), float(means.max())
    if len(values) and (lacking := deviation - (high - low)) > 0:
        low = max(low - lacking / 2, float(values.min()))
        high = min(low + deviation, float(values.max()))
    return low, high
