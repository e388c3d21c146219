"""Before and after, the truth, sweeps and pairs, as the user meets them."""

import shutil

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QInputDialog, QLabel

import atrialviewer as av
from atrialviewer.analysis.results.readings import READINGS
from atrialviewer.views.cohort.batch_dialog import BatchDialog
from atrialviewer.views.cohort.pairs import PairsWindow
from atrialviewer.views.commands.comparing import compare_with
from atrialviewer.views.dialogs.change import ChangeWindow
from atrialviewer.views.panels.sweep import SweepPanel
from atrialviewer.views.panels.truth import TruthPanel


@pytest.fixture
def tuning(window, settle):
    window.workspace.set_reading(False)
    window.document.open(av.simulate("case-a", duration_s=24, fs=200))
    settle(window.workspace)
    return window


def words_of(widget):
    return "\n".join(label.text() for label in widget.findChildren(QLabel)).replace("\xa0", " ")


def test_a_held_stretch_is_compared_with_the_next_selection_and_with_a_file(tuning, settle, qtbot, folder, tmp_path):
    tuning.timeline.select((0, 10))
    compare_with(tuning)
    shown, analysis = tuning.findChild(ChangeWindow), tuning.analyser.analysis
    assert "select another" in words_of(shown)
    tuning.timeline.select((12, 24))
    qtbot.waitUntil(shown.export.isEnabled, timeout=60_000)
    expected = av.compare(analysis, analysis, before_s=(0, 10), after_s=(12, 24))
    assert shown.model.result.change.frequency_hz == expected.frequency_hz
    assert all(row.value in words_of(shown) for row in expected.rows)
    compare_with(tuning, folder / "3-flutter.hea")
    settle(tuning.workspace)
    assert "slower by" in words_of(shown)
    shown.swap.click()
    settle(tuning.workspace)
    assert "faster by" in words_of(shown)
    assert [layer.name for layer in shown.waves.as_shown().layers] == ["Before", "After"]
    shown.export.click()
    shown.findChild(QFileDialog).fileSelected.emit(str(tmp_path / "page.pdf"))
    settle(tuning.workspace)
    assert (tmp_path / "page.pdf").read_bytes().startswith(b"%PDF")


def test_the_truth_follows_an_edit_and_leads_to_it(tuning, settle, qtbot):
    tuning.centre.show_tab("truth")
    panel, beat_s = tuning.findChild(TruthPanel), tuning.analyser.analysis.beats.time_s[20]
    qtbot.waitUntil(lambda: "0 missed, 0 false" in words_of(panel), timeout=60_000)
    tuning.document.set_edits(av.Edits().remove_beat(beat_s), "remove")
    qtbot.waitUntil(lambda: "1 missed, 0 false" in words_of(panel), timeout=60_000)
    panel.next.click()
    assert tuning.timeline.cursor_s == pytest.approx(beat_s, abs=0.05)
    assert panel.view.as_shown().layer("Missed beat").x == pytest.approx([beat_s], abs=0.05)


def test_a_sweep_over_seeds_plots_the_median_of_a_score(tuning, settle):
    tuning.document.set_values({"lead": "V1"})
    tuning.centre.show_tab("sweep")
    panel = tuning.findChild(SweepPanel)
    panel.measures[0].setCurrentText(READINGS["frequency_error_hz"].title)
    panel.over.setCurrentText("Seeds")
    panel.seeds.setValue(3)
    panel.count.setValue(2)
    panel.run.click()
    settle(tuning.workspace)
    parameters = tuning.document.parameters.with_values({"profile.beta": 0.5})
    seeds = [av.simulate("case-a", duration_s=24, fs=200, seed=seed) for seed in range(3)]
    errors = [av.score(av.analyze(each, parameters)).frequency_error_hz for each in seeds]
    assert panel.plots[0].as_shown().layer("Median").y[-1] == pytest.approx(np.median(errors))


def test_a_folder_is_swept_without_the_recording_s_own_values_and_can_be_stopped(tuning, settle, folder, monkeypatch):
    tuning.document.open(av.simulate("bessel", duration_s=10))
    settle(tuning.workspace)
    tuning.centre.show_tab("sweep")
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(folder))
    panel = tuning.findChild(SweepPanel)
    panel.over.setCurrentText("A folder…")
    panel.count.setValue(2)
    panel.run.click()
    panel.run.click()
    assert not panel.sweep.busy and panel.sweep.final is None
    panel.run.click()
    settle(tuning.workspace)
    assert [step.figures["burden"] for step in panel.sweep.final.steps] == [1, 1, 0, 0, 1, 1]
    assert panel.plots[0].as_shown().remark == "n = 2"


def test_a_sweep_names_the_files_that_it_passed_over(tuning, settle, folder, tmp_path):
    for path in folder.glob("2-sinus.*"):
        shutil.copy(path, tmp_path)
    (tmp_path / "scan.pdf").write_bytes(b"%PDF-1.4")
    tuning.document.open(av.simulate("bessel", duration_s=10))
    settle(tuning.workspace)
    tuning.centre.show_tab("sweep")
    panel = tuning.findChild(SweepPanel)
    panel.sweep.start("profile.beta", [0.1], tmp_path)
    settle(tuning.workspace)
    assert "1 of 1 analyses. Passed over scan.pdf." in panel.status.text() and "scan.pdf" in panel.status.toolTip()
    panel.sweep.start("profile.beta", [0.1])
    settle(tuning.workspace)
    assert "Passed over" not in panel.status.text() + panel.status.toolTip()


def test_two_groups_of_one_batch_are_paired_by_the_patient(tuning, settle, tmp_path, monkeypatch, save_lettered):
    rates_hz = {"a": 6, "b": 7, "c": 6.5, "d": 5}
    rows = [f"{name},{name}.hea,,1,TRUE,found,fibrillation,V1,{hz}" for name, hz in rates_hz.items()]
    header = "record,path,error,format_version,atrial_signal,finding,rhythm,lead,frequency_hz"
    (tmp_path / "cohort.csv").write_text("\n".join([header, *rows]))
    (tmp_path / "visits.csv").write_text("record,visit,patient\na,pre,P\nb,pre,Q\nc,post,Q\nd,post,P")
    tuning.show_cohort()
    for step, path in (tuning.cohort.model.open, tmp_path), (tuning.cohort.model.join, tmp_path / "visits.csv"):
        step(path)
        settle(tuning.workspace)
    monkeypatch.setattr(QInputDialog, "getItem", lambda *_, **__: ("pre", True))
    tuning.cohort.pair_groups.trigger()
    settle(tuning.workspace)
    dots = tuning.cohort.findChild(PairsWindow).plot.as_shown().layer("Pairs")
    assert dict(zip(dots.labels, dots.y, strict=True)) == {"P": -1, "Q": -0.5}
    pairs = tuning.cohort.findChild(PairsWindow)
    pairs.save_figure.click()
    save_lettered(pairs, tmp_path / "pairs.svg")
    settle(tuning.workspace)
    assert "(A) " in (tmp_path / "pairs.svg").read_text(encoding="utf-8")
    tuning.cohort.close()


def test_what_a_recording_sets_for_itself_does_not_outlive_it(tuning):
    document = tuning.document
    document.set_values({"cancellation.method": "average", "lead": "V2"})
    chosen = document.parameters.with_values({"profile.beta": 0.2})
    document.open(av.simulate("bessel", duration_s=10))
    document.set_values({"profile.beta": 0.2})
    assert (document.parameters["cancellation.method"], document.parameters.lead) == ("none", "auto")
    tuning.show_cohort()
    tuning.cohort.new_batch.trigger()
    assert "cancellation.method = average" in words_of(tuning.cohort.findChild(BatchDialog))
    tuning.cohort.close()
    document.open(av.simulate("case-a", duration_s=10, fs=200))
    assert document.parameters == chosen


def test_a_slider_offers_the_hidden_view_that_it_changes_and_gives_seconds(tuning):
    row = tuning.parameters.reveal("distribution.lag_samples")
    row.box.setValue(100)
    assert row.seconds.text() == "= 2 s"
    hint = tuning.parameters.hints["distribution.lag_samples"]
    assert not hint.isHidden() and "Compare" in hint.text.text()
    hint.button.click()
    row.box.setValue(50)
    assert tuning.centre.tab_name == "compare" and hint.isHidden()


def test_two_batches_are_paired_and_a_changed_finding_opens(tuning, settle, qtbot, folder, tmp_path, monkeypatch):
    files = [folder / "2-sinus.hea", folder / "3-flutter.hea"]
    av.batch(files, tmp_path / "usual", workers=1)
    av.batch(files, tmp_path / "bare", av.Parameters().with_values({"cancellation.method": "none"}), workers=1)
    tuning.show_cohort()
    cohort, opened = tuning.cohort, []
    cohort.model.open(tmp_path / "bare")
    settle(tuning.workspace)
    assert "cancellation.method = none" in words_of(cohort) and "No beats are removed" in words_of(cohort)
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(tmp_path / "usual/cohort.csv"), ""))
    cohort.compare.trigger()
    settle(tuning.workspace)
    pairs = cohort.findChild(PairsWindow)
    pairs.open_requested.connect(opened.append)
    cell = pairs.changed.visualRect(pairs.changed.contents.index(0, 1))
    qtbot.mouseClick(pairs.changed.viewport(), Qt.MouseButton.LeftButton, pos=cell.center())
    assert opened == [tmp_path / "bare" / pairs.changed.contents.rows[0]["pair"] / "analysis.h5"]
    cohort.close()
