"""Validation of options. Each error names the option, its value and what is accepted."""

import math
from collections.abc import Collection, Iterable, Sequence
from difflib import get_close_matches
from numbers import Integral, Real
from typing import TypeGuard, TypeVar

import numpy as np

T = TypeVar("T")
_MOST_LISTED = 16


def listing(values: Iterable[object]) -> str:
    """The values as a short, comma-separated text."""
    shown = [repr(value) for value in values]
    rest = len(shown) - _MOST_LISTED
    return ", ".join(shown[:_MOST_LISTED]) + (f" and {rest} more" if rest > 0 else "")


def some_columns(keys: Sequence[object]) -> str:
    """A phrase such as "columns 'a', 'b'", for one warning that covers many columns."""
    shown, rest = ", ".join(map(repr, keys[:4])), len(keys) - 4
    return f"column{'s' * (len(keys) > 1)} {shown}" + (f" and {rest:,} more" if rest > 0 else "")


def suggestion(word: object, known: Iterable[object]) -> str:
    """A sentence that offers the closest known word, or nothing."""
    by_spelling = {str(value).lower(): value for value in known}
    close = get_close_matches(str(word).lower(), by_spelling, n=1)
    return f" Did you mean {by_spelling[close[0]]!r}?" if close else ""


def choice(name: str, value: object, allowed: Collection[T]) -> T:
    """The item of `allowed` that equals `value`, which must be text or None."""
    for option in allowed:
        if isinstance(value, str | None) and value == option:
            return option
    raise ValueError(
        f"{name} must be one of {listing(allowed)}; got {value!r}.{suggestion(value, allowed)}"
    )


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False; got {value!r}.")
    return bool(value)


def integer(name: str, value: object, least: int, most: float = math.inf) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool) and least <= int(value) <= most:
        return int(value)
    raise ValueError(f"{name} must be a whole number {_span(least, most)}; got {value!r}.")


def number(name: str, value: object, least: float, most: float = math.inf) -> float:
    if _is_finite(value) and least <= value <= most:
        return float(value)
    raise ValueError(f"{name} must be a number {_span(least, most)}; got {value!r}.")


def positive(name: str, value: object, most: float = math.inf) -> float:
    if _is_finite(value) and 0 < value <= most:
        return float(value)
    limit = f" and at most {most:g}" if most < math.inf else ""
    raise ValueError(f"{name} must be a number above 0{limit}; got {value!r}.")


def pair(name: str, value: object, form: str) -> tuple[object, object]:
    """The two items of `value`; `form` tells the user what is accepted."""
    items = value.tolist() if isinstance(value, np.ndarray) else value
    if isinstance(items, tuple | list) and len(items) == 2:
        return items[0], items[1]
    raise ValueError(f"{name} must be {form}; got {value!r}.")


def keywords(owner: str, given: Iterable[str], known: Collection[str]) -> None:
    """Raise a TypeError, as Python would, for a keyword argument that is not `known`."""
    for word in given:
        if word not in known:
            others = f"Its options are {listing(known)}." if known else "It takes none."
            raise TypeError(f"{owner} has no option {word!r}.{suggestion(word, known)} {others}")


def generator(random_state: object) -> np.random.Generator:
    """A generator from any of the seeds that scikit-learn and numpy accept."""
    if isinstance(random_state, np.random.RandomState):
        return np.random.default_rng(random_state.randint(2**31))
    if random_state is None or isinstance(random_state, np.random.Generator):
        return np.random.default_rng(random_state)
    return np.random.default_rng(integer("random_state", random_state, 0))


def _is_finite(value: object) -> TypeGuard[float]:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def _span(least: float, most: float) -> str:
    return f"of at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
