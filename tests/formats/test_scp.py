import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from atrialviewer import read
from tests.formats.samples import FS, MILLIVOLTS, STEP_MV
from tests.formats.scp_writer import PROTECTED, scp


def stored(recording):
    return recording.samples()[:, [recording.leads.index(lead) for lead in ("I", "II", "V1")]]


@pytest.mark.parametrize("subtract", [False, True])
@pytest.mark.parametrize("huffman", [None, "default", "own"])
@pytest.mark.parametrize("differences", [0, 1, 2])
def test_each_encoding(differences, huffman, subtract, tmp_path):
    recording = read(scp(tmp_path, differences, huffman, subtract))
    assert (recording.fs, recording.warnings, recording.age_years, recording.sex) == (FS, (), 61, "female")
    np.testing.assert_allclose(stored(recording), MILLIVOLTS, atol=1e-9)


def test_any_numbers_come_back(tmp_path):
    @given(
        st.lists(st.integers(-(2**15), 2**15 - 1), min_size=3), st.integers(0, 2), st.sampled_from(["default", "own"])
    )
    def check(numbers, differences, huffman):
        values = np.tile(numbers, (3, 1)).T
        np.testing.assert_allclose(stored(read(scp(tmp_path, differences, huffman, values=values))), values * STEP_MV)

    check()


@pytest.mark.parametrize("subtract", [False, True])
def test_bimodal_compression_is_exact_in_the_beats_and_close_between(subtract, tmp_path):
    recording = read(scp(tmp_path, subtract=subtract, bimodal=True))
    assert recording.fs == FS and "125 samples a second" in recording.warnings[0]
    np.testing.assert_allclose(stored(recording), MILLIVOLTS, atol=2 * STEP_MV)
    for first, last in PROTECTED:
        np.testing.assert_allclose(stored(recording)[first - 1 : last], MILLIVOLTS[first - 1 : last], atol=1e-9)


def test_limb_leads_are_derived_and_a_late_lead_keeps_its_time(tmp_path):
    recording = read(scp(tmp_path, firsts=(1, 1, 1001)))
    assert recording.leads == ("I", "II", "III", "aVR", "aVL", "aVF", "V1")
    first, second = np.split(recording.samples(), 2)
    np.testing.assert_allclose(first[:, 2], MILLIVOLTS[:, 1] - MILLIVOLTS[:, 0], atol=1e-9)
    np.testing.assert_allclose(second[:, 6], MILLIVOLTS[:, 2], atol=1e-9)
    assert np.isnan(first[:, 6]).all() and np.isnan(second[:, :6]).all()


def test_a_changed_byte_is_told(tmp_path):
    path = scp(tmp_path, 0, None)
    path.write_bytes(path.read_bytes()[:-2] + b"\1\1")
    assert "checksum" in read(path).warnings[0]
