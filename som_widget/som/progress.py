"""A progress bar that appears only once a fit has proved to be long."""

import time
from typing import Any

_PATIENCE_SECONDS = 2.0


class ProgressBar:
    def __init__(self, total: int, enabled: bool) -> None:
        self._total, self._enabled = total, enabled
        self._since: float | None = None
        self._bar: Any = None

    def show(self, done: int) -> None:
        if self._bar is not None:
            self._bar.update(done - self._bar.n)
        elif self._since is None:
            self._since = time.monotonic()  # the first epoch may have gone to compiling
        elif self._enabled and done < self._total:
            expected = (time.monotonic() - self._since) / (done - 1) * self._total
            if expected > _PATIENCE_SECONDS:
                from tqdm.auto import tqdm

                self._bar = tqdm(
                    desc="Training", total=self._total, initial=done, unit="epoch", leave=False
                )

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
