"""What all readers share: opening a file, decoding its text, and reporting problems with it."""

import codecs
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from som_widget.base import limits
from som_widget.io.atomic import PathLike

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = [
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1255",
    "cp1256",
    "cp1257",
    "cp932",
    "gbk",
    "cp949",
    "cp950",
]


class FileError(ValueError):
    """A file cannot be read. The message already names it."""


class FileMemoryError(FileError, MemoryError):
    """The file is within the limits, but not within this machine's memory."""


def warn(note: str) -> None:
    """Warn the user of something that a reader assumed, or that a format cannot hold."""
    warnings.warn(note, UserWarning, stacklevel=4)


@contextmanager
def read_errors(name: PathLike, kind: str) -> Iterator[None]:
    """Turn whatever a parser raises in this block into a `FileError` that names the file."""
    try:
        yield
    except (FileError, FileNotFoundError, PermissionError, ImportError):
        raise
    except MemoryError as error:
        raise FileMemoryError(
            f"Cannot read {name}. There is not enough memory for it. Free some, take a sample of "
            "the rows, or read it with Dask."
        ) from error
    except Exception as error:
        cause = (
            str(error)
            if type(error) is ValueError
            else f"It is damaged, or not a valid {kind} ({error})."
        )
        raise FileError(f"Cannot read {name}. {cause}") from error


def file_bytes(path: PathLike) -> bytes:
    return existing_file(path).read_bytes()


def existing_file(path: PathLike) -> Path:
    file = Path(path).expanduser()
    if not file.is_file():
        raise FileNotFoundError(f"There is no file {path}. Check the name and the folder.")
    enforce_unpacked(file.stat().st_size)
    return file


def enforce_unpacked(size: int) -> None:
    cure = "Take a sample, or pass a memory-mapped array or a Dask table."
    limits.enforce("Its size in bytes, unpacked,", size, limits.MOST_UNPACKED_BYTES, cure)


def check_archive(archive: zipfile.ZipFile) -> None:
    enforce_unpacked(sum(member.file_size for member in archive.infolist()))


def enforce_line_length(file: BinaryIO) -> None:
    """Refuse an overlong line without reading it all: seek ahead, and look back for a newline."""
    start, size, stride = 0, file.seek(0, io.SEEK_END), limits.LONGEST_LINE + 1
    while (end := start + stride) <= size:
        for window in (min(4096, stride), stride):
            file.seek(end - window)
            piece = file.read(window)
            if (at := max(piece.rfind(b"\n"), piece.rfind(b"\r"))) >= 0:
                break
        else:
            limits.enforce(
                "A line's length", stride, limits.LONGEST_LINE, "Are its line ends lost?"
            )
        start = end - window + at + 1
    file.seek(0)


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """The text, with Unix line ends. A guess at a code page is added to `notes`."""
    encoding = encoding or wide_encoding(data) or detected_encoding(data, notes)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise ValueError(f"There is no encoding {encoding!r}. Try 'utf-8' or 'cp1252'.") from None
    except UnicodeError as error:
        raise ValueError(f"It is not {encoding} text ({error}). Name its encoding=.") from None
    text = text.replace("\ufeff", "").rstrip("\x1a\0").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise ValueError("It is not a text file. Save the table as CSV, xlsx or Parquet.")
    return text


def wide_encoding(data: bytes, given: str | None = None) -> str | None:
    """The encoding if it is UTF-16 or UTF-32, which must be decoded before lines are split."""
    if given is not None:
        return given if re.match(r"(?i)u(tf)?[-_]?(16|32)", given) else None
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    halves = [("utf-16-le", head[1::2]), ("utf-16-be", head[::2])]
    return next((name for name, half in halves if half.count(0) > len(head) / 4), None)


def detected_encoding(data: bytes, notes: list[str]) -> str:
    """UTF-8 if the data are valid as that; else the code page that charset_normalizer finds."""
    has_bom = data.startswith(codecs.BOM_UTF8)
    if has_bom or data.isascii() or _decodes(data, "utf-8") or b"\0" in data[:2000]:
        return "utf-8"
    damaged = data[:1_000_000].decode("utf-8", "replace")
    if 0 < 5 * damaged.count("\ufffd") < len(damaged) - len(damaged.encode("ascii", "ignore")):
        line = damaged.count("\n", 0, damaged.index("\ufffd")) + 1
        raise ValueError(f"It is UTF-8, but line {line} has a byte that is not. Retype that line.")
    from charset_normalizer import from_bytes

    foreign = [line[:500] for line in data.splitlines() if not line.isascii()][:500]
    matches = [
        m
        for m in from_bytes(b"\n".join(foreign), cp_isolation=_CODE_PAGES)
        if _decodes(data, m.encoding)
    ]
    # A few accents fit many code pages equally, and Western European is by far the most used.
    western = not matches or any(
        "cp1252" in match.could_be_from_charset and match.chaos <= matches[0].chaos + 0.02
        for match in matches
    )
    encoding = "cp1252" if western else matches[0].encoding
    example = foreign[0].decode(encoding, "replace")[:60]
    notes.append(f"Read as {encoding}, as in {example!r}. If that looks wrong, name the encoding=.")
    return encoding


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True
