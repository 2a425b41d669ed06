"""Background work in which the newest request wins and a stale result is never published."""

import atexit
import threading
import time
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_workers: "weakref.WeakSet[Worker]" = weakref.WeakSet()


class CancelledError(Exception):
    """Unwinds a job that a newer request has replaced."""


class Job:
    """A running task's handle on its worker."""

    def __init__(self, lock: threading.Condition) -> None:
        self._lock = lock
        self.cancelled = False
        self._last_frame = 0.0

    def check(self) -> None:
        if self.cancelled:
            raise CancelledError

    @contextmanager
    def publishing(self) -> Iterator[None]:
        """Change shared state, unless the job is stale. No request can slip in meanwhile."""
        with self._lock:
            self.check()
            yield

    def wait_until(self, ready: Callable[[], bool], seconds: float | None = None) -> None:
        with self._lock:
            self._lock.wait_for(lambda: self.cancelled or ready(), seconds)
        self.check()

    def pace(self, seconds: float, hurried: Callable[[], bool]) -> None:
        """Keep frames `seconds` apart, so that the eye can follow work that is faster."""
        self.wait_until(hurried, max(0.0, self._last_frame + seconds - time.monotonic()))
        self._last_frame = time.monotonic()


Task = Callable[[Job], None]


class Worker:
    """Runs one task at a time, on a thread that lives only while there is work."""

    def __init__(self, lock: threading.Condition, on_idle: Callable[[], None]) -> None:
        self._lock, self._on_idle = lock, on_idle
        self._next: Task | None = None
        self._job: Job | None = None
        self._thread: threading.Thread | None = None
        self.error: Exception | None = None  # of the newest request
        _workers.add(self)

    @property
    def busy(self) -> bool:
        return self._thread is not None

    @property
    def is_current(self) -> bool:
        return self._thread is threading.current_thread()

    def submit(self, task: Task) -> None:
        with self._lock:
            self.cancel()
            self._next = task
            if self._thread is None:
                self._thread = threading.Thread(target=self._run, name="som_widget", daemon=True)
                self._thread.start()

    def cancel(self) -> None:
        with self._lock:
            self._next = self.error = None
            if self._job is not None:
                self._job.cancelled = True
            self._lock.notify_all()

    def stop(self) -> None:
        """Cancel, and wait for the thread to let go."""
        with self._lock:
            self.cancel()
            if not self.is_current:
                self._lock.wait_for(lambda: not self.busy)

    def _run(self) -> None:
        while True:
            with self._lock:
                task, self._next = self._next, None
                if task is None:
                    self._thread = self._job = None
                    self._lock.notify_all()
                    self._on_idle()
                    return
                job = self._job = Job(self._lock)
            try:
                task(job)
            except Exception as error:
                with self._lock:
                    self.error = None if job.cancelled else error


@atexit.register
def _stop_all() -> None:
    # A thread still compiling while the interpreter is torn down would crash it.
    for worker in list(_workers):
        worker.stop()


class Trailing:
    """Runs `work` in the background once requests for it have paused for `seconds`."""

    def __init__(
        self, lock: threading.Condition, work: Callable[[Job], None], seconds: float
    ) -> None:
        self._lock, self._work, self._seconds = lock, work, seconds
        self._worker = Worker(lock, lambda: None)
        self._rushed = False

    def request(self) -> None:
        def task(job: Job) -> None:
            job.wait_until(lambda: self._rushed, self._seconds)
            self._work(job)

        self._worker.submit(task)

    def finish(self) -> None:
        """Do now what has been requested, and raise what that raises."""
        with self._lock:
            self._rushed = True
            self._lock.notify_all()
            try:
                self._lock.wait_for(lambda: not self._worker.busy)
            finally:
                self._rushed = False
            if self._worker.error is not None:
                raise self._worker.error

    def cancel(self) -> None:
        self._worker.cancel()
