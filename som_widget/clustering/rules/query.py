"""A rule as an expression for `DataFrame.query`, and which columns such an expression can name."""

import keyword
import math
import re
from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from som_widget.clustering.rules.rule import Condition

_EVERY_ROW = "index in index"  # unlike ==, it holds for a missing value too


def as_query(conditions: Sequence[Condition]) -> str:
    return " and ".join(map(_test, conditions)) or _EVERY_ROW


def has_literal(level: object) -> bool:
    """Whether an expression can spell it."""
    level = level.item() if isinstance(level, np.generic) else level
    return type(level) in (str, int, bool) or (type(level) is float and math.isfinite(level))


class QueryNames:
    """Tells which of a table's columns `query` can name, by trying each on the installed pandas.

    No version can name one with a line break or one called "inf", and pandas 2 fails on many more,
    such as "#". Two names may also come to mean one column, as "a b c" and "a_b c" do.
    """

    def __init__(self, keys: pd.Index) -> None:
        self._tried: dict[Hashable, bool] = {}
        # pandas replaces odd characters by capitals and underscores, so only these can collide.
        self._alike: dict[str, list[Hashable]] = defaultdict(list)
        for key in keys:
            self._alike[_stem(key)].append(key)

    def can_name(self, key: Hashable) -> bool:
        if key not in self._tried:
            self._tried[key] = str(key).splitlines() == [str(key)] and self._try(key)
        return self._tried[key]

    def _try(self, key: Hashable) -> bool:
        alike = self._alike[_stem(key)]
        keys = pd.Index(alike, dtype=object, tupleize_cols=False)
        trial = pd.DataFrame([range(len(alike))], columns=keys)
        # In pandas 2, a lone quote in a name pairs up with any later one.
        test = f"""{_name(key)} in [{alike.index(key)}, 'a', "b"]"""
        try:
            return len(trial.query(test, local_dict={}, global_dict={})) == 1
        except Exception:  # its tokenizer, its parser and its engines each raise their own
            return False


def _stem(key: Hashable) -> str:
    return re.sub("`.*|[^a-z0-9]", "", str(key), flags=re.DOTALL)


def _test(condition: Condition) -> str:
    name, relation = _name(condition.column), condition.relation
    if condition.codes:
        return f"{name}.cat.codes {relation} {list(condition.codes)}"
    values = ", ".join(map(_literal, condition.values))
    if relation in ("isna", "notna"):
        return f"{name}.{relation}()"
    if relation in ("in", "not in"):
        if len(condition.values) > 1 or not isinstance(condition.values[0], str):
            return f"{name} {relation} [{values}]"
        return f"{name} {'==' if relation == 'in' else '!='} {values}"  # pandas runs it as `isin`
    return f"{name} {relation} {values}"


def _name(key: Hashable) -> str:
    name = str(key)
    is_plain = name.isidentifier() and not keyword.iskeyword(name)
    return name if is_plain else f"`{name.replace('`', '``')}`"


def _literal(value: object) -> str:
    # After a backslash, pandas 3 takes a closing quote for an escaped one.
    return repr(value).replace("\\\\", "\\x5c")
