"""Installed fonts for the letters that matplotlib's own font lacks, such as Chinese ones."""

import unicodedata
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

_INVISIBLE = ("Cc", "Cf", "Mn", "Zl", "Zp")  # Unicode's categories
_EAST_ASIAN = ("CJK", "HIRAGANA", "KATAKANA", "HANGUL", "FULLWIDTH", "IDEOGRAPHIC")


def add_fallback_fonts(artist: Artist) -> str | None:
    """Add fonts to each text that needs them. Returns a note if no font has some letter."""
    needy: dict[Text, set[str]] = {}
    for text in artist.findobj(Text):
        if not text.get_text().isascii():
            known = _letters_in(font_manager.findfont(text.get_fontproperties()))
            visible = {c for c in text.get_text() if unicodedata.category(c) not in _INVISIBLE}
            if lacking := visible - known:
                needy[text] = lacking
    families, lacking = _families_for(set().union(*needy.values()))
    for text, letters in needy.items():
        if letters - lacking - _letters_as_styled(text, families):
            text.set(fontweight="normal", fontstyle="normal")
        text.set_fontfamily([*text.get_fontfamily(), *families])
    if not lacking:
        return None
    letter = min(lacking)
    script = unicodedata.name(letter, "?").split()[0].partition("-")[0]
    font = "CJK" if script in _EAST_ASIAN else script.title() if letter.isalpha() else "Symbols"
    return (
        f"No installed font has letters such as {letter!r}, so the figure shows boxes. Install one "
        f"that has, such as Noto Sans {font}, and restart Python."
    )


def _letters_as_styled(text: Text, families: list[str]) -> set[str]:
    """The letters that these families have in the text's weight and slant."""
    style, letters = text.get_fontproperties().copy(), set[str]()
    for family in families:
        style.set_family(family)
        letters |= _letters_in(font_manager.findfont(style))
    return letters


def _families_for(letters: set[str]) -> tuple[list[str], set[str]]:
    """Few fonts that have these letters, by greedy set cover; and the letters that none has."""
    families: list[str] = []
    while letters:
        gains = {name: letters & _letters_in(path) for name, path in _installed().items()}
        name = max(gains, key=lambda name: (len(gains[name]), "Sans" in name, -len(name)))
        if not gains[name]:
            break
        families.append(name)
        letters = letters - gains[name]
    return families, letters


@cache
def _installed() -> dict[str, str]:
    """A file of each family. matplotlib's own list lacks what was installed since it was made."""
    manager = font_manager.fontManager
    for path in sorted(set(font_manager.findSystemFonts()) - {f.fname for f in manager.ttflist}):
        with suppress(OSError, RuntimeError, ValueError):  # damaged, or not scalable
            manager.addfont(path)
    fonts = sorted(manager.ttflist, key=_regular_last)
    # The Last Resort font has a box for every letter.
    return {font.name: font.fname for font in fonts if not font.name.startswith("Last Resort")}


def _regular_last(font: font_manager.FontEntry) -> tuple[bool, int, str]:
    """A family's bold and italic files may have fewer letters than its regular one."""
    weight = int(font_manager.weight_dict.get(str(font.weight), font.weight))
    return font.style == "normal", -abs(weight - 400), font.fname


@cache
def _letters_in(path: str) -> frozenset[str]:
    with suppress(OSError, RuntimeError):
        return frozenset(map(chr, FT2Font(path).get_charmap()))
    return frozenset()
