"""A rule in words: "Income under 3000 and overtime: Yes", and how well it fits."""

import re
from collections.abc import Sequence

from som_widget.base.text import GROUPED, clipped, in_words, spaced
from som_widget.clustering.rules.rule import COMPARISONS, Condition, Rule

_BOUNDS = {"<": "under", "<=": "at most", ">": "over", ">=": "at least"}
_LONGEST = 60  # characters of a column's name or a level


def phrases(conditions: Sequence[Condition]) -> list[str]:
    """One for each condition, to be joined by "and". A second bound does not repeat the column."""
    said: list[str] = []
    for at, condition in enumerate(conditions):
        key, both = condition.column, conditions[max(0, at - 1) : at + 1]
        name = f"column {key}" if isinstance(key, int) else clipped(in_words(str(key)), _LONGEST)
        if at and all(each.column == key and each.relation in COMPARISONS for each in both):
            name = ""
        elif not at and name.split(" ")[0].islower():  # not "pH"
            name = name[0].upper() + name[1:]
        said.append(f"{name}{_predicate(condition)}".strip())
    return said


def fit_in_words(rule: Rule) -> str:
    """Its recall and its precision."""
    recall, precision = _percent(rule.recall), _percent(rule.precision)
    return f"Covers {recall} of them · right {precision} of the time"


def _predicate(condition: Condition) -> str:
    relation, values = condition.relation, condition.values
    if relation in ("isna", "notna"):
        return " missing" if relation == "isna" else " not missing"
    if relation in _BOUNDS:
        return f" {_BOUNDS[relation]} {_value(condition, values[0])}"
    levels = [_value(condition, value) for value in values]
    if condition.is_run and len(levels) > 2:
        return f": {levels[0]} to {levels[-1]}"
    if relation == "not in":
        return f": not {levels[0]}" if len(levels) == 1 else f": neither {' nor '.join(levels)}"
    return f": {' or '.join(levels)}"


def _value(condition: Condition, value: object) -> str:
    """A number is written as `js/src/format.ts` writes those beside it, but never rounded."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, int | float):
        return clipped(spaced(str(value)), _LONGEST) if str(value).strip() else "blank"
    is_code = condition.relation in ("in", "not in")
    grouping = "" if is_code or abs(value) < GROUPED else ","
    text = re.sub(r"e\+?(-?)0*", r"e\1", f"{abs(value):{grouping}}".removesuffix(".0"))
    return "\N{MINUS SIGN}" * (value < 0) + text


def _percent(share: float) -> str:
    """It says 0% or 100% only where that is exact."""
    if 0 < share < 0.005:
        return "under 1%"
    return f"{min(share, 0.99) if share < 1 else share:.0%}"
