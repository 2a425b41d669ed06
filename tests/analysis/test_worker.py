import threading

from som_widget.analysis.worker import Worker


def finish(worker, lock):
    with lock:
        assert lock.wait_for(lambda: not worker.busy, 20)


def test_the_newest_request_wins_and_a_stale_result_is_never_published():
    lock, started, release, shown = threading.Condition(), threading.Event(), threading.Event(), []
    worker = Worker(lock, lambda: None)

    def task(name):
        def run(job):
            started.set()
            release.wait()
            with job.publishing():
                shown.append(name)

        return run

    worker.submit(task("running"))
    started.wait()
    worker.submit(task("queued"))
    worker.submit(task("newest"))
    release.set()
    finish(worker, lock)
    assert (shown, worker.error) == (["newest"], None)


def test_an_error_is_kept_until_the_next_request():
    lock = threading.Condition()
    worker = Worker(lock, lambda: None)
    worker.submit(lambda job: 1 / 0)
    finish(worker, lock)
    assert isinstance(worker.error, ZeroDivisionError)
    worker.submit(lambda job: None)
    finish(worker, lock)
    assert worker.error is None
