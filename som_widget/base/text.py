"""Making users' text safe to display."""

import re

_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def clipped(text: object, length: int) -> str:
    """At most `length` characters, with an ellipsis if any were cut."""
    text = str(text)
    return text if len(text) <= length else text[: length - 1] + "…"


def without_controls(text: str) -> str:
    """The text with U+FFFD in place of each character that XML cannot hold."""
    return _NOT_XML.sub("\ufffd", text)
