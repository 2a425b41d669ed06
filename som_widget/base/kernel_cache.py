"""The disk cache of compiled kernels: one file for each, named by all that went into it.

numba's own cache checks only the kernel's source file, and so misses a change in a helper that is
inlined from another. It also numbers its files in an index, which a failed write or a second
process leaves pointing at the wrong code. This one has no index.
"""

import hashlib
import pickle
import re
import secrets
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

_IMPORT = re.compile(r"(?m)^from (som_widget[\w.]*) import (\([^)]*\)|.*)")


class KernelCache(FunctionCache):
    """A kernel runs even if it cannot be saved, as on a full disk, or its file cannot be read."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _Files(Path(self.cache_path), function)

    def load_overload(self, signature: object, context: object) -> Any:
        with suppress(Exception):
            return super().load_overload(signature, context)

    def save_overload(self, signature: object, data: object) -> None:
        with suppress(Exception):
            super().save_overload(signature, data)


class _Files:
    """One kernel's files, with the interface of numba's `IndexDataCacheFile`."""

    def __init__(self, folder: Path, function: Callable[..., Any]) -> None:
        self._folder, self._name = folder, function.__name__
        self._source = Path(function.__code__.co_filename)
        # Hashed at import: after an upgrade, a running process still compiles the old code.
        self._prefix = f"{self._source.stem}.{_source_hash(function.__module__)}."

    def load(self, key: object) -> Any:
        saved_key, data = pickle.loads(self._path(key).read_bytes())
        return data if saved_key == key else None

    def save(self, key: object, data: object) -> None:
        draft = self._folder / f"{self._prefix}{secrets.token_hex(6)}.part.nbc"
        try:
            draft.write_bytes(dumps((key, data)))
            draft.replace(self._path(key))
        finally:
            draft.unlink(missing_ok=True)
        self._remove_outdated()

    def flush(self) -> None:
        for file in self._folder.glob(f"{self._prefix}{self._name}.*"):
            file.unlink(missing_ok=True)

    def _path(self, key: object) -> Path:
        """The `key` has the signature, the processor and the bytecode."""
        target = _short_hash(repr((key, numba.__version__, sys.implementation.cache_tag)))
        return self._folder / f"{self._prefix}{self._name}.{target}.nbc"

    def _remove_outdated(self) -> None:
        """The files of this module's other versions, and of modules that no longer exist."""
        for file in self._folder.glob("*.nb[ic]"):
            source = self._source.with_name(f"{file.name.partition('.')[0]}.py")
            is_stale = source == self._source and not file.name.startswith(self._prefix)
            if is_stale or not source.exists():
                file.unlink(missing_ok=True)


@cache
def _source_hash(module: str) -> str:
    """Of a module, and of all of ours that it imports: its helpers and constants come from them."""
    source = Path(str(sys.modules[module].__file__)).read_text(encoding="utf-8")
    imported = {
        f"{owner}.{name}" if f"{owner}.{name}" in sys.modules else owner
        for owner, names in _IMPORT.findall(source)
        for name in re.findall(r"\w+", names)
    }
    return _short_hash(source + "".join(map(_source_hash, sorted(imported))))


def _short_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]
