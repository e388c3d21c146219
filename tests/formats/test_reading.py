import pickle
import subprocess
import sys

import h5py
import numpy as np
import pytest

from atrialviewer import ReadError, Recording, read
from atrialviewer.formats import MissingInformation, limits, list_folder, list_recordings
from atrialviewer.formats.channels import lead_names, may_be_ecg
from atrialviewer.formats.contents import Channel
from atrialviewer.formats.voltages import likely_leads
from tests.formats import samples
from tests.formats.samples import FS, LEADS, MILLIVOLTS


@pytest.fixture
def bare(tmp_path):
    np.savetxt(path := tmp_path / "bare.txt", MILLIVOLTS * 1000)
    return path


def test_the_message_names_just_the_missing_flags(bare):
    with pytest.raises(MissingInformation) as raised:
        read(bare, fs=FS, leads=["I"])
    error = pickle.loads(pickle.dumps(raised.value))
    assert error.missing == ("unit", "leads")
    assert error.proposals == {"array": None, "fs": FS, "unit": "uV", "leads": ["ECG 1", "ECG 2", "ECG 3"]}
    assert str(error) == (
        "bare.txt does not say its unit or its lead names. "
        "Give --unit mV|uV|V and --leads A,B,... (one name a column; it has 3)."
    )


def test_options_are_kept_for_reopening(bare):
    recording = read(bare, FS, "µV", "i, -, v1")
    again = read(recording.path, **recording.read_options)
    assert again.leads == ("I", "V1")
    np.testing.assert_allclose(again.samples(), MILLIVOLTS[:, ::2])


def test_a_wrong_unit_warns_and_an_unknown_one_is_uncalibrated(bare):
    assert "Check the unit" in read(bare, FS, "mV", LEADS).warnings[0]
    recording = read(bare, FS, "counts", LEADS)
    assert not recording.calibrated
    np.testing.assert_allclose(recording.samples(), MILLIVOLTS)


def test_options_never_overrule_the_file_nor_pass_in_silence(tmp_path):
    recording = read(samples.ishne(tmp_path), fs=500, unit="V", leads=["X", "Y", "Z"])
    assert (recording.fs, recording.leads, len(recording.warnings)) == (FS, LEADS, 3)
    np.testing.assert_allclose(recording.samples(), MILLIVOLTS)


@pytest.mark.parametrize("option", [{"fs": 0}, {"fs": np.nan}, {"unit": "mmHg"}, {"leads": "I,,II"}, {"leads": "-"}])
def test_bad_options(option, bare):
    with pytest.raises(ValueError, match=r"must be|Give"):
        read(bare, **option)


def test_paths_that_are_no_recording(tmp_path):
    (tmp_path / "empty").touch()
    (tmp_path / "noise").write_bytes(np.random.default_rng(0).bytes(5000))
    for name, cause in {"absent": "no such file", "": "a folder", "empty": "is empty", "noise": "known format"}.items():
        with pytest.raises(ReadError, match=cause):
            read(tmp_path / name)


@pytest.mark.parametrize(
    ("limit", "write"),
    [("MAX_CHANNELS", samples.edf), ("MAX_SAMPLES", samples.ishne), ("MAX_DOCUMENT_BYTES", samples.muse),
     ("MAX_TEXT_BYTES", samples.csv), ("MAX_LOADED_BYTES", samples.matlab), ("MAX_XML_ELEMENTS", samples.aecg)],
)  # fmt: skip
def test_limits(limit, write, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(ReadError, match="over the limit of 2"):
        read(write(tmp_path))


def test_lead_names():
    names = [
        "v1",
        "ECG V2",
        "Lead aVr",
        "MDC_ECG_LEAD_AVL",
        "DIII",
        "ECG-II",
        "ii",
        "MLII",
        "ECG",
        "ECG",
        "ECG 1",
        "-aVR",
    ]
    expected = ("V1", "V2", "aVR", "aVL", "III", "II", "II 2", "MLII", "ECG 2", "ECG 3", "ECG 1", "-aVR")
    assert lead_names(names) == expected


@pytest.mark.parametrize("name", ["MLII", "V", "MCL1", "CM5", "vx", "C3", "chest", "ECG chest", "CS12", "noise1", ""])
def test_ecg_names_are_kept(name):
    assert may_be_ecg(Channel(name, "mV"))


@pytest.mark.parametrize("name", ["ABP", "RESP", "Resp chest", "PLETH", "EEG Fpz-Cz", "Fp1", "C4-M1", "EMG1", "ECG HR"])
def test_other_signals_are_left_out(name):
    assert not may_be_ecg(Channel(name, "mV"))


def test_the_order_of_the_augmented_leads_is_proposed_from_the_samples():
    one, two, chest = MILLIVOLTS.T
    avr, avl = -(one + two) / 2, one - two / 2
    assert likely_leads(np.column_stack([one, two, two - one, avr, avl, *[chest] * 7]))[3:5] == ["aVR", "aVL"]
    assert likely_leads(np.column_stack([one, two, two - one, avl, avr, *[chest] * 7]))[3:5] == ["aVL", "aVR"]


def test_a_record_is_found_without_its_suffix_and_knows_its_files(tmp_path):
    samples.wfdb_record(tmp_path)
    assert read(tmp_path / "ecg").files == (tmp_path / "ecg.hea", tmp_path / "ecg.dat")


def test_a_masked_sample_is_missing():
    masked = np.ma.masked_equal([1.0, 9.0, 3.0], 9)
    np.testing.assert_array_equal(Recording.from_array(masked, FS, ["II"]).samples().ravel(), [1, np.nan, 3])
    assert masked.data[1] == 9


def test_leads_without_samples_are_called_that(tmp_path):
    (tmp_path / "a.csv").write_text("time (s),II (mV)\n" + "".join(f"{row / 500},NaN\n" for row in range(200)))
    with pytest.raises(ReadError, match="hold no samples"):
        read(tmp_path / "a.csv")


def test_a_damaged_recording_is_listed_so_that_its_fault_is_told(tmp_path):
    cut = samples.hdf5(tmp_path)
    cut.write_bytes(cut.read_bytes()[:500])
    for name, data in {"a.edf": b"\1" * 900, "b.DCM": b"", "notes.txt": b"", "other.xml": b"<a/>"}.items():
        (tmp_path / name).write_bytes(data)
    (tmp_path / "folder.edf").mkdir()
    assert list_recordings(tmp_path) == [tmp_path / "a.edf", tmp_path / "b.DCM", cut]


def test_a_folder_lists_recordings_only_once_and_in_natural_order(tmp_path):
    headers = [samples.wfdb_record(tmp_path, name=name) for name in ("r2", "r10")]
    samples.matlab(tmp_path).rename(tmp_path / "r2.mat")
    headers[0].write_text(headers[0].read_text().replace("r2.dat", "r2.mat"))
    (tmp_path / "r2.dat").unlink()
    tables = {
        "trend.csv": ("time_s,frequency_hz,amplitude_uv", "{},6.1,50"),
        "beats.csv": ("time_s,class,shift_ms", "{},0,1.5"),
        "cohort.csv": ("name,lead,frequency_hz,snr", "r{},V1,6,5"),
        "labels.csv": ("record,database,rhythm", "{},ours,AF"),
    }
    for name, (heading, row) in tables.items():
        (tmp_path / name).write_text("\n".join([heading, *map(row.format, range(300))]))
    (tmp_path / "RECORDS").write_text("\n".join(map(str, range(100, 400))))
    (tmp_path / "summary.json").write_text('{\n"frequency_hz": 6.1,\n"snr": 5\n}')
    (tmp_path / "folder.hea").mkdir()
    with h5py.File(tmp_path / "analysis.h5", "w") as file:
        file.attrs["format"], file["atrial_mv"] = "atrialviewer session", MILLIVOLTS
    assert list_recordings(tmp_path) == headers
    with pytest.raises(ReadError, match="results of an analysis"):
        read(tmp_path / "analysis.h5")


def test_importing_loads_no_format_library():
    code = "import sys, atrialviewer.formats.physionet; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"scipy", "wfdb", "h5py", "pandas", "pydicom", "requests"} & set(loaded)


def test_a_gain_scales_only_what_has_no_scale(tmp_path):
    header = samples.wfdb_record(tmp_path)
    stated = read(header, gain=1)
    np.testing.assert_allclose(stated.samples(), MILLIVOLTS)
    assert "own scale" in stated.warnings[0]
    header.write_text(header.read_text().replace("200(0)", "0(0)"))
    assert (read(header).calibrated, read(header, gain=0.01).calibrated) == (False, True)
    np.testing.assert_allclose(read(header, gain=0.01).samples(), 2 * MILLIVOLTS)


@pytest.mark.parametrize("options", [{"gain": 0}, {"gain": -1}, {"gain": np.nan}, {"gain": 4.88, "unit": "uV"}])
def test_a_gain_that_cannot_be_meant(options):
    with pytest.raises(ValueError, match="millivolts a count"):
        read("any", **options)


def test_every_file_of_a_tree_is_a_recording_a_part_of_one_or_passed_over(tmp_path):
    for name in ("b10", "b2", ".git"):
        (tmp_path / name).mkdir()
    headers = [samples.wfdb_record(tmp_path / name) for name in (".", "b2", "b10", ".git")]
    for name, data in {"ecg.atr": b"\0\0", "b2/lost.dat": b"\1\2" * 99, "b2/empty.csv": b""}.items():
        (tmp_path / name).write_bytes(data)
    listing = list_folder(tmp_path)
    assert listing.recordings == tuple(headers[:3])
    reasons = {file.path.name: file.reason for file in listing.passed_over}
    assert reasons.keys() == {".git", "lost.dat", "empty.csv"}
    assert "hidden" in reasons[".git"] and "empty" in reasons["empty.csv"]
