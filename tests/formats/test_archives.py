import gzip
import tempfile
import zipfile

import numpy as np
import pytest

import atrialviewer as av
from atrialviewer import ReadError, read
from atrialviewer.cohort.inputs import find_recordings, record_names
from atrialviewer.export.session import Session, load_session, save_session
from atrialviewer.formats import limits, list_folder, list_recordings
from tests.formats import more_samples, samples
from tests.formats.more_samples import gzipped, zipped
from tests.formats.samples import LEADS, MILLIVOLTS

WRITERS = {kind: write for kind, write in (samples.WRITERS | more_samples.WRITERS).items() if "zip" not in kind}


@pytest.fixture(autouse=True)
def scratch(tmp_path_factory, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(folder := tmp_path_factory.mktemp("scratch")))
    return folder


@pytest.mark.parametrize("how", ["gzip", "zip"])
@pytest.mark.parametrize("kind", WRITERS)
def test_every_format_can_be_packed(kind, how, tmp_path, scratch):
    plain = WRITERS[kind](tmp_path)
    packed = {path: gzipped(path) for path in list(tmp_path.iterdir())}[plain] if how == "gzip" else zipped(tmp_path)
    recording = read(packed, **more_samples.ANSWERS.get(plain.stem, {}))
    assert (recording.name, recording.path, recording.warnings) == (plain.stem, packed, ())
    np.testing.assert_allclose(recording.samples()[:, recording.leads.index("V1")], MILLIVOLTS[:, 2], atol=1e-9)
    assert list_recordings(tmp_path) == [packed]
    del recording
    assert not list(scratch.glob("atrialviewer-*"))


def test_a_plain_header_finds_its_packed_signal(tmp_path):
    header = samples.wfdb_record(tmp_path)
    signal = gzipped(header.with_suffix(".dat"))
    assert read(header).leads == read(signal).leads == LEADS
    assert list_folder(tmp_path).recordings == (header,)


def test_an_archive_of_several_counts_as_a_folder(tmp_path):
    for name, write in {"ann": samples.wfdb_record, "bob": samples.edf}.items():
        (tmp_path / name).mkdir()
        write(tmp_path / name)
    (tmp_path / "notes.txt").write_text("nothing")
    path = zipped(tmp_path)
    listing = list_folder(tmp_path)
    assert listing == find_recordings([path])
    assert listing.recordings == (path / "ann/ecg.hea", path / "bob/ecg.edf")
    assert [file.path for file in listing.passed_over] == [path / "notes.txt"]
    assert record_names(list(listing.recordings)) == ["ann_ecg", "bob_ecg"]
    assert "2 ECGs" in read(path).warnings[0]
    for recording in (read(path, array="bob/ecg.edf"), read(listing.recordings[1])):
        save_session(Session(recording, av.Parameters()), tmp_path / "a.avsession")
        assert load_session(tmp_path / "a.avsession").recording.format == "EDF"
        with pytest.raises(OSError, match="the recording itself"):
            save_session(Session(recording, av.Parameters()), path)


def test_no_member_is_written_outside_its_folder(tmp_path, scratch):
    data = samples.ishne(tmp_path).read_bytes()
    names = ["../up.ecg", "a/../../up.ecg", "..\\up.ecg", f"{scratch}/up.ecg"]
    with zipfile.ZipFile(path := tmp_path / "a.zip", "w") as archive:
        for name in ("fine.ecg", *names):
            archive.writestr(name, data)
    assert read(path).name == "fine"
    assert sum("leads out" in file.reason for file in list_folder(tmp_path).passed_over) == 3  # two are one name
    assert not [*scratch.rglob("up.ecg"), *scratch.parent.glob("up.ecg")]


@pytest.mark.parametrize("kind", ["gzip", "zip", "npz", "excel"])
def test_the_limits_apply_to_the_unpacked_size(kind, tmp_path, scratch, monkeypatch):
    path = more_samples.WRITERS[kind](tmp_path)
    monkeypatch.setattr(limits, "ANY_RATIO_BYTES", 0)
    monkeypatch.setattr(limits, "MAX_PACKING_RATIO", 1)
    with pytest.raises(ReadError, match="bytes when unpacked"):
        read(path)
    assert not list(scratch.glob("atrialviewer-*"))


def test_an_archive_in_an_archive_is_not_opened(tmp_path):
    path = gzipped(samples.csv(tmp_path))
    path.write_bytes(gzip.compress(path.read_bytes()))
    with pytest.raises(ReadError, match="known format"):
        read(path)


def test_pickles_are_never_loaded(tmp_path):
    class Marker:
        def __reduce__(self):
            return (tmp_path / "loaded").touch, ()

    np.save(tmp_path / "a.npy", np.array([Marker()]))
    with pytest.raises(ReadError, match="pickled"):
        read(tmp_path / "a.npy")
    np.savez(tmp_path / "a.npz", ecg=MILLIVOLTS, fs=250, unit="mV", leads=LEADS, notes=np.array([Marker()]))
    assert "Pickled" in read(tmp_path / "a.npz").warnings[0]
    assert not (tmp_path / "loaded").exists()
