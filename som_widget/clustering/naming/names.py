"""A short name for each cluster: the one or two descriptors that best tell it from the others."""

import operator
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import combinations
from string import ascii_lowercase
from typing import NamedTuple

import numpy as np
import pandas as pd

from som_widget.base.arrays import Bools, Floats, Ints
from som_widget.base.sampling import sample_of
from som_widget.base.text import clipped
from som_widget.clustering.naming.descriptors import (
    Candidate,
    Descriptor,
    Variable,
    is_mute,
    variables_in,
)
from som_widget.clustering.naming.hints import Hints
from som_widget.features.choosing import categories_among
from som_widget.features.encoded import Encoded
from som_widget.features.extraction import as_matrix
from som_widget.features.kinds import level_key
from som_widget.features.statistics import known_mean

LONGEST = 40
_MOST_ROWS, _LEAST_EACH = 4000, 30
_MOST_COLUMNS = 50  # among more, as among pixels, no single one says what a cluster is
_MOST_PAIRED = 12
_SAME = 0.7  # the correlation from which two descriptors say the same
_FAINT = 0.15  # the score under which a name would hardly be truer here than elsewhere
_UNTRAINED = 0.9  # the worth of a column that the clusters were not made from
_MAJORITY, _NEARLY_ALL = 2 / 3, 0.9


class ClusterName(NamedTuple):
    text: str
    descriptors: tuple[Descriptor, ...] = ()  # those that the text is made of


def names_for(rows: Encoded, labels: Ints, count: int, hints: Hints) -> list[ClusterName]:
    """A different name for each of the `count` clusters in `labels`."""
    if count == 1:
        return [ClusterName("All rows")]
    chosen, weights = _stratified_sample(labels, count, rows.matrix.order)
    own, variables = labels[chosen], _variables(rows, chosen, weights, hints)
    leads, names = _leading_classes(hints.classes, labels, count), list[ClusterName]()
    sole: dict[int, Candidate] = {}  # of the clusters that are named by one number
    for cluster, lead in enumerate(leads):
        inside, taken = own == cluster, {name.text for name in names}
        if not inside.any():  # Ward's method can leave a cluster of empty units
            names.append(ClusterName(f"No rows ({cluster})"))
            continue
        candidates = [each for v in variables for each in v.candidates_for(inside, weights)]
        score = _Scorer(inside, _rivals(own, weights, cluster, leads))
        offers = _offers(score, candidates, lead, leads.count(lead) == 1)
        text, used = next((offer for offer in offers if offer[0] not in taken), ("", ()))
        if not text and lead and not hints.row_names:
            text = f"{lead} ({_letter(leads[:cluster].count(lead))})"
        elif not text:
            text = _after_a_row(rows, chosen[inside], hints, lead)
        if text in taken:
            text = f"{clipped(text, LONGEST - 7)} ({cluster})"
        names.append(ClusterName(text, tuple(each.descriptor for each in used)))
        if len(used) == 1 and lead is None and not used[0].variable.is_level:
            sole[cluster] = used[0]
    return _by_spans(names, sole, own)


def _by_spans(names: list[ClusterName], sole: dict[int, Candidate], own: Ints) -> list[ClusterName]:
    """Clusters that lie along one scale are named by their spans of it.

    Else they would be "High carat" and "High width", which say the same.
    """
    for first in sole.values():
        line = {at: each for at, each in sole.items() if _alike(first.variable, each.variable)}
        grades = [each.variable.words.index(each.words) for each in line.values()]
        if len(set(grades)) < len(grades):
            variable = max((each.variable for each in line.values()), key=lambda v: len(v.noun) > 2)
            spans = [
                _span_name(variable, own == at) if at in line else name
                for at, name in enumerate(names)
            ]
            names = spans if len({name.text for name in spans}) == len(spans) else names
    return names


def _span_name(variable: Variable, inside: Bools) -> ClusterName:
    span = variable.span_of(inside)
    return ClusterName(clipped(_capitalized(span), LONGEST), (Descriptor(variable.column, span),))


def _capitalized(name: str) -> str:
    return name[0].upper() + name[1:] if name[1:2].islower() else name


def _letter(number: int) -> str:
    return ascii_lowercase[number] if number < len(ascii_lowercase) else str(number + 1)


class _Scorer:
    """A name's score: how much more often it is true in the cluster than among its rivals."""

    def __init__(self, inside: Bools, rivals: Floats) -> None:
        self._balance = inside / inside.sum() - rivals / rivals.sum()

    def __call__(self, *candidates: Candidate) -> float:
        holds = reduce(operator.and_, (each.holds for each in candidates))
        worth = sum(each.worth for each in candidates) / len(candidates)
        return float(self._balance.compress(holds).sum() * worth)


def _offers(
    score: _Scorer, candidates: list[Candidate], lead: str | None, is_alone: bool
) -> Iterator[tuple[str, tuple[Candidate, ...]]]:
    """Possible names with the candidates that they use, the best first.

    `lead` is the cluster's leading class, and `is_alone` whether no other cluster has it.
    """
    alone = {each: score(each) for each in candidates}
    best = sorted((each for each in candidates if alone[each] > _FAINT), key=lambda c: -alone[c])
    if lead is not None:
        said = "mostly " if lead.startswith("Mostly ") else ""
        joined = ((f"{lead}, {each.words.removeprefix(said)}", (each,)) for each in best)
        fitting = [offer for offer in joined if len(offer[0]) <= LONGEST]
        yield from fitting
        if is_alone and not fitting:
            yield lead, ()
        return
    scores: dict[tuple[Candidate, ...], float] = {(each,): alone[each] for each in best}
    pairs = {*combinations(range(min(len(best), _MOST_PAIRED)), 2)}
    for first, second in sorted(pairs | {(0, other) for other in range(1, len(best))}):
        pair = best[first], best[second]
        # Beside the pair's own score, a second descriptor earns its place by being true in itself.
        scores[pair] = score(*pair) + 0.2 * (alone[pair[1]] - 0.3)
    for used in sorted(scores, key=lambda used: -scores[used]):
        text = ", ".join(each.words for each in used)
        if len(used) == 1 or (len(text) <= LONGEST and not _alike(*(c.variable for c in used))):
            yield clipped(_capitalized(text), LONGEST), used


def _alike(a: Variable, b: Variable) -> bool:
    """Whether two variables are of one column, or correlate strongly."""
    known = ~np.isnan(a.values + b.values)
    if a.noun == b.noun or not known.any():
        return True
    x, y = (values[known] - values[known].mean() for values in (a.values, b.values))
    return bool(abs((x * y).sum()) >= _SAME * np.sqrt((x * x).sum() * (y * y).sum()))


def _stratified_sample(labels: Ints, count: int, order: Ints) -> tuple[Ints, Floats]:
    """Rows from every cluster, however small, and how many each stands for."""
    most = max(_LEAST_EACH, _MOST_ROWS // count)
    ordered = labels[order]
    members = (order[ordered == cluster] for cluster in range(count))
    chosen = np.concatenate([own[sample_of(len(own), most)] for own in members])
    sizes, taken = (np.bincount(each + 1, minlength=count + 1) for each in (labels, labels[chosen]))
    return chosen, (sizes / np.maximum(taken, 1))[labels[chosen] + 1]


def _rivals(own: Ints, weights: Floats, cluster: int, leads: Sequence[str | None]) -> Floats:
    """Weights of the rows to tell a cluster from: those that share its leading class, else all.

    The square root lets small clusters count too.
    """
    rivals = np.sqrt(weights / np.bincount(own)[own]) * (own != cluster)
    alike = np.array([lead is not None and lead == leads[cluster] for lead in leads])[own]
    return np.asarray(rivals * alike if (rivals * alike).any() else rivals + 1e-300)


def _variables(rows: Encoded, chosen: Ints, weights: Floats, hints: Hints) -> list[Variable]:
    variables, columns = list[Variable](), rows.matrix.columns
    nameless = not columns.named or all(name.isdigit() for name in columns.names or ())
    if not nameless and len(columns) <= _MOST_COLUMNS:
        variables += variables_in(rows.matrix, rows.matrix.take(chosen), weights, 1.0)
    if hints.others is not None:
        others = categories_among(hints.others.iloc[chosen], _MOST_COLUMNS)
        if not others.empty:
            matrix = as_matrix(others)
            variables += variables_in(matrix, matrix.take(slice(None)), weights, _UNTRAINED)
    return variables


def _leading_classes(classes: pd.Series | None, labels: Ints, count: int) -> list[str | None]:
    """Each cluster's class, if its majority is clear, and larger than in the whole table."""
    leads: list[str | None] = [None] * count
    if classes is None:
        return leads
    codes, values = pd.factorize(classes)
    for cluster in range(count):
        held = codes[labels == cluster]
        if not len(known := held[held >= 0]):
            continue
        code = np.bincount(known).argmax()
        share, usual = (known == code).mean(), (codes == code).sum() / (codes >= 0).sum()
        if (
            share >= _MAJORITY
            and share >= (1 + 2 * usual) / 3
            and usual < 1
            and len(known) >= len(held) / 10
        ):
            text = level_key(values[code])
            if is_mute(text) and not text.isdigit() and len(text) > 1:
                text = f"{classes.name}: {text}"
            leads[cluster] = "Mostly " * bool(share < _NEARLY_ALL) + clipped(text, LONGEST // 2)
    return leads


def _after_a_row(rows: Encoded, members: Ints, hints: Hints, lead: str | None) -> str:
    """A name such as "Like Chad", after the row nearest to the cluster's mean."""
    members = members[sample_of(len(members), max(_LEAST_EACH, 2**21 // rows.features))]
    points = rows.take(members)
    known = ~np.isnan(points)
    mean = known_mean(points)
    typical = members[[(np.nansum((points - mean) ** 2, axis=1) / known.sum(axis=1) ** 2).argmin()]]
    name = hints.row_names(typical)[0] if hints.row_names else f"row {typical[0]}"
    return clipped(f"{lead}, like {name}" if lead else f"Like {name}", LONGEST)
