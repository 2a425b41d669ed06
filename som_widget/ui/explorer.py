"""`explore`: from a table to a colored map in one call."""

import copy
import os
from collections.abc import Callable, Hashable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import ipywidgets
import numpy as np
import pandas as pd
from sklearn.base import clone

from som_widget.analysis.exploration import Exploration
from som_widget.analysis.options import check_training
from som_widget.analysis.table import open_table
from som_widget.base import checks
from som_widget.features.recipe import Recipe
from som_widget.io.atomic import PathLike
from som_widget.som.estimator import SOM
from som_widget.ui.saving import reopen, save_exploration
from som_widget.ui.starter import Starter
from som_widget.ui.styling import colored_table
from som_widget.ui.widget import MapWidget, widget_of

if TYPE_CHECKING:
    from som_widget.ui.views.linked import LinkedViews


def explore(
    data: Any = None,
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
    data : a path, an array, or a pandas, Polars, Arrow or Dask table
        A file from `Explorer.save` is reopened. With none, samples and an upload are offered.
    columns : the columns to train on; text among them trains as categories
        By default the numeric ones, less ids, years and row numbers; with none, the categories.
    label, name, country : columns with the rows' known classes, their names, and their countries
    som : a fitted map to show as it is, or an unfitted one to train a copy of
    **som_options : any argument of `SOM`; here `scale` is "auto" by default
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
    roles = {
        role: key
        for role, key in [("name", name), ("label", label), ("country", country)]
        if key is not None
    }
    if isinstance(data, str | os.PathLike) and Path(data).suffix.lower() == ".npz":
        if roles or som_options or columns is not None or som is not None:
            raise ValueError("A saved exploration opens as it was. Pass its path alone.")
        return Explorer(reopen(data))

    def start(data: Any, guessed: dict[str, Hashable]) -> MapWidget:
        if fitted is not None:
            table = open_table(data, columns, fitted, None, **guessed | roles)
            return widget_of(Exploration(copy.deepcopy(fitted), table))
        template = (SOM(scale="auto") if som is None else clone(som)).set_params(**som_options)
        table = open_table(data, columns, None, Recipe.of(template.get_params()), **guessed | roles)
        check_training(template, table, template.get_params())  # now, not later on the worker
        return widget_of(Exploration(template, table))

    return Explorer(start) if data is None else Explorer(start(data, {}))


class Explorer:
    """What `explore` returns."""

    def __init__(self, source: MapWidget | Callable[..., MapWidget]) -> None:
        self._map: MapWidget | None = None
        self._linked: LinkedViews | None = None
        self._box: ipywidgets.Box | None = None
        self._starter: Starter | None = None
        if isinstance(source, MapWidget):
            self._adopt(source)
        else:
            self._starter = Starter(lambda *chosen: self._adopt(source(*chosen)), self.to_frame)

    @property
    def map(self) -> MapWidget:
        if self._map is None:
            raise RuntimeError("No table has been chosen yet. Pick or upload one in the widget.")
        return self._map

    @property
    def som(self) -> SOM:
        """The trained map; waits for training to end."""
        return self._exploration.wait(only_map=True).som

    @property
    def selection(self) -> list[int]:
        """Positions of the selected rows. To observe it: `map.observe(handler, "selection")`."""
        return list(self.map.selection)

    @selection.setter
    def selection(self, rows: Any) -> None:
        self.map.selection = rows

    @property
    def widget(self) -> ipywidgets.Box:
        """The map above its linked views, to put into a layout of your own."""
        if self._box is None:
            self._box = ipywidgets.VBox()
            self._fill_box()
        return self._box

    @property
    def views(self) -> dict[str, Any]:
        """The bqplot figures: "scatter", "profile", "strip", "net"; with countries, "world"."""
        assert self.widget is not None
        self.wait()
        return (
            {name: view.figure for name, view in self._linked.views.items()} if self._linked else {}
        )

    def wait(self, timeout: float | None = None) -> Self:
        """Block until the map and its colors are final; raise any error that stopped them."""
        self.map.wait(timeout)
        if self._linked is not None:
            self._linked.finish()
        return self

    def to_frame(self, *, interpolate: bool = False) -> pd.DataFrame:
        """The input's rows, order and index, plus `unit`, `cluster`, `color` and `selected`.

        Once rows have been put into named classes, there is `class` as well. If the input has a
        column of such a name, that is kept and ours gets the prefix `som_`. With `interpolate`
        each row gets a color of its own, between those of the nearest units.
        """
        with self._exploration.lock:
            survey, colors, found = self._exploration.wait(), self.map.colors, self.map.clusters
        assert survey.table is not None
        assert survey.best is not None
        frame = survey.table.frame.copy()
        added = {
            "unit": survey.best.copy(),
            "cluster": found.labels,
            "color": colors.interpolate(survey.som, survey.table.matrix)
            if interpolate
            else colors.of(survey.best),
            "selected": np.isin(np.arange(len(frame)), self.map.selection),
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

    def save(self, path: PathLike) -> None:
        """Keep the map, the table and the widget's state in an .npz file for `explore(path)`."""
        checks.choice("The file's suffix", Path(path).suffix.lower(), (".npz",))
        save_exploration(self.map, path)

    def close(self) -> None:
        """Stop the work under way, and let go of the data."""
        for widget in (self._map, self._starter, self._box):
            if widget is not None:
                widget.close()

    @property
    def _exploration(self) -> Exploration:
        return self.map._exploration

    def _adopt(self, widget: MapWidget) -> None:
        if self._map is not None:
            self._map.close()
        self._map = widget
        widget.observe(self._close_views, "comm")
        self._fill_box()

    def _fill_box(self) -> None:
        if self._box is None:
            return
        children: list[Any] = [self._starter] if self._starter else []
        if self._map is not None and self._map.comm is not None:
            from som_widget.ui.views.linked import LinkedViews  # bqplot is slow to import

            self._linked = LinkedViews(self._map)
            children += [self._map, self._linked.box]
        self._box.children = children

    def _close_views(self, _: object) -> None:
        if self._linked is not None:
            self._linked.close()
            self._linked = None
            self._fill_box()  # or the box would hold the closed views, and they the rows

    def _ipython_display_(self) -> None:
        if self._starter is None:
            self.map._still.display(self.widget)
        else:
            from IPython.display import display

            display(self.widget)
