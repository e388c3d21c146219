from dataclasses import replace

import edfio
import numpy as np
import pytest
import wfdb
from hypothesis import given
from hypothesis import strategies as st

import atrialviewer as av
from atrialviewer.export.signals import save_signals
from atrialviewer.files import WriteError


@given(st.sampled_from([50, 128, 257, 499.348, 1000]), st.integers(1, 9000), st.sampled_from([0.01, 1, 700]))
def test_other_readers_get_the_samples_back(tmp_path_factory, fs, n_samples, scale_mv):
    folder = tmp_path_factory.getbasetemp()
    millivolts = scale_mv * np.random.default_rng(n_samples).uniform(-1, 1, (n_samples, 2))
    millivolts[n_samples // 2, 1] = np.nan
    recording = av.Recording.from_array(millivolts, fs, ["ECG 1", "V1"])
    half_step_mv = max(scale_mv, 1) / 32000

    save_signals(recording, folder / "a.hea", "test")
    record = wfdb.rdrecord(folder / "a")
    assert (record.fs, record.sig_name, record.units) == (fs, ["ECG 1", "V1"], ["mV", "mV"])
    np.testing.assert_allclose(record.p_signal, millivolts, atol=half_step_mv)
    digital = wfdb.rdrecord(folder / "a", physical=False)
    assert np.array_equal(np.mod(digital.checksum, 2**16), digital.calc_checksum())

    save_signals(recording, folder / "a.edf", "test")
    edf = edfio.read_edf(folder / "a.edf", lazy_load_data=False)
    assert edf.labels == ("ECG 1", "V1")
    assert edf.signals[0].sampling_frequency == pytest.approx(fs, rel=1e-6)
    samples = np.column_stack([signal.data for signal in edf.signals])
    np.testing.assert_allclose(samples[:n_samples], np.nan_to_num(millivolts), atol=half_step_mv)


def test_a_long_recording_is_read_once_and_by_the_slice(tmp_path):
    asked = []

    def source(start, stop):
        asked.append(stop - start)
        return np.zeros((stop - start, 1))

    save_signals(av.Recording(100.0, ("II",), 360_000, source), tmp_path / "a.edf", "test")
    assert (sum(asked), max(asked)) == (360_000, 6000)


def test_the_residual_of_a_span_is_that_span(analysis, tmp_path):
    part = av.analyze(analysis.recording, start_s=4, end_s=20)
    av.save_residual(part, tmp_path / "r.hea")
    np.testing.assert_allclose(av.read(tmp_path / "r.hea").samples(), part.residual.samples(800, 4000), atol=1e-4)
    assert "from 4.000 s" in (tmp_path / "r.hea").read_text()


@pytest.mark.parametrize("suffix", [".hea", ".edf"])
def test_an_uncalibrated_recording_does_not_come_back_in_millivolts(analysis, tmp_path, suffix):
    save_signals(replace(analysis.recording, calibrated=False), tmp_path / f"a{suffix}", "test")
    assert b"mV" not in (tmp_path / f"a{suffix}").read_bytes()[:1024]


def test_the_residual_never_replaces_the_recording(analysis, record):
    with pytest.raises(WriteError, match="the recording itself"):
        av.save_residual(replace(analysis, recording=av.read(record)), record)


@pytest.mark.parametrize(("name", "message"), [("a.txt", "End its name"), ("a b.hea", "WFDB cannot name")])
def test_a_name_that_cannot_be_read_back_is_refused(analysis, tmp_path, name, message):
    with pytest.raises(ValueError, match=message):
        av.save_residual(analysis, tmp_path / name)


@pytest.mark.parametrize(("name", "taken"), [("a.hea", "a.hea"), ("a.hea", "a.dat"), ("a.edf", "a.edf")])
def test_no_recording_from_elsewhere_is_replaced(analysis, tmp_path, name, taken):
    (tmp_path / taken).write_text("a patient")
    with pytest.raises(WriteError, match=f"{taken}: a recording from elsewhere"):
        save_signals(analysis.recording, tmp_path / name, "test")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {taken: "a patient"}
