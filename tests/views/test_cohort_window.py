import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

import atrialviewer as av
from atrialviewer.cli import main
from atrialviewer.cohort import columns
from atrialviewer.export.csv_tables import write_csv
from atrialviewer.model.background import jobs
from atrialviewer.views.cohort.batch_dialog import BatchDialog
from atrialviewer.views.cohort.window import CohortWindow
from atrialviewer.views.dialogs.choose_style import StyleDialog

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def idle(qtbot):
    return lambda: qtbot.waitUntil(jobs.all_idle, timeout=180_000)


@pytest.fixture
def window(qtbot):
    window = CohortWindow(lambda: av.Parameters().with_values({"lead": "II"}))
    qtbot.addWidget(window)
    window.show()
    return window


@pytest.fixture
def pick(window, idle, monkeypatch):
    def pick(action, path):
        monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
        action.trigger()
        idle()

    return pick


@pytest.fixture
def study(window, pick, tmp_path):
    """Groups a, b and c of six, in which only the power ratio of V1 sets b apart; and one bad file."""
    random, rows = np.random.default_rng(0), []
    for record in (f"{group}{number}" for group in "abc" for number in range(6)):
        names = (*columns.ATRIAL, *(f"{name}.V1" for name in columns.ADAPTIVE))
        rows.append({"record": record, "path": tmp_path / f"{record}.hea"} | {n: random.normal(5) for n in names})
        rows[-1]["power_ratio.V1"] += 20 * (record[0] == "b")
    rows.append({"record": "bad", "path": tmp_path / "bad.hea", "error": "Cannot read <b>it"})
    write_csv(tmp_path / "cohort.csv", columns.columns_of(rows))
    records = [row["record"] for row in rows[:-1]]
    write_csv(tmp_path / "outcomes.csv", {"record": records, "outcome": [record[0] for record in records]})
    pick(window.open_table, tmp_path / "cohort.csv")
    pick(window.join_outcomes, tmp_path / "outcomes.csv")
    return rows


def shown(window):
    return [row["record"] for row in window.table.contents.rows]


def choose(window, field, text):
    box = window.controls.boxes[field]
    box.setCurrentText(text)
    box.activated.emit(box.currentIndex())


def test_outcomes_give_the_anova_the_ranking_and_its_best_line(window, study, idle, qtbot, tmp_path, save_lettered):
    statistics = window.statistics
    assert "no line for 1 of the recordings: bad" in window.message.text()
    assert "c − b" in statistics.anova.toPlainText()
    assert "Choose two" in statistics.ranking_note.text()
    choose(window, "groups", "a against b")
    idle()
    statistics.ranking.selectRow(0)
    idle()
    assert window.controls.boxes["y"].currentText() == "V1: Power ratio"
    assert "12 of 12 correct" in statistics.discriminant.toPlainText()
    window.plot.grab()
    assert [layer.name for layer in window.plot.plot.keyed_layers] == ["a (6)", "b (6)", "Fisher’s line"]
    window.save_figure.trigger()
    styling = window.findChild(StyleDialog)
    styling.style_form.adopt(av.FigureStyle(panels="b"))
    qtbot.waitUntil(lambda: "no panel b" in styling.preview.text, timeout=60_000)
    assert not styling.save_button.isEnabled()
    save_lettered(window, tmp_path / "plot.svg")
    idle()
    assert "(A) Leave-one-out: 12 of 12 correct" in (tmp_path / "plot.svg").read_text(encoding="utf-8")


def test_sorting_and_filtering(window, study, idle, qtbot):
    by_snr = [row["record"] for row in sorted(study[:-1], key=lambda row: -row["snr"])]
    window.table.sortByColumn(window.table.contents.names.index("snr"), Qt.SortOrder.DescendingOrder)
    assert shown(window) == [*by_snr, "bad"]
    qtbot.keyClicks(window.filter, "outcome = c")
    idle()
    assert shown(window) == [record for record in by_snr if record[0] == "c"]
    window.plot.grab()
    assert len(window.plot.labelled_dots()) == 6
    window.filter.setText("age > 3")
    idle()
    window.plot.grab()
    assert "no column age" in window.plot.message


def test_a_click_on_a_point_or_enter_on_a_row_opens_the_recording(window, study, qtbot, tmp_path):
    opened = []
    window.open_requested.connect(opened.append)
    (tmp_path / "b2").mkdir()
    (tmp_path / "b2" / "analysis.h5").touch()
    window.plot.grab()
    qtbot.mouseClick(window.plot.viewport(), LEFT, pos=dict(window.plot.labelled_dots())["b2"].toPoint())
    window.table.selectRow(shown(window).index("bad"))
    qtbot.keyClick(window.table, Qt.Key.Key_Return)
    assert opened == [tmp_path / "b2" / "analysis.h5", tmp_path / "bad.hea"]


def test_a_wrong_file_is_explained_and_loses_nothing(window, study, pick, tmp_path):
    pick(window.open_table, tmp_path / "outcomes.csv")
    assert "not the table of a batch" in window.message.text()
    assert len(shown(window)) == 19


def test_a_batch_stops_and_starts_again_with_the_viewers_parameters(window, idle, qtbot, tmp_path):
    assert main(["simulate", "--out", str(tmp_path / "in" / "demo.hea")]) == 0
    window.new_batch.trigger()
    dialog = window.findChild(BatchDialog)
    assert not dialog.start.isEnabled()
    dialog.add([str(tmp_path / "in")])
    dialog.out.setText(str(tmp_path / "out"))
    qtbot.mouseClick(dialog.start, LEFT)
    qtbot.mouseClick(window.stop, LEFT)
    idle()
    assert "Stopped" in window.message.text()
    assert shown(window) == []
    window.new_batch.trigger()
    qtbot.mouseClick(window.findChildren(BatchDialog)[-1].start, LEFT)
    idle()
    assert [(row["record"], row["lead"]) for row in window.table.contents.rows] == [("demo", "II")]
