"""The options that say how columns become distances, checked."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

import pandas as pd

from som_widget.base import checks

T = TypeVar("T")
SCALES = ("auto", "standard", "robust", "minmax", None)
TRANSFORMS = ("log", "rank", None)
METRICS = ("euclidean", "cosine")
_HEAVIEST = 1e6


@dataclass(frozen=True)
class Preprocessing:
    """Four arguments of `SOM`. Columns go by their keys as text, as they come back from a file."""

    scale: str | None = None
    transforms: Mapping[str, str | None] = field(default_factory=dict)
    weights: Mapping[str, float] = field(default_factory=dict)
    metric: str = "euclidean"

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Preprocessing":
        """From the arguments of `SOM`."""
        return cls(
            checks.choice("scale", options["scale"], SCALES),
            _by_column(
                "transforms",
                options["transforms"],
                '{"price": "log"}',
                lambda name, value: checks.choice(name, value, TRANSFORMS),
            ),
            _by_column(
                "weights",
                options["weights"],
                '{"age": 2}',
                lambda name, value: checks.number(name, value, 0, _HEAVIEST),
            ),
            checks.choice("metric", options["metric"], METRICS),
        )

    @property
    def skipped(self) -> set[str]:
        return {key for key, weight in self.weights.items() if weight == 0}

    def require_among(self, keys: Iterable[Hashable]) -> None:
        for option, given in [("transforms", self.transforms), ("weights", self.weights)]:
            known = {str(key): key for key in keys} if given else {}
            for key in given:
                if key not in known:
                    raise ValueError(
                        f"{option}: the table has no column {key!r}.{checks.suggestion(key, known)}"
                        f" It has {checks.listing(known.values())}."
                    )


def _by_column(
    option: str, given: object, example: str, check: Callable[[str, Any], T]
) -> dict[str, T]:
    if given is None:
        return {}
    if not isinstance(given, Mapping | pd.Series):
        raise ValueError(
            f"{option} must be a dict from columns, such as {example}; an array's columns go by "
            f"position. Got {given!r}."
        )
    return {str(key): check(f"{option}[{key!r}]", value) for key, value in given.items()}
