import math
from concurrent.futures import ThreadPoolExecutor

import pytest

from som_widget.base import jit, parallel


def test_every_item_is_visited_once_in_fixed_chunks():
    for n_jobs in (1, 2, None):
        parts = []
        parallel.for_chunks(parts.append, 10, 4, n_jobs)
        assert sorted((part.start, part.stop) for part in parts) == [(0, 4), (4, 8), (8, 10)]


def test_an_error_in_any_chunk_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        parallel.for_chunks(lambda part: 1 / (part.start - 37), 100, 1, None)


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({"cpu.max": "150000 100000\n"}, 1.5),
        ({"cpu.max": "max 100000\n"}, math.inf),
        ({"cpu/cpu.cfs_quota_us": "100000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 1),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, math.inf),
        ({}, math.inf),
    ],
)
def test_the_container_quota_is_read(tmp_path, files, cores):
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert parallel.cpu_quota(tmp_path) == cores


def test_a_kernel_with_nowhere_to_cache_still_runs():
    assert jit.kernel(eval("lambda x: x + 1"))(1) == 2


def test_the_caller_does_all_chunks_where_the_pool_takes_no_more_work(monkeypatch):
    monkeypatch.setattr(parallel, "_cores", lambda: 4)
    (closed := ThreadPoolExecutor(1)).shutdown()
    monkeypatch.setattr(parallel, "_pool", lambda: closed)
    assert parallel.map_chunks(lambda part: part.stop, 10, 4, None) == [4, 8, 10]
