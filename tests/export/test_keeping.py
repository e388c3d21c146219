"""No result vouches for other data than it came from, and no failure leaves less than there was."""

import errno
import json
import os
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import wfdb

import atrialviewer as av
from atrialviewer.analysis.running import threads
from atrialviewer.cli import main
from atrialviewer.cohort.task import run_task
from atrialviewer.export import script
from atrialviewer.export.session import MissingRecording, Session, load_session, save_session
from atrialviewer.export.signals import save_signals
from atrialviewer.recording import Annotation

FROM_FILE = av.Parameters().with_values({"beats.source": "file"})


@pytest.fixture(autouse=True)
def batches_in_this_process(monkeypatch):
    def run(tasks, workers):
        yield from ({index: run_task(task)} for index, task in enumerate(tasks))

    monkeypatch.setattr(threads, "_threads", threads._threads)
    monkeypatch.setattr("atrialviewer.cohort.batch.run_locally", run)


def write(path, kind="af"):
    recording = av.simulate(kind, duration_s=12, fs=200)
    two = av.Recording.from_array(recording.samples()[:, [1, 6]], 200, ["II", "V1"])
    if path.suffix == ".csv":
        np.savetxt(path, two.samples(), "%.3f", ",", header="Sample rate: 200 Hz\nII (mV),V1 (mV)", comments="")
    else:
        save_signals(two, path, "simulated")
    return path


def annotate(header, step):
    ticks = np.arange(100, 2300, step)
    wfdb.wrann(header.stem, "atr", ticks, ["N"] * len(ticks), write_dir=str(header.parent))
    return len(ticks)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.parametrize("name", ["ecg.csv", "ecg.edf"])
def test_a_session_vouches_for_the_file_as_it_was_opened(name, is_large, tmp_path, monkeypatch):
    if is_large:
        monkeypatch.setattr("atrialviewer.formats.checksums.AT_ONCE_BYTES", 0)
    path = write(tmp_path / name)
    original = shutil.copy(path, tmp_path / "original")
    analysis = av.analyze(av.read(path))
    write(path, "sinus")
    save_session(Session.of(analysis), tmp_path / "a.avsession")
    with pytest.raises(MissingRecording, match="contents differ"):
        load_session(tmp_path / "a.avsession")
    assert load_session(tmp_path / "a.avsession", original).analysis.summary.n_beats == analysis.summary.n_beats


def test_a_batch_follows_the_annotated_beats_only_where_it_uses_them(tmp_path):
    header = write(tmp_path / "a.hea")
    for step in (150, 190):
        count = annotate(header, step)
        assert av.batch(header, tmp_path / "out", FROM_FILE).table.n_beats[0] == count
    av.batch(header, tmp_path / "out")
    summary = tmp_path / "out/a/summary.json"
    earlier = json.loads(summary.read_text())
    del earlier["input"]["beats_checksum"]  # as the first release wrote it
    summary.write_text(json.dumps(earlier))
    annotate(header, 170)
    av.batch(header, tmp_path / "out")
    assert json.loads(summary.read_text()) == earlier


def test_a_session_keeps_its_notes_but_not_its_results_when_the_beats_change(tmp_path):
    annotate(header := write(tmp_path / "a.hea"), 150)
    path = tmp_path / "s.avsession"
    analysis, notes = av.analyze(av.read(header), FROM_FILE), (Annotation(1, "mine"),)
    save_session(Session(analysis.recording, FROM_FILE, notes=notes, analysis=analysis), path)
    assert load_session(path).analysis is not None
    annotate(header, 190)
    session = load_session(path)
    assert (session.analysis, session.notes) == (None, notes)
    assert "annotated beats" in session.recording.warnings[-1]
    assert av.load_results(path).summary.n_beats == analysis.summary.n_beats


@pytest.mark.parametrize("held", ["trend.csv", "leads.csv", "summary.json"])
def test_one_file_that_cannot_be_replaced_leaves_all_as_they_were(held, analysis, tmp_path, monkeypatch):
    av.save_results(analysis, tmp_path, semicolons=True)
    (tmp_path / "beats.csv").unlink()
    before, move = contents(tmp_path), Path.replace

    def refuse_one(source, target):
        if tmp_path / held in (source, target):
            raise PermissionError(errno.EACCES, "Permission denied")
        return move(source, target)

    monkeypatch.setattr(Path, "replace", refuse_one)
    with pytest.raises(OSError, match=f"{held}.*another program"):
        av.save_results(analysis, tmp_path)
    assert contents(tmp_path) == before


def test_a_mixture_that_cannot_be_undone_is_called_that_and_is_not_resumed(tmp_path, monkeypatch):
    header, out = write(tmp_path / "a.hea"), tmp_path / "out"
    av.batch(header, out)
    before, move, allowed = (out / "a/trend.csv").read_bytes(), Path.replace, [True]

    def allow_one(source, target):
        if not allowed:
            raise PermissionError(errno.EACCES, "Permission denied")
        allowed.pop()
        return move(source, target)

    other = av.analyze(av.read(header), av.Parameters.preset("paper"))
    with monkeypatch.context() as patch, pytest.raises(OSError, match="both old and new"):
        patch.setattr(Path, "replace", allow_one)
        av.save_results(other, out / "a")
    av.batch(header, out)
    assert (out / "a/trend.csv").read_bytes() == before
    assert not list(out.glob("a/.*"))


def test_a_full_disk_stops_a_batch_and_leaves_its_table(tmp_path, monkeypatch):
    def no_room(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    header = write(tmp_path / "a.hea")
    av.batch(header, tmp_path / "out")
    before = (tmp_path / "out/cohort.csv").read_bytes()
    monkeypatch.setattr("atrialviewer.export.results.write_session", no_room)
    with pytest.raises(OSError, match=r"no room.*resume"):
        av.batch(header, tmp_path / "out", end_s=11)
    assert (tmp_path / "out/cohort.csv").read_bytes() == before


@pytest.mark.parametrize("is_of_first_release", [False, True])
def test_a_moved_study_finds_its_recordings(is_of_first_release, tmp_path):
    write(tmp_path / "study/ecg/a.hea")
    (tmp_path / "study/ecg/broken.hea").write_text("?")
    av.batch(tmp_path / "study/ecg", tmp_path / "study/out")
    moved = (tmp_path / "study").rename(tmp_path / "moved")
    if is_of_first_release:
        table = pd.read_csv(moved / "out/cohort.csv")
        table.drop(columns="relative_path", errors="ignore").to_csv(moved / "out/cohort.csv", index=False)
    found, broken = av.Cohort.load(moved / "out").table.path
    assert found == str(moved / "ecg/a.hea")
    assert broken == str((tmp_path / "study" if is_of_first_release else moved) / "ecg/broken.hea")


def test_a_batch_names_what_it_passes_over(tmp_path, capsys):
    annotate(write(tmp_path / "a.hea"), 150)
    (tmp_path / "more").mkdir()
    (tmp_path / "more/scan.pdf").write_bytes(b"%PDF-1.4")
    for _ in range(2):  # its own results are not worth a line
        assert main(["batch", str(tmp_path), "--out", str(tmp_path / "out")]) == 0
        assert "scan.pdf. It holds no ECG" in capsys.readouterr().err
        assert pd.read_csv(tmp_path / "out/passed_over.csv").path.tolist() == [str(tmp_path / "more/scan.pdf")]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have no such names")
def test_a_name_that_is_not_utf8(tmp_path):
    path = write(tmp_path / "a.csv").rename(tmp_path / os.fsdecode(b"M\xfcller.csv"))
    assert main(["figure", str(path), "--view", "report", "--out", str(tmp_path / "report.pdf")]) == 0
    assert av.batch(path, tmp_path / "out").table.record[0] == "Müller"
    assert av.load_results(tmp_path / "out/Müller").residual.n_samples


@pytest.mark.parametrize(
    ("word", "quoted"),
    [
        (r"C:\R&D\a.hea", r'"C:\R&D\a.hea"'),
        ("a<b", '"a<b"'),
        ("a>b|c^", '"a>b|c^"'),
        ("I,II", '"I,II"'),
        ("C:\\a b\\", '"C:\\a b\\\\"'),
        ('5" &', '"5"" &"'),
        ("profile.beta=0.1", "profile.beta=0.1"),
    ],
)
def test_windows_shells_get_each_word_whole(word, quoted):
    assert script.windows_command(["atrialviewer", word]) == f"atrialviewer {quoted}"


def test_a_gain_reaches_sessions_batches_and_commands(tmp_path):
    counts = np.round(av.read(write(tmp_path / "a.csv")).samples() * 200)
    np.savetxt(path := tmp_path / "counts.csv", counts, "%d", ",")
    flags = ["--fs", "200", "--gain", "0.005", "--leads", "II,V1"]
    assert main(["batch", str(path), "--out", str(tmp_path / "out"), *flags]) == 0
    recording = load_session(tmp_path / "out/counts/analysis.h5").recording
    np.testing.assert_allclose(recording.samples(), counts * 0.005)
    assert (recording.calibrated, recording.warnings) == (True, ())
    assert "--gain 0.005" in script.as_command(recording, av.Parameters(), av.Edits())


@pytest.mark.parametrize("leads", [("V1",), ("first", "second")])
def test_stored_results_keep_the_leads_that_an_earlier_reader_gave(leads, tmp_path):
    whole = av.read(write(tmp_path / "a.edf"))
    earlier = replace(whole, leads=leads, source=lambda start, stop: whole.samples(start, stop)[:, -len(leads) :])
    av.save_results(av.analyze(earlier), tmp_path / "out")
    session = load_session(tmp_path / "out/analysis.h5")
    assert (session.recording.leads, session.analysis.residual.leads) == (leads, leads)
    np.testing.assert_array_equal(session.recording.samples(), earlier.samples())
