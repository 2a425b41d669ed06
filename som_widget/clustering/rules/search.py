"""Beam search for the conditions with the best F1 score, as in CN2 (Clark and Niblett 1989)."""

from functools import reduce

import numpy as np

from som_widget.base.arrays import Bools, Ints, Numbers
from som_widget.clustering.rules.candidates import (
    Contrast,
    TrialCondition,
    candidates_in,
    condition_of,
)
from som_widget.clustering.rules.rule import COMPARISONS, Condition
from som_widget.clustering.rules.thresholds import settled_bound

MOST_CONDITIONS = 3
_BEAM = 8  # rules that are extended at each length
_WORTH = 0.01  # of F1, which each condition must add


def best_conditions(contrast: Contrast) -> tuple[Condition, ...]:
    """The most telling first; none, if no condition helps."""
    candidates, passed = candidates_in(contrast)
    chosen = _beam_search(contrast, candidates, passed) if candidates else ()
    masks, conditions = {at: passed[at] for at in chosen}, dict[int, Condition]()
    everything = np.ones(passed.shape[1], bool)
    for at in chosen:
        others = reduce(np.logical_and, (masks[each] for each in masks if each != at), everything)
        if candidates[at].relation in COMPARISONS:
            conditions[at], masks[at] = settled_bound(contrast, candidates[at], others)
        else:
            conditions[at] = condition_of(contrast, candidates[at])
        if contrast.f1_of(others & masks[at]) < contrast.f1_of(others) + _WORTH / 2:
            del conditions[at], masks[at]  # settling the others has made it idle
    columns = [each.column for each in conditions.values()]
    return tuple(
        sorted(conditions.values(), key=lambda c: (columns.index(c.column), "<" in c.relation))
    )


def _beam_search(
    contrast: Contrast, candidates: list[TrialCondition], passed: Bools
) -> tuple[int, ...]:
    """The places of the best candidates. No two rules in a beam differ only in their values."""
    own, other = map(_packed, np.split(passed, [contrast.n_members], axis=1))
    kinds = [(each.column, each.relation) for each in candidates]
    numbers = {kind: at for at, kind in enumerate(dict.fromkeys(kinds))}
    kind_of = np.array([numbers[kind] for kind in kinds])
    best, best_score = tuple[int, ...](), contrast.f1_of(np.ones(passed.shape[1], bool))
    beam = [best]
    for length in range(1, MOST_CONDITIONS + 1):
        scores = np.array([contrast.f1(_counts(own, rule), _counts(other, rule)) for rule in beam])
        for line, rule in zip(scores, beam, strict=True):
            for at in rule:
                line[kind_of == kind_of[at]] = 0
        longer: dict[frozenset[int], tuple[int, ...]] = {}
        for place in np.argsort(-scores, axis=None, kind="stable"):
            if len(longer) == _BEAM or not scores.flat[place]:
                break
            rule = (*beam[place // len(candidates)], int(place % len(candidates)))
            longer.setdefault(frozenset(kind_of[list(rule)].tolist()), rule)
        if not (beam := list(longer.values())):
            break
        if (score := scores.max() - _WORTH * length) > best_score:
            best, best_score = beam[0], score
    return best


def _packed(flags: Bools) -> Numbers:
    """Each line as bits, 64 to a word."""
    octets = np.packbits(flags, axis=1)
    return np.pad(octets, ((0, 0), (0, -octets.shape[1] % 8))).view(np.uint64)


def _counts(bits: Numbers, rule: tuple[int, ...]) -> Ints:
    """For each candidate, the rows that pass both it and the rule."""
    shared = bits & np.bitwise_and.reduce(bits[list(rule)]) if rule else bits
    return np.asarray(np.bitwise_count(shared).sum(axis=1, dtype=np.int32))
