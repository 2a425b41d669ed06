"""The table of coloring methods. A new method is one module and one line here."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from som_widget import checks
from som_widget.coloring import baselines, contracting, fitted, hue, planes, spreading
from som_widget.coloring.parameters import Parameter
from som_widget.coloring.result import Coloring, Watcher
from som_widget.som.estimator import SOM

_SUPPLIED = ("som", "X", "callback")


@dataclass(frozen=True)
class Method:
    function: Callable[..., Coloring]
    label: str
    parameters: tuple[Parameter, ...] = ()

    @property
    def defaults(self) -> dict[str, Any]:
        taken = inspect.signature(self.function).parameters
        return {name: taken[name].default for name in taken if name not in _SUPPLIED}

    def check(self, options: Mapping[str, Any]) -> dict[str, Any]:
        checks.keywords(self.function.__name__, options, self.defaults)
        declared = {parameter.name: parameter for parameter in self.parameters}
        return {
            name: declared[name].check(value) if name in declared else value
            for name, value in options.items()
        }

    def run(self, som: SOM, X: Any, options: Mapping[str, Any], callback: Watcher) -> Coloring:
        """Call the method, with the rows and the callback if it takes them."""
        taken = inspect.signature(self.function).parameters
        extras = {
            name: value for name, value in [("X", X), ("callback", callback)] if name in taken
        }
        return self.function(som, **options, **extras)


METHODS = {
    method.function.__name__: method
    for method in (
        Method(fitted.faithful, "Faithful", fitted.PARAMETERS),
        Method(hue.hue_projection, "Hue projection", hue.PARAMETERS),
        Method(spreading.spread, "Spreading", spreading.PARAMETERS),
        Method(contracting.contraction, "Contraction", contracting.PARAMETERS),
        Method(planes.plane_projection, "Plane projection", planes.PARAMETERS),
        Method(baselines.pca, "Principal components"),
        Method(baselines.grid, "Grid position"),
    )
}
DEFAULT_METHOD = "faithful"
