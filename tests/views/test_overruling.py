"""The reader's word on the rhythm, the leads and the beats, given with real keys and a real mouse."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import atrialviewer as av
from atrialviewer.analysis.results.tables import Artefact
from atrialviewer.export.session import load_session
from atrialviewer.model.actions import editing, rhythm
from atrialviewer.views import theme
from atrialviewer.views.paper import waves
from tests.views.user import LEFT, PLAIN


def spans(window):
    return [(each.start_s, each.end_s, each.rhythm) for each in window.analyser.final.episodes]


def select(user, start_s, end_s):
    for time_s, key in (start_s, "I"), (end_s, "O"):
        user.window.timeline.go_to(time_s)
        user.press(key)


@pytest.fixture
def sinus(reader):
    reader.show(av.simulate("sinus", duration_s=150, fs=125))
    return reader.window


def test_episodes_are_made_merged_moved_relabelled_and_given_back(reader, sinus, tmp_path):
    reader.press("F")
    assert "Select the stretch" in sinus.statusBar().currentMessage() and not sinus.document.edits.rhythms
    for span_s, key in ((20, 60), "F"), ((80, 100), "Shift+F"):
        select(reader, *span_s)
        reader.press(key)
    reader.wait()
    assert spans(sinus) == [(20, 60, "fibrillation"), (80, 100, "flutter")]
    assert "set by the reader" in sinus.findings.headline.text()

    reader.press("Home")
    reader.press("E")
    reader.press("J")
    ecg = sinus.centre.ecg
    onset, later = reader.handle(ecg, 20), reader.handle(ecg, 23)
    QTest.mousePress(ecg.viewport(), LEFT, PLAIN, onset)
    QTest.mouseMove(ecg.viewport(), later)
    QTest.mouseRelease(ecg.viewport(), LEFT, PLAIN, later)
    reader.right_click(ecg, 24, "Label this episode as", "Flutter")
    sinus.timeline.go_to(130)
    reader.press("Shift+O")
    reader.wait()
    assert spans(sinus) == [(pytest.approx(23, abs=0.02), 130, "flutter")]

    sinus.workspace.sessions.save(tmp_path / "kept.avsession")
    reader.wait()
    assert load_session(tmp_path / "kept.avsession").analysis.episodes[0].source == "reader"
    reader.press("Shift+R")
    reader.wait()
    assert spans(sinus) == []
    reader.press("Ctrl+Z")
    assert rhythm.episodes(sinus.workspace)[0].end_s == 130  # before the analysis has caught up


def test_delete_acts_on_what_has_the_focus(reader, sinus):
    select(reader, 20, 60)
    reader.press("F")
    reader.wait()
    beat_s = sinus.analyser.final.beats.time_s[30]
    editing.write_note(sinus.workspace, editing.note_near(sinus.workspace, beat_s), "palpitations")
    for dock, focus in ("Findings", sinus.findings), ("Notes", sinus.notes), ("Episodes", sinus.episodes):
        sinus.docks[dock].raise_()
        if focus is not sinus.findings:
            reader.click_row(focus, 0)
        sinus.timeline.go_to(beat_s)
        focus.setFocus()
        reader.press("Del")
    edits = sinus.document.edits
    assert not edits.removed_s and not sinus.document.notes and [each.rhythm for each in edits.rhythms] == ["none"]
    reader.click(sinus.centre.ecg, beat_s)
    reader.press("Del")
    assert sinus.document.edits.removed_s == (beat_s,)


def test_a_whole_result_stays_until_that_of_an_edit_is_ready(reader):
    reader.show(av.simulate("case-a", duration_s=400, fs=125))
    analyser, seen = reader.window.analyser, []
    analyser.analysis_changed.connect(lambda: seen.append(analyser.provisional))
    editing.delete_beat(reader.window.workspace, analyser.final.beats.time_s[3])
    reader.wait()
    assert seen == [False]


def test_calipers_are_placed_by_keys_and_give_the_rate(reader):
    reader.show(av.simulate("sinus", duration_s=10, fs=250))
    for key in ("C", "I", *["Shift+Right"] * 4, "Ctrl+Shift+Right", "O", "Shift+C"):
        reader.press(key)
    assert reader.window.paper.calipers.text(with_voltage=True) == "164 ms · 366/min · 6.10 Hz"
    assert reader.window.document.edits.rhythms == ((0, 10, "fibrillation", pytest.approx(1 / 0.164), False),)
    reader.press("Shift+F")
    assert reader.window.document.edits.rhythms[0][2:4] == ("flutter", pytest.approx(1 / 0.164))


def test_two_to_one_is_tried_shown_as_an_assumption_and_kept_or_dropped(reader):
    slow = av.simulate("sinus", duration_s=24, fs=250)
    speed = 0.42 / np.median(np.diff(slow.truth.beat_time_s))
    beat = slow.samples(*(round(250 * (slow.truth.beat_time_s[3] + at_s)) for at_s in (-0.25, 0.42 / speed - 0.25)))
    reader.show(av.Recording.from_array(np.tile(beat, (28, 1)), len(beat) / 0.42, slow.leads))
    window, grounds = reader.window, reader.window.findings.grounds
    assert grounds.try_it.isVisible() and grounds.try_it.text() == "Try 2:1 flutter at 286/min"
    for button, source in (grounds.drop, "analysis"), (grounds.keep, "reader"):
        QTest.mouseClick(grounds.try_it, LEFT)
        reader.wait()
        indices, assumed = waves.waves_on(window.centre.ecg)
        assert "assumption" in window.findings.headline.text() and assumed.all() and len(indices) > 40
        assert np.median(np.diff(window.analyser.final.wave_s)) == pytest.approx(0.21, abs=0.005)
        QTest.mouseClick(button, LEFT)
        reader.wait()
        assert window.analyser.final.summary.source == source and not grounds.keep.isVisible()


def test_flutter_waves_are_marked_and_the_ladder_takes_its_own_room(reader, folder):
    reader.open(folder / "3-flutter.hea")
    ecg, analysis = reader.window.centre.ecg, reader.window.analyser.final
    marked_s = analysis.wave_s[waves.waves_on(ecg)[0]]
    true_hz = av.simulate("flutter", duration_s=20).truth.frequency_hz(marked_s).mean()
    assert len(marked_s) > 25 and np.diff(marked_s).mean() == pytest.approx(1 / true_hz, rel=0.02)
    lowest_px = ecg.rows.zero_px[-1]
    reader.press("L")
    image, y = ecg.grab().toImage(), round(ecg.area.bottom() - 2.5 * ecg.line_px)
    inked = np.array([x for x in range(image.width()) if image.pixelColor(x, y).red() < 150])
    assert ecg.rows.zero_px[-1] < lowest_px
    assert max(np.abs(inked - x).min() for x in ecg.x_px(marked_s[1:-1])) <= 1.5


def test_a_lead_is_switched_out_on_the_paper_but_never_the_last(reader):
    source = av.simulate("af", duration_s=10, fs=250)
    reader.show(av.Recording.from_array(source.samples()[:, [1, 6, 7]], 250, ["CS 1-2", "V1", "V2"]))
    window, ecg = reader.window, reader.window.centre.ecg
    assert [cell.lead for cell in ecg.cells] == ["V1", "V2", "CS 1-2"]
    window.document.set_values({"lead": "V2"})
    reader.wait()
    reader.right_click(ecg, 3, "Leave V2 out", down_px=round(ecg.rows.zero_px[1] - ecg.area.center().y()))
    editing.switch_lead(window.workspace, "V1")
    reader.wait()
    assert window.analyser.final.lead == "V1" and window.document.edits.excluded_leads == ("V2",)
    reader.press("Ctrl+Z")
    assert window.document.parameters.lead == "V2" and not window.document.edits.excluded_leads


def test_an_artefact_is_named_on_the_paper(reader, folder, monkeypatch):
    reader.open(folder / "2-sinus.hea")
    ecg, analyser, tags = reader.window.centre.ecg, reader.window.analyser, []
    analyser.adopt(replace(analyser.final, artefacts=(Artefact(2, 8, "left arm", 5.04),)))
    paint_tag = ecg.paint_tag
    monkeypatch.setattr(ecg, "paint_tag", lambda *arguments: tags.append(arguments[1::2]) or paint_tag(*arguments))
    ecg.grab()
    assert ("Tremor at 5.0 Hz: left arm electrode", theme.current().warning) in tags


def test_a_class_of_beats_is_stepped_through_named_merged_and_deleted(reader):
    reader.show(av.simulate("sinus", duration_s=20, fs=250))
    window, classes = reader.window, reader.window.classes
    beats_s = window.analyser.final.beats.time_s
    edits = av.Edits().reclassify_beat(beats_s[3], beats_s[3]).reclassify_beat(beats_s[9], beats_s[3])
    window.document.set_edits(edits, "sort beats")
    window.docks["Classes"].raise_()
    reader.wait()
    reader.click_row(classes, 1)
    window.timeline.go_to(beats_s[3])
    reader.press("K")
    assert window.timeline.cursor_s == pytest.approx(beats_s[9], abs=0.02)

    reader.choose_in_list(classes, "Name", "Ventricular")
    assert [(each.count, each.name) for each in window.analyser.final.classes][1] == (2, "ventricular")
    reader.choose_in_list(classes, "Merge into", "Class 1")
    assert [each.count for each in window.analyser.final.classes] == [len(beats_s)]
    reader.press("Ctrl+Z")
    reader.wait()
    reader.click_row(classes, 1)
    QTest.keyClick(classes, Qt.Key.Key_Delete)
    reader.wait()
    assert window.analyser.final.beats.time_s == pytest.approx(np.delete(beats_s, [3, 9]), abs=0.02)
