"""Background work in which the newest request wins."""

import atexit
import contextvars
import logging
import math
import threading
import time
import weakref
from collections.abc import Callable

import numpy as np

log = logging.getLogger("som_widget")
_workers: "weakref.WeakSet[Worker]" = weakref.WeakSet()
_WAKE_SECONDS = 0.1


def wait_for(
    lock: threading.Condition, ready: Callable[[], bool], seconds: float | None = None
) -> bool:
    """`lock.wait_for` in short slices, since on Windows Ctrl-C cannot interrupt a wait."""
    deadline = time.monotonic() + (math.inf if seconds is None else seconds)
    while not ready():
        if (left := deadline - time.monotonic()) <= 0:
            return False
        lock.wait(min(left, _WAKE_SECONDS))
    return True


class CancelledError(Exception):
    """Unwinds a job that a newer request has replaced."""


class Job:
    """A running task's cancellation token. `check` and the waits raise once it is cancelled."""

    def __init__(self, lock: threading.Condition) -> None:
        self._lock = lock
        self.cancelled = False
        self._last_frame = 0.0

    def check(self) -> None:
        if self.cancelled:
            raise CancelledError

    def wait_until(self, ready: Callable[[], bool], seconds: float | None = None) -> None:
        with self._lock:
            self._lock.wait_for(lambda: self.cancelled or ready(), seconds)
        self.check()

    def pace(self, seconds: float, skip: Callable[[], bool]) -> None:
        """Sleep until `seconds` after the last call, unless `skip()`, to slow an animation."""
        self.wait_until(skip, max(0.0, self._last_frame + seconds - time.monotonic()))
        self._last_frame = time.monotonic()


Task = Callable[[Job], None]


class Worker:
    """Runs one task at a time, outside the lock, on a thread that lives only while there is work.

    A new task cancels the running one. `on_idle` runs under the lock, so it must be brief. A task
    sees its submitter's context variables, overridden by those of the worker's creator: a later
    retraining must find the Dask client that `explore` was called under.
    """

    def __init__(
        self, lock: threading.Condition, on_idle: Callable[[], None] | None = None
    ) -> None:
        self._lock, self._on_idle = lock, on_idle
        self._context = contextvars.copy_context()
        self._next: Task | None = None
        self._job: Job | None = None
        self._thread: threading.Thread | None = None
        self.error: Exception | None = None  # of the newest request
        _workers.add(self)

    @property
    def busy(self) -> bool:
        thread = self._thread
        return thread is not None and thread.is_alive()  # in a forked child it is not

    @property
    def is_current(self) -> bool:
        return self._thread is threading.current_thread()

    def submit(self, task: Task) -> bool:
        """Returns False, and sets `error`, if no thread could be started for the task."""
        context = contextvars.copy_context()
        for variable, value in self._context.items():
            context.run(variable.set, value)
        with self._lock:
            self.cancel()
            self._next = lambda job: context.run(_with_default_errstate, task, job)
            if not self.busy:
                self._thread = threading.Thread(target=self._run, name="som_widget", daemon=True)
                try:
                    self._thread.start()
                except RuntimeError as error:
                    self._thread = self._next = None
                    self.error = RuntimeError(
                        f"The work could not be started ({error}). Close other programs or "
                        "notebooks, and try again."
                    )
            return self.error is None

    def cancel(self) -> None:
        with self._lock:
            self._next = self.error = None
            if self._job is not None:
                self._job.cancelled = True
            self._lock.notify_all()

    def join(self) -> None:
        with self._lock:
            wait_for(self._lock, lambda: self.is_current or not self.busy)

    def _run(self) -> None:
        while True:
            with self._lock:
                task, self._next = self._next, None
                if task is None:
                    self._thread = self._job = None
                    if self._on_idle is not None:
                        self._on_idle()
                    self._lock.notify_all()
                    return
                job = self._job = Job(self._lock)
            self._attempt(task, job)
            del task  # free what it holds here, and not under the lock

    def _attempt(self, task: Task, job: Job) -> None:
        try:
            task(job)
        except BaseException as raised:
            error = _as_exception(raised)
            with self._lock:
                self.error = None if job.cancelled else error
            # Once Python is exiting, libraries refuse work that nobody is waiting for anyway.
            if not job.cancelled and threading.main_thread().is_alive():
                log.exception("som_widget's work in the background failed: %s", error)


def _with_default_errstate(task: Task, job: Job) -> None:
    """`np.seterr` is a context variable too, but is meant for the user's own arithmetic."""
    with np.errstate(all="warn", under="ignore"):
        task(job)


def _as_exception(raised: BaseException) -> Exception:
    """Wrap a `SystemExit` or the like, which would end the user's program if `wait` raised it."""
    if isinstance(raised, Exception):
        return raised
    error = RuntimeError(f"Code that ran in the background raised {raised!r}. Remove that call.")
    error.__cause__ = raised
    return error


@atexit.register
def _stop_all() -> None:
    # A thread still compiling while the interpreter is torn down would crash it.
    while busy := [worker for worker in list(_workers) if worker.busy]:
        for worker in busy:
            worker.cancel()
        for worker in busy:
            worker.join()


class Debouncer:
    """Runs `work` in the background once requests for it have paused."""

    def __init__(self, work: Task) -> None:
        self._lock, self._work = threading.Condition(), work
        self._worker = Worker(self._lock)
        self._finishing, self._needs_retry = 0, False

    def request(self, pause: float = 0.0) -> None:
        def task(job: Job) -> None:
            job.wait_until(lambda: self._finishing > 0, pause)
            self._work(job)

        self._needs_retry = not self._worker.submit(task)

    def finish(self) -> None:
        """Run any pending request now, wait for it, and raise its error."""
        if self._needs_retry:
            self.request()
        with self._lock:
            self._finishing += 1
            self._lock.notify_all()
            try:
                self._worker.join()
            finally:
                self._finishing -= 1
            if self._worker.error is not None:
                raise self._worker.error

    def cancel(self) -> None:
        self._needs_retry = False
        self._worker.cancel()
