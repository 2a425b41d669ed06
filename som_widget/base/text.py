"""Making users' text fit to display."""

import re

GROUPED = 10_000  # digits are grouped from here on, as in SI, so that a year reads 1971
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_JOINT = re.compile(
    r"""_+
    | (?<=[^\W_])\.+(?=[^\W\d_]{2}) | (?<=[^\W\d_]{2})\.+(?=[^\W_])  # not in 2.5 or U.S.
    | (?<=[A-Za-z][a-z])(?<!Mc)(?=[A-Z][a-z])  # HmRun, but not iPhone or McKay
    | (?<=[a-z]{3})(?=[A-Z])  # vitaminD, but not PhD or kWh
    | (?<=[A-Z\d])(?=[A-Z][a-z]{2})  # GDPGrowth, but not IDs
    | (?<=[A-Za-z][a-z]{2})(?=\d) | (?<=\d)(?=[a-z]{3})  # top25perc, but not CO2 or 12m
    """,
    re.VERBOSE,
)


def spaced(name: str) -> str:
    """snake_case, camelCase and dotted.names as words, with their capitals. Right for a level."""
    return " ".join(_JOINT.sub(" ", name).split()) or name


def in_words(name: str) -> str:
    """A name as words for the middle of a sentence: "YearsAtCompany" is "years at company".

    Abbreviations keep their capitals, and so do the later words of a name that was written as a
    phrase, such as "Miles to New York". For a level, which may be a proper name, see `spaced`.
    """
    words = spaced(name).split(" ")
    is_phrase = " " in name and any(word.islower() and word.isalpha() for word in name.split())
    return " ".join(
        word.lower() if word[1:].islower() and word.istitle() and not (at and is_phrase) else word
        for at, word in enumerate(words)
    )


def number_text(value: float, digits: int = 3) -> str:
    """To `digits` significant digits, but with all of its whole part."""
    if 10 ** (digits - 1) <= abs(value) < 1e12:
        value, digits = round(value), 13
    return f"{value + 0.0:{',' * bool(abs(value) >= GROUPED)}.{digits}g}"


def clipped(text: object, length: int) -> str:
    """At most `length` characters, with an ellipsis if any were cut."""
    text = str(text)
    return text if len(text) <= length else text[: length - 1] + "…"


def without_controls(text: str) -> str:
    """The text with U+FFFD in place of each character that XML cannot hold."""
    return _NOT_XML.sub("\ufffd", text)
