"""Users' text, cut to fit where it is shown."""


def clipped(text: object, length: int) -> str:
    text = str(text)
    return text if len(text) <= length else text[: length - 1] + "…"
