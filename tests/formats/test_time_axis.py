"""Leads that start apart, lie in several groups, or are not what they seem."""

import copy
from datetime import datetime

import numpy as np
import pydicom
import pytest

from atrialviewer import ReadError, read
from tests.formats import samples
from tests.formats.samples import LEADS, MILLIVOLTS, counts


def dicom_with(folder, change):
    dataset = pydicom.dcmread(path := samples.dicom(folder))
    change(dataset.WaveformSequence)
    dataset.save_as(path)
    return path


def another_group(groups, offset_ms, codes, fs=250):
    group = copy.deepcopy(groups[1])
    group.MultiplexGroupTimeOffset, group.SamplingFrequency = offset_ms, fs
    for channel, code in zip(group.ChannelDefinitionSequence, codes, strict=True):
        channel.ChannelSourceSequence[0].CodeValue = f"2:{code}"
    groups.append(group)


def test_dicom_groups_share_one_time_axis(tmp_path):
    recording = read(dicom_with(tmp_path, lambda groups: another_group(groups, 4000, (2, 4, 5))))
    assert (recording.leads, recording.warnings) == ((*LEADS, "V2", "V3"), ())
    first, second = np.split(recording.samples(), 2)
    np.testing.assert_allclose(first[:, :3], MILLIVOLTS)
    np.testing.assert_allclose(second[:, [1, 3, 4]], MILLIVOLTS)
    assert np.isnan(first[:, 3:]).all() and np.isnan(second[:, [0, 2]]).all()
    assert read(recording.path, array="group 2").leads == ("II", "V2", "V3")


def test_a_slower_dicom_group_is_resampled(tmp_path):
    recording = read(dicom_with(tmp_path, lambda groups: another_group(groups, 0, (4, 5, 6), fs=125)))
    np.testing.assert_allclose(recording.samples()[::2, 3:], MILLIVOLTS, atol=1e-9)


@pytest.mark.parametrize(("offset_ms", "codes"), [(0, (1, 2, 3)), (3_600_000, (4, 5, 6))])
def test_a_dicom_group_that_repeats_the_leads_or_lies_far_off_is_another_ecg(offset_ms, codes, tmp_path):
    recording = read(dicom_with(tmp_path, lambda groups: another_group(groups, offset_ms, codes)))
    assert (recording.leads, recording.n_samples) == (LEADS, 1000) and "2 ECGs" in recording.warnings[0]


def with_status(folder, status, columns=(2,)):
    def change(groups):
        for column in columns:
            groups[1].ChannelDefinitionSequence[column].ChannelStatus = status

    return dicom_with(folder, change)


@pytest.mark.parametrize("status", ["TEST DATA", "DISCONNECTED", ["UNZEROED", "INVALID"]])
def test_a_dicom_channel_that_holds_no_ecg_is_left_out(status, tmp_path):
    recording = read(with_status(tmp_path, status))
    assert recording.leads == ("I", "II") and "V1 is left out" in recording.warnings[0]
    with pytest.raises(ReadError, match="all its leads"):
        read(with_status(tmp_path, status, range(3)))


def test_an_uncalibrated_dicom_channel(tmp_path):
    path = with_status(tmp_path, "UNCALIBRATED")
    assert not read(path).calibrated
    np.testing.assert_allclose(read(path, gain=0.01).samples(), MILLIVOLTS * [1, 1, 2])


@pytest.mark.parametrize(
    "late", ["<LeadTimeOffset>2000</LeadTimeOffset>", "<LeadOffsetFirstSample>500</LeadOffsetFirstSample>"]
)
def test_muse_lead_with_a_late_start_and_a_baseline(late, tmp_path):
    path, name = samples.muse(tmp_path), b"<LeadID>V1</LeadID>"
    extra = f"{late}<FirstSampleBaseline>20</FirstSampleBaseline>".encode()
    path.write_bytes(path.read_bytes().replace(name, name + extra))
    v1 = read(path).samples()[:, -1]
    assert np.isnan(v1[:500]).all()
    np.testing.assert_allclose(v1[500:], MILLIVOLTS[:, 2] - 0.1, atol=1e-9)


def test_aecg_leads_with_one_code_are_all_kept(tmp_path):
    path = samples.aecg(tmp_path, samples.aecg_set(dict(zip("ABC", counts().T, strict=True))))
    path.write_text(path.read_text().replace("LEAD_B", "LEAD_A").replace("LEAD_C", "LEAD_A"))
    np.testing.assert_allclose(read(path).samples(), MILLIVOLTS, atol=1e-9)


def test_edf_with_an_unscaled_side_channel_and_the_year_yy(tmp_path):
    path = samples.edf(tmp_path, others=[("Aux", "", 250)])
    path.write_bytes(path.read_bytes().replace(b"04.03.21", b"04.03.yy").replace(b"MAR-2021", b"MAR-2091"))
    recording = read(path)
    assert (recording.leads, recording.calibrated) == (LEADS, True)
    assert recording.start_time == datetime(2091, 3, 4, 5, 6, 7)


@pytest.mark.parametrize("name", ["records/00000/ecg", "records/528"])
def test_a_folder_in_a_wfdb_record_name(name, tmp_path):
    path = samples.wfdb_record(tmp_path)
    path.write_text(path.read_text().replace("ecg 3", f"{name} 3").replace("ecg.dat", "records/ecg.dat"))
    np.testing.assert_allclose(read(path).samples(), MILLIVOLTS)
