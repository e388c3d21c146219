"""What is held in pieces, or computed on request, reads as the whole array would."""

import copy
import pickle
from dataclasses import replace

import numpy as np
import pytest

import atrialviewer as av
from atrialviewer.analysis.running import frames
from atrialviewer.analysis.running.long_array import LongArray
from atrialviewer.analysis.stages import profile
from atrialviewer.export.figures import VIEWS
from tests.analysis.test_blocks_and_cache import two_leads
from tests.analysis.test_stages import assert_same

WHOLE = np.arange(60, dtype=np.float32).reshape(20, 3)


@pytest.fixture
def pieces():
    return LongArray.joined([piece.copy() for piece in np.split(WHOLE, [0, 4, 4, 5, 13, 20])])


@pytest.fixture
def analysis(monkeypatch):
    """Of four blocks and seven sections."""
    monkeypatch.setattr(frames, "SECTION_FRAMES", 50)
    return av.analyze(two_leads("af", 360))


@pytest.mark.parametrize(
    "rows",
    [
        *(slice(None), slice(6, 9), slice(3, 14), slice(15, 99), slice(-3, None), slice(9, 2), slice(1, None, 6)),
        *(4, np.array(19), np.array([[19, 0], [4, 4]]), np.arange(0)),
    ],
)
def test_rows_are_those_of_the_whole(pieces, rows):
    np.testing.assert_array_equal(pieces[rows], WHOLE[rows], strict=True)
    np.testing.assert_array_equal(pieces.column(1)[rows], WHOLE[:, 1][rows], strict=True)


def test_other_indices_are_refused(pieces):
    with pytest.raises(IndexError):
        pieces[np.array([3, 20])]
    for index in (1, 2), WHOLE[:, 0] > 9:
        with pytest.raises(TypeError):
            pieces[index]


def test_parts_and_replacements_leave_the_original(pieces):
    changed = WHOLE.copy()
    changed[:2] = changed[3:15] = -1
    replaced = pieces.replaced([(0, np.full((2, 3), -1.0)), (3, np.full((12, 3), -1.0))])
    np.testing.assert_array_equal(replaced[:], changed, strict=True)
    np.testing.assert_array_equal(pieces.part(slice(3, 14))[1:], WHOLE[4:14])
    assert pieces.part(slice(7, 7)).shape == (0, 3)
    np.testing.assert_array_equal(pieces, WHOLE)


def test_a_program_gets_ordinary_arrays(analysis):
    rows, spectrogram = np.arange(0, len(analysis.trend.time_s), 37), analysis.spectrogram
    spectra_uv, profiles = spectrogram.spectra_uv[rows], analysis.profiles[rows]
    for other in pickle.loads(pickle.dumps(spectrogram)), copy.deepcopy(spectrogram), replace(spectrogram):
        assert_same(other, spectrogram)
    arrays = analysis.atrial_mv, spectrogram.magnitude_uv, analysis.profile_history
    assert [(type(array), array.dtype) for array in arrays] == [(np.ndarray, kind) for kind in ("f4", "f4", "f2")]
    assert replace(analysis, lead="II").atrial_mv is analysis.atrial_mv
    np.testing.assert_allclose(spectra_uv, spectrogram.magnitude_uv[rows], atol=1e-3)
    np.testing.assert_array_equal(profiles, analysis.profile_history[rows])


def test_profiles_computed_on_request_are_those_that_would_have_been_kept(analysis, monkeypatch):
    monkeypatch.setattr(frames, "SECTION_FRAMES", 1000)
    np.testing.assert_allclose(analysis.profile_history, av.analyze(analysis.recording).profile_history, atol=2e-3)


def test_a_wide_picture_computes_no_profiles(analysis, monkeypatch):
    valid = np.flatnonzero(analysis.trend.valid)
    assert (analysis.profiles.at_hand(valid[:60]) == valid[:60]).all()
    near = analysis.profiles.at_hand(valid)
    assert np.abs(near - valid).max() < 8
    assert analysis.trend.valid[near].all()
    with monkeypatch.context() as patch:
        patch.setattr(profile, "_fitted", None)
        outline = analysis.profiles[near]
    np.testing.assert_array_equal(outline, analysis.profile_history[near])


def test_figures_and_exports_build_no_whole_array(analysis, monkeypatch, tmp_path):
    with monkeypatch.context() as patch:
        patch.setattr(LongArray, "whole", None)
        av.save_results(analysis, tmp_path)
        av.save_report(analysis, tmp_path / "report.pdf")
        for view in VIEWS.keys() & {"spectrogram", "profile", "waterfall"}:
            av.figure(analysis, view, 0, 360)
    assert_same(replace(av.load_results(tmp_path), recording=analysis.recording), analysis)
