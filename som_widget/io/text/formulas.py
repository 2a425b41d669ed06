"""Against CSV injection: an apostrophe keeps a spreadsheet from running text as a formula.

It is needed wherever some spreadsheet would start a cell. In locales whose list separator is a
semicolon, Excel splits a comma-separated file at semicolons, whatever the quotes.
"""

import re

_BLANKS = '[ "\u00a0\u3000]*'
# What stands before the apostrophe and after it. Both `re` and pyarrow's RE2 read these.
_PLACES = [
    ("(^|[;\t\r\n])", f"('*{_BLANKS}[-=+@\uff1d\uff0b\uff0d\uff20])"),
    ("(^)", f"('*{_BLANKS}[\t\r\n])"),
]
_UNESCAPED = [re.compile(before + after) for before, after in _PLACES]
ESCAPED = [f"{before}'{after}" for before, after in reversed(_PLACES)]  # keep both groups of each


def escape_formulas(text: str) -> str:
    """With an apostrophe before each part that starts like a formula."""
    for pattern in _UNESCAPED:
        text = pattern.sub(r"\1'\2", text)
    return text


def unescape_formulas(text: str) -> str:
    """The inverse of `escape_formulas`."""
    for pattern in ESCAPED:
        text = re.sub(pattern, r"\1\2", text)
    return text
