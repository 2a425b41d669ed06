"""Measuring and wrapping text before it is drawn. Lengths are in points."""

import re
import unicodedata
from functools import cache, lru_cache

from matplotlib import font_manager, rcParams
from matplotlib.ft2font import FT2Font

_SLACK = 1.04  # hinting widens small letters
_FOREIGN = 1.15  # ems, for a letter that another font will supply


def width_of(text: str, size: float, weight: str = "normal") -> float:
    return _SLACK * size * _ems(text, weight, tuple(rcParams["font.family"]))


def wrapped(
    text: str, width: float, size: float, weight: str = "normal", most: int | None = None
) -> list[str]:
    """Lines that break at blanks, or anywhere in a longer word. Past `most`, it ends in "…"."""
    lines = [""]
    for word in re.findall(r"[^ ]+ ?", re.sub(r"\s+", " ", text)):
        is_long = width_of(word.rstrip(), size, weight) > width
        for part in word if is_long else [word]:
            if lines[-1] and width_of((lines[-1] + part).rstrip(), size, weight) > width:
                lines.append("")
            lines[-1] += part
    lines = [line.strip() for line in lines if line.strip()]
    if most is not None and len(lines) > most:
        last = lines[most - 1]
        while last and width_of(f"{last}…", size, weight) > width:
            last = last[:-1]
        lines[most - 1 :] = [f"{last}…"]
    return lines


@lru_cache(2**14)
def _ems(text: str, weight: str, families: tuple[str, ...]) -> float:
    path = font_manager.findfont(font_manager.FontProperties(family=list(families), weight=weight))
    return sum(_advance(path, letter) for letter in text)


@cache
def _advance(path: str, letter: str) -> float:
    """In ems."""
    font = FT2Font(path)  # one of its own, since matplotlib's are resized as they draw
    if not font.get_char_index(ord(letter)):
        return 0 if unicodedata.combining(letter) else _FOREIGN
    font.set_size(100, 72)
    return float(font.load_char(ord(letter)).linearHoriAdvance) / 2**16 / 100
