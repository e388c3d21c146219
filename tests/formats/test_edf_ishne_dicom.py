import numpy as np
import pydicom
import pytest

from atrialviewer import ReadError, read
from atrialviewer.formats import MissingInformation, list_recordings
from atrialviewer.recording import Annotation
from tests.formats.samples import LEADS, MILLIVOLTS, counts, dicom, edf, ishne


def patched(path, *pairs):
    data = path.read_bytes()
    for old, new in pairs:
        assert old in data
        data = data.replace(old, new)
    path.write_bytes(data)
    return path


@pytest.mark.parametrize(
    "change",
    [(b"uV  ", b"\xb5V  "), (b"uV  ", "µV ".encode()), (b"8       0.5", b"-1      0,5"), (b"05.06.07", b"05:06:07")],
)
def test_edf_headers_as_devices_write_them(change, tmp_path):
    recording = read(patched(edf(tmp_path), change))
    assert (recording.warnings, recording.start_time.second) == ((), 7)
    np.testing.assert_allclose(recording.samples(), MILLIVOLTS, atol=1e-9)


def test_edf_without_a_unit_asks(tmp_path):
    path = patched(edf(tmp_path), (b"uV  ", b"    "))
    with pytest.raises(MissingInformation) as raised:
        read(path)
    assert (raised.value.missing, raised.value.proposals["unit"]) == (("unit",), "uV")


def test_edf_annotations(tmp_path):
    recording = read(edf(tmp_path, annotations=[(0.4, None, "QRS"), (1.5, 0.5, "Übelkeit <b>")]))
    assert recording.annotations == (Annotation(0.4, "QRS", True), Annotation(1.5, "Übelkeit <b>", False, 0.5))


def test_edf_gaps_stay_gaps(tmp_path):
    path = patched(edf(tmp_path), (b"EDF+C", b"EDF+D"), (b"+3\x14", b"+9\x14"), (b"+3.5\x14", b"+9.5\x14"))
    recording = read(path)
    expected = np.vstack([MILLIVOLTS[:750], np.full((1500, 3), np.nan), MILLIVOLTS[750:]])
    for start, stop in [(0, 2500), (700, 800), (900, 950), (2249, 2300)]:
        np.testing.assert_allclose(recording.samples(start, stop), expected[start:stop], atol=1e-9)
    assert "a gap of 6 s" in recording.warnings[0]
    with pytest.raises(ReadError, match="overlap"):
        read(patched(path, (b"+9.5\x14", b"+1.5\x14")))


def test_edf_takes_only_the_ecg_of_a_sleep_study(tmp_path):
    others = [("C3-A2", "uV", 500), ("EOG left", "uV", 250), ("SpO2", "%", 2), ("Tib R", "uV", 250)]
    assert read(edf(tmp_path, others=others)).leads == LEADS


def test_edf_lead_of_a_lower_rate_is_resampled_and_another_signal_is_named(tmp_path):
    recording = read(edf(tmp_path, others=[("ECG V5", "uV", 100), ("CM5", "uV", 250), ("Aux", "uV", 100)]))
    assert recording.leads == (*LEADS, "V5", "CM5")
    assert "Aux is left out" in recording.warnings[0] and "resampled to 250 Hz: ECG V5" in recording.warnings[1]
    exact_uv = np.sin(np.arange(1000) * 100 / 250)
    np.testing.assert_allclose(1000 * recording.samples(20, 980)[:, 3], exact_uv[20:980], atol=0.01)
    np.testing.assert_allclose(recording.samples(333, 401), recording.samples()[333:401], atol=1e-15)


@pytest.mark.parametrize(("declared", "warns"), [(3000, False), (2**31 - 1, True), (0, True)])
def test_ishne_length_comes_from_the_file(declared, warns, tmp_path):
    recording = read(ishne(tmp_path, declared))
    assert (recording.n_samples, bool(recording.warnings)) == (1000, warns)


def test_ishne_lead_fault_is_missing(tmp_path):
    values = counts()
    values[10:20, 1] = -32768
    np.testing.assert_array_equal(np.isnan(read(ishne(tmp_path, values=values)).samples()), values == -32768)


def test_dicom_baseline_is_added_after_scaling(tmp_path):
    recording = read(dicom(tmp_path, unit="mV", sensitivity=0.005, baseline=0.25))
    np.testing.assert_allclose(recording.samples(), MILLIVOLTS + 0.25)


def test_dicom_pressure_is_left_out(tmp_path):
    assert read(dicom(tmp_path, extra_channel=("G-DB22", "Aorta", "mm[Hg]"))).leads == LEADS


def test_dicom_that_is_no_ecg(tmp_path):
    dataset = pydicom.dcmread(path := dicom(tmp_path))
    del dataset.WaveformSequence
    dataset.SOPClassUID = dataset.file_meta.MediaStorageSOPClassUID = "1.2.840.10008.5.1.4.1.1.104.1"
    dataset.save_as(path)
    assert list_recordings(tmp_path) == []
    with pytest.raises(ReadError, match="no ECG rhythm"):
        read(path)
