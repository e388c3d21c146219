"""The Holter figures against those counted, beat by beat, from a database's own annotations."""

from dataclasses import replace
from datetime import datetime
from itertools import pairwise

import numpy as np
import pytest
import wfdb

import atrialviewer as av
from atrialviewer.analysis.results.findings import duration_text
from atrialviewer.analysis.results.holter import DAY_S, intervals_of, periods_of
from atrialviewer.export.hours import hours_table
from atrialviewer.plots.holter import holter_of
from atrialviewer.plots.holter_facts import holter_facts
from atrialviewer.plots.scene import Scene
from atrialviewer.recording import Annotation

FS, LENGTH_S = 100, 4300
SKIPPED_S = 19_300  # of the record, to where it has many episodes
START = datetime(2024, 3, 1, 23, 54, 30)
EDGES_S = [0, 330, 3930, LENGTH_S]  # midnight and one o'clock


def drawn(beat_s, length_s):
    """An ECG with a spike at each beat, over faint waves."""
    time_s = np.arange(length_s * FS) / FS
    spikes = np.bincount(np.round(beat_s * FS).astype(int), minlength=len(time_s))[: len(time_s)]
    millivolts = np.convolve(spikes, np.hanning(9), "same") + 0.03 * np.sin(2 * np.pi * 6 * time_s)
    marks = tuple(Annotation(at_s, "N", is_beat=True) for at_s in beat_s)
    return replace(av.Recording.from_array(millivolts, FS, ["II"]), annotations=marks, start_time=START)


def analysed(beat_s, length_s, edits):
    return av.analyze(drawn(beat_s, length_s), av.Parameters().with_values({"beats.source": "file"}), edits=edits)


def rate_bpm(beat_s, start_s, end_s):
    rr_s = [later - earlier for earlier, later in pairwise(beat_s) if start_s <= later < end_s]
    return 60 * len(rr_s) / sum(rr_s)


def test_an_hour_of_paroxysms_gives_the_figures_of_their_annotations(data):
    record = str(data / "afdb_beats" / "04043")
    beat_s, rhythms = wfdb.rdann(record, "qrs").sample / 250 - SKIPPED_S, wfdb.rdann(record, "atr")
    beat_s = beat_s[(beat_s > 0) & (beat_s < LENGTH_S - 1)]
    changes_s = [*np.clip(rhythms.sample / 250 - SKIPPED_S, 0, LENGTH_S), LENGTH_S]
    spans_s = [span for name, *span in zip(rhythms.aux_note, changes_s, changes_s[1:], strict=False) if "AF" in name]
    episodes_s = [(start_s, end_s) for start_s, end_s in spans_s if end_s > start_s]
    edits = av.Edits().set_rhythm(0, LENGTH_S, "none")
    for span_s in episodes_s:
        edits = edits.set_rhythm(*span_s, "fibrillation")
    analysis = analysed(beat_s, LENGTH_S, edits)
    hours, beats = hours_table(analysis, clock=True), beat_s.tolist()
    minutes_bpm = {at_s: rate_bpm(beats, at_s, at_s + 60) for at_s in range(30, LENGTH_S - 59, 60)}

    assert len(episodes_s) > 10 and list(hours["hour_of_day"]) == [23, 0, 1]
    for row, (start_s, end_s) in enumerate(pairwise(EDGES_S)):
        inside_s = sum(max(min(last_s, end_s) - max(first_s, start_s), 0) for first_s, last_s in episodes_s)
        own_bpm = [bpm for at_s, bpm in minutes_bpm.items() if start_s <= at_s < end_s]
        expected = {
            "start_s": start_s,
            "burden": inside_s / (end_s - start_s),
            "n_onsets": sum(start_s <= first_s < end_s for first_s, _ in episodes_s),
            "ventricular_rate_bpm": rate_bpm(beats, start_s, end_s),
            "slowest_bpm": min(own_bpm),
            "fastest_bpm": max(own_bpm),
            "longest_rr_s": np.diff(beat_s)[(beat_s[1:] >= start_s) & (beat_s[1:] < end_s)].max(),
            "frequency_hz": 6,
        }
        assert {name: hours[name][row] for name in expected} == pytest.approx(expected, rel=0.01)

    scene = Scene(analysis, 0, LENGTH_S).on_the_clock()
    facts, plots = {fact.label: fact for fact in holter_facts(scene)}, holter_of(scene).plots
    first_s, last_s = max(episodes_s, key=lambda span_s: span_s[1] - span_s[0])
    assert (facts["Longest episode"].time_s, facts["Longest episode"].value) == (
        first_s,
        duration_text(last_s - first_s),
    )
    assert facts["Episodes"].value.split(",")[0] == str(sum(end_s - start_s >= 30 for start_s, end_s in episodes_s))
    assert facts["Fastest minute"].time_s == max(minutes_bpm, key=minutes_bpm.get) + 30
    assert facts["Slowest minute"].time_s == min(minutes_bpm, key=minutes_bpm.get) + 30
    assert plots["Burden"].layer("By hour").height == pytest.approx(100 * hours["burden"])
    assert plots["RR intervals"].layer("Beats").values.sum() == len(beat_s) - 1
    days = periods_of(analysis, (0, LENGTH_S), DAY_S, START)
    assert days.episode_s == pytest.approx([hours["episode_s"][0], hours["episode_s"][1:].sum()])


def test_a_pause_is_counted_but_not_where_the_ecg_cannot_be_read():
    beat_s = np.arange(0.5, 150)
    lost = [20, 21, *range(60, 72), 100, 101, 102, 103]
    analysis = analysed(np.delete(beat_s, lost), 150, av.Edits().exclude(101, 103))
    facts = {fact.label: (fact.value, fact.time_s) for fact in holter_facts(Scene(analysis, 0, 150))}
    assert facts["Pauses from 2 s"] == ("1", None)
    assert facts["Longest pause"] == ("3 s", pytest.approx(21, abs=0.02))
    assert facts["No beats, unread"] == ("13 s", pytest.approx(66, abs=0.02))


@pytest.mark.parametrize("excluded_s", [[], [(0, 12)], [(20, 26), (45, 60)], [(0, 12), (30, 33)]])
def test_an_interval_is_trusted_only_if_every_frame_that_it_touches_is_readable(excluded_s):
    analysis = analysed(np.arange(0.5, 59, 0.83), 60, av.Edits(excluded_s=tuple(excluded_s)))
    intervals, edges_s = intervals_of(analysis, (0, 60)), analysis.frame_edges_s
    unread_s = [span_s for span_s, is_read in zip(pairwise(edges_s), analysis.assessable, strict=True) if not is_read]
    expected = [
        not any(first_s < end_s and end_s - rr_s <= last_s for first_s, last_s in unread_s)
        for end_s, rr_s in zip(intervals.end_s, intervals.rr_s, strict=True)
    ]
    assert intervals.trusted.tolist() == expected and any(expected) and all(expected) == (not excluded_s)
