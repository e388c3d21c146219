from datetime import datetime

import numpy as np
import pytest
import wfdb

from atrialviewer import ReadError, read
from atrialviewer.formats import MissingInformation, list_recordings
from tests.formats.samples import FS, MILLIVOLTS, counts, wfdb_record


def record(folder, signal="ecg.dat 16 200/mV 16 0 0 0 0", first="ecg 3 250 1000", names=("I", "II", "V1"), data=None):
    (folder / "ecg.dat").write_bytes(counts().tobytes() if data is None else data)
    (folder / "ecg.hea").write_text("\n".join([first, *(f"{signal} {name}" for name in names)]), encoding="utf-8")
    return folder / "ecg.hea"


@pytest.mark.parametrize("fmt", [8, 16, 24, 32, 61, 80, 160, 212, 310, 311])
def test_every_storage_format_equals_wfdb_in_any_slice(fmt, tmp_path):
    data = np.random.default_rng(fmt).integers(0, 256, 480_000, np.uint8)
    data[3::4] &= 0x3F  # format 311 leaves these bits unused
    path = record(tmp_path, f"ecg.dat {fmt} 100(7)/mV 12 0 5 0 0", "ecg 3 250 39999", data=data.tobytes())
    expected = wfdb.rdrecord(str(tmp_path / "ecg")).p_signal
    recording = read(path)
    for start, stop in [(0, 39999), (1, 2), (16383, 16390), (33001, 39999)]:
        np.testing.assert_allclose(recording.samples(start, stop), expected[start:stop])


@pytest.mark.parametrize(
    "gain",
    ["0.2/µV", "0.2/μV", "0.2/uV", "200/mv", "200000/V", "200", "2e2(0)/mV", "200,0/mV", "200.0(0.0)/millivolts"],
)
def test_spellings_of_the_unit(gain, tmp_path):
    np.testing.assert_allclose(read(record(tmp_path, f"ecg.dat 16 {gain} 16 0 0 0 0")).samples(), MILLIVOLTS)


def test_gain_zero_is_uncalibrated(tmp_path):
    recording = read(record(tmp_path, "ecg.dat 16 0 16 0 0 0 0"))
    assert not recording.calibrated
    assert "not calibrated" in recording.warnings[0]


def test_leads_scaled_to_one_range_are_uncalibrated(tmp_path):
    lines = [f"ecg.dat 16 {np.ptp(lead)}/mV 0 0 0 0 0 v{n + 1}" for n, lead in enumerate(counts().T)]
    (path := record(tmp_path)).write_text("\n".join(["ecg 3 250 1000", *lines]))
    recording = read(path)
    assert not recording.calibrated
    assert "same range" in recording.warnings[0]


def test_only_the_real_database_that_was_scaled_is_uncalibrated(data):
    databases = dict(line.split("\t")[:2] for line in (data / "resting/labels.tsv").read_text().splitlines())
    for path in list_recordings(data / "resting"):
        assert read(path).calibrated == (databases[path.stem] != "ludb"), path.name


@pytest.mark.parametrize(
    "first", ["ecg 3 250", "ecg 3 250 0", "é.c-g 3 250.0/1000(2) 1000", "# note\n\necg 3 250 1000"]
)
def test_spellings_of_the_record_line(first, tmp_path):
    recording = read(record(tmp_path, first=first))
    assert recording.fs == FS
    np.testing.assert_allclose(recording.samples(990), MILLIVOLTS[990:])


def test_a_missing_rate_is_asked_for(tmp_path):
    with pytest.raises(MissingInformation, match="--fs"):
        read(record(tmp_path, first="ecg 3"))


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("5:06:07 04/03/2021", datetime(2021, 3, 4, 5, 6, 7)),
        ("04-Mar-2021 05:06:07", datetime(2021, 3, 4, 5, 6, 7)),
        ("6:07.5", datetime(1, 1, 1, 0, 6, 7, 500_000)),
        ("5:06:07 0/0/0", datetime(1, 1, 1, 5, 6, 7)),
        ("0:0:0", None),
        ("25:61:00", None),
    ],
)
def test_start_times(text, start, tmp_path):
    assert read(record(tmp_path, first=f"ecg 3 250 1000 {text}")).start_time == start


def test_a_huge_length_gives_what_is_there(tmp_path):
    recording = read(record(tmp_path, first=f"ecg 3 250 {10**15}"))
    assert recording.n_samples == 1000
    assert "cut off" in recording.warnings[0]


@pytest.mark.parametrize("name", ["ECG.DAT", "C:\\data\\ecg.dat", "../other/ecg.dat", "old-name.dat"])
def test_the_signal_file_is_looked_for_beside_the_header_only(name, tmp_path):
    for folder in ("own", "other"):
        (tmp_path / folder).mkdir()
    (tmp_path / "other/ecg.dat").write_bytes(bytes(6000))
    recording = read(record(tmp_path / "own", f"{name} 16 200 16 0 0 0 0"))
    np.testing.assert_allclose(recording.samples(), MILLIVOLTS)
    assert bool(recording.warnings) == (name == "old-name.dat")


def test_a_link_out_of_the_folder_is_not_followed(tmp_path):
    (folder := tmp_path / "own").mkdir()
    path = record(folder)
    (folder / "ecg.dat").rename(tmp_path / "outside.dat")
    with pytest.raises(ReadError, match=r"ecg\.dat is not in the same folder"):
        read(path)
    (folder / "ecg.dat").symlink_to(tmp_path / "outside.dat")
    with pytest.raises(ReadError, match="link to another folder"):
        read(path)


def test_invalid_samples_are_nan_and_skew_is_undone(tmp_path):
    values = counts()
    values[5, 0] = -32768
    path = record(tmp_path, data=values.tobytes())
    path.write_text(path.read_text().replace("16 200/mV 16 0 0 0 0 V1", "16:3 200/mV 16 0 0 0 0 V1"))
    expected = MILLIVOLTS.copy()
    expected[5, 0] = np.nan
    expected[:, 2] = [*MILLIVOLTS[3:, 2], np.nan, np.nan, np.nan]
    np.testing.assert_allclose(read(path).samples(), expected)


def test_several_samples_a_frame_and_other_signals(tmp_path):
    lead = counts()[:, 0]
    (tmp_path / "r.dat").write_bytes(np.column_stack([lead.reshape(-1, 4), np.ones((250, 3), "<i2")]).tobytes())
    signals = [("16x4 200", "MCL1"), ("16 20/mmHg", "line"), ("16 200", "RESP"), ("16 200", "II")]
    (tmp_path / "r.hea").write_text("r 4 62.5 250\n" + "".join(f"r.dat {a} 16 0 0 0 0 {b}\n" for a, b in signals))
    recording = read(tmp_path / "r.dat")
    assert (recording.fs, recording.leads, recording.path.name) == (FS, ("MCL1", "II"), "r.hea")
    assert recording.warnings == ("Leads with a lower sampling rate are resampled to 250 Hz: II.",)
    np.testing.assert_allclose(recording.samples()[:, 1], 1 / 200)
    np.testing.assert_allclose(recording.samples(3, 998)[:, 0], MILLIVOLTS[3:998, 0])


def test_segments_with_a_gap_and_changing_leads(tmp_path):
    wfdb_record(tmp_path, name="a")
    (tmp_path / "b.dat").write_bytes(counts()[:, 2].tobytes())
    (tmp_path / "b.hea").write_text("b 1 250 1000\nb.dat 16 0.2/uV 16 0 0 0 0 V1\n")
    (tmp_path / "layout.hea").write_text("layout 2 250 0\n~ 0 200/mV 16 0 0 0 0 V1\n~ 0 200/mV 16 0 0 0 0 II\n")
    (path := tmp_path / "all.hea").write_text("all/4 2 250 2500\nlayout 0\na 1000\n~ 500\nb 1000\n")
    expected = np.full((2500, 3), np.nan)
    expected[:1000], expected[1500:, 0] = MILLIVOLTS[:, ::-1], MILLIVOLTS[:, 2]
    recording = read(path)
    assert recording.leads == ("V1", "II", "I")
    for start, stop in [(0, 2500), (999, 1501), (1100, 1200)]:
        np.testing.assert_allclose(recording.samples(start, stop), expected[start:stop])
    assert [file.name for file in recording.files] == ["all.hea", "layout.hea", "a.hea", "a.dat", "b.hea", "b.dat"]
    assert list_recordings(tmp_path) == [path]


def test_annotations(tmp_path):
    path = wfdb_record(tmp_path)
    notes = ["## a comment", "(AFIB\0", "", "", ""]
    ticks = np.array([0, 50, 200, 1200, 9000])
    wfdb.wrann("ecg", "atr", ticks, ['"', "+", "N", "V", "N"], aux_note=notes, fs=2 * FS, write_dir=str(tmp_path))
    wfdb.wrann("ecg", "qrs", np.array([7]), ["N"], write_dir=str(tmp_path))
    marks = [(mark.time_s, mark.text, mark.is_beat) for mark in read(path).annotations]
    assert marks == [(0.1, "(AFIB", False), (0.4, "N", True), (2.4, "V", True)]
    assert read(tmp_path / "ecg.atr").path == path
    assert list_recordings(tmp_path) == [path]


def test_rhythm_notes_and_beats_from_two_files(tmp_path):
    path = wfdb_record(tmp_path)
    wfdb.wrann("ecg", "atr", np.array([25]), ["+"], aux_note=["(AFL"], write_dir=str(tmp_path))
    wfdb.wrann("ecg", "ecg", np.array([5, 100]), ["N", "N"], write_dir=str(tmp_path))
    assert [mark.text for mark in read(path).annotations] == ["N", "(AFL", "N"]


def test_broken_annotations_cost_only_themselves(tmp_path):
    path = wfdb_record(tmp_path)
    (tmp_path / "ecg.atr").write_bytes(b"not annotations")
    recording = read(path)
    assert recording.annotations == ()
    assert "ecg.atr cannot be read" in recording.warnings[0]


def test_one_signal_file_never_stands_in_for_another(tmp_path):
    (path := record(tmp_path)).write_text("ecg 2 250\necg.dat 16 200 16 0 0 0 0 I\necg_2.dat 16 200 16 0 0 0 0 II\n")
    with pytest.raises(ReadError, match=r"ecg_2\.dat is not in the same folder"):
        read(path)


def test_an_overlong_record_of_differences_is_refused_before_it_is_summed(tmp_path, monkeypatch):
    (tmp_path / "long.hea").write_text("long 1 1\nlong.dat 8 200\n")
    (tmp_path / "long.dat").write_bytes(bytes(101 * 86400))
    monkeypatch.setattr("atrialviewer.formats.disk.SlicedFile.read", lambda *_: pytest.fail("it was read"))
    with pytest.raises(ReadError, match="days of signal"):
        read(tmp_path / "long.hea")


def test_annotations_are_those_that_the_wfdb_package_wrote(tmp_path):
    path = wfdb_record(tmp_path, values=counts(200_000))
    symbols = list('NLRaVFJASEj/Q~|sT*D"=pB^t+u?![]en@xf()r')
    ticks = np.cumsum(np.resize([7, 1023, 1024, 70_000, *[300] * 20], len(symbols)))
    numbers = np.arange(len(symbols)) % 3
    wfdb.wrann("ecg", "atr", ticks, symbols, subtype=numbers, chan=numbers, num=numbers, write_dir=str(tmp_path))
    recording = read(path)
    assert [(round(mark.time_s * recording.fs), mark.text) for mark in recording.annotations] == list(
        zip(ticks, symbols, strict=True)
    )
