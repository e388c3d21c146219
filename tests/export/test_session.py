import json
import math
import shutil
from contextlib import suppress
from dataclasses import fields, is_dataclass, replace

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import atrialviewer as av
from atrialviewer.export.session import MissingRecording, Session, is_session, load_session, save_session
from atrialviewer.export.signals import save_signals
from atrialviewer.recording import Annotation


def assert_same(loaded, original):
    if is_dataclass(original):
        for field in fields(original):
            if field.name != "recording":
                assert_same(getattr(loaded, field.name), getattr(original, field.name))
    elif isinstance(original, tuple):
        assert isinstance(loaded, tuple)
        for pair in zip(loaded, original, strict=True):
            assert_same(*pair)
    else:
        np.testing.assert_array_equal(loaded, original, strict=isinstance(original, np.ndarray))


@pytest.fixture
def saved(analysis, record, tmp_path):
    save_session(Session.of(replace(analysis, recording=av.read(record))), tmp_path / "work" / "a.avsession")
    return tmp_path / "work" / "a.avsession"


def test_everything_comes_back_without_analysing(analysis, tmp_path, monkeypatch):
    notes = (Annotation(3.5, "=β, <b>bold</b>\0\n2", duration_s=2),)
    save_session(replace(Session.of(analysis), notes=notes, view={"span_s": [2, 9]}), tmp_path / "a.avsession")
    monkeypatch.delattr("atrialviewer.analysis.pipeline.Pipeline.run")
    loaded = load_session(tmp_path / "a.avsession")
    assert (loaded.notes, loaded.view) == (notes, {"span_s": [2, 9]})
    assert loaded.analysis.recording is loaded.recording
    assert_same(loaded.analysis, analysis)
    np.testing.assert_array_equal(loaded.analysis.residual.samples(), analysis.residual.samples())


def test_a_simulation_comes_back_from_its_arguments(tmp_path):
    recording = av.simulate("bessel", duration_s=5, snr_db=math.inf, seed=3)
    save_session(Session(recording, av.Parameters()), tmp_path / "a.avsession")
    np.testing.assert_array_equal(load_session(tmp_path / "a.avsession").recording.samples(), recording.samples())


@pytest.mark.parametrize("change_mv", [1e-12, 1e-3])
def test_a_simulation_that_comes_out_differently_is_never_put_under_old_results(
    analysis, tmp_path, monkeypatch, change_mv
):
    av.save_results(analysis, tmp_path)
    samples = analysis.recording.samples()
    samples[3000:3100, 1] += change_mv
    changed = replace(analysis.recording, source=lambda start, stop: samples[start:stop])
    monkeypatch.setattr("atrialviewer.engine.simulation.simulate", lambda **options: changed)
    results = av.load_results(tmp_path)
    assert_same(results, analysis)
    if change_mv < 1e-9:  # as on another machine
        assert load_session(tmp_path / "analysis.h5").recording is results.recording is changed
        return
    for use in (lambda: load_session(tmp_path / "analysis.h5"), results.residual.samples):
        with pytest.raises(av.ReadError, match="comes out differently"):
            use()
    av.save_results(results, tmp_path / "again")
    with pytest.raises(av.ReadError, match="names no file"):
        load_session(tmp_path / "again" / "analysis.h5")


def test_without_a_checksum_another_recording_is_still_refused(record, tmp_path):
    recording = av.read(record)
    record.unlink()
    save_session(Session(recording, av.Parameters()), tmp_path / "a.avsession")
    save_signals(av.simulate(duration_s=3), tmp_path / "other.edf", "test")
    with pytest.raises(MissingRecording, match="contents differ"):
        load_session(tmp_path / "a.avsession", tmp_path / "other.edf")


def test_a_stale_analysis_is_not_stored(analysis, tmp_path):
    save_session(replace(Session.of(analysis), edits=av.Edits()), tmp_path / "a.avsession")
    assert load_session(tmp_path / "a.avsession").analysis is None
    with pytest.raises(av.ReadError, match="holds no results"):
        av.load_results(tmp_path / "a.avsession")


def test_a_session_moves_with_its_recording(saved, tmp_path):
    with h5py.File(saved) as file:
        assert json.loads(file.attrs["input"])["path"] == "../ecg/demo.hea"
    for folder in ("work", "ecg"):
        shutil.move(tmp_path / folder, tmp_path / "moved" / folder)
    assert load_session(tmp_path / "moved/work/a.avsession").recording.path.parent.parent.name == "moved"


def test_a_moved_recording_is_asked_for(saved, record, tmp_path, analysis):
    record.parent.rename(tmp_path / "elsewhere")
    with pytest.raises(MissingRecording, match="no longer at") as raised:
        load_session(saved)
    assert raised.value.expected == record.resolve()
    assert load_session(saved, tmp_path / "elsewhere" / "demo.hea").edits == analysis.edits

    results = av.load_results(saved)
    assert_same(results, analysis)
    with pytest.raises(av.ReadError, match=r"no longer at .*demo.hea"):
        results.residual.samples()


def test_a_changed_recording_is_refused(saved, record):
    record.with_suffix(".dat").write_bytes(record.with_suffix(".dat").read_bytes()[::-1])
    with pytest.raises(MissingRecording, match="contents differ"):
        load_session(saved)


@pytest.mark.parametrize("change", [{"format_version": 99}, {"parameters": '{"profile.unheard_of": 1}'}])
def test_a_newer_format_is_refused_in_clear_words(saved, change):
    with h5py.File(saved, "r+") as file:
        file.attrs.update(change, version=np.bytes_("9.0"))
    with pytest.raises(av.ReadError, match=r"newer atrialviewer \(9.0\).*Upgrade"):
        load_session(saved)


def test_results_are_told_from_recordings_in_hdf5(saved, tmp_path):
    with h5py.File(tmp_path / "ecg.h5", "w") as file:
        file["ecg"] = np.zeros((10, 2))
    assert is_session(shutil.copy(saved, tmp_path / "analysis.h5"))
    assert not is_session(tmp_path / "ecg.h5")
    with pytest.raises(av.ReadError, match="not a session"):
        load_session(tmp_path / "ecg.h5")


def test_a_link_to_another_file_is_not_followed(saved, tmp_path):
    shutil.copy(saved, tmp_path / "other.h5")
    with h5py.File(saved, "r+") as file:
        del file["analysis/trend"]
        file["analysis/trend"] = h5py.ExternalLink(tmp_path / "other.h5", "analysis/trend")
    with pytest.raises(av.ReadError, match="damaged"):
        load_session(saved)


@given(st.floats(0, 0.999), st.integers(1, 255))
def test_a_damaged_byte_never_gives_a_wrong_number(saved, analysis, share, bits):
    data = bytearray(saved.read_bytes())
    data[int(share**3 * len(data))] ^= bits  # most often near the start, where the structure is
    saved.with_name("damaged.avsession").write_bytes(data)
    with suppress(av.ReadError):
        assert_same(load_session(saved.with_name("damaged.avsession")).analysis, analysis)


@given(st.floats(0, 0.99))
def test_a_cut_off_file_is_a_read_error(saved, share):
    cut = saved.with_name("cut.avsession")
    cut.write_bytes(saved.read_bytes()[: int(share * saved.stat().st_size)])
    with pytest.raises(av.ReadError, match="damaged"):
        load_session(cut)
