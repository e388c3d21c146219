import json
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import wfdb
from hypothesis import given
from hypothesis import strategies as st

import atrialviewer as av
from atrialviewer.analysis.running import threads
from atrialviewer.cli import main
from atrialviewer.cohort import local
from atrialviewer.cohort.inputs import find_recordings, record_names
from atrialviewer.cohort.task import WORKER_DIED, Task, run_task


def write(path, kind="af", seed=0):
    recording = av.simulate(kind, duration_s=15, fs=200, seed=seed)
    leads = ["II", "V1"]
    millivolts = recording.samples()[:, [recording.leads.index(lead) for lead in leads]]
    path.parent.mkdir(parents=True, exist_ok=True)
    wfdb.wrsamp(path.stem, 200, ["mV"] * 2, leads, millivolts.astype(float), fmt=["16"] * 2, write_dir=str(path.parent))
    return path


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    write(folder / "ann" / "ecg.hea")
    write(folder / "bob" / "ecg.hea", "flutter")
    write(folder / "sinus.hea", "sinus")
    (folder / "broken.hea").write_text("broken 2 what\n")
    return folder


@pytest.fixture(scope="module")
def results(study, tmp_path_factory):
    return av.batch(study, tmp_path_factory.mktemp("results"), workers=2)


@pytest.fixture
def processes(monkeypatch):
    """The workers that a batch starts."""
    started, start = [], local._start_process
    monkeypatch.setattr(local, "_start_process", lambda: started.append(start()) or started[-1])
    return started


def test_a_row_holds_what_analysing_the_recording_gives(study, results):
    row = results.table.set_index("record").loc["ann_ecg"]
    analysis = av.analyze(av.read(study / "ann" / "ecg.hea"))
    assert row.atrial_signal
    assert row.frequency_hz == pytest.approx(analysis.summary.frequency_hz)
    assert row.e_std_uv == pytest.approx(analysis.adaptive_features[analysis.lead].e_std_uv)
    assert row["f_mean_hz.V1"] == pytest.approx(analysis.adaptive_features["V1"].f_mean_hz)
    assert row.pattern == analysis.pattern().nearest
    assert av.load_results(results.folder / "ann_ecg").summary.n_beats == row.n_beats


def test_a_bad_file_costs_its_row_and_sinus_rhythm_has_no_atrial_figures(results):
    table = results.table.set_index("record")
    assert table.index.tolist() == ["broken", "sinus", "ann_ecg", "bob_ecg"]
    assert "broken.hea" in table.error["broken"]
    assert (table.error[1:] == "").all()
    assert table.loc["sinus", ["frequency_hz", "f_mean_hz", "f_mean_hz.V1"]].isna().all()


def test_a_killed_worker_costs_one_row(study, tmp_path, processes, monkeypatch):
    start = local._start_process

    def start_and_kill_the_first():
        process = start()
        if len(processes) == 1:
            process.kill()
        return process

    monkeypatch.setattr(local, "_start_process", start_and_kill_the_first)
    table = av.batch([study / "ann", study / "bob"], tmp_path, workers=1).table
    assert table.error.tolist() == [WORKER_DIED, ""]


def test_an_interrupted_batch_leaves_no_worker_and_resumes(study, tmp_path, processes, capsys):
    def interrupt(done, total):
        if (tmp_path / "sinus" / "summary.json").exists():
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        av.batch(study, tmp_path, workers=1, progress=interrupt)
    assert all(process.poll() is not None for process in processes)
    first = (tmp_path / "sinus" / "summary.json").stat()
    assert main(["batch", str(study), "--out", str(tmp_path), "--workers", "1"]) == 0
    assert (tmp_path / "sinus" / "summary.json").stat().st_mtime_ns == first.st_mtime_ns
    printed = capsys.readouterr()
    assert "Analysed 3 of 4" in printed.out
    assert "broken" in printed.err


def test_results_are_kept_only_while_they_hold(tmp_path, monkeypatch):
    monkeypatch.setattr(threads, "_threads", threads._threads)  # a task limits its process: undo that afterwards
    path, summary = write(tmp_path / "a.hea"), tmp_path / "out" / "summary.json"
    asked = {"parameters": av.Parameters(), "read_options": {}, "start_s": None, "end_s": None, "semicolons": False}

    def reruns(**changes):
        asked.update(changes)
        if summary.exists():
            summary.write_text(json.dumps(json.loads(summary.read_text()) | {"old": True}))
        assert "error" not in run_task(Task(path, summary.parent, **asked))
        return "old" not in json.loads(summary.read_text())

    assert [reruns(), reruns()] == [True, False]
    assert [reruns(parameters=av.Parameters().with_values({"profile.beta": 0.11})), reruns()] == [True, False]
    assert [reruns(start_s=1.003, end_s=99), reruns()] == [True, False]
    assert [reruns(semicolons=True), reruns()] == [True, False]
    write(path, seed=1)
    assert reruns()
    (summary.parent / "beats.csv").unlink()
    assert reruns()
    summary.write_text("{}")
    assert reruns()


def test_a_script_needs_no_main_guard(study, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        f"import atrialviewer as av\nprint(av.batch({str(study / 'broken.hea')!r}, 'out').table.error[0])"
    )
    assert "broken.hea" in subprocess.check_output([sys.executable, script], cwd=tmp_path, text=True)


def test_each_recording_is_found_once_and_results_are_not_recordings(study, results):
    assert len(find_recordings([study, *study.iterdir(), results.folder]).recordings) == 4


@given(st.sets(st.from_regex(r"(/(a|A|b|a_b)){0,3}/(a|A|b_a|a_2|cohort\.csv)\.(hea|edf)", fullmatch=True), min_size=1))
def test_names_never_collide(paths):
    names = record_names([Path(path) for path in sorted(paths)])
    assert len({name.casefold() for name in names} - {"cohort.csv"}) == len(paths)


def test_mistakes_are_reported_before_any_work(study, results, tmp_path, processes):
    with pytest.raises(ValueError, match="no recording"):
        av.batch(tmp_path, tmp_path / "out")
    with pytest.raises(OSError, match="is a file"):
        av.batch(study, study / "sinus.hea" / "out")
    results.table.assign(outcome="typed in by hand").to_csv(tmp_path / "cohort.csv", index=False)
    with pytest.raises(OSError, match="would be lost"):
        av.batch(study, tmp_path)
    assert not processes


@pytest.fixture(scope="module")
def cluster():
    dask, distributed = pytest.importorskip("dask"), pytest.importorskip("distributed")
    with dask.config.set({"distributed.scheduler.allowed-failures": 0}), distributed.LocalCluster(
        host="127.0.0.1", n_workers=1, threads_per_worker=1, dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},  # its health pages, which cannot be turned off
    ) as cluster:  # fmt: skip
        yield cluster


def test_a_cluster_gives_the_same_table_though_it_loses_a_worker(study, results, tmp_path, cluster):
    alive = [cluster.workers[0].pid]

    def kill_it_when_busy(done, total):
        if alive and done < total and any(worker.processing for worker in cluster.scheduler.workers.values()):
            os.kill(alive.pop(), signal.SIGTERM)

    cohort = av.batch(study, tmp_path, scheduler=cluster.scheduler_address, progress=kill_it_when_busy)
    assert not alive
    pd.testing.assert_frame_equal(cohort.table, results.table)


def test_an_absent_scheduler_is_named(study, tmp_path):
    dask = pytest.importorskip("dask")
    with socket.socket() as silent, dask.config.set({"distributed.comm.timeouts.connect": "0.3s"}):
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(OSError, match="No Dask scheduler answers"):
            av.batch(study, tmp_path, scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")


def test_fibrillation_that_ends_is_told_from_fibrillation_that_goes_on(data, tmp_path):
    headers = sorted((data / "aftdb").glob("[nt]*.hea"))
    (tmp_path / "outcomes.csv").write_text("record,outcome\n" + "".join(f"{h.stem},{h.stem[0]}\n" for h in headers))
    cohort = av.batch(headers, tmp_path, workers=1).join(tmp_path / "outcomes.csv")
    best = cohort.rank("outcome").iloc[0]
    assert best.correct >= 17
    assert best.p < 0.05
    assert sum(cohort.discriminant(best.x, best.y, "outcome").correct) == best.correct
    assert np.diff(cohort.anova("frequency_hz", "outcome").groups["mean"]) < -1  # it slows before it ends
    cohort.figure(best.x, best.y, "outcome").savefig(tmp_path / "best.svg")
    assert "Leave-one-out" in (tmp_path / "best.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize("mistake", [{"fs": 0}, {"unit": "feet"}, {"start_s": 20, "end_s": 10}, {"start_s": -1}])
def test_a_mistake_that_fits_no_recording_stops_the_batch_before_it_writes(tmp_path, mistake):
    with pytest.raises(ValueError):
        av.batch(tmp_path / "a.hea", tmp_path / "out", **mistake)
    assert not (tmp_path / "out").exists()
