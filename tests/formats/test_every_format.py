"""What holds for all formats."""

import csv
import json
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import atrialviewer as av
from atrialviewer import ReadError
from atrialviewer.formats import list_recordings
from tests.formats import more_samples, samples
from tests.formats.samples import FS, LEADS, MILLIVOLTS, PATIENT

WRITERS = samples.WRITERS | more_samples.WRITERS
WHOLE_OR_NOTHING = {"wfdb-flac", "matlab", "matlab-compressed", "hdf5", "npz", "excel", "zip", "biopac"}
SLICED = ["wfdb", "wfdb-212", "wfdb-flac", "edf", "bdf", "ishne", "hdf5"]


def read(path, **options):
    """With the answers, for the formats that cannot state them."""
    return av.read(path, **(more_samples.ANSWERS.get(path.stem, {}) | options))


def written(kind, folder):
    folder = folder / "Müller's ECGs [1] 心"
    folder.mkdir()
    return WRITERS[kind](folder)


def stored_leads(recording, start=0, stop=None):
    return recording.samples(start, stop)[:, [recording.leads.index(lead) for lead in LEADS]]


@pytest.mark.parametrize("kind", WRITERS)
def test_gives_the_samples_that_were_written(kind, tmp_path):
    path = written(kind, tmp_path)
    recording = read(path)
    assert (recording.fs, recording.warnings, recording.calibrated) == (FS, (), True)
    np.testing.assert_allclose(stored_leads(recording), MILLIVOLTS, atol=1e-9)
    assert list_recordings(path.parent) == [path]
    assert PATIENT not in repr(recording) + repr(recording.annotations)


@pytest.mark.parametrize("kind", WRITERS)
def test_is_known_by_its_content(kind, tmp_path):
    path = written(kind, tmp_path)
    assert read(path.rename(path.with_suffix(".txt"))).n_samples == len(MILLIVOLTS)


@pytest.mark.parametrize("kind", ["edf", "ishne", "dicom", "aecg", "muse", "philips", "scp", "kardia", "cardiosoft"])
def test_start_time(kind, tmp_path):
    assert read(written(kind, tmp_path)).start_time == datetime(2021, 3, 4, 5, 6, 7)


@pytest.mark.parametrize("kind", SLICED)
def test_slices_from_several_threads_agree_with_the_whole(kind, tmp_path):
    recording = read(written(kind, tmp_path))
    spans = [(0, 1), (999, 1000), *np.sort(np.random.default_rng(0).integers(0, 1001, (40, 2))).tolist()]
    with ThreadPoolExecutor(4) as pool:
        for (start, stop), values in zip(spans, pool.map(lambda span: recording.samples(*span), spans), strict=True):
            np.testing.assert_allclose(values, MILLIVOLTS[start:stop], atol=1e-9)


@pytest.mark.parametrize("kind", SLICED)
def test_a_file_that_changes_or_goes_later_raises(kind, tmp_path):
    recording = read(written(kind, tmp_path))
    signal_file = recording.files[-1]
    signal_file.write_bytes(signal_file.read_bytes()[:-100])
    with pytest.raises(ReadError, match="has changed"):
        recording.samples(0, 10)
    signal_file.unlink()
    with pytest.raises(ReadError, match="no such file"):
        recording.samples(0, 10)


@pytest.mark.parametrize("kind", WRITERS)
def test_changing_a_slice_leaves_the_recording_alone(kind, tmp_path):
    recording = read(written(kind, tmp_path))
    recording.samples()[:] = 0
    np.testing.assert_allclose(stored_leads(recording), MILLIVOLTS, atol=1e-9)


@pytest.mark.parametrize("kind", sorted(set(WRITERS) - WHOLE_OR_NOTHING))
def test_a_cut_file_gives_what_is_there_and_a_warning(kind, tmp_path):
    path = written(kind, tmp_path)
    file = max(read(path).files, key=lambda file: file.stat().st_size)
    file.write_bytes(file.read_bytes()[: int(file.stat().st_size * 0.83)])
    recording = read(path)
    assert "cut off" in " ".join(recording.warnings)
    assert recording.n_samples > 700
    for lead, values in zip(recording.leads, recording.samples().T, strict=True):
        if lead in LEADS:
            there = np.isfinite(values)
            np.testing.assert_allclose(values[there], MILLIVOLTS[: len(values), LEADS.index(lead)][there], atol=1e-9)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("kind", WRITERS)
def test_damage_gives_a_recording_or_a_read_error(kind, tmp_path):
    path = written(kind, tmp_path)
    originals = {file: file.read_bytes() for file in read(path).files}

    @settings(max_examples=10 if kind in more_samples.WRITERS else 25)
    @given(st.integers(0, 2**32))
    def check(seed):
        rng = np.random.default_rng(seed)
        for file, data in originals.items():
            file.write_bytes(damaged(data, rng) if len(originals) == 1 or rng.random() < 0.6 else data)
        try:
            recording = read(path)
            first = recording.samples(0, 2000)
        except ReadError as error:
            assert PATIENT not in str(error)
            return
        assert recording.fs > 0
        assert first.shape == (min(recording.n_samples, 2000), len(set(recording.leads)))
        assert not np.isinf(first).any()

    tracemalloc.start()
    try:
        check()
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()


def damaged(data, rng):
    """Cut, or with bytes changed, mostly near the start where the structure is."""
    data = bytearray(data)
    for _ in range(rng.integers(1, 5)):
        place = int(len(data) * rng.random() ** 3)
        match rng.integers(6):
            case 0:
                del data[place:]
            case 1:
                del data[place : place + rng.integers(1, 30)]
            case 2:
                data[place : place + 4] = b"\xff\xff\xff\x7f"
            case 3:
                data[place : place + 6] = b"999999"
            case _:
                data[place : place + 1] = rng.bytes(1)
    return data


@pytest.mark.parametrize("name", ["expected.tsv", "wanted.tsv"])
def test_real_files_agree_with_independent_readers(data, name):
    with (data / "formats" / name).open() as table:
        for row in csv.DictReader(table, delimiter="\t"):
            recording = read(data / "formats" / row["file"], **json.loads(row["options"]))
            lead = 0 if row["lead"] == "*" else recording.leads.index(row["lead"])
            expected = np.array(row["three_samples_mv"].split(), float)
            assert (recording.fs, recording.n_samples) == (float(row["fs"]), int(row["n_samples"])), row["file"]
            three = recording.samples(int(row["start"]), int(row["start"]) + 3)
            np.testing.assert_allclose(three[:, lead], expected, atol=2e-4, err_msg=row["file"])


def test_one_real_ecg_in_three_formats_is_the_same_in_all_leads(data):
    dicom, aecg = read(data / "formats/dicom/Example.dcm"), read(data / "formats/aecg/Example_aECG.xml")
    assert (dicom.leads, dicom.start_time, len(dicom.leads)) == (aecg.leads, aecg.start_time, 12)
    np.testing.assert_allclose(dicom.samples(), aecg.samples(), atol=1e-12)
    scp = read(data / "formats/scp/Example.scp")
    assert (scp.leads, scp.start_time, scp.warnings, scp.age_years) == (dicom.leads, dicom.start_time, (), 49)
    np.testing.assert_allclose(scp.samples(), dicom.samples(), atol=1e-12)
