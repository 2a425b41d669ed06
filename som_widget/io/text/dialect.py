"""Detecting a text file's dialect: what separates its cells, and which lines are comments."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass

from som_widget.base import limits
from som_widget.io.text.headers import UNIT

_SEPARATORS = "\t;|,"  # among equals the earlier wins: a comma may be a decimal mark
_HEAD_LINES, _HEAD_LENGTH = 300, 100_000
_QUOTED = r'"[^"\n]*"'
# The pattern of a cell in text that is aligned by runs of blanks. Cells may be separated by any
# blanks, by tabs alone, or by anything wider than one space.
_RUNS = {
    "blanks": re.compile(rf"(?:{_QUOTED}|[^ \t\r])+"),
    "tabs": re.compile(r"[^\t\r]+"),
    "wide": re.compile(rf"(?:{_QUOTED}|[^ \t\r]| (?=[^ \t\r])(?<=[^ \t] ))+"),
}
_NUMBER = re.compile(r"[-+]?[0-9]*[.,]?[0-9]+\.?([eE][-+]?[0-9]+)?")
_OPENING_COMMENT = re.compile(r"[ \t]*(#+|%+|//+|!+|\*+ |;+ )")
_LATER_COMMENT = re.compile(r"(?m)^[ \t]*#[ #].*$")


@dataclass(frozen=True)
class Dialect:
    sep: str
    runs: str | None = None  # a key of `_RUNS`; each run is then replaced by a tab

    @property
    def usual_decimal(self) -> str | None:
        """The decimal mark to assume without evidence. Semicolons leave it open."""
        return None if self.sep == ";" else "."

    def with_single_separators(self, text: str) -> str:
        """The text with exactly one separator between cells, and the same lines."""
        if self.runs is None:
            return text
        cells = str.split if self.runs == "blanks" and '"' not in text else _RUNS[self.runs].findall
        return "\n".join(["\t".join(cells(line)) for line in text.split("\n")])

    def rows(self, text: str) -> list[list[str]]:
        """The first few hundred rows that are not empty, split into cells."""
        lines = io.StringIO(self.with_single_separators(_head_of(text)))
        rows = []
        try:
            for row in csv.reader(lines, delimiter=self.sep, skipinitialspace=True):
                rows += [row] if "".join(row).strip() else []
        except csv.Error:  # a huge field, as when this is not the separator
            pass
        return rows


def sniff(
    text: str, sep: str | None, header: int | bool | None, notes: list[str]
) -> tuple[str, Dialect]:
    """The text with its comment lines blanked, which keeps the line numbers; and its dialect."""
    if text.lstrip(" \n")[:3] == "```":  # pasted from a chat
        text = re.sub(r"\A\s*```\w*\n(.*\n)```\s*\Z", r"\n\1", text, flags=re.DOTALL)
    if declared := re.match(r'"?sep=(.)"?\n', text):
        text, sep = text[declared.end() - 1 :], sep or declared[1]
    if sep is not None and (not isinstance(sep, str) or len(sep) != 1 or sep in '\n"'):
        raise ValueError(f"sep must be one character, such as ';'; got {sep!r}.")
    comments, rest = _opening_comments(text)
    rest, later = without_comments(rest)
    dialect = _dialect_of(rest) if sep is None else Dialect(sep)
    if sep == " ":
        dialect = Dialect("\t", "blanks")
    if isinstance(header, bool) or header is None:
        named = [] if header is False else _names_among(comments, dialect, dialect.rows(rest))
    else:
        named = [header - 1]
    unnamed = [line for at, line in enumerate(comments) if at not in named]
    if unnamed or later:
        width = _commonest_width(dialect.rows(rest))
        for line in rows_among(unnamed + later, dialect, width)[:1]:
            notes.append(
                f"Lines such as {line.strip()[:40]!r} are left out as comments. To keep one as a "
                "row, put its first cell in quotes."
            )
    lines = [_uncommented(line, dialect) if at in named else "" for at, line in enumerate(comments)]
    return "".join(f"{line}\n" for line in lines) + rest, dialect


def rows_among(comments: list[str], dialect: Dialect, width: int) -> list[str]:
    """The comments that may really be rows: those of the table's width that hold a number."""
    split = ((line, row) for line in comments for row in dialect.rows(line))
    return [
        line
        for line, row in split
        if len(row) == width and any(_NUMBER.fullmatch(cell.strip()) for cell in row[1:])
    ]


def without_comments(text: str) -> tuple[str, list[str]]:
    """The text with the # comments among its rows blanked, and those. Quoted cells are kept."""
    if "# " not in text and "##" not in text:
        return text, []
    seen, quotes, comments = 0, 0, []

    def emptied(found: re.Match[str]) -> str:
        nonlocal seen, quotes
        quotes += text.count('"', seen, found.start())
        seen = found.start() if quotes % 2 else found.end()
        if quotes % 2 or re.match(r"\s*#+\s*[,;|\t]", found[0]):
            return found[0]
        comments.append(found[0])
        return ""

    return _LATER_COMMENT.sub(emptied, text), comments


def _head_of(text: str) -> str:
    lines = text[: limits.LONGEST_LINE + 1].lstrip("\n").split("\n", _HEAD_LINES)[:_HEAD_LINES]
    few = max(10, _HEAD_LENGTH * len(lines) // (1 + sum(map(len, lines))))
    return "\n".join(lines[:few])


def _opening_comments(text: str) -> tuple[list[str], str]:
    """The comment lines at the top, and the rest. If all lines start so, none is a comment."""
    comments, start = [], 0
    while (end := text.find("\n", start)) >= 0:
        line = text[start:end]
        if line.strip() and not _OPENING_COMMENT.match(line):
            break
        comments.append(line)
        start = end + 1
    if not text[start:].strip() or _OPENING_COMMENT.match(text, start):
        return [], text
    return comments, text[start:]


def _uncommented(line: str, dialect: Dialect) -> str:
    """A header line without its comment sign, unless that is part of a name: "# of rooms"."""
    bare = _OPENING_COMMENT.sub("", line, count=1) if _OPENING_COMMENT.match(line) else line
    is_own = dialect.runs is None and re.match(rf" *({re.escape(dialect.sep)}|of )", bare)
    return line if is_own or (dialect.runs is None and line.lstrip()[:1] == "%") else bare


def _names_among(comments: list[str], dialect: Dialect, rows: list[list[str]]) -> list[int]:
    """The comments that are the header, where the rows have none of their own."""
    if not rows:
        return []
    width = _commonest_width(rows)
    split = {
        at: next(iter(dialect.rows(_uncommented(line, dialect))), [])
        for at, line in enumerate(comments)
    }
    worded = [at for at, cells in split.items() if re.search(r"\w", "".join(cells))]
    fitting = [at for at in worded[-2:] if len(split[at]) == width]
    if not fitting or fitting[-1] != worded[-1]:
        return []
    first, *later = (
        sum(bool(_NUMBER.fullmatch(cell.strip())) for cell in row) for row in rows[:20]
    )
    are_years = (
        first > 1 and sum(bool(re.fullmatch(r"(19|20)\d\d", c.strip())) for c in rows[0]) == first
    )
    is_worded = not first and not any(later)  # then a comment that fits is all there is to go by
    if are_years or not (first or (is_worded and width > 1 and dialect.runs is None)):
        return []
    # A data row that is commented out is not a header.
    named = [
        at
        for at in fitting
        if sum(bool(_NUMBER.fullmatch(c.strip())) for c in split[at]) < max(first, 1)
    ]
    are_units = sum(bool(UNIT.fullmatch(cell)) for cell in split[fitting[-1]]) >= width / 2
    return named if are_units else named[-1:]


def _dialect_of(text: str) -> Dialect:
    """The dialect that gives rows of the most regular width; numbers decide close cases."""
    head = _head_of(text)

    def score(dialect: Dialect) -> tuple[float, int]:
        """The share of the lines that have the commonest width, and the numbers in the last few."""
        rows = dialect.rows(head) if dialect.runs or dialect.sep in head else []
        widths, width = Counter(map(len, rows)), _commonest_width(rows)
        numbers = sum(bool(_NUMBER.fullmatch(cell.strip())) for row in rows[-30:] for cell in row)
        return (widths[width] / len(rows) if width > 1 else 0), numbers

    plain = {(dialect := Dialect(sep)): score(dialect) for sep in _SEPARATORS}
    best = max(plain, key=lambda dialect: plain[dialect][0])
    regularity, numbers = plain[best]
    if regularity < 0.5:
        best, regularity, numbers = Dialect("\t"), 0, 0
    has_runs = bool(re.search(r"\S(  +|\t\t| \t)\S", head))
    others = [Dialect("\t", runs) for runs in _RUNS if regularity == 0 or has_runs]
    if re.search(r'(?m)^"[^"\n]*" ["\w-]', head):  # as R writes; a quoted cell may span lines
        others.insert(0, Dialect(" "))
    for dialect in others:
        own, found = score(dialect)
        evens_out = own > regularity and found >= numbers and (best.sep == "\t" or found > numbers)
        # Where cells may be empty, only rows that then all agree show that tabs were doubled.
        if best == Dialect("\t") and regularity:
            evens_out &= own > 0.99
        if (
            found
            and own > 0.7
            and (evens_out or (own >= regularity - 0.02 and found > 1.5 * numbers))
        ):
            best, regularity, numbers = dialect, own, found
    return best


def _commonest_width(rows: list[list[str]]) -> int:
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return max(widths, key=lambda width: (widths[width], width), default=1)


def lacks_first_name(rows: list[list[str]]) -> bool:
    """Whether the header is one name short, as when R writes row names in the first column."""
    if len(rows) < 3 or any(len(row) != len(rows[0]) + 1 for row in rows[1:-1]):
        return False
    names = [row[0] for row in rows[1:]]
    is_header = not any(
        _NUMBER.fullmatch(cell) and not re.fullmatch(r"\d{4}", cell) for cell in rows[0]
    )
    is_title = len(rows[0]) == 1 and not any(_NUMBER.fullmatch(cell) for cell in rows[1][1:])
    ends_filled = any(row[-1].strip() for row in rows[1:])
    return is_header and not is_title and ends_filled and len(set(names)) == len(names)
