"""The disk cache of compiled kernels: one file for each, named by hashes of its inputs.

numba's own cache checks only the kernel's source file, and so misses a change in a helper that is
inlined from another. It also numbers its files in an index, which a failed write or a second
process leaves pointing at the wrong code. This one has no index.

A file is named `<module>.<source hash>.<kernel>.<target hash>.nbc`.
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
_PACKAGE = Path(__file__).parents[1]


class KernelCache(FunctionCache):
    """A cache that never fails: a kernel still runs if its file cannot be written or read."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _KernelFiles(Path(self.cache_path), function)

    def load_overload(self, signature: object, context: object) -> Any:
        with suppress(Exception):
            return super().load_overload(signature, context)

    def save_overload(self, signature: object, data: object) -> None:
        with suppress(Exception):
            super().save_overload(signature, data)
            for folder in {file.parent for file in _PACKAGE.rglob("*")}:
                _remove_orphans(folder, self._cache_of(folder))

    def _cache_of(self, folder: Path) -> Path:
        """Where numba caches that folder's kernels: inside it, or under a shared directory."""
        own = Path(self.cache_path)
        if own.name == "__pycache__":
            return folder / own.name
        return own.parent / str(self._impl.locator.get_suitable_cache_subpath(folder / "any.py"))


class _KernelFiles:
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
        draft = self._folder / f"{self._prefix}{self._name}.{secrets.token_hex(6)}.part.nbc"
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
        """numba's `key` holds the signature, the processor and the bytecode."""
        target = _short_hash(repr((key, numba.__version__, sys.implementation.cache_tag)))
        return self._folder / f"{self._prefix}{self._name}.{target}.nbc"

    def _remove_outdated(self) -> None:
        """Delete the files that other versions of this module wrote."""
        for file in self._folder.glob(f"{self._source.stem}.*.nb[ic]"):
            if not file.name.startswith(self._prefix):
                file.unlink(missing_ok=True)


def _remove_orphans(sources: Path, cached: Path) -> None:
    """Delete the files of kernels that have moved or gone, which no later save would replace."""
    for file in cached.glob("*.*.*.nb[ic]"):
        module, _, kernel, *_ = file.name.split(".")
        source = sources / f"{module}.py"
        if not source.exists() or f"def {kernel}(" not in source.read_text(encoding="utf-8"):
            file.unlink(missing_ok=True)


@cache
def _source_hash(module: str) -> str:
    """A hash of a module's source and, recursively, of the package's modules that it imports."""
    source = Path(str(sys.modules[module].__file__)).read_text(encoding="utf-8")
    imported = {
        f"{owner}.{name}" if f"{owner}.{name}" in sys.modules else owner
        for owner, names in _IMPORT.findall(source)
        for name in re.findall(r"\w+", names)
    }
    return _short_hash(source + "".join(map(_source_hash, sorted(imported))))


def _short_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]
