"""Timing, and tables in Markdown that say whether each target was met."""

import ctypes
import platform
import re
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from pathlib import Path
from typing import NoReturn, TypeVar

from som_widget.base.parallel import thread_count

T = TypeVar("T")
_missed: list[str] = []


def best_seconds(work: Callable[[], object], repeats: int = 3, warm: bool = True) -> float:
    if warm:
        work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def best_in_turns(works: Sequence[Callable[[], object]], repeats: int) -> list[float]:
    """Each one's best warm time. They run interleaved, so background load affects all alike."""
    rounds = [[best_seconds(work, 1, False) for work in works] for _ in range(1 + repeats)]
    return [min(times) for times in zip(*rounds[1:], strict=True)]


def print_machine() -> None:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    name = model[1] if model else platform.processor()
    print(f"{name}, {thread_count(None)} cores, Python {platform.python_version()}\n")


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("|", " | ".join(header), "|\n" + "|---" * len(header) + "|")
    for row in rows:
        cells = (
            f"{float(f'{cell:.3g}'):g}" if isinstance(cell, float) else str(cell) for cell in row
        )
        print("|", " | ".join(cells), "|", flush=True)
    print()


def at_least(name: str, value: float, target: float) -> None:
    _judge(value >= target, f"{name} {value:.3g} >= {target:g}")


def at_most(name: str, value: float, target: float) -> None:
    _judge(value <= target, f"{name} {value:.3g} <= {target:g}")


def _judge(met: bool, claim: str) -> None:
    print(f"{'met' if met else 'MISSED'}: {claim}", flush=True)
    _missed.extend([claim] * (not met))


def conclude() -> NoReturn:
    """Exits, with a status other than 0 if a target was missed."""
    raise SystemExit(f"Missed: {'; '.join(_missed)}" if _missed else 0)


def isolated(work: Callable[..., T], *arguments: object) -> T:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


@contextmanager
def memory_used() -> Iterator[Callable[[], float]]:
    """Gives the block's peak resident memory above that at its start, in MB. Linux only."""

    def megabytes(field: str) -> float:
        status = Path("/proc/self/status").read_text()
        return int(status.partition(f"{field}:")[2].split()[0]) / 1000

    ctypes.CDLL(None).malloc_trim(0)  # or what a warm-up freed would be used again unseen
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before, peak = megabytes("VmRSS"), 0.0
    yield lambda: peak - before
    peak = megabytes("VmHWM")
