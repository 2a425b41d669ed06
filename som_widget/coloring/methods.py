"""The table of coloring methods. A new method is one module and one line here."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from som_widget.base import checks
from som_widget.coloring import baselines, contracting, hue, planes, spreading
from som_widget.coloring.faithful import PARAMETERS as FAITHFUL_PARAMETERS
from som_widget.coloring.faithful import faithful
from som_widget.coloring.parameters import Parameter
from som_widget.coloring.result import Coloring
from som_widget.som.estimator import SOM

_SUPPLIED = ("som", "X", "clusters", "callback")  # arguments that are no options


@dataclass(frozen=True)
class ColoringMethod:
    """A coloring function, with the label and the controls that the widget shows for it."""

    function: Callable[..., Coloring]
    label: str
    parameters: tuple[Parameter, ...] = ()
    about: str = ""  # how it works, what to look for, and whose method it is
    opens_with: Mapping[str, Any] = field(default_factory=dict)  # options that have no control
    variant: Callable[..., Coloring] | None = None  # what the widget runs instead of `function`

    @property
    def defaults(self) -> dict[str, Any]:
        taken = inspect.signature(self.function).parameters
        return {name: taken[name].default for name in taken if name not in _SUPPLIED}

    def check(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """The options, validated and as plain data."""
        checks.keywords(self.function.__name__, options, self.defaults)
        declared = {parameter.name: parameter for parameter in self.parameters}
        return {
            name: declared[name].check(value) if name in declared else value
            for name, value in options.items()
        }

    def opening(self, has_rows: bool) -> dict[str, Any]:
        """The options that a widget starts with."""
        usable = (p for p in self.parameters if has_rows or not p.needs_rows)
        return {p.name: p.opens_at for p in usable if p.opens_at is not None} | {**self.opens_with}

    def for_new_map(self, options: Mapping[str, Any], has_rows: bool) -> dict[str, Any]:
        """The options, with those that belong to one map as a widget starts with them."""
        tied = {each.name for each in self.parameters if each.optional} & set(options)
        anew = {name: value for name, value in self.opening(has_rows).items() if name in tied}
        return {name: value for name, value in options.items() if name not in tied} | anew

    def takes(self, argument: str) -> bool:
        return argument in inspect.signature(self.function).parameters

    def run(self, som: SOM, options: Mapping[str, Any], **supplied: Any) -> Coloring:
        """Call the method, with whichever of `X`, `clusters` and `callback` it takes."""
        extras = {name: value for name, value in supplied.items() if self.takes(name)}
        return (self.variant or self.function)(som, **options, **extras)


METHODS = {
    method.function.__name__: method
    for method in (
        ColoringMethod(faithful, "Faithful", FAITHFUL_PARAMETERS),
        ColoringMethod(hue.hue_projection, "Hue projection", hue.PARAMETERS, hue.ABOUT),
        ColoringMethod(spreading.spread, "Spreading", spreading.PARAMETERS),
        ColoringMethod(
            contracting.contraction, "Contraction", contracting.PARAMETERS, contracting.ABOUT
        ),
        ColoringMethod(
            planes.plane_projection,
            "Plane projection",
            planes.PARAMETERS,
            planes.ABOUT,
            planes.OPENS_WITH,
        ),
        ColoringMethod(baselines.pca, "Principal components", about=baselines.ABOUT_PCA),
        ColoringMethod(
            baselines.grid,
            "Grid position",
            about=baselines.ABOUT_GRID,
            variant=baselines.seamless_grid,
        ),
    )
}
DEFAULT_METHOD = "faithful"
