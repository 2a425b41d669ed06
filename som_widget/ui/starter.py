"""What an empty `explore()` shows: sample tables, an upload, and a download of the result."""

from collections.abc import Callable
from typing import Any

import anywidget
import pandas as pd
import traitlets as t

from som_widget.analysis.roles import guess_roles
from som_widget.base import limits
from som_widget.datasets import catalog
from som_widget.io.delimited import csv_bytes
from som_widget.io.table import parse_table
from som_widget.ui import hosting
from som_widget.ui.bundle import asset
from som_widget.ui.messages import field_of

_READING_OPTIONS = ("decimal", "encoding")


class Starter(anywidget.AnyWidget):
    _samples: Any = t.Any().tag(sync=True)
    _most_bytes: Any = t.Int(limits.MOST_UPLOAD_BYTES).tag(sync=True)
    _opened: Any = t.Any(None).tag(sync=True)

    def __init__(self, open_table: Callable[..., None], result: Callable[[], pd.DataFrame]) -> None:
        self._esm, self._css = asset("starter.js"), asset("widget.css")
        super().__init__(
            _samples=[[name, sample.title] for name, sample in catalog.SAMPLES.items()]
        )
        self._open_table, self._result = open_table, result
        self._upload = bytearray()
        self.on_msg(Starter._receive)
        hosting.let_go(self)

    def _receive(self, message: Any, buffers: list[Any]) -> None:
        """Each request gets one answer, which the page waits for before it sends the next."""
        answer = {"type": "answer", "id": message.get("id") if isinstance(message, dict) else None}
        try:
            self.send(answer, self._carry_out(message, buffers))
        except (ImportError, RuntimeError, TypeError, ValueError) as error:
            self._upload = bytearray()
            self.send(answer | {"error": str(error)})

    def _carry_out(self, message: Any, buffers: list[Any]) -> list[bytes]:
        kind = field_of(message, "type", str)
        if kind == "piece":
            self._add_piece(field_of(message, "offset", int), b"".join(buffers))
        elif kind == "uploaded":
            data, self._upload = bytes(self._upload), bytearray()
            if len(data) != field_of(message, "size", int):
                raise ValueError("The upload is incomplete. Try again.")
            name = field_of(message, "name", str)
            options: dict[str, Any] = {
                option: field_of(message, option, str) or None for option in _READING_OPTIONS
            }
            self._open(name, parse_table(data, name, **options))
        elif kind == "sample":
            name = field_of(message, "name", str)
            self._open(name, catalog.load(name))
        elif kind == "download":
            return [csv_bytes(self._result(), ",")]
        else:
            raise ValueError(f"The page sent an unknown request, {kind!r}. Reload it.")
        return []

    def _add_piece(self, offset: int, piece: bytes) -> None:
        if offset == 0:
            self._upload = bytearray()
        if offset != len(self._upload):
            raise ValueError("A piece of the upload was lost. Try again.")
        cure = "Put the file beside the notebook, and pass its name to explore."
        limits.enforce(
            "The upload's size in bytes", offset + len(piece), limits.MOST_UPLOAD_BYTES, cure
        )
        self._upload += piece

    def _open(self, name: str, frame: pd.DataFrame) -> None:
        self._open_table(frame, guess_roles(frame))
        self._opened = {"name": name, "notes": frame.attrs.get("notes", [])}
