import contextvars
import sys
import threading

import numpy as np
import pytest

import som_widget as sw
from som_widget.analysis.worker import Worker
from tests.samples import iris, iris_map, until


def test_the_newest_request_wins_and_a_stale_job_is_told_so():
    started, release, shown = threading.Event(), threading.Event(), []
    worker = Worker(threading.Condition())

    def task(name):
        def run(job):
            started.set()
            release.wait()
            job.check()
            shown.append(name)

        return run

    worker.submit(task("running"))
    started.wait()
    worker.submit(task("queued"))
    worker.submit(task("newest"))
    release.set()
    worker.join()
    assert (shown, worker.error) == (["newest"], None)


def test_an_error_is_logged_and_kept_until_the_next_request(caplog):
    worker = Worker(threading.Condition())
    worker.submit(lambda job: 1 / 0)
    worker.join()
    assert isinstance(worker.error, ZeroDivisionError)
    assert [record.exc_info[1] for record in caplog.records] == [worker.error]
    worker.submit(lambda job: None)
    worker.join()
    assert worker.error is None


def test_a_task_sees_its_makers_context_over_its_submitters_but_not_their_errstate():
    first, second, seen = contextvars.ContextVar("first"), contextvars.ContextVar("second"), []

    def make():
        first.set("maker")
        return Worker(threading.Condition())

    def submit(worker):
        first.set("submitter"), second.set("submitter")
        with np.errstate(all="raise"):
            worker.submit(lambda _: seen.extend([first.get(), second.get(), np.geterr()["under"]]))
        worker.join()

    contextvars.Context().run(submit, contextvars.Context().run(make))
    assert seen == ["maker", "submitter", "ignore"]


def test_a_projector_that_exits_is_an_error_and_the_widget_lives_on():
    class Quitter:
        def fit_transform(self, _):
            sys.exit(3)

    options = {"projection": Quitter()}
    widget = sw.MapWidget(iris_map(), coloring="plane_projection", coloring_options=options)
    with pytest.raises(RuntimeError, match=r"raised SystemExit\(3\)"):
        widget.wait(120)
    widget.coloring = "pca"
    assert np.array_equal(widget.colors.rgb, sw.coloring.pca(iris_map()).rgb)


def test_work_that_gets_no_thread_is_an_error_and_is_done_once_it_can_be(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    explorer = sw.explore(iris(), shape=(6, 8))
    explorer._layout()
    explorer.wait()
    until(lambda: "som_widget" not in {thread.name for thread in threading.enumerate()})
    with monkeypatch.context() as patch:
        patch.setattr(threading.Thread, "start", refuse)
        explorer.map.n_clusters = 5
        with pytest.raises(RuntimeError, match=r"could not be started \(can't start new thread"):
            explorer.wait()
        assert "could not be started" in explorer.map._status["error"]
    assert explorer.wait().map.clusters.n_clusters == 5
    assert explorer.map._status["error"] == ""


def test_whoever_waits_wakes_often_enough_for_ctrl_c(monkeypatch):
    timeouts, wait = [], threading.Condition.wait

    def noting(lock, timeout=None):
        is_start = sys._getframe(2).f_code.co_name == "start"  # of a thread, which is brief
        if threading.current_thread() is threading.main_thread() and not is_start:
            timeouts.append(timeout)
        return wait(lock, timeout)

    monkeypatch.setattr(threading.Condition, "wait", noting)
    explorer = sw.explore(iris(), shape=(6, 8))
    explorer._layout()
    explorer.wait()
    assert timeouts
    assert all(timeout is not None and timeout < 1 for timeout in timeouts)
