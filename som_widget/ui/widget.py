"""`MapWidget`: the public face of a `Controller`, and its hooks into traitlets and ipywidgets."""

import copy
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Self

import numpy as np
import traitlets as t

from som_widget.analysis.explored_table import table_for
from som_widget.analysis.retraining import retargeting_spec, retraining_spec
from som_widget.analysis.saving import UserState
from som_widget.analysis.selection import positions
from som_widget.analysis.snapshot import CLOSED, MapSpec
from som_widget.base import checks
from som_widget.clustering.clusters import Clusters
from som_widget.coloring.methods import METHODS
from som_widget.coloring.result import Coloring
from som_widget.io.atomic import PathLike
from som_widget.scene.look import LOOK_CHECKS, Glyph, check_glyph, check_layer
from som_widget.som.estimator import SOM
from som_widget.tables.dispatch import TableLike
from som_widget.ui import hosting, messages
from som_widget.ui.bundle import asset
from som_widget.ui.controller import SETTINGS, Controller
from som_widget.ui.page import export_page
from som_widget.ui.questions import Questions
from som_widget.ui.results import Changes
from som_widget.ui.settings import PUBLIC_TRAITS, MapTraits, observers_shielded
from som_widget.ui.traits import as_trait_error, validator

_UNTITLED = "Self-organizing map"


class MapWidget(MapTraits):
    """An interactive view of a fitted map, for a notebook.

    Clusters and colors are computed in the background, so the constructor returns at once. Each
    control is a trait (see Attributes) that you can read, set and `observe`. To train a map and
    show it in one call, use `explore`, whose `map` is a `MapWidget`.

    Parameters
    ----------
    som : SOM
        A fitted map. It is copied.
    X : table, array or path, default=None
        The rows to show on it. Without them there are no clusters, density layers or hits.
    name : column name, default=None
        The column of `X` that names the rows.
    label : column name, default=None
        The column of `X` with the rows' known classes, which the marks then show.
    **traits
        A first value for any trait below, or ipywidgets' `layout`.

    Attributes
    ----------
    coloring : str, default="faithful"
        The name of a coloring function in `som_widget.coloring`.
    coloring_options : dict
        That function's keyword arguments, remembered for each coloring. Assign a new dict: a
        change in place is not noticed.
    layer : str, default="coloring"
        What is shown: "coloring", "clusters" (a flat color for each region), "u", "p", "u_star",
        "hits", "components", or "component:<column>" for one component plane; "column:<column>" or
        "column:<column>=<level>" for the local mean or share of any column of `X`.
    view : {"tiled", "single", "island", "3d"}, default="tiled"
        A toroidal map with copies around it, once as a rectangle, once as an island that keeps
        the regions whole, or as a landscape. A planar map looks the same in the first three.
    palette : {"auto", "light", "dark", "terrain"}, default="auto"
        For numeric layers: each layer's own, gray with light or with dark valleys, or terrain.
    ridges : float, default=0.5
        From 0 to 1: how strongly the U-matrix shades the colors.
    veil : float, default=0.8
        From 0 to 1: how far the copies around the island fade. 0 gives a plain tiling.
    glyph : tuple of int, "line" or None, default=None
        Draw the prototypes as images of this shape, such as (8, 8), or as curves.
    cells : {"smooth", "filled", "discs"}, default="smooth"
        How the units are drawn.
    preview : {"normal", "deuteranopia", "protanopia", "tritanopia"}, default="normal"
        Simulate a color vision deficiency.
    markers : bool, default=True
        Whether the rows are marked.
    names : bool, default=True
        Whether regions and rows are named.
    outlines : bool, default=False
        Whether the regions' borders are drawn dark, and on every layer.
    title : str, default=""
        The heading of figures, pictures and the exported page; up to 200 characters.
    n_clusters : int or None, default=None
        The number of parts to cut the map into, which are then both its `regions` and its
        `clusters`. With None it shows the default regions, and `clusters` are those found.
    cluster_method : {"auto", "watershed", "ward"}, default="auto"
        The `method` of `cluster`.
    radius, robust, max_factor
        As for `u_star_matrix`.
    playing : bool, default=True
        False pauses training.
    epoch : int or None, default=None
        A past epoch of training to show.
    selection : list of int
        The positions of the selected rows of `X`. It can also be set to a boolean mask.

    Examples
    --------
    >>> import som_widget as sw
    >>> iris = sw.datasets.load("iris")
    >>> som = sw.SOM(shape=(8, 10)).fit(iris.drop(columns="species"))
    >>> widget = sw.MapWidget(som, iris, label="species", n_clusters=3)
    >>> widget.layer = "u_star"
    >>> widget.clusters.n_clusters
    3
    >>> widget.selection = [0, 1, 2]
    >>> widget.name_selection("first")
    >>> widget.classes
    {'first': [0, 1, 2]}
    >>> widget.close()
    """

    def __init__(
        self,
        som: SOM,
        X: TableLike | PathLike | None = None,
        *,
        name: Hashable | None = None,
        label: Hashable | None = None,
        **traits: Any,
    ) -> None:
        checks.keywords("MapWidget", traits, (*PUBLIC_TRAITS, "layout"))
        # A copy, so that fitting the user's map again does not change the one shown.
        self._open(MapSpec(copy.deepcopy(som), table_for(som, X, name, label)), traits)

    def _open(self, spec: MapSpec, traits: dict[str, Any]) -> None:
        """The part of the constructor that `widget_of` shares."""
        self._controller = controller = Controller(self, spec, self._notify_results)
        self._questions = Questions()
        self._esm, self._css = asset("widget.js"), asset("widget.css")
        layout = {"layout": traits["layout"]} if "layout" in traits else {}
        super().__init__(controller.results, _image_id=controller.image.id, **layout)
        self._own_layout = None if layout else self.layout
        try:
            controller.restore_options()
            for trait in PUBLIC_TRAITS:  # in this order, since the options depend on the coloring
                if trait in traits:
                    setattr(self, trait, traits[trait])
        except Exception:
            self.close()
            raise
        self.on_msg(MapWidget._receive)
        hosting.hold_weakly(self)
        hosting.finish_in_batch_runs(controller, Controller.flush)
        controller.start()

    def wait(self, timeout: float | None = None) -> Self:
        """Block until the map, its clusters and its colors are final.

        An error that stopped the background work is raised here. A paused training runs on.

        Parameters
        ----------
        timeout : float, default=None
            Raise `TimeoutError` after this many seconds. None waits without limit.

        Returns
        -------
        MapWidget
            This widget.
        """
        self._controller.wait(timeout)
        self._controller.image.finish()
        return self

    @property
    def colors(self) -> Coloring:
        """A copy of the `Coloring` shown. It waits for the background work."""
        if (colors := self._controller.wait().colors) is None:
            raise RuntimeError(CLOSED)
        own = colors.coloring
        arrays = {name: copy.copy(getattr(own, name)) for name in ("rgb", "lab", "positions")}
        return replace(own, settings=dict(own.settings), **arrays)

    @property
    def clusters(self) -> Clusters:
        """The `Clusters` found, or the cut at `n_clusters`, with any names you gave.

        It waits for the background work.
        """
        return self._controller.clusters()

    @property
    def regions(self) -> Clusters:
        """The regions on show, as `Clusters`: `clusters.regions`, or the cut at `n_clusters`.

        They have any names you gave. It waits for the background work.
        """
        return self._controller.clusters(regions=True)

    @property
    def classes(self) -> dict[str, list[int]]:
        """The row positions of each saved selection, by name; see `name_selection`."""
        return {name: rows.tolist() for name, rows in self._controller.notes.classes.rows.items()}

    def name_selection(self, name: str) -> None:
        """Save the selected rows under a name; see `classes`.

        These rows leave any other saved selection.

        Parameters
        ----------
        name : str
            1 to 200 characters. If the name exists, the rows are added to it.
        """
        self._controller.name_selection(name)

    def undo(self) -> None:
        """Take back the last change to the saved selections."""
        self._controller.undo()

    def rename_cluster(self, cluster: int, name: str) -> None:
        """Give one of the `clusters` a name of your own.

        The name belongs to the cluster's rows, as with `rename_region`.

        Parameters
        ----------
        cluster : int
            The cluster's number, from 0.
        name : str
            The new name. "" restores the automatic one.
        """
        report = self._controller.wait().finished()[1]
        self._controller.rename(report.clusters, "cluster", cluster, name)

    def rename_region(self, region: int, name: str) -> None:
        """Give one of the `regions` a name of your own.

        The name belongs to the region's present rows. At another count or on a new map, it goes to
        the region or cluster whose Jaccard index with those rows is 0.8 or more. If a new map has
        none, the rows become a saved selection of that name; see `classes`.

        Parameters
        ----------
        region : int
            The region's number, from 0.
        name : str
            The new name. "" restores the automatic one.

        Examples
        --------
        >>> import som_widget as sw
        >>> ex = sw.explore(sw.datasets.load("iris"), shape=(8, 10))
        >>> ex.map.rename_region(0, "Common flowers")
        >>> ex.map.regions.names[0]
        'Common flowers'
        >>> ex.close()
        """
        report = self._controller.wait().finished()[1]
        self._controller.rename(report.regions, "region", region, name)

    def retrain(self, columns: Iterable[Hashable] | None = None, **som_options: Any) -> None:
        """Train a new map of the same table, in the background.

        Settings that belong to the old map, such as `n_clusters` and `radius`, are reset. But a
        change of `columns`, `transforms` or `weights` keeps `n_clusters`; if the new map allows
        fewer, it shows as many as it can.

        Parameters
        ----------
        columns : list of column names, default=None
            The columns to train on. None keeps the current ones. On a map for a `target`, their
            weights are learned anew.
        **som_options
            Arguments of `SOM` to change, such as `shape`. The others keep their values.
        """
        old = self._controller.spec
        relearns = columns is not None and old.table is not None and old.table.target is not None
        spec = (retargeting_spec if relearns else retraining_spec)(old, columns, som_options, {})
        changes_columns = columns is not None or bool({"transforms", "weights"} & set(som_options))
        self._controller.retrain(spec, keep_count=changes_columns)

    def to_html(self, path: PathLike, title: str = _UNTITLED, *, rows: bool = False) -> None:
        """Write the widget to one interactive HTML file that needs no kernel and no network.

        It waits for the regions' stability, which the cards state; that takes ten more trainings.

        Parameters
        ----------
        path : str or path-like
            The file to write.
        title : str, default="Self-organizing map"
            The page's title and heading. The default gives way to the trait `title`, if set.
        rows : bool, default=False
            Whether to include the marked rows' own values. Without them the page still holds the
            codebook, summaries, each marked row's place and label, and some rows' names.
        """
        title = self.title if self.title and title == _UNTITLED else title
        export_page(self._controller, path, title, checks.flag("rows", rows))

    def close(self) -> None:
        """Stop the background work, and release the data."""
        if hasattr(self, "_own_layout") and self.comm is not None:  # __del__ calls this too
            self._controller.stop()
            with observers_shielded():
                super().close()
            if self._own_layout is not None:
                self._own_layout.close()
            self._questions = Questions()
            self._controller.release()

    # Hooks of ipywidgets and traitlets.

    def set_state(self, sync_data: dict[str, Any]) -> None:
        """Apply the browser's changes, to public traits only. It selects by message instead."""
        allowed = {name: value for name, value in sync_data.items() if name in PUBLIC_TRAITS}
        allowed.pop("selection", None)
        with self._controller.browser_request(list(allowed)):
            super().set_state(allowed)

    @contextmanager
    def hold_trait_notifications(self) -> Iterator[None]:
        """As in traitlets. Options that are set together with a coloring belong to that one."""
        coloring, options = self.coloring, self.coloring_options
        with super().hold_trait_notifications():
            yield
            if self.coloring != coloring:
                given = None
                if self.coloring_options is not options:
                    given = as_trait_error(METHODS[self.coloring].check, self.coloring_options)
                self._controller.restore_options(given)

    def _ipython_display_(self) -> None:
        hosting.keep_while_shown(self)
        self._controller.image.display(self.model_id)
        self._controller.show()

    def _receive(self, message: object, _buffers: object = None) -> None:
        messages.receive(self._controller, self._questions, message)

    def _notify_results(self, changes: Changes) -> None:
        for name, (old, new) in changes.items():
            self._notify_observers(t.Bunch(name=name, old=old, new=new, owner=self, type="change"))

    @validator("coloring_options")
    def _check_options(self, options: dict[str, Any]) -> dict[str, Any]:
        return METHODS[self.coloring].check(options)

    @validator("layer")
    def _check_layer(self, layer: str) -> str:
        return check_layer(layer, self._controller.features(), self._controller.spec.table)

    @validator("glyph")
    def _check_glyph(self, glyph: object) -> Glyph | None:
        return check_glyph(glyph, self._controller.features())

    @validator("selection")
    def _check_selection(self, selection: Any) -> list[int]:
        table = self._controller.spec.table
        return positions("selection", selection, 0 if table is None else len(table.frame))

    @t.default("selection")
    def _no_selection(self) -> list[int]:
        return []

    @t.observe(*SETTINGS)
    def _setting_changed(self, change: Any) -> None:
        self._controller.setting_changed(change.name)

    @t.observe("layer", "glyph", "title", *LOOK_CHECKS)
    def _look_changed(self, change: Any) -> None:
        self._controller.look_changed(change.name)

    @t.observe("epoch", "preview")
    def _results_input_changed(self, _: object) -> None:
        self._controller.publish()

    @t.observe("selection")
    def _selection_changed(self, change: Any) -> None:
        """A single selected row gets a pin."""
        self._controller.note(found=np.array(change.new) if len(change.new) == 1 else None)


def widget_of(spec: MapSpec, state: UserState | None = None, **traits: Any) -> MapWidget:
    """A widget for a map that may still need training, or that comes with a saved `state`."""
    if state is not None:
        options = state.options.get(state.traits["coloring"], {})
        traits = state.traits | {"selection": state.selection, "coloring_options": options}
    checks.keywords("MapWidget", traits, PUBLIC_TRAITS)
    widget: MapWidget = MapWidget.__new__(MapWidget)  # its constructor takes only a fitted map
    widget._open(spec, traits)
    if state is not None:
        widget._controller.restore(state)
    return widget


def controller_of(widget: MapWidget) -> Controller:
    """The package's own way in, which keeps the controller out of the widget's public names."""
    return widget._controller
