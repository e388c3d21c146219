"""MATLAB and HDF5."""

import struct

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from atrialviewer import ReadError, read
from atrialviewer.formats import MissingInformation
from tests.formats.samples import FS, LEADS, MILLIVOLTS, hdf5, matlab

ANSWERS = {"fs": FS, "unit": "mV", "leads": LEADS}


def hdf5_of(path, variables):
    with h5py.File(path, "w") as file:
        file.update(variables)


@pytest.fixture(params=[savemat, hdf5_of])
def save(request, tmp_path):
    def save(**variables):
        request.param(path := tmp_path / "arrays.mat", variables)
        return path

    return save


@pytest.mark.parametrize("values", [MILLIVOLTS, MILLIVOLTS.T])
def test_the_longer_side_is_time(save, values):
    np.testing.assert_array_equal(read(save(x=values, t=np.arange(1000.0)), **ANSWERS).samples(), MILLIVOLTS)


def test_a_vector_of_times_proposes_the_rate(save):
    with pytest.raises(MissingInformation) as raised:
        read(save(x=MILLIVOLTS, time=np.arange(1000) / 360))
    assert (raised.value.missing, raised.value.proposals["fs"]) == (("fs", "unit", "leads"), 360)


def test_different_arrays_are_asked_about(save):
    path = save(filtered=MILLIVOLTS * 2, raw_ecg=MILLIVOLTS)
    with pytest.raises(MissingInformation, match=r"--array NAME.*raw_ecg, filtered"):
        read(path, **ANSWERS)
    np.testing.assert_array_equal(read(path, array="filtered", **ANSWERS).samples(), MILLIVOLTS * 2)
    with pytest.raises(ReadError, match="no array other"):
        read(path, array="other", **ANSWERS)


@pytest.mark.parametrize("axis", [0, 2])
def test_many_exams_give_the_first_and_offer_the_rest(save, axis):
    padded = np.pad(MILLIVOLTS, ((40, 60), (0, 0)))
    path = save(tracings=np.stack([padded, -padded], axis), exam_id=np.arange(200))
    first = read(path, **ANSWERS)
    assert first.arrays == ("tracings[0]", "tracings[1]")
    assert "holds 2 ECGs" in first.warnings[0]
    np.testing.assert_array_equal(first.samples(), MILLIVOLTS)
    second = read(path, array=first.arrays[1], **ANSWERS)
    np.testing.assert_array_equal(read(second.path, **second.read_options).samples(5, 9), -MILLIVOLTS[5:9])


def test_one_variable_a_lead(save):
    recording = read(save(v1=MILLIVOLTS[:, 2], lead_I=MILLIVOLTS[:, 0], II=MILLIVOLTS[:, 1], fs=FS, unit="mV"))
    assert recording.leads == LEADS
    np.testing.assert_array_equal(recording.samples(), MILLIVOLTS)


def test_a_unit_beside_a_gain_is_not_believed(save):
    with pytest.raises(MissingInformation, match="--unit"):
        read(save(x=MILLIVOLTS * 200, fs=FS, units="mV", gain=200), leads=LEADS)


def test_no_signal(save):
    with pytest.raises(ReadError, match="no array"):
        read(save(age=52))


def test_matlab_v4_and_struct_arrays(tmp_path):
    savemat(path := tmp_path / "old.mat", {"val": MILLIVOLTS.T}, format="4")
    np.testing.assert_array_equal(read(path, **ANSWERS).samples(), MILLIVOLTS)
    savemat(path, {"exams": np.array([(MILLIVOLTS, 250), (-MILLIVOLTS, 500)], [("data", object), ("fs", object)])})
    assert read(path, unit="mV", leads=LEADS, array="exams[1]/data").fs == 500


def test_matlab_v73_with_text_and_cells(tmp_path):
    def text(group, name, value):
        group[name] = np.array([[ord(letter)] for letter in value], np.uint16)
        group[name].attrs["MATLAB_class"] = np.bytes_("char")
        return group[name].ref

    with h5py.File(path := tmp_path / "new.mat", "w", userblock_size=512) as file:
        file["ecg"], file["fs"] = MILLIVOLTS.T, [[FS]]
        text(file, "unit", "mV")
        cells = [[text(file.require_group("#refs#"), lead, lead)] for lead in LEADS]
        file.create_dataset("leads", data=cells, dtype=h5py.ref_dtype).attrs["MATLAB_class"] = np.bytes_("cell")
        file["ecg"].attrs["MATLAB_class"] = np.bytes_("double")
    recording = read(path)
    assert (recording.fs, recording.leads) == (FS, LEADS)
    np.testing.assert_array_equal(recording.samples(), MILLIVOLTS)


def test_cut_matlab_file_keeps_its_whole_variables(tmp_path):
    savemat(path := tmp_path / "cut.mat", {"ecg": MILLIVOLTS, "more": MILLIVOLTS})
    path.write_bytes(path.read_bytes()[:-100])
    assert "cut off" in read(path, **ANSWERS).warnings[0]


@pytest.mark.parametrize(("old", "new"), [((9, 24000), (99, 24000)), ((3, 1000), (2**30, 2**30))])
def test_matlab_with_a_false_type_or_size(old, new, tmp_path):
    path = matlab(tmp_path)
    path.write_bytes(path.read_bytes().replace(struct.pack("<2I", *old), struct.pack("<2I", *new)))
    with pytest.raises(ReadError, match="plain matrix"):
        read(path)


def test_hdf5_does_not_reach_into_other_files(tmp_path):
    hdf5_of(other := tmp_path / "other.h5", {"ecg": MILLIVOLTS})
    hdf5_of(path := tmp_path / "link.h5", {"ecg": h5py.ExternalLink(other, "ecg")})
    with pytest.raises(ReadError, match="no array"):
        read(path, **ANSWERS)
    with h5py.File(path, "w") as file:
        file.create_dataset("ecg", (300, 3), "i1", external=[(other, 0, 900)])
    with pytest.raises(ReadError, match="other files"):
        read(path, **ANSWERS)


def test_hdf5_that_announces_more_than_it_holds(tmp_path):
    with h5py.File(path := tmp_path / "hollow.h5", "w") as file:
        file.create_dataset("ecg", (10**9, 3), float, chunks=True)
    with pytest.raises(ReadError, match="more data than it holds"):
        read(path, **ANSWERS)


def test_hdf5_with_a_damaged_heap_of_strings(tmp_path):
    data = (path := hdf5(tmp_path)).read_bytes()
    start = data.index(b"GCOL") + 16
    path.write_bytes(data[:start] + bytes(16) + data[start + 16 :])
    with pytest.raises(ReadError, match="text values are damaged"):
        read(path)


def test_hdf5_text_with_a_false_length(tmp_path):
    hdf5_of(path := tmp_path / "ecg.h5", {"ecg": MILLIVOLTS, "unit": "mV"})
    with h5py.File(path) as file:
        offset = file["unit"].id.get_offset()
    with path.open("r+b") as file:
        file.seek(offset)
        file.write(b"\xff\xff\xff\x7f")
    with pytest.raises(ReadError, match="over the limit"):
        read(path)
