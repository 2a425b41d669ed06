"""`explore`: from a table to a colored map in one call."""

import copy
from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, cast

import ipywidgets
import numpy as np
import pandas as pd
from sklearn.base import clone

from som_widget import checks
from som_widget.analysis.exploration import Exploration
from som_widget.analysis.table import open_table
from som_widget.som.estimator import SOM
from som_widget.som.plan import make_plans
from som_widget.ui.styling import colored_table
from som_widget.ui.widget import MapWidget

if TYPE_CHECKING:
    from som_widget.ui.views.linked import LinkedViews


def explore(
    data: Any,
    *,
    columns: Iterable[Hashable] | None = None,
    label: Hashable | None = None,
    name: Hashable | None = None,
    country: Hashable | None = None,
    som: SOM | None = None,
    **som_options: Any,
) -> "Explorer":
    """Train a map of a table and color it, in the background. Display the result to watch.

    Parameters
    ----------
    data : path, DataFrame or array
    columns : the columns to train on; by default the numeric ones, less ids and row numbers
    label, name, country : columns with the rows' known classes, their names, and their countries
    som : a fitted map to show as it is, or an unfitted one to train a copy of
    **som_options : any argument of `SOM`
    """
    checks.keywords("explore", som_options, [*SOM().get_params(), *(explore.__kwdefaults__ or ())])
    if som is not None and not isinstance(som, SOM):
        raise TypeError(f"som must be a SOM; got {type(som).__name__}. See SOM.from_codebook.")
    fitted = som if hasattr(som, "codebook_") else None
    if fitted is not None and som_options:
        raise ValueError(
            f"som is already trained, so {checks.listing(som_options)} would have no effect. "
            "Leave out one or the other."
        )
    table = open_table(data, columns, fitted, name=name, label=label, country=country)
    if fitted is not None:
        return Explorer(Exploration(copy.deepcopy(fitted), table))
    template = (SOM() if som is None else clone(som)).set_params(**som_options)
    # A bad option is refused here and now, not later on the worker.
    make_plans(template.get_params(), len(table.matrix), table.matrix.features)
    return Explorer(Exploration(template, table))


class Explorer:
    """What `explore` returns. `map` is its `MapWidget`."""

    def __init__(self, exploration: Exploration) -> None:
        self._exploration = exploration
        self.map = MapWidget(cast(SOM, exploration))
        self._linked: LinkedViews | None = None
        self.map.observe(self._close_views, "comm")

    @property
    def selection(self) -> list[int]:
        """Positions of the selected rows. To observe it: `map.observe(handler, "selection")`."""
        return list(self.map.selection)

    @selection.setter
    def selection(self, rows: Any) -> None:
        self.map.selection = rows

    @cached_property
    def widget(self) -> ipywidgets.Box:
        """The map above its linked views, to put into a layout of your own."""
        from som_widget.ui.views.linked import LinkedViews  # bqplot is slow to import

        self._linked = LinkedViews(self.map)
        return ipywidgets.VBox([self.map, self._linked.box])

    @property
    def views(self) -> dict[str, Any]:
        """The bqplot figures: "scatter", "profile", "strip", "net"; with countries, "world"."""
        assert self.widget is not None
        assert self._linked is not None
        self.wait()
        return {name: view.figure for name, view in self._linked.views.items()}

    @property
    def som(self) -> SOM:
        """The trained map; waits for training to end."""
        return self._exploration.wait(only_map=True).som

    def wait(self, timeout: float | None = None) -> Self:
        """Block until the map and its colors are final; raise any error that stopped them."""
        self.map.wait(timeout)
        if self._linked is not None:
            self._linked.finish()
        return self

    def to_frame(self, *, interpolate: bool = False) -> pd.DataFrame:
        """The input's rows, order and index, plus `unit`, `cluster`, `color`, `selected`.

        Once rows have been put into named classes, there is `class` as well.
        With `interpolate` each row gets a color of its own, between those of the nearest units.
        If the input has a column of such a name, that is kept and ours gets the prefix `som_`.
        """
        with self._exploration.lock:
            survey, colors = self._exploration.wait(), self.map.colors
        assert survey.table is not None
        assert survey.best is not None
        frame = survey.table.frame.copy()
        selected = np.isin(np.arange(len(frame)), self.map.selection)
        hexes = (
            colors.interpolate(survey.som, survey.table.matrix)
            if interpolate
            else colors.of(survey.best)
        )
        added = {
            "unit": survey.best.copy(),
            "cluster": self.map.clusters.labels,
            "color": hexes,
            "selected": selected,
        }
        if self.map._named.rows:
            added["class"] = self.map._named.of_each_row(len(frame))
        for name, values in added.items():
            while name in frame.columns:
                name = f"som_{name}"
            frame[name] = values
        return frame

    def to_styler(self, rows: Any = None) -> Any:
        """A pandas Styler of `to_frame()`, each row in its color; only `rows`, if given."""
        frame = self.to_frame()
        colors = self.map.colors.of(np.asarray(self._exploration.wait().best))
        order = np.arange(len(frame)) if rows is None else np.arange(len(frame))[rows]
        return colored_table(frame.iloc[order], [colors[row] for row in order])

    def close(self) -> None:
        """Stop the work under way, and let go of the data."""
        self.map.close()

    def _close_views(self, _: object) -> None:
        if self._linked is not None:
            self._linked.close()
            self._linked = None
            vars(self).pop("widget").close()

    def _ipython_display_(self) -> None:
        self.map._still.display(self.widget)
