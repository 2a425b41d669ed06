"""A short name for each cluster, unlike those of the others, which it keeps until it is split."""

import hashlib
from collections.abc import Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from som_widget.base.arrays import Bools, Ints
from som_widget.base.caching import cached_property
from som_widget.base.sampling import sample_of
from som_widget.base.text import clipped
from som_widget.clustering.naming.descriptors import LONGEST, Candidate, Descriptor
from som_widget.clustering.naming.hints import Hints
from som_widget.clustering.naming.offers import SAME, Describer, Offer
from som_widget.clustering.naming.variables import MOST_COLUMNS
from som_widget.features.encoded import Encoded
from som_widget.features.statistics import known_mean

_MOST_ROWS, _MOST_CELLS, _LEAST_EACH = 5000, 2**21, 50
_MOST_OFFERED, _MOST_CUTS = 100, 1000  # the clusters whose offers are remembered; and the cuts
_ECHO = 0.7  # what is left of a name's score if it says all that another does, or only that


class ClusterName(NamedTuple):
    text: str
    descriptors: tuple[Descriptor, ...] = ()  # those that the text is made of


class Cut(NamedTuple):
    units: Ints  # each unit's cluster, from 0
    names: Sequence[str] | None = None  # if they are settled, as those from a file are


class _Named(NamedTuple):
    """The names after some cuts."""

    last: list[Offer]  # of the last cut's clusters
    earlier: dict[bytes, Offer]  # of all so far, by their units with rows; the latest cut's last


class Namer:
    """Names the clusters of one map. It remembers its work, so a new cut costs its new clusters."""

    def __init__(self, rows: Encoded, bmus: Ints, hints: Hints) -> None:
        self._arguments, self._source = (rows, bmus, hints), _OfferSource(rows, bmus, hints)
        self._named: dict[bytes, _Named] = {}  # by a digest of the cuts up to there

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds nothing that was computed."""
        return Namer, self._arguments

    def names_for(self, cuts: Sequence[Cut]) -> list[ClusterName]:
        """A different name for each cluster of the last of the `cuts`, from coarse to fine.

        A cluster is named in the first cut that has it, and those that come later must differ from
        it. So splitting one cluster renames no other.
        """
        if len(self._named) > _MOST_CUTS + len(cuts):
            self._named.clear()
        named, digest = _Named([], {}), hashlib.sha1(usedforsecurity=False)
        for cut in cuts:
            digest.update(cut.units.astype(np.int32).tobytes() + ascii(cut.names).encode())
            key = digest.digest()
            named = self._named[key] = self._named.get(key) or self._after(named, cut)
        return [
            ClusterName(name.text, tuple(each.descriptor for each in name.used))
            for name in named.last
        ]

    def _after(self, before: _Named, cut: Cut) -> _Named:
        source, (units, settled) = self._source, cut
        has_rows = np.bincount(source.hit_units, minlength=len(units)) > 0
        members = [(units == each) & has_rows for each in range(units.max() + 1)]
        places = {np.packbits(own).tobytes(): at for at, own in enumerate(members)}
        names = {at: source.saying(members[at], text) for at, text in enumerate(settled or ())}
        texts = {name.text for name in names.values()}
        for key, name in reversed(before.earlier.items()):
            if key in places and places[key] not in names and name.text not in texts:
                names[places[key]] = name
                texts.add(name.text)
        new = {at: source.offers(own) for at, own in enumerate(members) if at not in names}
        # The cluster that a name fits best chooses first; then each again, knowing the others'.
        turns = sorted(new, key=lambda at: -max((each.score for each in new[at]), default=0))
        for at in turns + turns[:-1]:
            taken = [name for other, name in names.items() if other != at]
            names[at] = _best(new[at], taken) or source.last_resort(members[at], taken)
        earlier = {key: name for key, name in before.earlier.items() if key not in places}
        earlier |= {key: names[at] for key, at in places.items()}
        return _Named([names[at] for at in range(len(members))], earlier)


def _best(offers: list[Offer], taken: list[Offer]) -> Offer | None:
    """The best of the offers, which are ranked, that is no twin of a name that is taken."""
    best, most = None, -np.inf
    for offer in offers:
        if offer.score <= most:
            break
        if not any(_are_twins(offer, other) for other in taken):
            echoes = any(_implies(offer, other) or _implies(other, offer) for other in taken)
            if (score := offer.score * (_ECHO if echoes else 1)) > most:
                best, most = offer, score
    return best


def _are_twins(a: Offer, b: Offer) -> bool:
    """Whether two names differ only in order, in "mostly", or by columns that say the same."""
    return a.text == b.text or (len(a.used) == len(b.used) and _implies(a, b) and _implies(b, a))


def _implies(a: Offer, b: Offer) -> bool:
    """Whether `a` says all that `b` does."""
    return (
        bool(b.used or b.terms)
        and a.terms >= b.terms
        and all(any(_agree(own, theirs) for own in a.used) for theirs in b.used)
    )


def _agree(a: Candidate, b: Candidate) -> bool:
    """Whether two descriptors say the same."""
    first, second = a.variable, b.variable
    if first.column == second.column and first.level != second.level:
        return False
    shared = slice(min(len(a.holds), len(b.holds)))  # a small cluster's sample has a few more rows
    if a.side and b.side:
        return bool(a.side * b.side * (first.scores[shared] @ second.scores[shared]) >= SAME)
    own, theirs = a.holds[shared], b.holds[shared]
    both, either = np.count_nonzero(own & theirs), np.count_nonzero(own | theirs)
    return a.words == b.words or bool(both > SAME * either)  # the Jaccard index


class _OfferSource:
    """What can be said of the rows on some units."""

    def __init__(self, rows: Encoded, bmus: Ints, hints: Hints) -> None:
        self._rows, self._bmus, self._hints = rows, bmus, hints
        self._order = rows.matrix.order[bmus[rows.matrix.order] >= 0]
        self._ordered_bmus = bmus[self._order]
        self._hits = np.bincount(self._ordered_bmus)
        self.hit_units = np.flatnonzero(self._hits)
        self._offered: dict[bytes, list[Offer]] = {}

    def offers(self, units: Bools) -> list[Offer]:
        """The best first."""
        share, key = self._share(units), np.packbits(units).tobytes()
        if share in (0, 1):
            return []
        if (known := self._offered.get(key)) is not None:
            return known
        describer = self._describer_for(units)
        offers = describer.offers(units[self._bmus[describer.chosen]], share)
        ranked = sorted(offers, key=lambda offer: -round(offer.score, 9))
        ranked = [Offer(_capitalized(offer.text), *offer[1:]) for offer in ranked]
        if len(self._offered) >= _MOST_OFFERED:
            self._offered.clear()
        if describer is self._describer:  # others would keep a whole sample of their own alive
            self._offered[key] = ranked
        return ranked

    def saying(self, units: Bools, text: str) -> Offer:
        """The offer behind a name that is settled."""
        return next((each for each in self.offers(units) if each.text == text), Offer(text, 0))

    def last_resort(self, units: Bools, taken: list[Offer]) -> Offer:
        """For a cluster of which nothing new can be said."""
        texts = {each.text for each in taken}
        name, terms = self._plain_name(units)
        is_twin = any(_are_twins(Offer(name, 0, (), terms), other) for other in taken)
        numbered = (f"{clipped(name, LONGEST - 7)} ({number})" for number in count(2))
        text = next(each for each in numbered if each not in texts) if is_twin else name
        return Offer(text, 0, (), terms)

    def _plain_name(self, units: Bools) -> tuple[str, frozenset[str]]:
        """With its `Offer.terms`."""
        share = self._share(units)
        if share in (0, 1):  # Ward's method can leave a cluster of empty units
            return "All rows" if share else "No rows", frozenset()
        describer = self._describer_for(units)
        inside = units[self._bmus[describer.chosen]]
        lead, row_names = describer.lead(inside), self._hints.row_names
        if row_names:
            name = "like " + row_names(self._typical_among(describer.chosen[inside]))[0]
            name = f"{lead.text}, {name}" if lead else name
        elif lead:
            return clipped(_capitalized(lead.text), LONGEST), frozenset([lead.level])
        elif describer.has_meaning:
            name = "mixed"
        else:
            name = f"like row {self._typical_among(describer.chosen[inside])[0]}"
        return clipped(_capitalized(name), LONGEST), frozenset()

    def _share(self, units: Bools) -> float:
        return float(self._hits[units[: len(self._hits)]].sum() / len(self._order))

    @cached_property
    def _describer(self) -> Describer:
        most = min(_MOST_ROWS, _MOST_CELLS // min(len(self._rows.matrix.columns), MOST_COLUMNS))
        chosen = self._order[sample_of(len(self._order), most)]
        return Describer(self._rows.matrix, chosen, self._hints)

    def _describer_for(self, units: Bools) -> Describer:
        """The common sample, with more rows of whichever side has too few: these, or the others."""
        chosen = self._describer.chosen
        inside = units[self._bmus[chosen]]
        side = bool(inside.mean() <= 0.5)
        if (inside == side).sum() >= _LEAST_EACH or len(chosen) == len(self._order):
            return self._describer
        few = self._order[units[self._ordered_bmus] == side]
        few = few[sample_of(len(few), _LEAST_EACH)]
        chosen = np.append(chosen, few[~np.isin(few, chosen)])
        return Describer(self._rows.matrix, chosen, self._hints)

    def _typical_among(self, members: Ints) -> Ints:
        """The row nearest to their mean, as an array of one."""
        rows = self._rows
        members = members[sample_of(len(members), max(_LEAST_EACH, _MOST_CELLS // rows.features))]
        points = rows.take(members)
        squares = np.nansum((points - known_mean(points)) ** 2, axis=1)
        return members[[(squares / (~np.isnan(points)).sum(axis=1) ** 2).argmin()]]


def _capitalized(name: str) -> str:
    """Not pH or mRNA."""
    return name if name[1:2].isupper() else name[:1].upper() + name[1:]
