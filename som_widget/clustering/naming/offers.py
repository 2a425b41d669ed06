"""The names that one cluster could have, each with a score. They depend on its own rows alone."""

import re
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from som_widget.base.arrays import Bools, Ints
from som_widget.base.caching import cached_property
from som_widget.base.sampling import strided_at_most
from som_widget.base.text import clipped, in_words
from som_widget.clustering.naming.descriptors import (
    LONGEST,
    MOSTLY,
    NEARLY_ALL,
    Candidate,
    candidates_for,
)
from som_widget.clustering.naming.hints import Hints
from som_widget.clustering.naming.members import Members
from som_widget.clustering.naming.variables import (
    Variable,
    level_words,
    trained_variables,
    untrained_variables,
)
from som_widget.clustering.naming.words import Vocabulary, is_prose
from som_widget.features.choosing import has_levels
from som_widget.features.matrix import Matrix

SAME = 0.7  # the correlation from which two variables say the same
_MOST_TRIED, _MOST_PAIRED = 40, 16  # variables; and descriptors
_CLEAR = 0.15  # by which a descriptor must hold more often inside a cluster than outside
_DECISIVE = 0.5  # the score of a descriptor, where the clusters were made from mute columns
_MOST_COMPARED, _CENTRALITY = 400, 0.1
_SETS_APART = 2  # times as often inside as outside, for a class to lead
_PER_CHARACTER = 0.004  # of a name's score, that its length costs
_PER_WORD = 0.2  # of the best word's weight, that a further word must have
_WORDS, _MOST_TEXT_COLUMNS = 3, 20
_MUTE_LEVEL = re.compile(r"(?i).{0,2}|[\W\d]+|yes|none|other|unknown|low|medium|high|good|bad")


class Offer(NamedTuple):
    text: str
    score: float
    used: tuple[Candidate, ...] = ()
    terms: frozenset[str] = frozenset()  # what it says besides: a class, or telling words


class Lead(NamedTuple):
    """The class of the label that sets a cluster apart."""

    text: str  # with "mostly", if that is all that is true
    level: str
    holds: Bools


class Describer:
    """All that can name a cluster, on a sample of the rows."""

    def __init__(self, matrix: Matrix, chosen: Ints, hints: Hints) -> None:
        self.chosen, self._hints = chosen, hints
        self._variables, self.has_meaning = trained_variables(matrix, chosen)
        self._others = pd.DataFrame() if hints.others is None else hints.others.iloc[chosen]
        self._variables += untrained_variables(self._others)
        scores = [each.scores for each in self._variables]
        self._scores = np.reshape(scores, (len(scores), len(chosen)))
        # A column that goes with many others, as a price does, says more than a lone one.
        others = strided_at_most(self._scores, _MOST_COMPARED)
        reach = np.square(self._scores @ others.T).sum(axis=1)
        for variable, own in zip(self._variables, reach, strict=True):
            variable.worth *= (own / (reach.max() or 1)) ** _CENTRALITY

    def offers(self, inside: Bools, share: float) -> list[Offer]:
        """For the sampled rows `inside`, of a cluster that has this `share` of all rows."""
        if inside.all():
            return []
        lead = self.lead(inside)
        offers = list(self._of_words(inside, lead)) or self._of_columns(
            Members(inside, share), lead
        )
        return [offer for offer in offers if len(offer.text) <= LONGEST]

    def lead(self, inside: Bools) -> Lead | None:
        if self._hints.classes is None:
            return None
        codes, levels = self._classes
        own, others = (codes[where & (codes >= 0)] for where in (inside, ~inside))
        if len(own) < inside.sum() / 10 or not len(others):
            return None
        code = np.bincount(own).argmax()
        share = (own == code).mean()
        if share < max(MOSTLY, _SETS_APART * (others == code).mean()):
            return None
        level = level_words(levels[code])
        text = "mostly " * bool(share < NEARLY_ALL) + level
        if _MUTE_LEVEL.fullmatch(level):
            text = f"{clipped(in_words(str(self._hints.classes.name)), LONGEST // 2)}: {text}"
        return Lead(text, level, codes == code)

    @cached_property
    def _classes(self) -> tuple[Ints, pd.Index]:
        assert self._hints.classes is not None
        codes, levels = pd.factorize(self._hints.classes.iloc[self.chosen])
        return codes, levels

    def _of_columns(self, members: Members, lead: Lead | None) -> list[Offer]:
        alone = self._candidates(members)
        best = sorted(alone, key=lambda each: -each.worth * alone[each])
        if lead is not None:
            terms = frozenset([lead.level])
            offers = [_offer(lead.text, members.matthews(lead.holds), (), terms)]
            for each in best:
                score = members.matthews(lead.holds & each.holds) + 0.2 * (alone[each] - 0.3)
                offers.append(_offer(f"{lead.text}, {each.words}", score, (each,), terms))
            return offers
        offers = [_offer(each.words, alone[each], (each,)) for each in best]
        paired = best[:_MOST_PAIRED]
        partial = {each for each in paired if members.shares(each.holds)[0] < MOSTLY}
        for a, b in combinations(paired, 2):
            text = f"{a.words}, {b.words}"
            if len(text) <= LONGEST and not are_alike(a.variable, b.variable):
                # Beside the pair's own score, the second earns its place by telling in itself.
                both = a.holds | b.holds if a in partial and b in partial else a.holds & b.holds
                offers.append(_offer(text, members.matthews(both) + 0.2 * (alone[b] - 0.1), (a, b)))
        return offers

    def _candidates(self, members: Members) -> dict[Candidate, float]:
        """The descriptors that are true of the members and less so of the rest, with scores."""
        apart, found = np.abs(self._scores @ members.inside).round(9), {}
        for at in np.sort(np.argsort(-apart, kind="stable")[:_MOST_TRIED]):
            for each in candidates_for(self._variables[at], members):
                within, without = members.shares(each.holds)
                if within - without > _CLEAR:
                    found[each] = members.matthews(each.holds)
        return {each: s for each, s in found.items() if self.has_meaning or s > _DECISIVE}

    def _of_words(self, inside: Bools, lead: Lead | None) -> Iterator[Offer]:
        if self._vocabulary is None:
            return
        weights = self._vocabulary.telling(inside)
        words = list(weights)
        if lead is not None:
            yield Offer(lead.text, _WORDS, (), frozenset([lead.level]))
            words = [word for word in words if word.lower() not in lead.level.lower()]
        for count in range(1, _WORDS + (lead is None)):
            for terms in combinations(words, count):
                score = sum(weights[term] - _PER_WORD for term in terms)
                text = ", ".join([lead.text, *terms] if lead else terms)
                yield Offer(text, score, (), frozenset([lead.level, *terms] if lead else terms))

    @cached_property
    def _vocabulary(self) -> Vocabulary | None:
        """Of the rows' free text, where the columns that trained cannot speak for themselves."""
        if self.has_meaning:
            return None
        columns = [column for _, column in self._others.items() if column.dtype.kind in "OU"]
        texts = [
            [cell if isinstance(cell, str) else "" for cell in column]
            for column in columns[:_MOST_TEXT_COLUMNS]
            if not has_levels(column) or column.nunique() > len(column) ** 0.5
        ]
        if self._hints.row_names:
            texts.append(self._hints.row_names(self.chosen))
        prose = [own for own in texts if is_prose(filter(None, own))]
        # The function word keeps the last word of one column from pairing with the next's first.
        return Vocabulary([" a ".join(own) for own in zip(*prose, strict=True)]) if prose else None


def are_alike(a: Variable, b: Variable) -> bool:
    """Whether two variables are of one column, or correlate strongly."""
    return a.column == b.column or bool(abs(a.scores @ b.scores) >= SAME)


def _offer(
    text: str, score: float, used: tuple[Candidate, ...], terms: frozenset[str] = frozenset()
) -> Offer:
    worths = [each.worth for each in used] or [1.0]
    worth = (2 * min(worths) + max(worths)) / 3  # a name reads much as its worse part does
    return Offer(text, score * worth * (1 - _PER_CHARACTER * len(text)), used, terms)
