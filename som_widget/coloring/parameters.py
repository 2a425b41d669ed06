"""A coloring method's declared parameters, which validate values and describe their controls."""

from abc import ABC, abstractmethod
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar

import numpy as np

from som_widget.base import checks
from som_widget.color.spaces import parse_color


@dataclass(frozen=True)
class Parameter(ABC):
    kind: ClassVar[str]
    name: str
    label: str
    hint: str
    _: KW_ONLY
    advanced: bool = False  # folded away in the widget
    optional: bool = False  # None leaves the choice to the method
    opens_at: Any = None  # the widget's first value, if not the function's default
    needs_rows: bool = False  # no control and no first value on a map without rows

    def check(self, value: object) -> Any:
        return None if value is None and self.optional else self._check(value)

    @abstractmethod
    def _check(self, value: object) -> Any:
        """The value as plain JSON data, where it can be, or an error that names the parameter."""


@dataclass(frozen=True)
class Number(Parameter):
    kind = "number"
    least: float
    most: float
    step: float

    def _check(self, value: object) -> float:
        return checks.number(self.name, value, self.least, self.most)


@dataclass(frozen=True)
class Magnitude(Parameter):
    """A positive number on a logarithmic slider, whose range comes with each coloring."""

    kind = "magnitude"

    def _check(self, value: object) -> float:
        return checks.positive(self.name, value)


@dataclass(frozen=True)
class Steps(Parameter):
    """A count on a logarithmic slider that can play through its range, or the word `opens_at`.

    The slider's end comes with each coloring.
    """

    kind = "steps"
    most: int

    def _check(self, value: object) -> int | str:
        if isinstance(value, str):
            if value == self.opens_at:
                return value
            raise ValueError(f"{self.name} must be an integer or {self.opens_at!r}; got {value!r}.")
        whole = int(value) if isinstance(value, float) and value.is_integer() else value
        return checks.integer(self.name, whole, 0, self.most)


@dataclass(frozen=True)
class Choice(Parameter):
    kind = "choice"
    choices: dict[str, str]  # each value with its label

    def _check(self, value: object) -> Any:
        return checks.choice(self.name, value, self.choices)


@dataclass(frozen=True)
class Centers(Parameter):
    """Units that the user places on the map. The parameter `painted_by` holds their colors."""

    kind = "centers"
    painted_by: str
    palette: tuple[str, ...]

    def _check(self, value: object) -> list[list[int]]:
        cells = (
            checks.pair(f"Each of {self.name}", cell, "(row, col)") for cell in _items(self, value)
        )
        return [
            [checks.integer(f"Each index in {self.name}", i, 0) for i in cell] for cell in cells
        ]


@dataclass(frozen=True)
class Colors(Parameter):
    kind = "colors"

    def _check(self, value: object) -> list[str]:
        return [parse_color(self.name, color) for color in _items(self, value)]


@dataclass(frozen=True)
class Switch(Parameter):
    kind = "switch"

    def _check(self, value: object) -> bool:
        return checks.flag(self.name, value)


def checked(parameters: tuple[Parameter, ...], **values: object) -> dict[str, Any]:
    """Each parameter's value, validated and as plain data."""
    return {parameter.name: parameter.check(values[parameter.name]) for parameter in parameters}


def _items(parameter: Parameter, value: object) -> list[Any]:
    if not isinstance(value, list | tuple | np.ndarray):
        raise ValueError(f"{parameter.name} must be a list; got {value!r}.")
    return list(value)
