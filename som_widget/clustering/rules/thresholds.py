"""The threshold of one bound: the roundest number that serves almost as well as the best."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from som_widget.base.arrays import Bools, Floats
from som_widget.clustering.rules.candidates import Contrast, TrialCondition
from som_widget.clustering.rules.rule import COMPARISONS, Condition, Relation

_SLACK = 0.015  # the share of the F1 score that a rounder number may cost
_MOST_DIGITS = 15


def settled_bound(
    contrast: Contrast, bound: TrialCondition, among: Bools
) -> tuple[Condition, Bools]:
    """The bound as a condition, and the rows that pass it. `among` pass the other conditions."""
    values, is_lower = contrast.values[bound.column], bound.relation == ">="
    sign = 1 if is_lower else -1  # an upper bound is a lower bound of the negatives
    sides = np.split(np.where(among, sign * values, np.nan), [contrast.n_members])
    own, other = (np.sort(side[~np.isnan(side)]) for side in sides)

    def f1(threshold: Floats | float, is_strict: bool = False) -> Floats:
        passing = (
            len(side) - side.searchsorted(threshold, "right" if is_strict else "left")
            for side in (own, other)
        )
        return np.asarray(contrast.f1(*passing))

    scores = f1(own)
    best = float(own[scores.argmax()])
    threshold, is_strict = best, False
    for near in _round_numbers_near(best, float(np.abs(own).max())):
        # On a tie, "at least 3" is better than "over 2", and "over 2.5" than "at least 2.5".
        options = [(each, strict) for each in near for strict in (each != best, each == best)]
        options = [each for each in options if not _is_ambiguous(sign * each[0], values)]
        chosen = max(options, key=lambda each: (f1(*each), each[0] == best), default=None)
        if chosen and f1(*chosen) >= (1 - _SLACK) * scores.max():
            threshold, is_strict = chosen
            break
    relations: list[Relation] = [">=", ">"] if is_lower else ["<=", "<"]
    condition = Condition(
        contrast.keys[bound.column], relations[is_strict], (_plain(sign * threshold),)
    )
    passed = COMPARISONS[condition.relation](values, sign * threshold)
    low, high = float(values[passed].min()), float(values[passed].max())
    if low == high and low in (0, 1):  # a flag in numbers, or a heap at zero
        condition = replace(condition, relation="==", values=(int(low),))
    return condition, passed


def _round_numbers_near(value: float, reach: float) -> Iterator[tuple[float, float]]:
    """The multiples on either side of it, of ever finer steps: 100, 50, 10, 5, 1 and so on."""
    first, last = (math.floor(math.log10(each or reach or 1)) for each in (reach, abs(value)))
    for power in range(min(first + 1, 300), max(last - _MOST_DIGITS, -300), -1):
        for digit, exponent in ((1, power), (5, power - 1)):
            below = math.floor(value / float(f"{digit}e{exponent}"))
            yield float(f"{below * digit}e{exponent}"), float(f"{(below + 1) * digit}e{exponent}")


def _is_ambiguous(threshold: float, values: Floats) -> bool:
    """Whether a value equals it in float32 but not in float64, as 0.7 may: engines differ there."""
    with np.errstate(over="ignore"):
        narrow = float(np.float32(threshold))
    return narrow != threshold and bool((values == narrow).any())


def _plain(number: float) -> int | float:
    return int(number) if number.is_integer() and abs(number) < 1e15 else number
