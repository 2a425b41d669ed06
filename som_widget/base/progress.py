"""A tqdm progress bar that appears only if the work is expected to take over two seconds."""

import time
from typing import Any

_PATIENCE_SECONDS = 2.0


class ProgressBar:
    def __init__(self, doing: str, step: str, total: int, enabled: bool = True) -> None:
        self._words, self._total, self._enabled = {"desc": doing, "unit": step}, total, enabled
        self._since: float | None = None
        self._bar: Any = None

    def show(self, done: int) -> None:
        if self._bar is not None:
            self._bar.update(done - self._bar.n)
        elif self._since is None:
            self._since = time.monotonic()  # the first step is not timed: it may compile
        elif self._enabled and done < self._total:
            expected = (time.monotonic() - self._since) / max(1, done - 1) * self._total
            if expected > _PATIENCE_SECONDS:
                from tqdm.auto import tqdm

                self._bar = tqdm(total=self._total, initial=done, leave=False, **self._words)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
