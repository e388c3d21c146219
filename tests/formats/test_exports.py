"""Tables and arrays as the programs of laboratories and wearables write them."""

import struct

import h5py
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from atrialviewer import ReadError, read
from atrialviewer.formats import MissingInformation, list_recordings
from tests.formats import more_samples
from tests.formats.more_samples import rows, text_file
from tests.formats.samples import FS, LEADS, MILLIVOLTS, counts
from tests.formats.test_every_format import damaged

TIMES_S = np.arange(1000) / FS
ECG, OTHER = MILLIVOLTS[:, 0], MILLIVOLTS[:, 1]


def table(*columns, separator="\t"):
    return rows(np.column_stack(columns), separator, "{:.3f}")


ACQKNOWLEDGE = "a.acq\n4 msec/sample\n2 channels\nAnalog input\nVolts\nECG100C\nmV\n"
LABCHART = "Interval=\t0.004 s\nChannelTitle=\tForce\tECG\nRange=\t10.000 V\t2.000 mV\n"
TEXTS = {
    "acqknowledge": f"{ACQKNOWLEDGE}sec\tCH1\tCH2\t\n\t1000\t1000\t\n{table(TIMES_S, OTHER, ECG)}",
    "acqknowledge-no-time": f"{ACQKNOWLEDGE}CH1,CH2,\n1000,1000,\n{table(OTHER, ECG, separator=',')}",
    "acqknowledge-ms": f"{ACQKNOWLEDGE}milliSec\tCH1\tCH2\n\t1000\t1000\n{table(1000 * TIMES_S, OTHER, ECG)}",
    "labchart": LABCHART + table(TIMES_S, OTHER, ECG),
    "labchart-no-time": LABCHART + table(OTHER, ECG),
    "labchart-commas": (LABCHART + table(TIMES_S, OTHER, ECG)).replace(".", ","),
    "labchart-comment": LABCHART + table(TIMES_S, OTHER, ECG).replace("\r\n", "\t#* start\r\n", 1),
    "labchart-converted": f"{LABCHART}UnitName=\tN\tµV\nTopValue=\t5\t9\n{table(TIMES_S, OTHER, 1000 * ECG)}",
    "units-in-words": f"Time\tState\tECG\nCAL\tCAL\tCAL\nms\tno_units\tmV\n{table(1000 * TIMES_S, 0 * ECG, ECG)}",
    "keys": f"# Sampling Rate (Hz):= 250.00\n# Units:= mV\n# Labels:= ECG\n{table(ECG)}",
    "interval": f"Sample interval: 4 ms\nECG (mV)\n{table(ECG)}",
    "uneven": "time (s),ecg (mV),hr,beat,marker\n"
    + table(TIMES_S, ECG, separator=",").replace("00,0.015\r", "00,0.015,75,1,x\r"),
}


@pytest.mark.parametrize("kind", TEXTS)
def test_text_that_states_everything(kind, tmp_path):
    recording = read(path := text_file(tmp_path / "a.txt", TEXTS[kind]))
    assert (recording.fs, len(recording.leads), recording.warnings) == (FS, 1, ())
    np.testing.assert_allclose(recording.samples()[:, 0], ECG, atol=1e-9)
    assert list_recordings(tmp_path) == [path]


def test_a_column_called_sample_is_the_ecg_unless_it_counts(tmp_path):
    path = text_file(tmp_path / "a.csv", "Timestamp\tSample\n" + table(TIMES_S + 1.7e9, ECG))
    np.testing.assert_allclose(read(path, unit="mV").samples()[:, 0], ECG, atol=1e-9)
    text_file(path, "Timestamp\tSample\n" + table(TIMES_S + 1.7e9, np.arange(1000)))
    with pytest.raises(ReadError, match="none of its columns"):
        read(path, unit="mV")


def test_labchart_blocks_are_not_joined(tmp_path):
    path = text_file(tmp_path / "a.txt", TEXTS["labchart"] + LABCHART + table(TIMES_S, ECG, OTHER))
    np.testing.assert_allclose(read(path, array="block 2").samples()[:, 0], OTHER, atol=1e-9)


def test_opensignals(tmp_path):
    recording = read(path := more_samples.opensignals(tmp_path))
    assert (recording.fs, recording.leads, recording.calibrated) == (FS, ("ECG",), True)
    np.testing.assert_allclose(recording.samples()[:, 0], counts()[:, 1] * 3 / 256)
    whole, rng = path.read_bytes(), np.random.default_rng(0)
    for _ in range(25):
        path.write_bytes(damaged(whole, rng))
        try:
            assert read(path).n_samples <= 1001
        except ReadError as error:
            assert path.name in str(error)


def test_electrograms_are_read_and_named_so_that_none_passes_for_a_surface_lead(tmp_path):
    assert read(more_samples.labsystem(tmp_path, ("I", "A1-A2", "V1"))).leads == ("I", "EGM A1-A2", "V1")
    path = more_samples.labsystem(tmp_path, ("I", "CS 1-2", "V1"))
    assert read(path).leads == ("I", "CS 1-2", "V1")
    chosen = read(path, leads=["V1", "CS 1-2"])
    assert (chosen.leads, chosen.warnings) == (("V1", "CS 1-2"), ())
    np.testing.assert_allclose(chosen.samples(), MILLIVOLTS[:, [2, 1]])


@pytest.mark.parametrize("leads", ["-,II,-", "-,-,II,-", "resp=II", "3=II"])
def test_any_column_can_be_chosen_and_renamed(leads, tmp_path):
    path = text_file(tmp_path / "a.csv", "time (s)\tA\tresp\tB\n" + table(TIMES_S, OTHER, ECG, OTHER))
    recording = read(path, unit="mV", leads=leads)
    assert (recording.leads, recording.warnings) == (("II",), ())
    np.testing.assert_allclose(recording.samples()[:, 0], ECG, atol=1e-9)
    assert read(path, unit="mV", leads="I,II,III").leads == ("A", "B")  # as if meant for another file


def test_stamps_of_packets(tmp_path):
    @settings(max_examples=12)
    @given(st.sampled_from([8, 25, 73]), st.sampled_from([0, 1e-5]), st.sampled_from([0, 0.3]), st.integers(0, 3))
    def check(size, spacing_s, jitter, n_lost):
        packets = np.delete(np.arange(120), range(50, 50 + n_lost))
        arrivals_s = (packets + jitter * np.random.default_rng(size).random(len(packets))) * size / 130
        stamps_s = (arrivals_s[:, None] + spacing_s * np.arange(size)).ravel()
        values = np.column_stack([1e3 * stamps_s, np.resize(ECG, len(stamps_s))])
        path = text_file(tmp_path / "a.csv", "time [ms],ecg [mV]\n" + rows(values, ",", "{:.3f}"))
        assert read(path).fs == pytest.approx(130, rel=0.003)
        recording = read(path, fs=130.2)
        assert (recording.fs, recording.n_samples) == (130.2, 120 * size)
        assert np.isnan(recording.samples(50 * size, (50 + n_lost) * size)).all()

    check()


def test_a_given_rate_wins_over_stamps_of_arrival(tmp_path):
    stamps_s = np.sort(TIMES_S * 1.01 + 0.01 * np.random.default_rng(0).random(1000))
    recording = read(text_file(tmp_path / "a.csv", "time (s)\tecg (mV)\n" + table(stamps_s, ECG)), fs=FS)
    assert (recording.fs, recording.n_samples) == (FS, 1000)


MATLAB = {
    "acqknowledge": {"data": MILLIVOLTS, "isi": 4, "isi_units": "ms", "labels": LEADS, "units": ["mV"] * 3},
    "nested": {"rec": {"data": MILLIVOLTS, "header": {"adc": {"Fs": FS, "unit": "mV"}, "ecg": {"leads": LEADS}}}},
    "one-header-a-channel": {
        "x": MILLIVOLTS,
        "info": {"channels": [{"label": lead, "units": "mV", "fs": FS} for lead in LEADS]},
    },
    "labchart": {
        "data": np.concatenate([counts().T.ravel() - 7, np.zeros(300)]).astype("i2"),
        "datastart": [[1, 3001], [1001, -1], [2001, -1]],
        "dataend": [[1000, 3300], [2000, -1], [3000, -1]],
        **{name: np.full((3, 2), value) for name, value in {"samplerate": FS, "unittextmap": 2}.items()},
        **{name: np.full((3, 2), value) for name, value in {"scaleunits": 5e-6, "scaleoffset": 7}.items()},
        "titles": LEADS,
        "unittext": ["mmHg", "V"],
    },
}


@pytest.mark.parametrize("kind", MATLAB)
def test_matlab_that_states_everything(kind, tmp_path):
    savemat(tmp_path / "a.mat", MATLAB[kind])
    recording = read(tmp_path / "a.mat")
    assert (recording.fs, recording.leads) == (FS, LEADS)
    np.testing.assert_allclose(recording.samples(), MILLIVOLTS, atol=1e-9)


def test_the_rate_of_another_signal_is_not_borrowed(tmp_path):
    savemat(tmp_path / "a.mat", {"ecg": ECG, "video": {"fs": 30}})
    with pytest.raises(MissingInformation, match="--fs"):
        read(tmp_path / "a.mat")


def test_physionet_info_beside_a_matrix(tmp_path):
    savemat(path := tmp_path / "100m.mat", {"val": counts().T + 1024}, format="4")
    described = "".join(f"{n}\t{lead}\t200\t1024\tmV\n" for n, lead in enumerate(LEADS, 1))
    text_file(tmp_path / "100m.info", f"Sampling frequency: {FS} Hz  Sampling interval: 0.004 sec\n{described}")
    assert (read(path).fs, read(path).leads, list_recordings(tmp_path)) == (FS, LEADS, [path])
    np.testing.assert_allclose(read(path).samples(), MILLIVOLTS)


def test_matlab_v4_with_text_first(tmp_path):
    savemat(tmp_path / "a.mat", {"unit": "mV", "fs": FS, "II": ECG}, format="4")
    assert read(tmp_path / "a.mat").leads == ("II",)


def test_an_object_in_a_struct_costs_only_its_field(tmp_path):
    savemat(path := tmp_path / "a.mat", {"s": {"when": np.uint32(1), "II": ECG, "fs": FS, "unit": "mV"}})
    unsigned, opaque = (struct.pack("<3I", 6, 8, kind) for kind in (13, 17))
    path.write_bytes(path.read_bytes().replace(unsigned, opaque))
    assert "objects, are left out" in read(path).warnings[0]
    np.testing.assert_allclose(read(path).samples()[:, 0], ECG)


def test_hdf5_with_other_filters_and_an_unwritten_array(tmp_path):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file.create_dataset("II", data=np.resize(counts()[:, 0], 50_000).astype("i8"), scaleoffset=0)
        file.create_dataset("marks", (500,), float)
        file.attrs.update(fs=FS, unit="uV")
    assert read(path).n_samples == 50_000 and "marks" in read(path).warnings[0]
