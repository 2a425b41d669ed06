"""Columns' names as they read in a cluster's name, and the columns whose names mean nothing."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from som_widget.base.arrays import Bools, Floats
from som_widget.base.sampling import strided_at_most
from som_widget.base.text import in_words

_LONGEST = 34
_ASIDE = re.compile(r"\s*(\([^()]*\)|\[[^\[\]]*\])")
_UNIT = re.compile(r"\s+(per [\d,]+( .*)?|[mck]?[mg]|usd|eur)$")
_COUNT = re.compile(r"(number|num|nr|count)( of)? (?=[^\W\d])")
_TOTAL = re.compile(r"total (?!of |per )(?=[^\W\d]{2})")
_PER_NUMBER = re.compile(r"\bper \d[\d,]*")
_PLURAL = re.compile(r"^(?!.* (per|at|of|in) ).*([^\Wasiu]s|children|people|elderly|men)$")
_INDEX = re.compile(r"\d+")
# What tools call a column that has no name, or a coordinate of an image or an embedding.
_PLACEHOLDER = re.compile(
    r"[fvx]?|col(umn)?|var(iable)?|feat(ure)?s?|attr(ibute)?|unnamed|pixels?|pix|px|voxel"
    r"|dim(ension)?|emb(ed|edding)?s?|vec(tor)?|latent"
)
_DISTRIBUTED = 10  # effective dimensions, from which no two coordinates can stand for a vector
_MOST_EXAMINED = 256  # rows, and columns


def nouns_for(names: Sequence[str]) -> list[str]:
    """Each name in the shortest of its forms that no other column shares."""
    bare = [_UNIT.sub("", in_words(_ASIDE.sub("", name) or name)) for name in names]
    endings = Counter(each.partition(" ")[2] for each in bare)
    forms = [_forms(name, own, endings) for name, own in zip(names, bare, strict=True)]
    counts = Counter(form for own in forms for form in set(own))
    return [next((form for form in own if counts[form] == 1), own[-1]) for own in forms]


def is_count(name: str, noun: str) -> bool:
    """Whether the noun is what the name says it counts, as "rooms" is of "number_of_rooms"."""
    return bool(_COUNT.match(in_words(name))) and not _COUNT.match(noun)


def is_rate(name: str, noun: str) -> bool:
    """Whether it counts something for a number of others, as "Deaths per 1,000" does."""
    return bool(_PER_NUMBER.search(name) and _PLURAL.search(noun))


def unit_of(name: str) -> str:
    """What follows a number of this column, so that "children 25 to 40" does not read as ages."""
    rate = _PER_NUMBER.search(name)
    return f" {rate[0].rstrip(',')}" if rate else "%" * ("(%" in name)


def _forms(name: str, bare: str, endings: Counter[str]) -> list[str]:
    """From the shortest to the name itself. `bare` is the name in words, without units."""
    head = bare.partition(", ")[0] or bare
    opening = _COUNT.match(head) or _TOTAL.match(head)
    rest = head[opening.end() :] if opening else head
    # Beside "monthly charges", "total charges" needs its first word.
    forms = [rest if endings[rest] < 2 else head, head, bare, in_words(name)]
    # A comma would read as the start of a second descriptor.
    forms = [form.replace(", ", " ") for form in forms]
    return [*map(_start_of, forms), *map(_end_of, forms), name]


def shortened(noun: str, length: int) -> str:
    """In at most `length` characters. A noun that is known by its end keeps that."""
    return _end_of(noun, length) if noun.startswith("…") else _start_of(noun, length)


def _start_of(noun: str, length: int = _LONGEST) -> str:
    return noun if len(noun) <= length else noun[:length].rsplit(" ", 1)[0][: length - 1] + "…"


def _end_of(noun: str, length: int = _LONGEST) -> str:
    return _start_of(noun[::-1], length)[::-1]


def are_coordinates(names: Sequence[str], values: Floats) -> Bools:
    """Which columns are only places in a vector, so that "high" says nothing of one of them.

    They are a numbered series, whose stem is a placeholder, as in "pixel_3" and "V3", or whose
    values are those of an embedding. "q3" and "item_3" are not. `values` is (rows, columns).
    """
    series = defaultdict(list)
    for at, name in enumerate(names):
        if _INDEX.search(name):
            series[re.sub(r"[\W_]", "", _INDEX.sub("", name)).lower()].append(at)
    found = np.zeros(len(names), bool)
    for stem, members in series.items():
        is_unnamed = _PLACEHOLDER.fullmatch(stem) and (stem or _count_up(names, members))
        found[members] = len(members) > 1 and bool(is_unnamed or _is_embedding(values[:, members]))
    return found


def _count_up(names: Sequence[str], members: list[int]) -> bool:
    """Whether these bare numbers are positions, and not years or age groups."""
    return all(names[at].isdecimal() and len(names[at]) < 10 for at in members) and not all(
        1500 <= int(names[at]) <= 2200 for at in members
    )


def _is_embedding(values: Floats) -> bool:
    """Whether the columns are signed, and have many dimensions by the participation ratio."""
    values = strided_at_most(strided_at_most(values, _MOST_EXAMINED).T, _MOST_EXAMINED).T
    values = np.nan_to_num(values)
    is_signed = (values < 0).any(axis=0) & (values > 0).any(axis=0)
    if is_signed.mean() < 0.9 or (values % 1 == 0).all():  # whole numbers are answers or codes
        return False
    covariances = np.atleast_2d(np.corrcoef(values[:, is_signed].T))
    return bool(len(covariances) ** 2 / np.square(covariances).sum() >= _DISTRIBUTED)
