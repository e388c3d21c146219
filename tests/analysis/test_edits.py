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
