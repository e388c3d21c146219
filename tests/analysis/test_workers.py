"""Worker processes save time, and change nothing else."""

import math
import os
import pickle
import threading
import time

import numpy as np
import pytest
from threadpoolctl import threadpool_info

import atrialviewer as av
from atrialviewer.analysis.running import frames, sharing, threads
from atrialviewer.analysis.running.worker import Worker
from atrialviewer.recording import STANDARD_LEADS
from tests.analysis.test_stages import assert_same


def where(number):
    time.sleep(0.002)
    return math.isqrt(number), os.getpid()


def shared(function, items):
    return sharing.shared(lambda item, call: call(function, item), items, lambda fraction: None)


@pytest.fixture
def worker(monkeypatch):
    monkeypatch.setattr(threads, "_threads", 2)
    sharing.crew.end()
    sharing.crew.start("atrialviewer.analysis.running.blocks")
    (started,) = sharing.crew.workers
    deadline = time.monotonic() + 120
    while not started.is_ready and time.monotonic() < deadline:
        time.sleep(0.02)
    yield started
    sharing.crew.end()


@pytest.mark.parametrize(("kind", "columns"), [("af", [1, 6]), ("tremor", list(range(12)))])
def test_an_analysis_is_the_same_with_a_worker(worker, monkeypatch, kind, columns):
    monkeypatch.setattr(frames, "SECTION_FRAMES", 100)
    answers, ask = [], worker.ask
    monkeypatch.setattr(worker, "ask", lambda question: answers.append(ask(question)) or answers[-1])
    full = av.simulate(kind, duration_s=360, fs=128, seed=2).samples()[:, columns]
    full[11000:12000] = np.nan  # across a seam
    recording = av.Recording.from_array(full, 128, [STANDARD_LEADS[column] for column in columns])
    with_worker = av.analyze(recording)
    assert answers
    assert all(answers)
    monkeypatch.setattr(threads, "_threads", 1)
    assert_same(with_worker, av.analyze(recording))


@pytest.mark.skipif(not hasattr(os, "nice"), reason="This system has no niceness.")
@pytest.mark.parametrize("niceness", [0, 5])
def test_a_worker_gives_way_only_if_asked_and_is_never_in_reach_of_ctrl_c(niceness):
    worker = Worker("json", niceness)
    own_niceness, group = (pickle.loads(worker.ask(pickle.dumps(call))) for call in ((os.nice, (0,)), (os.getpgrp, ())))
    worker.end()
    assert own_niceness == min(os.nice(0) + niceness, 19) and group != os.getpgrp()


def test_answers_keep_their_order_and_errors_their_kind(worker):
    roots, processes = zip(*shared(where, [number**2 for number in range(50)]), strict=True)
    assert roots == tuple(range(50))
    assert set(processes) - {os.getpid()}
    with pytest.raises(ValueError, match="nonnegative"):
        shared(where, [4, -1, 9])


def test_stopping_waits_for_the_calls_under_way_and_makes_no_more(worker):
    begun, done, before = [], [], set(threading.enumerate())

    def of_item(item, call):
        begun.append(item)
        done.append(call(where, item))

    def stop(fraction):
        if fraction > 0.2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sharing.shared(of_item, range(200), stop)
    assert len(begun) == len(done) < 200
    assert not any(thread.name == "atrialviewer-courier" for thread in set(threading.enumerate()) - before)


def test_a_worker_leaves_the_other_cores_alone(monkeypatch, request):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    pools = pickle.loads(request.getfixturevalue("worker").ask(pickle.dumps((threadpool_info, ()))))
    assert all(pool["num_threads"] == 1 for pool in pools)


def test_the_death_of_a_worker_loses_nothing(worker):
    worker._process.kill()
    assert shared(where, [1, 4, 9]) == [(root, os.getpid()) for root in (1, 2, 3)]


def test_many_items_start_a_worker_and_few_do_not(monkeypatch):
    monkeypatch.setattr(threads, "_threads", 2)
    sharing.crew.end()
    shared(where, range(sharing.WORTH_A_START - 1))
    assert not sharing.crew.workers
    monkeypatch.setattr(sharing, "_IDLE_S", 1)
    shared(where, range(sharing.WORTH_A_START))
    (started,) = sharing.crew.workers
    assert started._process.wait(60) is not None  # and it ends when it is left idle
