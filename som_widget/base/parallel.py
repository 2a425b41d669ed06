"""The one thread pool. Work is cut into fixed chunks, so results never depend on its size."""

import math
import os
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import cache
from numbers import Integral
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")


def thread_count(n_jobs: object) -> int:
    """Threads to use: all cores for None or -1, all but one for -2, and so on."""
    if n_jobs is None:
        return _cores()
    if not isinstance(n_jobs, Integral) or isinstance(n_jobs, bool) or n_jobs == 0:
        raise ValueError(
            f"n_jobs must be a number of threads, or None or -1 for all cores; got {n_jobs!r}."
        )
    wanted = int(n_jobs)
    return min(wanted, _cores()) if wanted > 0 else max(1, _cores() + 1 + wanted)


def for_chunks(work: Callable[[slice], object], total: int, size: int, n_jobs: int | None) -> None:
    """Call `work` on each slice of `size` out of `total`. The calling thread takes part."""
    starts = iter(range(0, total, size))
    threads = min(thread_count(n_jobs), math.ceil(total / size))
    if threads <= 1:
        for start in starts:
            work(slice(start, min(start + size, total)))
        return
    abandoned = threading.Event()

    def drain() -> None:
        try:
            for start in starts:
                if abandoned.is_set():
                    return
                work(slice(start, min(start + size, total)))
        except BaseException:
            abandoned.set()
            raise

    helpers = [_in_pool(drain) for _ in range(threads - 1)]
    try:
        drain()
    finally:
        # A helper still queued behind another caller's work has nothing left to do.
        started = [helper for helper in helpers if not helper.cancel()]
        wait(started)
    for helper in started:
        helper.result()


def _in_pool(work: Callable[[], None]) -> Future[None]:
    """Submit `work` to the pool. If no thread can start, as at exit, the future stays pending.

    The future is our own, since a `submit` that raises may have queued the work all the same.
    """
    future = Future[None]()

    def run() -> None:
        if future.set_running_or_notify_cancel():
            try:
                work()
                future.set_result(None)
            except BaseException as error:
                future.set_exception(error)

    with suppress(RuntimeError):
        _pool().submit(run)
    return future


def map_chunks(work: Callable[[slice], T], total: int, size: int, n_jobs: int | None) -> list[T]:
    """`for_chunks`, with what `work` returns, in the order of the slices."""
    found = dict[int, T]()

    def keep(part: slice) -> None:
        found[part.start] = work(part)

    for_chunks(keep, total, size, n_jobs)
    return [found[start] for start in range(0, total, size)]


def cpu_quota(root: Path = Path("/sys/fs/cgroup")) -> float:
    """The cgroup's CPU quota in cores, which may be far fewer than a container shows."""
    for files in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        try:
            quota, period = map(int, " ".join((root / f).read_text() for f in files).split())
        except (OSError, ValueError):  # no such cgroup version, or a quota of "max"
            continue
        if quota > 0:
            return quota / period
    return math.inf


@cache
def _cores() -> int:
    shown = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min(shown or 1, cpu_quota()))


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(max(1, _cores() - 1), thread_name_prefix="som_widget")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)  # a child has none of the threads
