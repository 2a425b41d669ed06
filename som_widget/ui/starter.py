"""What an empty `explore()` shows: sample tables, and an upload."""

import io
from collections.abc import Callable
from typing import Any

import anywidget
import pandas as pd
import traitlets as t

from som_widget.analysis.roles import guess_roles
from som_widget.base import limits
from som_widget.datasets import catalog
from som_widget.features.mistyped import with_strays_missing
from som_widget.io.reading import parse_table
from som_widget.io.source import read_errors
from som_widget.io.text.table_layout import Options
from som_widget.ui import hosting
from som_widget.ui.bundle import asset
from som_widget.ui.wire import field_of, reply

_READING_OPTIONS = ("decimal", "encoding")


class Starter(anywidget.AnyWidget):
    """A chooser of tables. It calls `open_table(frame, roles)`, or `reopen` with saved work."""

    _samples: Any = t.Any().tag(sync=True)
    _most_bytes: Any = t.Int(limits.MOST_UPLOAD_BYTES).tag(sync=True)
    _opened: Any = t.Any(None).tag(sync=True)

    def __init__(self, open_table: Callable[..., None], reopen: Callable[[bytes], None]) -> None:
        self._esm, self._css = asset("starter.js"), asset("widget.css")
        super().__init__(
            _samples=[[name, sample.title] for name, sample in catalog.SAMPLES.items()]
        )
        self._open_table, self._reopen = open_table, reopen
        self._upload = bytearray()
        self.on_msg(Starter._receive)
        hosting.hold_weakly(self)

    def _receive(self, message: Any, buffers: list[Any]) -> None:
        reply(self, message, lambda: self._handle(message, buffers))

    def _handle(self, message: Any, buffers: list[Any]) -> None:
        kind = field_of(message, "question", str)
        if kind == "piece":
            self._add_piece(field_of(message, "offset", int), b"".join(buffers))
        elif kind == "uploaded":
            data, self._upload = bytes(self._upload), bytearray()
            if len(data) != field_of(message, "size", int):
                raise ValueError("The upload is incomplete. Try again.")
            name = field_of(message, "name", str)
            if name.lower().endswith(".npz"):
                with read_errors(name, "saved exploration"):
                    self._reopen(data)
                self._opened = {"name": name, "notes": []}
                return
            options: dict[str, Any] = {
                option: field_of(message, option, str) or None for option in _READING_OPTIONS
            }
            self._open(name, parse_table(io.BytesIO(data), name, Options(**options)))
        elif kind == "sample":
            name = field_of(message, "name", str)
            self._open(name, catalog.load(name))
        else:
            raise ValueError(f"The page sent an unknown request, {kind!r}. Reload it.")

    def _add_piece(self, offset: int, piece: bytes) -> None:
        upload, self._upload = self._upload if offset else bytearray(), bytearray()
        if offset != len(upload):
            raise ValueError("A piece of the upload was lost. Try again.")
        cure = "Put the file beside the notebook, and pass its name to explore."
        limits.enforce(
            "The upload's size in bytes", offset + len(piece), limits.MOST_UPLOAD_BYTES, cure
        )
        upload += piece
        self._upload = upload

    def _open(self, name: str, frame: pd.DataFrame) -> None:
        cleaned, strays = with_strays_missing(frame)
        self._open_table(cleaned, guess_roles(cleaned))
        self._opened = {"name": name, "notes": [*frame.attrs.get("notes", []), *strays]}
