import codecs
import csv
import json
import subprocess
import sys
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import atrialviewer as av
from atrialviewer.export.csv_tables import TABLES, table, write_csv
from atrialviewer.export.results import summary_document
from atrialviewer.files import WriteError


def strict(path):
    return json.loads(path.read_text(), parse_constant=pytest.fail)


@pytest.mark.parametrize(("semicolons", "dialect"), [(False, {}), (True, {"sep": ";", "decimal": ","})])
def test_tables_open_in_pandas_with_the_same_numbers(analysis, tmp_path, semicolons, dialect):
    av.save_results(analysis, tmp_path, semicolons=semicolons)
    trend, beats, episodes, leads = (pd.read_csv(tmp_path / f"{name}.csv", **dialect) for name in TABLES)
    np.testing.assert_allclose(trend.frequency_hz, analysis.trend.frequency_hz, rtol=1e-6)
    assert trend.valid.dtype == bool
    assert list(trend.valid) == list(analysis.trend.valid)
    assert set(trend.reason[trend.time_s.between(14.5, 16.5)]) == {"excluded"}
    np.testing.assert_allclose(beats.rr_s, [np.nan, *np.diff(analysis.beats.time_s)], rtol=1e-9)
    assert list(episodes.rhythm) == [episode.rhythm for episode in analysis.episodes]
    assert list(leads.lead) == ["V1", "V2", "V3"]
    assert leads.f_mean_hz[0] == pytest.approx(analysis.adaptive_features["V1"].f_mean_hz)


@given(st.text(st.characters(codec="utf-8", exclude_characters="\0")), st.booleans())
def test_text_stays_text(tmp_path_factory, text, semicolons):
    path = tmp_path_factory.getbasetemp() / "text.csv"
    texts = [text, "=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1"]
    write_csv(path, {"=name": texts, "number": [-1.5] * 6}, semicolons=semicolons)
    with path.open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file, delimiter=";" if semicolons else ",")
    assert header == ["'=name", "number"]
    assert rows[0][0] in (text, "'" + text)
    assert rows[1:] == [["'" + formula, "-1,5" if semicolons else "-1.5"] for formula in texts[1:]]


def test_the_summary_has_its_fields_at_the_top_level(analysis, tmp_path):
    av.save_results(analysis, tmp_path)
    document = strict(tmp_path / "summary.json")
    assert {field.name for field in fields(analysis.summary)} <= set(document)
    assert document["frequency_hz"] == analysis.summary.frequency_hz
    assert document["pattern"]["nearest"] == analysis.pattern().nearest
    assert document["adaptive_features"]["V2"]["e_mean_uv"] == analysis.adaptive_features["V2"].e_mean_uv
    assert av.Parameters().with_values(document["parameters"]) == analysis.parameters
    assert document["edits"]["excluded_s"] == [[14, 17]]


def test_a_flat_line_gives_nulls_and_empty_tables(tmp_path):
    av.save_results(av.analyze(av.Recording.from_array(np.zeros(2000), 200, ["II"])), tmp_path)
    document = strict(tmp_path / "summary.json")
    assert (document["finding"], document["frequency_hz"], document["pattern"]) == ("not assessed", None, None)
    assert pd.read_csv(tmp_path / "beats.csv").shape == (0, 5)
    assert av.load_results(tmp_path).episodes == ()


def test_an_uncalibrated_recording_gives_no_microvolts(analysis):
    uncalibrated = replace(analysis, recording=replace(analysis.recording, calibrated=False))
    document = summary_document(uncalibrated)
    assert document["amplitude_uv"] is document["adaptive_features"]["V1"]["e_mean_uv"] is None
    assert document["frequency_hz"] == analysis.summary.frequency_hz
    assert set(table(uncalibrated, "trend")["amplitude_uv"]) == {None}


def test_what_was_wrong_with_the_file_stays_with_its_results(analysis, record, tmp_path):
    signal_file = record.with_suffix(".dat")
    signal_file.write_bytes(signal_file.read_bytes()[:-600])
    av.save_results(replace(analysis, recording=av.read(record)), tmp_path / "out")
    assert "cut off" in strict(tmp_path / "out" / "summary.json")["warnings"][-1]
    record.unlink()
    assert "cut off" in av.load_results(tmp_path / "out").recording.warnings[0]


def test_a_tilde_is_the_home_folder_in_every_path(analysis, record, tmp_path, monkeypatch):
    monkeypatch.chdir(record.parent)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    av.save_results(replace(analysis, recording=av.read("~/ecg/demo.hea")), "~/out")
    av.save_residual(analysis, "~/out/r.edf")
    av.figure(analysis, "profile").savefig("~/out/f.svg")
    assert av.load_results("~/out").recording.path == record
    assert {"r.edf", "f.svg", "summary.json"} <= {path.name for path in (tmp_path / "out").iterdir()}
    assert not Path("~").exists()


def test_results_never_replace_the_recording(analysis, tmp_path):
    np.savetxt(tmp_path / "trend.csv", analysis.recording.samples(), delimiter=",")
    before = (tmp_path / "trend.csv").read_bytes()
    recording = av.read(tmp_path / "trend.csv", fs=200, unit="mV", leads=analysis.recording.leads)
    with pytest.raises(WriteError, match="the recording itself"):
        av.save_results(replace(analysis, recording=recording), tmp_path)
    assert (tmp_path / "trend.csv").read_bytes() == before


def test_a_patient_is_named_in_no_export(tmp_path, analysis):
    import edfio

    signals = [
        edfio.EdfSignal(lead, 200, label=name, physical_dimension="mV")
        for name, lead in zip(analysis.recording.leads, analysis.recording.samples().T, strict=True)
    ]
    patient = edfio.Patient(code="ID4711X", name="SURNAME_GIVEN", birthdate=pd.Timestamp("1931-05-02").date())
    edfio.Edf(signals, patient=patient, annotations=[edfio.EdfAnnotation(1, None, "SURNAME")]).write(tmp_path / "a.edf")
    named, out = replace(analysis, recording=av.read(tmp_path / "a.edf")), tmp_path / "out"
    av.save_results(named, out)
    av.figure(named, "report").savefig(out / "report.svg", dpi=50)
    for name in ("residual.edf", "residual.hea"):
        av.save_residual(named, out / name)
    for path in out.iterdir():
        assert not any(secret in path.read_bytes() for secret in (b"ID4711X", b"SURNAME", b"MAY-1931", b"1931-05"))


_ON_A_FULL_DISK = """
import resource, signal, sys
import atrialviewer as av

analysis = av.load_results(sys.argv[1])
analysis.adaptive_features, analysis.pattern(), analysis.residual.samples()
figure = av.figure(analysis, "spectrogram")
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (8000, 8000))
for write in (
    lambda: av.save_results(analysis, sys.argv[1]),
    lambda: av.save_residual(analysis, sys.argv[1] + "/residual.hea"),
    lambda: figure.savefig(sys.argv[1] + "/figure.pdf"),
):
    try:
        write()
    except OSError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_full_disk_leaves_the_old_files_whole_and_says_why(analysis, tmp_path):
    av.save_results(analysis, tmp_path, semicolons=True)
    for name in ("residual.hea", "residual.dat", "figure.pdf"):
        (tmp_path / name).write_text("# atrialviewer 0.1 old")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    run = subprocess.run([sys.executable, "-c", _ON_A_FULL_DISK, tmp_path], capture_output=True, text=True)
    assert (run.returncode, run.stderr, run.stdout.count("no room for it on the disk")) == (0, "", 3)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_every_column_and_key_is_documented(analysis):
    manual = (Path(__file__).parents[2] / "docs" / "outputs.md").read_text(encoding="utf-8")
    document = summary_document(analysis)
    names = {*document, *document["pattern"], *document["input"], *document["edits"]}
    names |= {column for name in TABLES for column in table(analysis, name)}
    names |= {field.name for field in fields(analysis)} - {"recording"}
    assert {name for name in names if f"`{name}`" not in manual} == set()


@pytest.mark.parametrize("kind", [list, np.array, iter])
@pytest.mark.parametrize("name", ["Muller", "Müller"])
def test_only_a_table_that_needs_it_has_a_byte_order_mark(tmp_path, kind, name):
    write_csv(tmp_path / "table.csv", {"number": np.arange(2), "name": kind(["Smith", name])})
    mark = b"" if name.isascii() else codecs.BOM_UTF8
    assert (tmp_path / "table.csv").read_bytes() == mark + f"number,name\r\n0,Smith\r\n1,{name}\r\n".encode()
