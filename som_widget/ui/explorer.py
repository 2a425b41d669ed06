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
from som_widget.analysis.targeting import weighted_for_target
from som_widget.base import checks
from som_widget.features.preprocessing import Preprocessing
from som_widget.io.atomic import PathLike
from som_widget.io.source import file_bytes, read_errors
from som_widget.scene.column_layers import opening_layer
from som_widget.scene.look import Glyph
from som_widget.som.estimator import SOM
from som_widget.tables.dispatch import TableLike
from som_widget.ui import hosting
from som_widget.ui.controller import Controller
from som_widget.ui.starter import Starter
from som_widget.ui.styling import colored_table
from som_widget.ui.widget import MapWidget, controller_of, widget_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from som_widget.ui.views.linked import LinkedViews


def explore(
    data: TableLike | pd.Series | PathLike | None = None,
    *,
    columns: Iterable[Hashable] | None = None,
    label: Hashable | None = None,
    name: Hashable | None = None,
    country: Hashable | None = None,
    target: Hashable | None = None,
    som: SOM | None = None,
    glyph: Glyph | None = None,
    missing: Any = None,
    **som_options: Any,
) -> "Explorer":
    """Train a self-organizing map of a table, find its clusters, and show both in a widget.

    The call returns at once, and the work goes on in the background. In a notebook, display the
    result to watch the map train. Similar rows lie close together on it and get similar colors,
    and each region is outlined and named by what sets it apart. A region is a whole cluster, a part
    of a broad one, or several small ones together.

    Parameters
    ----------
    data : table, array or path, default=None
        One row for each observation: a pandas, Polars, Arrow or Dask table, a 2-D or record array,
        a dict of columns, or a file that `read_table` reads. Missing values are allowed. An .npz
        file from `Explorer.save` reopens as it was, and takes no other argument. With None, the
        widget offers sample tables and an upload.
    columns : list of column names, default=None
        The columns to train on; text columns among them train as categories. None takes the
        numeric columns, except ids, years and row numbers, or else the categorical ones. The widget
        says which were used.
    label : column name, default=None
        A column of known classes. It sets the marks' shapes and colors, and is compared with the
        clusters. Like `name` and `country`, it does not train unless it is in `columns`.
    name : column name, default=None
        A column that names the rows, on the map and for searching.
    country : column name, default=None
        A column of country names or ISO codes. It puts a world map beside the map.
    target : column name, default=None
        An outcome to draw the map for: yes or no, several classes, or a number. It never trains.
        The other columns, categories included, are weighted by how much they bear on it, and the
        regions follow it. Up to ten distinct integers count as classes. Entries of `weights`
        override the learned ones, and a fitted `som` keeps its own.
    som : SOM, default=None
        A fitted map to show as it is, or an unfitted one to train a copy of.
    glyph : tuple of int or "line", default=None
        For rows that are images or curves: draw the prototypes as images of this shape, such as
        (8, 8), or as lines.
    missing : list of numbers and strings, default=None
        Codes that stand for a missing value, such as [-999, "unknown"].
    **som_options
        Any argument of `SOM`, such as `shape`, `toroidal`, `epochs`, `weights` or `random_state`.
        Unless `som` is given, `scale` defaults to "auto" here.

    Returns
    -------
    Explorer
        Display it to see the map. Its methods wait for the background work: `summary()` describes
        the clusters, `to_frame()` gives each row's cluster and color, `place(rows)` assigns new
        rows, `figure()` draws a matplotlib figure, and `save(path)` keeps everything. Its `map`
        is the `MapWidget`, whose traits are the controls, and its `som` is the fitted `SOM`.

    See Also
    --------
    MapWidget : The widget alone, for a map that is already fitted.
    SOM : The scikit-learn estimator, with no widget.

    Examples
    --------
    >>> import som_widget as sw
    >>> iris = sw.datasets.load("iris")
    >>> ex = sw.explore(iris, label="species")
    >>> ex  # as the last line of a notebook cell  # doctest: +SKIP

    Ask for three clusters instead of the number found, and read the results:

    >>> ex.map.n_clusters = 3
    >>> int(ex.summary()["rows"].sum())
    150
    >>> ex.to_frame().columns[-4:].tolist()
    ['unit', 'cluster', 'color', 'selected']

    Show one column on the map, and write a page that needs no Python:

    >>> ex.map.layer = "column:petal length (cm)"
    >>> ex.map.to_html("iris.html")
    >>> ex.close()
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
        for role, key in [
            ("name", name),
            ("label", label),
            ("country", country),
            ("target", target),
        ]
        if key is not None
    }
    if isinstance(data, str | os.PathLike) and Path(data).suffix.lower() == ".npz":
        if roles or som_options or any(each is not None for each in (columns, som, glyph, missing)):
            raise ValueError("A saved exploration opens as it was. Pass its path alone.")
        with read_errors(data, "saved exploration"):
            return Explorer(widget_of(*read_exploration(file_bytes(data))))

    def start(data: Any, guessed: dict[str, Hashable]) -> MapWidget:
        data = read_input(data, missing)
        if fitted is not None:
            table = open_table(data, columns, fitted, None, **guessed | roles)
            return widget_of(
                MapSpec(copy.deepcopy(fitted), table), glyph=glyph, layer=opening_layer(table)
            )
        template = (SOM(scale="auto") if som is None else clone(som)).set_params(**som_options)
        if target is None:
            table = open_table(
                data, columns, None, Preprocessing.of(template.get_params()), **guessed | roles
            )
        else:
            template, table = weighted_for_target(data, columns, template, guessed | roles)
        check_training(template, table, template.get_params())  # now, not later on the worker
        return widget_of(MapSpec(clone(template), table), glyph=glyph, layer=opening_layer(table))

    return Explorer(start) if data is None else Explorer(start(data, {}))


class _Box(ipywidgets.VBox):
    """The box around the widgets. It keeps their explorer alive, and lives no longer than they."""

    def __init__(self, explorer: "Explorer") -> None:
        super().__init__()
        self._explorer = explorer
        hosting.hold_weakly(self)

    def _repr_mimebundle_(self, **options: Any) -> Any:
        hosting.keep_while_shown(self)
        if self.children and isinstance(shown := self.children[0], MapWidget):
            controller_of(shown).show()
        return super()._repr_mimebundle_(**options)

    def close(self) -> None:
        if self.comm is not None:
            self.layout.close()
        super().close()


class Explorer:
    """A table, its map and their linked views. `explore` makes it; display it in a notebook.

    The members that return results wait for the background work, and raise its error if it failed.

    Attributes
    ----------
    map : MapWidget
        The map, whose traits are the widget's controls.
    som : SOM
        A copy of the fitted map.
    selection : list of int
        The positions of the selected rows. It can be set.
    widget : ipywidgets.Box
        The whole layout.
    views : dict of str to bqplot.Figure
        The linked views.

    Examples
    --------
    >>> import som_widget as sw
    >>> ex = sw.explore(sw.datasets.load("iris"), shape=(8, 10))
    >>> ex.selection = [0, 1]
    >>> int(ex.to_frame()["selected"].sum())
    2
    >>> ex.save("iris.npz")
    >>> sw.explore("iris.npz").wait().selection
    [0, 1]
    """

    def __init__(self, source: MapWidget | Callable[..., MapWidget]) -> None:
        self._map: MapWidget | None = None
        self._linked: LinkedViews | None = None
        self._box: _Box | None = None
        self._starter: Starter | None = None
        self._som_copy: tuple[SOM, SOM] | None = None  # the map shown, and the user's copy of it
        if isinstance(source, MapWidget):
            self._adopt(source)
        else:
            self._starter = Starter(
                lambda *chosen: self._adopt(source(*chosen)),
                lambda saved: self._adopt(widget_of(*read_exploration(saved))),
            )

    @property
    def map(self) -> MapWidget:
        """The `MapWidget`, whose traits are the widget's controls."""
        if self._map is None:
            raise RuntimeError("No table has been chosen yet. Pick or upload one in the widget.")
        return self._map

    @property
    def som(self) -> SOM:
        """A copy of the fitted `SOM`, yours to change. It waits for training to end."""
        shown = self._controller.wait(only_map=True).ready().som
        if not (
            self._som_copy
            and self._som_copy[0] is shown
            and _is_unchanged(self._som_copy[1], shown)
        ):
            self._som_copy = shown, copy.deepcopy(shown)
        return self._som_copy[1]

    @property
    def selection(self) -> list[int]:
        """The positions of the selected rows. Set it to positions or to a boolean mask.

        To follow changes, use `map.observe(handler, "selection")`.
        """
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
        """The bqplot figures by name: "scatter", "profile", "strip", "net", and "world" if any."""
        hosting.keep_while_shown(self._layout())  # we cannot tell when one of them is displayed
        if self._linked:
            self._linked.want_world()
        self.wait()
        return self._linked.figures if self._linked else {}

    def wait(self, timeout: float | None = None) -> Self:
        """Block until the map, its clusters, its colors and the views are final.

        An error that stopped the background work is raised here. A paused training runs on.

        Parameters
        ----------
        timeout : float, default=None
            Raise `TimeoutError` after this many seconds. None waits without limit.

        Returns
        -------
        Explorer
            This explorer.
        """
        self.map.wait(timeout)
        if self._linked is not None:
            self._linked.finish()
        return self

    def to_frame(
        self, *, interpolate: bool = False, names: bool = False, regions: bool = False
    ) -> pd.DataFrame:
        """The table with each row's results.

        Parameters
        ----------
        interpolate : bool, default=False
            Give each row a color of its own, between those of its nearest units, instead of the
            color of its best-matching unit (BMU).
        names : bool, default=False
            Add the column `cluster_name`.
        regions : bool, default=False
            Add the columns `region` and `region_name`, for the regions on show.

        Returns
        -------
        DataFrame
            The input's rows, order and index, plus `unit` (the BMU), `cluster`, `color`
            ("#rrggbb") and `selected`; `class` if there are saved selections; and with a `target`,
            `expected`, as from `place`. A row with no known value has unit and cluster -1. If the
            input has a column of such a name, that is kept, and the new one gets the prefix `som_`.

        Notes
        -----
        Of a Dask table it has only the sample shown; `som.predict` labels every row.
        """
        return self._controller.result_frame(
            interpolate, checks.flag("names", names), checks.flag("regions", regions)
        )

    def summary(self, *, regions: bool = False) -> pd.DataFrame:
        """Describe each cluster, or each region.

        Parameters
        ----------
        regions : bool, default=False
            Describe the regions on show, `map.regions`, instead of `map.clusters`.

        Returns
        -------
        DataFrame
            A row for each: its `name`, its number of `rows`, and each column's mean or most
            frequent level. A level is followed by its share of the rows, as in "home (share)",
            and is missing where that is more frequent. Names and free text are left out. With a
            `target`, `outcome` is its mean or the rate of `outcome_class`, and `outcome_low` and
            `outcome_high` are a 95% interval.
        """
        parts = self._controller.clusters(checks.flag("regions", regions))
        table = self._controller.wait().finished()[0].table
        return summary_frame(table, parts.labels, parts.names, "region" if regions else "cluster")

    def similar(self, row: int | str, n: int = 10) -> pd.DataFrame:
        """Find the rows nearest to one row, by the distance that the map was trained with.

        Parameters
        ----------
        row : int or str
            The row's position, or its name. Case and accents are ignored.
        n : int, default=10
            How many rows to return.

        Returns
        -------
        DataFrame
            Those rows with their `distance`, nearest first. The row itself is not among them.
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

    def place(self, rows: Any, *, names: bool = False) -> pd.DataFrame:
        """Assign new rows to units and clusters, and pin them on the map.

        The pins replace those of an earlier call. The map and its table do not change.

        Parameters
        ----------
        rows : table, array, dict, Series or None
            One or more rows, with the columns that the map was trained on. None clears the pins.
        names : bool, default=False
            Add the columns `cluster_name`, `region` and `region_name`.

        Returns
        -------
        DataFrame
            The rows with their `unit`, `cluster` and `color`, and `outlier`, which is True for a
            row that fits nowhere on the map. With a `target`, `expected` is the outcome's rate or
            mean at the row's unit. Of more than two classes it is the likeliest, and
            `expected_<class>` has each one's rate.
        """
        mapped, report, colors = self._controller.wait().finished()
        given, names = self._controller.notes.given_names, checks.flag("names", names)
        frame, new_rows = placed(rows, mapped, report, given, colors.coloring, names)
        self._controller.note(new_rows=new_rows)
        return frame

    def to_styler(self, rows: Any = None) -> Any:
        """The table of `to_frame`, with each row in its map color.

        Parameters
        ----------
        rows : positions, slice or boolean mask, default=None
            The rows to include. None takes all.

        Returns
        -------
        pandas Styler
            To display in a notebook, or to export.
        """
        frame, (mapped, _, colors) = self.to_frame(), self._controller.wait().finished()
        order = np.arange(len(frame)) if rows is None else np.arange(len(frame))[rows]
        return colored_table(frame.iloc[order], colors.coloring.of(mapped.bmus[order]))

    def figure(self, *, world: bool = False, cards: bool = False) -> "Figure":
        """Draw what the map shows, without the browser's pan and zoom.

        Parameters
        ----------
        world : bool, default=False
            Draw the world beside the map. It needs a `country` column.
        cards : bool, default=False
            Make a 16:9 slide, with each region's name, size, rule and rate of the `target` beside
            the map. Its heading is `map.title`.

        Returns
        -------
        matplotlib Figure
            Save it with `savefig`. It is not registered with pyplot.
        """
        from som_widget.plot.drawing import figure_of
        from som_widget.plot.slide import slide_of

        world, cards = checks.flag("world", world), checks.flag("cards", cards)
        picture = self._controller.picture()
        if cards:
            return slide_of(picture, self._controller.cards(), world=world)
        return figure_of(picture, world=world)

    def save(self, path: PathLike) -> None:
        """Save the map, the table, the results and the widget's state, for `explore(path)`.

        Parameters
        ----------
        path : str or path-like
            The file to write. It must end in .npz.
        """
        checks.choice("The file's suffix", Path(path).suffix.lower(), (".npz",))
        save_exploration(self._controller.wait(), self._controller.user_state(), path)

    def close(self) -> None:
        """Stop the background work, and release the data."""
        for widget in (self._map, self._starter, self._box):
            if widget is not None:
                widget.close()
        self._som_copy = None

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
        """Remove a closed map's views from the box, which would otherwise keep its rows alive."""
        self._linked = self._som_copy = None
        if self._box is not None and self._box.comm is not None:
            self._fill_box()

    def _ipython_display_(self) -> None:
        hosting.keep_while_shown(self)
        if self._starter is None:
            self._controller.image.display(self._layout().model_id)
            self._controller.show()
        else:
            from IPython.display import display

            display(self._layout())


def _is_unchanged(copied: SOM, shown: SOM) -> bool:
    """Whether the user's copy still equals the map shown, so that it can be returned again."""
    same_map = copied.grid_ == shown.grid_ and np.array_equal(copied.codebook_, shown.codebook_)
    same_settings = repr(copied.get_params()) == repr(shown.get_params())
    return (
        same_map and same_settings and np.array_equal(copied.scaling_.center, shown.scaling_.center)
    )
