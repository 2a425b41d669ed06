"""The ranks of text on the map, and its widths."""

import unicodedata
from dataclasses import dataclass

FONT = 11  # CSS pixels
LEADING = 1.18  # times a line's font


@dataclass(frozen=True)
class Face:
    """How one rank of text is set."""

    weight: int
    opacity: float  # of its ink
    glow: float = 0  # the width of a faint second halo, which quiets the marks under a title
    outline: float = 0  # thickens its letters, since many fonts have no medium weight
    is_italic: bool = False
    growth: float = 0  # CSS pixels that its font gains as a region grows to the whole table


# As an atlas sets countries, provinces and towns.
FACES = {
    "cluster": Face(700, 1.0, glow=8, growth=9),
    "part": Face(400, 0.92, glow=8, outline=0.45, growth=7),
    "note": Face(400, 0.84, glow=6),
    "row": Face(400, 0.78, is_italic=True),
}


@dataclass(frozen=True)
class Line:
    text: str
    font: float
    face: str
    width: float  # a painter whose letters are wider must narrow them


def line_of(text: str, font: float, face: str) -> Line:
    return Line(text, font, face, font * ems(text) * (1.06 if face == "cluster" else 0.97))


def ems(text: str) -> float:
    """An estimate of a text's width in ems, in a broad sans-serif: no font is at hand here."""

    def width(letter: str) -> float:
        if unicodedata.east_asian_width(letter) in "WF" or letter in "mwMW@%…":
            return 1.0
        return 0.36 if letter in "fijlrtI.,:;'!|() -" else 0.73 if letter.isupper() else 0.63

    return sum(map(width, text))
