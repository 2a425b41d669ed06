"""The map widget's traits: public settings, and private read-only results for the browser."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import anywidget
import traitlets as t

from som_widget.analysis.snapshot import Settings
from som_widget.analysis.worker import log
from som_widget.base import checks
from som_widget.clustering.methods import METHODS as CLUSTER_METHODS
from som_widget.coloring.methods import METHODS
from som_widget.coloring.saved_colors import plain_options
from som_widget.scene.look import LOOK_CHECKS, Look, check_title
from som_widget.ui.results import PARTS, Results
from som_widget.ui.traits import Checked

_is_shielded: ContextVar[bool] = ContextVar("by_us", default=False)


def _look(name: str) -> Checked:
    return Checked(getattr(Look, name), LOOK_CHECKS[name])


def _options_from_json(options: dict[str, Any], widget: "MapTraits") -> dict[str, Any]:
    """The browser gets a stand-in dict for a user's own object; put the object back."""
    if not isinstance(options, dict):
        raise t.TraitError(f"coloring_options must be a dict; got {options!r}.")
    own = widget.coloring_options
    return {name: own.get(name) if isinstance(v, dict) else v for name, v in options.items()}


class _ResultTrait(t.TraitType[Any, Any]):
    """A synced trait that only shows a part of the widget's `Results`, and cannot be set."""

    def __init__(self) -> None:
        super().__init__(None, allow_none=True, read_only=True)
        self.tag(sync=True)

    def get(self, owner: Any, _: object = None) -> Any:
        return owner._results[self.name]


class MapTraits(anywidget.AnyWidget):
    """The traits alone. `MapWidget` documents them, and adds their behavior."""

    coloring = Checked(Settings.coloring, checks.choice, METHODS)
    coloring_options: Any = t.Dict().tag(
        sync=True, to_json=lambda options, _: plain_options(options), from_json=_options_from_json
    )
    layer: Any = t.Unicode(Look.layer).tag(sync=True)
    view = _look("view")
    palette = _look("palette")
    ridges = _look("ridges")
    cells = _look("cells")
    preview = _look("preview")
    markers = _look("markers")
    names = _look("names")
    outlines = _look("outlines")
    veil = _look("veil")
    title = Checked("", check_title)
    glyph: Any = t.Any().tag(sync=True)
    n_clusters = Checked(Settings.n_clusters, checks.integer, 1)
    cluster_method = Checked(Settings.cluster_method, checks.choice, CLUSTER_METHODS)
    radius = Checked(Settings.radius, checks.number, 0)
    robust = Checked(Settings.robust, checks.flag)
    max_factor = Checked(Settings.max_factor, checks.number, 1)
    playing = Checked(Settings.playing, checks.flag)
    epoch = Checked(None, checks.integer, 0)
    selection: Any = t.Any()  # not synced: the browser needs only the units

    _image_id: Any = t.Unicode().tag(sync=True)
    _classes = _ResultTrait()
    _color_key = _ResultTrait()
    _colors = _ResultTrait()
    _column = _ResultTrait()
    _compared = _ResultTrait()
    _density = _ResultTrait()
    _frame = _ResultTrait()
    _history = _ResultTrait()
    _labels = _ResultTrait()
    _layers = _ResultTrait()
    _map = _ResultTrait()
    _menus = _ResultTrait()
    _pins = _ResultTrait()
    _regions = _ResultTrait()
    _relief = _ResultTrait()
    _report = _ResultTrait()
    _scores = _ResultTrait()
    _saved_cards = _ResultTrait()
    _saved_outlines = _ResultTrait()
    _selected_marks = _ResultTrait()
    _selected_units = _ResultTrait()
    _stability = _ResultTrait()
    _status = _ResultTrait()
    _values = _ResultTrait()
    _visions = _ResultTrait()
    _world = _ResultTrait()
    _world_chosen = _ResultTrait()
    _world_countries = _ResultTrait()
    _world_values = _ResultTrait()

    def __init__(self, results: Results, **traits: Any) -> None:
        self._results = results
        super().__init__(**traits)

    def get_state(self, key: Any = None, drop_defaults: bool = False) -> dict[str, Any]:
        """The results are read all at once, so that they belong to one snapshot."""
        keys = self.keys if key is None else [key] if isinstance(key, str) else list(key)
        others = [name for name in keys if name not in (*PARTS, "_versions")]
        state: dict[str, Any] = super().get_state(others, drop_defaults)
        if len(others) < len(keys):
            state |= self._results.state([name for name in keys if name in PARTS])
        return state

    def _notify_observers(self, event: Any) -> None:
        try:
            super()._notify_observers(event)
        except Exception:
            if not _is_shielded.get():
                raise
            log.exception("An observer of %r failed.", event["name"])


@contextmanager
def observers_shielded() -> Iterator[None]:
    """Log an observer's error instead of raising it, for changes that no user's code made."""
    token = _is_shielded.set(True)
    try:
        yield
    finally:
        _is_shielded.reset(token)


PUBLIC_TRAITS = [
    name
    for name, value in vars(MapTraits).items()
    if isinstance(value, t.TraitType) and not name.startswith("_")
]
