"""A figure exported from the window shows what the window shows."""

from PySide6.QtTest import QTest

from atrialviewer.views.dialogs.export_figure import FigureDialog
from atrialviewer.views.panels.spectrogram import SpectrogramPanel
from atrialviewer.views.panels.sweep import SweepPanel
from tests.views.user import LEFT


def saved_svg(user, path):
    dialog = next(each for each in user.window.findChildren(FigureDialog) if each.isVisible())
    dialog.save_to(path)
    user.wait()
    return path.read_text(encoding="utf-8")


def test_the_chosen_leads_and_the_pinned_result_are_exported(user, window, folder, tmp_path):
    user.open(folder / "1-af.hea")
    user.press("P")
    user.press("Ctrl+E")
    assert ">Pinned<" in saved_svg(user, tmp_path / "three-panel.svg")
    window.paper.hide_leads(frozenset({"aVR"}))
    window.centre.enlarge("ecg")
    user.press("Ctrl+E")
    svg = saved_svg(user, tmp_path / "ecg.svg")
    assert ">aVL<" in svg and ">aVR<" not in svg


def test_a_sweep_is_exported_from_its_panel(user, window, folder, tmp_path):
    user.open(folder / "3-flutter.hea")
    window.centre.tabs.setCurrentIndex(window.centre.tabs.count() - 1)
    panel = window.findChild(SweepPanel)
    assert not panel.export.isEnabled()
    panel.count.setValue(2)
    QTest.mouseClick(panel.run, LEFT)
    user.wait()
    QTest.mouseClick(panel.export, LEFT)
    svg = saved_svg(user, tmp_path / "sweep.svg")
    assert ">(c) SNR<" in svg and panel.sweep.final.scope in svg


def test_colour_levels_dragged_on_screen_are_the_figure_s(user, window, folder):
    user.open(folder / "1-af.hea")
    panel = window.findChild(SpectrogramPanel)
    panel.bring_up_to_date()
    panel.adjustment.set_ends(panel.plot, "levels", 5, 33)
    user.press("Ctrl+E")
    dialog = window.findChild(FigureDialog)
    for view, levels in ("three-panel", (5, 33)), ("compare", None), ("spectrogram", (5, 33)):
        dialog.view.setCurrentIndex(dialog.view.findData(view))
        assert dialog.style_form.chosen().levels == levels
    dialog.reject()
