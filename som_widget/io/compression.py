"""Unpacking gzip, bzip2, xz and zip, within the limit on size."""

import bz2
import gzip
import io
import lzma
import re
import shutil
import tempfile
import zipfile
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import PurePosixPath
from typing import IO, Any, BinaryIO

from som_widget.base import checks
from som_widget.io.source import enforce_unpacked

_OPENERS: dict[bytes, Callable[[BinaryIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}
_TABLES = (
    ".csv",
    ".tsv",
    ".tab",
    ".txt",
    ".dat",
    ".data",
    ".arff",
    ".lrn",
    ".xlsx",
    ".parquet",
    ".gz",
)
_NOT_DATA = re.compile(r"(?i)\..*|(metadata|readme|licen[cs]e|codebook|index\b).*")
_MOST_LAYERS = 3
_PIECE = 2**18  # bytes; larger ones leave the cache, and take three times as long
_MOST_IN_MEMORY = 2**27  # bytes; more go to a temporary file


def unpacked(
    file: BinaryIO, name: str, member: str | None, notes: list[str], temporaries: ExitStack
) -> tuple[BinaryIO, str, bool]:
    """The innermost file, its name, and whether `member` named a file in a zip."""
    is_picked = False
    for _ in range(_MOST_LAYERS):
        file.seek(0)
        start = file.read(10)
        file.seek(0)
        opener = next((f for magic, f in _OPENERS.items() if start.startswith(magic)), None)
        if opener and (opener is not bz2.open or start[4:] == b"1AY&SY"):
            file = _decompressed(opener(file), temporaries)
            name = re.sub(r"(?i)\.(gz|bz2|xz)$", "", name)
        elif start.startswith(b"PK\3\4") and not _is_workbook(archive := zipfile.ZipFile(file)):
            is_picked |= member in archive.namelist()
            chosen = (
                archive.getinfo(member)
                if member and member in archive.namelist()
                else _main_table(archive, notes)
            )
            if chosen.flag_bits & 1:
                raise ValueError("It is protected by a password. Unpack it first.")
            enforce_unpacked(chosen.file_size)
            file, name = _decompressed(archive.open(chosen), temporaries), chosen.filename
        else:
            file.seek(0)
            return file, name, is_picked
    raise ValueError("It is packed several times over. Unpack it first.")


def _is_workbook(archive: zipfile.ZipFile) -> bool:
    names = archive.namelist()
    if "mimetype" in names or "xl/workbook.bin" in names:
        raise ValueError("It is an OpenDocument or binary Excel file. Save it as xlsx or CSV.")
    return any(name.startswith("xl/") for name in names)


def _main_table(archive: zipfile.ZipFile, notes: list[str]) -> zipfile.ZipInfo:
    """The largest member that looks like a table."""
    files = [each for each in archive.infolist() if not each.is_dir()]
    tables = [
        each
        for each in files
        if not _NOT_DATA.fullmatch((path := PurePosixPath(each.filename)).name)
        and (path.suffix.lower() in _TABLES or len(files) == 1)
    ]
    if not tables:
        held = checks.listing(each.filename for each in files)
        raise ValueError(f"It holds no table, but {held}. Name one with worksheet=.")
    largest = max(tables, key=lambda each: each.file_size)
    if len(tables) > 1:
        held = checks.listing(each.filename for each in tables)
        notes.append(f"Of {held} the largest, {largest.filename!r}, was read. See worksheet=.")
    return largest


def _decompressed(stream: IO[bytes], temporaries: ExitStack) -> BinaryIO:
    """The stream as a seekable file. Its size is measured first, since headers can lie."""
    with stream:
        pieces, size = list[bytes](), 0
        while piece := stream.read(_PIECE):
            enforce_unpacked(size := size + len(piece))
            pieces = [*pieces, piece] if size <= _MOST_IN_MEMORY else []
        if size <= _MOST_IN_MEMORY:
            return io.BytesIO(b"".join(pieces))
        stream.seek(0)
        content = temporaries.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        shutil.copyfileobj(stream, content, _PIECE)
        return content
