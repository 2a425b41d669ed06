"""A short name for each cluster, from what tells it from the others."""

import operator
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from itertools import combinations
from string import ascii_lowercase

import numpy as np
import pandas as pd

from som_widget.base.arrays import Bools, Floats, Ints
from som_widget.base.text import clipped
from som_widget.clustering.traits import Subject, Trait, is_mute, subjects_in
from som_widget.features.choosing import has_levels
from som_widget.features.columns import Columns
from som_widget.features.encoded import Encoded
from som_widget.features.kinds import level_key
from som_widget.features.reading import as_matrix, learn_columns
from som_widget.features.sampling import sample_of
from som_widget.features.statistics import known_mean

LONGEST = 40
_MOST_ROWS, _LEAST_EACH = 4000, 30
_MOST_COLUMNS = 50  # among more, as among pixels, no single one says what a cluster is
_MOST_PAIRED = 12
_SAME = 0.7  # the correlation from which two traits say the same
_FAINT = 0.15  # the score under which a name would hardly be truer here than elsewhere
_UNTRAINED = 0.9  # the worth of a column that the clusters were not made from
_MAJORITY, _NEARLY_ALL = 2 / 3, 0.9


@dataclass(frozen=True, eq=False)
class Hints:
    """What is known of the rows beyond the columns that trained the map."""

    others: pd.DataFrame | None = None
    classes: pd.Series | None = None
    row_names: Callable[[Ints], list[str]] | None = None


def hints_in(X: object, trained: Columns) -> Hints:
    """From a table that comes with no roles for its columns."""
    if not isinstance(X, pd.DataFrame) or not trained.named:
        return Hints()
    spare = [trained.place_of(key) is None for key in X.columns] & ~X.columns.duplicated()
    by_index = pd.api.types.is_string_dtype(X.index.dtype)
    return Hints(X.loc[:, spare], None, partial(_names_at, X.index) if by_index else None)


def _names_at(index: pd.Index, rows: Ints) -> list[str]:
    return [str(name) for name in index[rows]]


def names_for(rows: Encoded, labels: Ints, count: int, hints: Hints) -> list[str]:
    if count == 1:
        return ["All rows"]
    chosen, weights = _rows_of_each(labels, count)
    own, subjects = labels[chosen], _subjects(rows, chosen, weights, hints)
    leads, names = _leading_classes(hints.classes, labels, count), list[str]()
    sole: dict[int, Trait] = {}  # of the clusters that are named by one number
    for cluster in range(count):
        inside = own == cluster
        if not inside.any():  # Ward's method can leave a cluster of empty units
            names.append(f"No rows ({cluster})")
            continue
        traits = [trait for subject in subjects for trait in subject.traits_of(inside, weights)]
        judge = _Judge(inside, _rivals(own, weights, cluster, leads))
        offers = _offers(judge, traits, leads[cluster], leads.count(leads[cluster]) == 1)
        name = next((name for name in offers if name not in names), None)
        if name is None and leads[cluster] and not hints.row_names:
            name = f"{leads[cluster]} ({_letter(leads[:cluster].count(leads[cluster]))})"
        elif name is None:
            name = _after_a_row(rows, chosen[inside], hints, leads[cluster])
        names.append(name if name not in names else f"{clipped(name, LONGEST - 7)} ({cluster})")
        for trait in traits:
            if trait.words.lower() == name.lower() and not trait.subject.is_level:
                sole[cluster] = trait
    return _by_spans(names, sole, own)


def _by_spans(names: list[str], sole: dict[int, Trait], own: Ints) -> list[str]:
    """Clusters in a row along one scale are not "high carat" and "high width", but its spans."""
    for first in sole.values():
        line = {at: trait for at, trait in sole.items() if _alike(first.subject, trait.subject)}
        grades = [trait.subject.words.index(trait.words) for trait in line.values()]
        if len(set(grades)) < len(grades):
            subject = max((t.subject for t in line.values()), key=lambda s: len(s.column) > 2)
            spans = [
                clipped(_capitalized(subject.span_of(own == at)), LONGEST) if at in line else name
                for at, name in enumerate(names)
            ]
            names = spans if len(set(spans)) == len(spans) else names
    return names


def _capitalized(name: str) -> str:
    return name[0].upper() + name[1:] if name[1:2].islower() else name


def _letter(number: int) -> str:
    return ascii_lowercase[number] if number < len(ascii_lowercase) else str(number + 1)


class _Judge:
    """A name's score: how much more often it is true in the cluster than among its rivals."""

    def __init__(self, inside: Bools, rivals: Floats) -> None:
        self._balance = inside / inside.sum() - rivals / rivals.sum()

    def __call__(self, *traits: Trait) -> float:
        holds = reduce(operator.and_, (trait.holds for trait in traits))
        worth = sum(trait.worth for trait in traits) / len(traits)
        return float(self._balance.compress(holds).sum() * worth)


def _offers(judge: _Judge, traits: list[Trait], lead: str | None, is_alone: bool) -> Iterator[str]:
    """The best name first."""
    alone = {trait: judge(trait) for trait in traits}
    best = sorted((t for t in traits if alone[t] > _FAINT), key=lambda t: -alone[t])
    if lead is not None:
        said = "mostly " if lead.startswith("Mostly ") else ""
        joined = (f"{lead}, {trait.words.removeprefix(said)}" for trait in best)
        fitting = [name for name in joined if len(name) <= LONGEST]
        yield from fitting or [lead] * is_alone
        return
    scores: dict[tuple[Trait, ...], float] = {(trait,): alone[trait] for trait in best}
    pairs = {*combinations(range(min(len(best), _MOST_PAIRED)), 2)}
    for first, second in sorted(pairs | {(0, other) for other in range(1, len(best))}):
        pair = best[first], best[second]
        # Beside the pair's own score, a second trait earns its place by being true in itself.
        scores[pair] = judge(*pair) + 0.2 * (alone[pair[1]] - 0.3)
    for chosen in sorted(scores, key=lambda chosen: -scores[chosen]):
        name = ", ".join(trait.words for trait in chosen)
        if len(chosen) == 1 or (len(name) <= LONGEST and not _alike(*(t.subject for t in chosen))):
            yield clipped(_capitalized(name), LONGEST)


def _alike(a: Subject, b: Subject) -> bool:
    known = ~np.isnan(a.values + b.values)
    if a.column == b.column or not known.any():
        return True
    x, y = (values[known] - values[known].mean() for values in (a.values, b.values))
    return bool(abs((x * y).sum()) >= _SAME * np.sqrt((x * x).sum() * (y * y).sum()))


def _rows_of_each(labels: Ints, count: int) -> tuple[Ints, Floats]:
    """Rows from every cluster, however small, and how many each stands for."""
    most = max(_LEAST_EACH, _MOST_ROWS // count)
    members = (np.flatnonzero(labels == cluster) for cluster in range(count))
    chosen = np.concatenate([own[sample_of(len(own), most)] for own in members])
    sizes, taken = (np.bincount(each + 1, minlength=count + 1) for each in (labels, labels[chosen]))
    return chosen, (sizes / np.maximum(taken, 1))[labels[chosen] + 1]


def _rivals(own: Ints, weights: Floats, cluster: int, leads: Sequence[str | None]) -> Floats:
    """A small cluster must be told apart too; and first those that share the leading class."""
    rivals = np.sqrt(weights / np.bincount(own)[own]) * (own != cluster)
    alike = np.array([lead is not None and lead == leads[cluster] for lead in leads])[own]
    return np.asarray(rivals * alike if (rivals * alike).any() else rivals + 1e-300)


def _subjects(rows: Encoded, chosen: Ints, weights: Floats, hints: Hints) -> list[Subject]:
    subjects, columns = list[Subject](), rows.matrix.columns
    nameless = not columns.named or all(name.isdigit() for name in columns.names or ())
    if not nameless and len(columns) <= _MOST_COLUMNS:
        subjects += subjects_in(rows.matrix, rows.matrix.take(chosen), weights, 1.0)
    if hints.others is not None:
        others = hints.others.iloc[chosen]
        words = [at for at, dtype in enumerate(others.dtypes) if dtype.kind in "Ob"]
        kept = [at for at in words[:_MOST_COLUMNS] if has_levels(others.iloc[:, at])]
        if kept:
            others = others.iloc[:, kept]
            others = others.astype(
                {k: "category" for k, d in others.dtypes.items() if d.kind == "O"}
            )
            matrix = as_matrix(others, learn_columns(others))
            subjects += subjects_in(matrix, matrix.take(slice(None)), weights, _UNTRAINED)
    return subjects


def _leading_classes(classes: pd.Series | None, labels: Ints, count: int) -> list[str | None]:
    """Where a class has a clear majority, and a clearly larger one than in the table as a whole."""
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
    """By the row nearest to the cluster's mean."""
    members = members[sample_of(len(members), max(_LEAST_EACH, 2**21 // rows.features))]
    points = rows.take(members)
    known = ~np.isnan(points)
    mean = known_mean(points)
    typical = members[[(np.nansum((points - mean) ** 2, axis=1) / known.sum(axis=1) ** 2).argmin()]]
    name = hints.row_names(typical)[0] if hints.row_names else f"row {typical[0]}"
    return clipped(f"{lead}, like {name}" if lead else f"Like {name}", LONGEST)
