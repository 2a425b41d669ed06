import threading

from som_widget.analysis.worker import Worker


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
