"""`explore`: from a table to a colored map in one call."""

import copy
from collections.abc import Hashable, Iterable
from typing import Any, Self, cast

import numpy as np
import pandas as pd
from sklearn.base import clone

from som_widget import checks
from som_widget.analysis.exploration import Exploration
from som_widget.analysis.table import open_table
from som_widget.som.estimator import SOM
from som_widget.som.plan import make_plans
from som_widget.ui.widget import MapWidget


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

    @property
    def som(self) -> SOM:
        """The trained map; waits for training to end."""
        return self._exploration.wait(for_colors=False).som

    def wait(self, timeout: float | None = None) -> Self:
        """Block until the map and its colors are final; raise any error that stopped them."""
        self.map.wait(timeout)
        return self

    def to_frame(self, *, interpolate: bool = False) -> pd.DataFrame:
        """The input's rows, order and index, plus `unit`, `color` and `selected`.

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
        added = {"unit": survey.best.copy(), "color": hexes, "selected": selected}
        for name, values in added.items():
            while name in frame.columns:
                name = f"som_{name}"
            frame[name] = values
        return frame

    def close(self) -> None:
        """Stop the work under way, and let go of the data."""
        self.map.close()

    def _repr_mimebundle_(self, **options: Any) -> Any:
        return self.map._repr_mimebundle_(**options)
