"""Traits that are checked by the package's own checks, and so give the same errors."""

from collections.abc import Callable
from typing import Any

import traitlets as t


class OptionError(t.TraitError, ValueError):
    """traitlets rolls a change back only for a TraitError; users expect a ValueError."""


def as_trait_error(check: Callable[..., Any], *args: Any) -> Any:
    """Run a check, and raise what it raises as an `OptionError`."""
    try:
        return check(*args)
    except (TypeError, ValueError) as error:
        raise OptionError(str(error)) from None


class Checked(t.TraitType[Any, Any]):
    """A synced trait that must pass `check(name, value, *limits)`, or be a default of None."""

    def __init__(self, default: Any, check: Callable[..., Any], *limits: Any) -> None:
        super().__init__(default, allow_none=default is None)
        self._check, self._limits = check, limits
        self.tag(sync=True)

    def validate(self, owner: Any, value: Any) -> Any:
        return as_trait_error(self._check, self.name, value, *self._limits)


def validator(name: str) -> Callable[[Callable[[Any, Any], Any]], Any]:
    """For a check that needs the widget: decorates `method(self, value)`."""

    def decorate(method: Callable[[Any, Any], Any]) -> Any:
        return t.validate(name)(
            lambda self, proposal: as_trait_error(method, self, proposal["value"])
        )

    return decorate
