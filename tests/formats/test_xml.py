import struct

import numpy as np
import pytest
import sierraecg

from atrialviewer import ReadError, read
from tests.formats.samples import MILLIVOLTS, STEP_MV, aecg, aecg_set, counts, muse, philips

LIMB_LEADS = ("I", "II", "III", "aVR", "aVL", "aVF")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_any_encoding_whatever_is_declared(encoding, tmp_path):
    path = muse(tmp_path)
    path.write_text("\r\n" + path.read_text("latin-1"), encoding=encoding)
    np.testing.assert_allclose(read(path).samples()[:, :2], MILLIVOLTS[:, :2])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<!DOCTYPE RestingECG [<!ENTITY a "b">]><RestingECG>&a;</RestingECG>', "entities"),
        ('<!DOCTYPE RestingECG [<!ENTITY a SYSTEM "beside.txt">]><RestingECG>&a;</RestingECG>', "entities"),
        ("<RestingECG>" + "<a>" * 5000, "nesting"),
        ("<RestingECG>\n<a></b></RestingECG>", "line 2"),
        ("<RestingECG/>", "no rhythm"),
        ("<html><body>1,2</body></html>", "known format"),
    ],
    ids=["entity", "external entity", "deep", "broken", "empty", "other"],
)
def test_refusals_name_the_cause(text, cause, tmp_path):
    (path := tmp_path / "ecg.xml").write_text(text)
    with pytest.raises(ReadError, match=cause):
        read(path)


def test_muse_derives_four_limb_leads(tmp_path):
    recording = read(muse(tmp_path))
    assert recording.leads == (*LIMB_LEADS, "V1")
    right, left, foot = np.zeros(1000), MILLIVOLTS[:, 0], MILLIVOLTS[:, 1]  # electrode potentials
    expected = [foot - left, right - (left + foot) / 2, left - (right + foot) / 2, foot - (right + left) / 2]
    np.testing.assert_allclose(recording.samples().T[2:6], expected, atol=1e-12)


def test_muse_checksum(tmp_path):
    path = muse(tmp_path)
    path.write_bytes(path.read_bytes().replace(b"<LeadDataCRC32>", b"<LeadDataCRC32>1"))
    assert "checksum" in read(path).warnings[0]


def test_aecg_sets_keep_their_times(tmp_path):
    values = counts()
    sets = aecg_set({"I": values[:500, 0]}) + aecg_set({"AVR": values[500:, 1]}, head="20210304050609.000")
    recording = read(aecg(tmp_path, sets))
    expected = MILLIVOLTS[:, :2].copy()
    expected[500:, 0] = expected[:500, 1] = np.nan
    assert recording.leads == ("I", "aVR")
    np.testing.assert_allclose(recording.samples(), expected, atol=1e-12)


def test_philips_drops_the_last_second_only_for_a_pulse(tmp_path):
    values = counts(2750)
    assert read(philips(tmp_path, values)).n_samples == 2750
    values[-100:] = 0
    values[-75:-25] = 200
    assert read(philips(tmp_path, values)).n_samples == 2500


@pytest.mark.parametrize("as_differences", [False, True])
def test_philips_limb_leads(as_differences, tmp_path):
    one, two = counts().T[:2] * 4
    values = np.column_stack([one, two, two - one, -(one + two) // 2, one - two // 2, two - one // 2])
    stored = values * np.array([1, 1, 0, 0, 0, 0] if as_differences else 1, "<i2")
    np.testing.assert_allclose(read(philips(tmp_path, stored, LIMB_LEADS)).samples(), values * STEP_MV)


def test_philips_negative_block_size(tmp_path):
    with pytest.raises(ReadError, match="damaged"):
        read(philips(tmp_path, data=struct.pack("<ihh", -8, 1, 0) + bytes(100)))


def test_real_philips_files_equal_sierraecg_in_all_leads(data):
    for path in (data / "formats/sierra").iterdir():
        expected = np.column_stack([lead.samples for lead in sierraecg.read_file(str(path)).leads])
        np.testing.assert_allclose(read(path).samples(), expected[:5000] * 0.005)
