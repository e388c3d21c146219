import threading

import pytest

from atrialviewer.model.background import jobs
from atrialviewer.model.background.jobs import Job


def test_only_the_newest_request_is_delivered_and_the_running_one_stops_at_its_next_report(qtbot):
    job, started, proceed, ran, results = Job(), threading.Event(), threading.Event(), [], []
    job.finished.connect(results.append)

    def slow(progress):
        started.set()
        proceed.wait()
        try:
            progress("first block", 0.5)
        except Exception:  # a careless handler inside the work must not keep it alive
            ran.append("swallowed")
        ran.append("slow")

    job.start(slow)
    started.wait()
    for number in range(5):
        job.start(lambda _, number=number: ran.append(number) or number)
    proceed.set()
    qtbot.waitUntil(jobs.all_idle)
    assert (ran, results, job.busy) == ([4], [4], False)


def test_a_result_that_is_already_in_the_post_is_dropped_by_a_cancel(qtbot):
    job, results = Job(), []
    for signal in (job.produced, job.finished):
        signal.connect(results.append)
    job.start(lambda _: (part for part in "ab"))
    job.wait()
    job.cancel()
    qtbot.waitUntil(jobs.all_idle)
    assert results == []


def test_a_users_mistake_only_fails_the_job_but_our_own_also_reaches_the_error_hook(qtbot):
    job = Job()
    for work, expected, hooked in ((lambda _: int("x"), ValueError, 0), (lambda _: {}["x"], KeyError, 1)):
        with qtbot.captureExceptions() as caught, qtbot.waitSignal(job.failed) as failure:
            job.start(work)
        assert isinstance(failure.args[0], expected) and len(caught) == hooked


@pytest.mark.parametrize("work", [lambda progress: progress("late", 1.0), lambda _: 1 / 0])
def test_a_job_may_be_deleted_while_it_works(qtbot, work):
    job, proceed, heard = Job(), threading.Event(), []
    job.busy_changed.connect(heard.append)
    job.start(lambda progress: proceed.wait() and work(progress))
    with qtbot.waitSignal(job.destroyed):
        job.deleteLater()
    proceed.set()
    qtbot.waitUntil(jobs.all_idle)
    assert heard == [True]
