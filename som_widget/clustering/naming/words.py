"""The telling words of a cluster of texts, by class-based TF-IDF (Grootendorst 2022, BERTopic)."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain, pairwise, product

import numpy as np

from som_widget.base.arrays import Bools

_WORD = re.compile(r"[^\W\d_]+(?:['\u2019][^\W\d_]+)*")
_LONGEST_TEXT = 1000  # characters that are read
_PROSE = 3  # words in the median text; names have fewer
_LEAST_SHARE, _LIFT = 0.03, 2  # of a cluster's texts that have a word; and over that of the others
_PHRASE = 0.5  # of a word's texts that have it in one pair of words, which then stands for it
_MOST_WORDS = 8
# In other languages such words mostly drop out too, since all clusters have them.
_FUNCTION_WORDS = frozenset(
    """a about all also am an and any are as at be because been being but by can cannot could did do
    does for from get got had has have he her here him his how i if in into is it its just know let
    like many me much my need no not of on one or our please she should so some tell than that the
    their them then there these they this to us want was we were what when where which who why will
    with would you your""".split()  # noqa: SIM905
)
_PARTICLES = frozenset(("up", "down", "out", "off"))  # they tell only in a pair, as in "top up"


def is_prose(texts: Iterable[str]) -> bool:
    lengths = [len(_WORD.findall(text[:_LONGEST_TEXT])) for text in texts]
    return bool(lengths) and bool(np.median(lengths) >= _PROSE)


class Vocabulary:
    """The terms of some texts: their words, and pairs of neighboring words."""

    def __init__(self, texts: Sequence[str]) -> None:
        words = [_WORD.findall(text[:_LONGEST_TEXT]) for text in texts]
        self._terms = [_terms_in([word.lower() for word in own]) for own in words]
        self._totals = Counter(chain.from_iterable(self._terms))
        inner = Counter(word for own in words for word in own[1:])
        self._spellings = {word.lower(): word for word, _ in reversed(inner.most_common())}

    def telling(self, inside: Bools) -> dict[str, float]:
        """The best terms for the texts `inside`, with weights from 1 down. No two share a stem."""
        counts = Counter(chain.from_iterable(self._terms[at] for at in np.flatnonzero(inside)))
        size, others = inside.sum(), (~inside).sum()
        # BERTopic takes the mean length of all clusters, which would tie a name to the others.
        length = counts.total()
        scores = {
            term: count * math.log1p(length / self._totals[term])
            for term, count in counts.items()
            if count >= max(2, _LEAST_SHARE * size)
            and count / size >= _LIFT * (self._totals[term] - count) / others
            and term not in _PARTICLES
        }
        ranked, found = sorted(scores, key=lambda term: (-scores[term], term)), dict[str, float]()
        for term in ranked:
            pairs = (each for each in ranked if " " in each and term in each.split())
            best = next((each for each in pairs if counts[each] >= _PHRASE * counts[term]), term)
            if not any(_share_a_stem(best, each) for each in found):
                found[best] = scores[term] / scores[ranked[0]]
            if len(found) == _MOST_WORDS:
                break
        return {self._spelled(term): weight for term, weight in found.items()}

    def _spelled(self, term: str) -> str:
        """As it is mostly written inside a sentence."""
        return " ".join(self._spellings.get(word, word) for word in term.split())


def _terms_in(words: list[str]) -> set[str]:
    """A term counts once in a text, so that one long text cannot name a cluster."""
    kept = [
        "" if word in _FUNCTION_WORDS or len(word) < 2 or not word.isalpha() else word
        for word in words
    ]
    pairs = (f"{a} {b}" for a, b in pairwise(kept) if a and b and a not in _PARTICLES)
    return {*filter(None, kept), *pairs}


def _share_a_stem(first: str, second: str) -> bool:
    """Whether two terms have a word in common, but for a short ending."""
    for pair in product(first.split(), second.split()):
        short, long = sorted(pair, key=len)
        stem = short[: max(4, len(short) - 1)]
        if short == long or (
            len(short) > 2 and long.startswith(stem) and len(long) <= len(stem) + 4
        ):
            return True
    return False
