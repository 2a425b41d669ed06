"""The apostrophe that keeps a spreadsheet from running text in a CSV file as a formula.

A cell may begin wherever some spreadsheet would split the line: where the list separator is a
semicolon, Excel splits a comma-separated file there, whatever the quotes.
"""

import re

_BLANKS = '[ "\u00a0\u3000]*'
# What stands before the apostrophe and after it. Both `re` and pyarrow's RE2 read these.
_PLACES = [
    ("(^|[;\t\r\n])", f"('*{_BLANKS}[-=+@\uff1d\uff0b\uff0d\uff20])"),
    ("(^)", f"('*{_BLANKS}[\t\r\n])"),
]
_UNGUARDED = [re.compile(before + after) for before, after in _PLACES]
GUARDED = [f"{before}'{after}" for before, after in reversed(_PLACES)]  # keep both groups of each


def guarded(text: str) -> str:
    """With an apostrophe before each part that starts like a formula."""
    for pattern in _UNGUARDED:
        text = pattern.sub(r"\1'\2", text)
    return text


def unguarded(text: str) -> str:
    """The inverse of `guarded`."""
    for pattern in GUARDED:
        text = re.sub(pattern, r"\1\2", text)
    return text
