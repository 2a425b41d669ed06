"""Users' text, made to fit where it is shown."""

import re

_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def clipped(text: object, length: int) -> str:
    text = str(text)
    return text if len(text) <= length else text[: length - 1] + "…"


def without_controls(text: str) -> str:
    """With the replacement character for each one that XML cannot hold."""
    return _NOT_XML.sub("\ufffd", text)
