import json
import math
from dataclasses import replace

import numpy as np
import pytest
import wfdb
from hypothesis import given
from hypothesis import strategies as st
from wfdb.processing import compare_annotations

import atrialviewer as av
from atrialviewer.analysis.results.score import unmatched
from atrialviewer.cli import main
from atrialviewer.recording import Annotation


@pytest.fixture(scope="module")
def analysis():
    """Its episodes are set, so that they are known to the second."""
    edits = av.Edits().set_rhythm(0, 30, "none").set_rhythm(5, 15, "fibrillation").set_rhythm(15, 20, "flutter")
    return av.analyze(av.simulate("case-a", duration_s=30, fs=200), edits=edits)


def annotated(analysis, *marks):
    return replace(analysis, recording=replace(analysis.recording, truth=None, annotations=marks))


def test_the_rhythm_is_scored_by_time(analysis):
    marks = Annotation(8, "(AFIB"), Annotation(12, "(AFL"), Annotation(13, "(a remark)"), Annotation(24, "(SVTA")
    scored = av.score(annotated(analysis, *marks))
    assert (scored.sensitivity, scored.specificity, scored.predictivity) == pytest.approx((12 / 16, 11 / 14, 12 / 15))
    assert scored.where.starts_s.tolist() == [5, 20]
    assert math.isnan(scored.missed_beats)


def test_a_sliver_of_the_reference_gives_no_share(analysis):
    throughout = av.score(annotated(analysis, Annotation(0.1, "(AFIB"), Annotation(29.995, "(N")))
    assert math.isnan(throughout.specificity) and throughout.sensitivity == pytest.approx(15 / 29.895)
    hardly = av.score(annotated(analysis, Annotation(29.995, "(AFIB")))
    assert math.isnan(hardly.sensitivity) and hardly.specificity == pytest.approx(14.995 / 29.995)


def test_beats_alone_say_nothing_of_the_rhythm(analysis):
    beat_s = analysis.beats.time_s
    extra_s = (beat_s[9] + beat_s[10]) / 2
    marks = [Annotation(time_s + 0.05, "N", True) for time_s in (*beat_s[2:], extra_s)]
    scored = av.score(annotated(analysis, *marks))
    assert (scored.missed_beats, scored.false_beats) == (1, 2)
    assert scored.where.starts_s == pytest.approx([*beat_s[:2], extra_s + 0.05])
    assert math.isnan(scored.sensitivity) and math.isnan(scored.specificity)
    with pytest.raises(ValueError, match="no beat or rhythm annotations"):
        av.score(annotated(analysis))


@given(*[st.lists(st.floats(0, 3), max_size=20, unique=True)] * 2)
def test_beats_are_paired_one_with_one_and_none_is_left_beside_another(true_s, found_s):
    missed_s, false_s = unmatched(np.sort(true_s), np.sort(found_s))
    assert len(true_s) - len(missed_s) == len(found_s) - len(false_s)
    assert (np.abs(missed_s[:, None] - false_s) >= 0.15 - 1e-9).all()


def test_the_errors_of_a_simulation_are_what_was_added():
    analysis = av.analyze(
        av.simulate("bessel", duration_s=30, snr_db=20), av.Parameters().with_values({"cancellation.method": "none"})
    )
    truth, trend = analysis.recording.truth, analysis.trend
    wrong = replace(
        analysis,
        atrial_mv=1.25 * truth.atrial.samples(),
        trend=replace(trend, frequency_hz=truth.frequency_hz(trend.time_s) + 0.3),
    )
    assert (av.score(wrong).frequency_error_hz, av.score(wrong).residual_error_ratio) == pytest.approx((0.3, 0.25))


def test_wfdb_reads_our_annotations_and_no_reference_is_replaced(analysis, tmp_path):
    av.save_annotations(analysis, tmp_path / "my record.av")
    marks = wfdb.rdann(str(tmp_path / "my record"), "av")
    is_change = np.array(marks.symbol) == "+"
    np.testing.assert_allclose(marks.sample[~is_change] / marks.fs, analysis.beats.time_s, atol=0.5 / marks.fs + 1e-9)
    changes = zip(marks.sample[is_change] / marks.fs, np.array(marks.aux_note)[is_change], strict=True)
    assert list(changes) == [(0, "(N"), (5, "(AFIB"), (15, "(AFL"), (20, "(N")]
    with pytest.raises(ValueError, match="replaces no other"):
        av.save_annotations(analysis, tmp_path / "100.atr")


@pytest.mark.parametrize("name", ["203", "217"])
def test_the_command_agrees_with_wfdb(data, name, tmp_path, capsys):
    header, span = str(data / "mitdb" / f"{name}.hea"), ["--end", "400"]
    assert main(["analyze", header, *span, "--annotations", "--out", str(tmp_path)]) == 0
    capsys.readouterr()
    assert main(["score", str(tmp_path), "--json"]) == 0
    scored = json.loads(capsys.readouterr().out)
    both = wfdb.rdann(header[:-4], "atr", sampto=400 * 360), wfdb.rdann(str(tmp_path / name), "av")
    beats = [marks.sample[np.isin(marks.symbol, list("NLRBAaJSVrFejnE/fQ?"))] for marks in both]
    match = compare_annotations(*beats, 54)
    assert (scored["missed_beats"], scored["false_beats"]) == (match.fn, match.fp)
    true, found = np.zeros((2, 400 * 360), bool)
    for marks, in_episode in zip(both, (true, found), strict=True):
        for sample, text in zip(marks.sample, marks.aux_note, strict=True):
            if text.startswith("("):
                in_episode[sample:] = text.startswith(("(AFIB", "(AFL"))
    assert scored["sensitivity"] == pytest.approx(found[true].mean(), abs=1e-3)
    assert scored["false_s"] == pytest.approx((found & ~true).sum() / 360, abs=0.1)
