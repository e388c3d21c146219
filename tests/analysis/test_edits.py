from dataclasses import replace

import numpy as np
import pytest

import atrialviewer as av
from atrialviewer.analysis.results.tables import Reason
from atrialviewer.recording import Annotation

AF = av.simulate("af", duration_s=30, fs=200, seed=1)


@pytest.fixture(scope="module")
def beat_s():
    beats = av.analyze(AF).beats
    return beats.time_s[beats.class_index == 0]


def left_at_mv(analysis, time_s):
    return np.abs(analysis.residual.samples(round(200 * time_s) - 10, round(200 * time_s) + 10)).max()


def test_a_removed_beat_is_not_cancelled_and_adding_it_roughly_mends_that(beat_s):
    removed = av.Edits().remove_beat(beat_s[9])
    assert left_at_mv(av.analyze(AF, edits=removed), beat_s[9]) > 0.7
    mended = av.analyze(AF, edits=removed.add_beat(beat_s[9] + 0.03))
    assert np.abs(mended.beats.time_s - beat_s[9]).min() < 0.003
    assert left_at_mv(mended, beat_s[9]) < 0.2


def test_a_beat_moved_off_its_qrs_stays_where_it_was_put(beat_s):
    beats = av.analyze(AF, edits=av.Edits().move_beat(beat_s[9], beat_s[9] + 0.3)).beats
    moved = np.abs(beats.time_s - beat_s[9]).argmin()
    assert (beats.time_s[moved], beats.rare[moved]) == (pytest.approx(beat_s[9] + 0.3), True)


def test_reclassifying(beat_s):
    edits = av.Edits().reclassify_beat(beat_s[3], beat_s[3]).reclassify_beat(beat_s[7], beat_s[3])
    analysis = av.analyze(AF, edits=edits)
    assert analysis.classes[-1].count == 2
    assert analysis.beats.time_s[analysis.beats.class_index == len(analysis.classes) - 1] == pytest.approx(
        beat_s[[3, 7]]
    )


def test_removing_every_beat(beat_s):
    edits = av.Edits(removed_s=tuple(av.analyze(AF).beats.time_s))
    assert av.analyze(AF, edits=edits).summary.n_beats == 0


def test_an_excluded_stretch_counts_for_nothing():
    analysis = av.analyze(AF, edits=av.Edits().exclude(10, 20))
    trend = analysis.trend
    assert ((trend.reason == Reason.EXCLUDED) == (np.abs(trend.time_s - 15) < 5 + 1.28)).all()
    assert (len(analysis.episodes), analysis.summary.burden) == (2, pytest.approx(1))


def test_the_files_own_beats(beat_s):
    annotated = replace(AF, annotations=tuple(Annotation(time_s, "N", is_beat=True) for time_s in beat_s[::2]))
    analysis = av.analyze(annotated, av.Parameters().with_values({"beats.source": "file"}))
    assert analysis.beats.time_s == pytest.approx(beat_s[::2], abs=0.005)


@pytest.mark.parametrize("given", [{"excluded_s": [(15, 3)]}, {"added_s": [np.nan]}, {"excluded_s": (1, 2)}])
def test_edits_that_make_no_sense(given):
    with pytest.raises(ValueError, match="must"):
        av.Edits(**given)


def test_lists_are_as_good_as_tuples():
    assert av.Edits(added_s=[1], excluded_s=[[2, 3]]) == av.Edits().add_beat(1).exclude(2, 3)


@pytest.fixture(scope="module")
def with_ectopy():
    full = av.simulate("af", duration_s=120, fs=128, seed=2)
    analysis = av.analyze(av.Recording.from_array(full.samples()[:, [1, 6]], 128, ["II", "V1"]))
    assert len(analysis.classes) == 2 and analysis.classes[1].count > 2
    return analysis


def with_edits(analysis, edits, **span):
    return av.analyze(analysis.recording, edits=edits, **span)


def test_a_class_is_deleted_or_merged_as_a_whole(with_ectopy):
    usual, ectopic = with_ectopy.classes
    deleted = with_edits(with_ectopy, av.Edits().delete_class(ectopic.example_s))
    assert deleted.beats.time_s == pytest.approx(with_ectopy.beats.time_s[with_ectopy.beats.class_index == 0])
    merged = with_edits(with_ectopy, av.Edits().merge_classes(ectopic.example_s, usual.example_s))
    assert [known.count for known in merged.classes] == [usual.count + ectopic.count]


def test_an_artefact_is_no_beat_and_its_time_is_noise(with_ectopy):
    usual, ectopic = with_ectopy.classes
    analysis = with_edits(with_ectopy, av.Edits().name_class(ectopic.example_s, "artefact"))
    assert analysis.summary.n_beats == usual.count
    assert analysis.summarize(ectopic.example_s - 0.01, ectopic.example_s + 0.01).main_reason == "noise"


def test_a_class_keeps_its_name_in_a_span_without_the_example(with_ectopy):
    edits = av.Edits().name_class(with_ectopy.beats.time_s[with_ectopy.beats.class_index == 0][3], "paced")
    assert with_edits(with_ectopy, edits, start_s=60).classes[0].name == "paced"
    with pytest.raises(ValueError, match="conducted, ventricular"):
        edits.name_class(3, "normal")


def test_leads_that_come_and_go_do_not_split_the_beats():
    """As on a printed ECG: each group of leads for 2.5 s, and a rhythm strip throughout."""
    full = av.simulate("af", duration_s=10, fs=250)
    printed = np.where(np.arange(2500)[:, None] // 625 == np.arange(12) // 3, full.samples(), np.nan)
    printed[:, 1] = full.samples()[:, 1]
    summary = av.analyze(av.Recording.from_array(printed, 250, full.leads)).summary
    assert (summary.lead, summary.rhythm, summary.atrial_signal) == ("II", "fibrillation", True)
