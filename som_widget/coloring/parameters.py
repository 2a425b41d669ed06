"""How a method declares its parameters. They check values, and the widget builds controls."""

from abc import ABC, abstractmethod
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar

from som_widget import checks


@dataclass(frozen=True)
class Parameter(ABC):
    kind: ClassVar[str]
    name: str
    label: str
    hint: str
    _: KW_ONLY
    advanced: bool = False  # folded away in the widget
    optional: bool = False  # None leaves the choice to the method

    def check(self, value: object) -> Any:
        return None if value is None and self.optional else self._check(value)

    @abstractmethod
    def _check(self, value: object) -> Any:
        """The value as plain JSON data, or an error that names the parameter."""


@dataclass(frozen=True)
class Number(Parameter):
    kind = "number"
    least: float
    most: float
    step: float

    def _check(self, value: object) -> float:
        return checks.number(self.name, value, self.least, self.most)


@dataclass(frozen=True)
class Switch(Parameter):
    kind = "switch"

    def _check(self, value: object) -> bool:
        return checks.flag(self.name, value)


def checked(parameters: tuple[Parameter, ...], **values: object) -> dict[str, Any]:
    return {parameter.name: parameter.check(values[parameter.name]) for parameter in parameters}
