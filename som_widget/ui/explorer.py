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

from som_widget.analysis.explored_table import open_table, read_input
from som_widget.analysis.retraining import check_training
from som_widget.analysis.row_results import nearest_rows, placed, with_results
from som_widget.analysis.saving import read_exploration, save_exploration
from som_widget.analysis.search import names_of
from som_widget.analysis.snapshot import MapSpec
from som_widget.analysis.summary import summary_frame
from som_widget.base import checks
from som_widget.features.preprocessing import Preprocessing
from som_widget.io.atomic import PathLike
from som_widget.io.source import reading
from som_widget.scene.look import Glyph
from som_widget.som.estimator import SOM
from som_widget.ui import hosting
from som_widget.ui.controller import Controller
from som_widget.ui.starter import Starter
from som_widget.ui.styling import colored_table
from som_widget.ui.widget import MapWidget, controller_of, widget_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from som_widget.ui.views.linked import LinkedViews


def explore(
    data: Any = None,
    *,
    columns: Iterable[Hashable] | None = None,
    label: Hashable | None = None,
    name: Hashable | None = None,
    country: Hashable | None = None,
    som: SOM | None = None,
    glyph: Glyph | None = None,
    missing: Any = None,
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
    glyph : draw the prototypes as images of this shape, such as (8, 8), or as "line"s
    missing : numbers and texts that stand for a missing value, such as [-999, "unknown"]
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
        if roles or som_options or any(each is not None for each in (columns, som, glyph, missing)):
            raise ValueError("A saved exploration opens as it was. Pass its path alone.")
        with reading(data, "saved exploration"):
            return Explorer(widget_of(*read_exploration(data)))

    def start(data: Any, guessed: dict[str, Hashable]) -> MapWidget:
        data = read_input(data, missing)
        if fitted is not None:
            table = open_table(data, columns, fitted, None, **guessed | roles)
            return widget_of(MapSpec(copy.deepcopy(fitted), table), glyph=glyph)
        template = (SOM(scale="auto") if som is None else clone(som)).set_params(**som_options)
        table = open_table(
            data, columns, None, Preprocessing.of(template.get_params()), **guessed | roles
        )
        check_training(template, table, template.get_params())  # now, not later on the worker
        return widget_of(MapSpec(clone(template), table), glyph=glyph)

    return Explorer(start) if data is None else Explorer(start(data, {}))


class _Box(ipywidgets.VBox):
    """The box around the widgets. It keeps their explorer alive, and lives no longer than they."""

    def __init__(self, explorer: "Explorer") -> None:
        super().__init__()
        self._explorer = explorer
        hosting.hold_weakly(self)

    def _repr_mimebundle_(self, **options: Any) -> Any:
        hosting.keep_while_shown(self)
        return super()._repr_mimebundle_(**options)

    def close(self) -> None:
        if self.comm is not None:
            self.layout.close()
        super().close()


class Explorer:
    """What `explore` returns."""

    def __init__(self, source: MapWidget | Callable[..., MapWidget]) -> None:
        self._map: MapWidget | None = None
        self._linked: LinkedViews | None = None
        self._box: _Box | None = None
        self._starter: Starter | None = None
        self._lent: tuple[SOM, SOM] | None = None  # the map on show, and the user's copy of it
        if isinstance(source, MapWidget):
            self._adopt(source)
        else:
            self._starter = Starter(lambda *chosen: self._adopt(source(*chosen)))

    @property
    def map(self) -> MapWidget:
        if self._map is None:
            raise RuntimeError("No table has been chosen yet. Pick or upload one in the widget.")
        return self._map

    @property
    def som(self) -> SOM:
        """A copy of the trained map, yours to change; waits for training to end."""
        shown = self._controller.wait(only_map=True).ready().som
        if not (self._lent and self._lent[0] is shown and _untouched(self._lent[1], shown)):
            self._lent = shown, copy.deepcopy(shown)
        return self._lent[1]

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
        return self._layout()

    @property
    def views(self) -> dict[str, Any]:
        """The bqplot figures: "scatter", "profile", "strip", "net"; with countries, "world"."""
        hosting.keep_while_shown(self._layout())  # we cannot tell when one of them is displayed
        self.wait()
        views = self._linked.views if self._linked else {}
        return {name: view.figure for name, view in views.items()}

    def wait(self, timeout: float | None = None) -> Self:
        """Block until the map and its colors are final; raise any error that stopped them."""
        self.map.wait(timeout)
        if self._linked is not None:
            self._linked.finish()
        return self

    def to_frame(self, *, interpolate: bool = False, names: bool = False) -> pd.DataFrame:
        """The input's rows, order and index, plus `unit`, `cluster`, `color` and `selected`.

        Once rows have been put into saved selections, there is `class` as well; and with `names`,
        `cluster_name`. If the input has a column of such a name, that is kept and ours gets the
        prefix `som_`. With `interpolate` each row gets a color of its own, between those of the
        nearest units.

        Of a Dask table it has only the sample on show; `som.predict` labels every row.
        """
        return self._controller.result_frame(interpolate, checks.flag("names", names))

    def summary(self) -> pd.DataFrame:
        """For each cluster its `name`, its `rows`, and each column's mean or leading level.

        Columns of names and of free text are left out.
        """
        rows, clusters = self._controller.wait().finished()[0], self.map.clusters
        return summary_frame(rows.table, clusters.labels, clusters.names)

    def similar(self, row: int | str, n: int = 10) -> pd.DataFrame:
        """The `n` rows nearest to the one at this position, or of this name, the nearest first.

        Their `distance` is that by which the map was trained. The row itself is not among them.
        """
        rows = (
            self._controller.wait(only_map=True).ready().rows
            or self._controller.wait().finished()[0]
        )
        if isinstance(row, str):
            row = names_of(rows.table).row_named(row)
        row = checks.integer("row, if it is no name,", row, 0, len(rows.bmus) - 1)
        nearest, distances = nearest_rows(rows, row, checks.integer("n", n, 1))
        return with_results(rows.table.frame.iloc[nearest], {"distance": distances})

    def place(self, rows: Any) -> pd.DataFrame:
        """Mark new rows on the map, in place of any earlier ones; with no rows, clear the marks.

        Returns them with their `unit`, `cluster` and `color`, and whether each is an `outlier`,
        which fits nowhere. The map and its table stay as they are.
        """
        mapped, report, colors = self._controller.wait().finished()
        frame, new_rows = placed(rows, mapped, report.partition, colors.coloring)
        self._controller.note(new_rows=new_rows)
        return frame

    def to_styler(self, rows: Any = None) -> Any:
        """A pandas Styler of `to_frame()`, each row in its color; only `rows`, if given."""
        frame, (mapped, _, colors) = self.to_frame(), self._controller.wait().finished()
        order = np.arange(len(frame)) if rows is None else np.arange(len(frame))[rows]
        return colored_table(frame.iloc[order], colors.coloring.of(mapped.bmus[order]))

    def figure(self) -> "Figure":
        """A matplotlib figure of what the map shows, in its opening view. It is not pyplot's."""
        from som_widget.plot.drawing import figure_of

        return figure_of(self._controller.picture())

    def save(self, path: PathLike) -> None:
        """Keep the map, the table and the widget's state in an .npz file for `explore(path)`."""
        checks.choice("The file's suffix", Path(path).suffix.lower(), (".npz",))
        save_exploration(self._controller.wait(), self._controller.user_state(), path)

    def close(self) -> None:
        """Stop the work under way, and let go of the data."""
        for widget in (self._map, self._starter, self._box):
            if widget is not None:
                widget.close()
        self._lent = None

    @property
    def _controller(self) -> Controller:
        return controller_of(self.map)

    def _layout(self) -> _Box:
        if self._box is None:
            self._box = _Box(self)
            self._fill_box()
        return self._box

    def _adopt(self, widget: MapWidget) -> None:
        if self._map is not None:
            self._map.close()
        self._map = widget
        self._fill_box()

    def _fill_box(self) -> None:
        if self._box is None:
            return
        children: list[Any] = [self._starter] if self._starter else []
        if self._map is not None and self._map.comm is not None:
            from som_widget.ui.views.linked import LinkedViews  # bqplot is slow to import

            self._linked = LinkedViews(self._controller)
            self._map.observe(self._drop_closed, "comm")
            children += [self._map, self._linked.box]
        self._box.children = children

    def _drop_closed(self, _: object) -> None:
        """Or the box would hold the closed views, and they the rows."""
        self._linked = self._lent = None
        if self._box is not None and self._box.comm is not None:
            self._fill_box()

    def _ipython_display_(self) -> None:
        hosting.keep_while_shown(self)
        if self._starter is None:
            self._controller.image.display(self._layout().model_id)
        else:
            from IPython.display import display

            display(self._layout())


def _untouched(lent: SOM, shown: SOM) -> bool:
    same_map = lent.grid_ == shown.grid_ and np.array_equal(lent.codebook_, shown.codebook_)
    same_settings = repr(lent.get_params()) == repr(shown.get_params())
    return (
        same_map and same_settings and np.array_equal(lent.scaling_.center, shown.scaling_.center)
    )
