import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import atrialviewer as av
from atrialviewer.analysis.parameters import DECLARATIONS
from atrialviewer.views.docks.parameters.rows import NumberRow
from tests.views.user import LEFT, lines_of


def test_a_fast_drag_ends_with_the_last_values_result_and_reruns_no_earlier_stage(user, window, folder, qtbot):
    user.open(folder / "1-af.hea")
    window.findings.more.setChecked(True)
    analyser, row, stale_arrivals = window.analyser, window.parameters.reveal("profile.beta"), []
    analyser.analysis_changed.connect(lambda: stale_arrivals.append(analyser.stale))
    runs, residual = analyser.pipeline().runs.copy(), window.centre.residual._present.excerpt
    user.slide(row.slider, [*np.linspace(0.5, 0, 30), *np.linspace(0, 1, 60)])
    user.wait()

    expected = av.analyze(window.document.recording, av.Parameters().with_values({"profile.beta": 0.5}))
    assert row.box.value() == window.document.parameters.profile.beta == 0.5
    np.testing.assert_array_equal(analyser.final.trend.decay, expected.trend.decay)
    assert window.findings.details.values["SNR"] == f"{expected.summary.snr:.2f}"
    assert stale_arrivals and not any(stale_arrivals) and not any(veil.isVisible() for veil in window.centre.veils)
    rerun = set(analyser.pipeline().runs - runs)
    assert "profile" in rerun and not rerun & {"filter", "beats", "classes", "cancellation", "spectrogram"}
    assert window.centre.residual._present.excerpt is residual and window.document.undo_stack.count() == 1


def test_results_keep_coming_while_the_hand_never_rests(user, window, folder, qtbot):
    user.open(folder / "2-sinus.hea")
    arrivals = []
    window.analyser.analysis_changed.connect(lambda: arrivals.append(window.analyser.analysis))

    def to_and_fro():
        for step in range(20_000):
            if len(arrivals) < 3:
                yield abs(step % 40 - 20) / 20

    user.slide(window.parameters.reveal("cancellation.onset_ms").slider, to_and_fro(), lambda: qtbot.wait(1))
    assert len(arrivals) >= 3


@pytest.mark.parametrize("change", [{"filter.highpass_hz": 2}, {"cancellation.method": "none"}, {"lead": "aVL"}])
def test_the_residual_on_screen_is_that_of_the_present_parameters(user, window, folder, change):
    user.open(folder / "2-sinus.hea")
    window.document.set_values(change)
    user.wait()
    panel, expected = window.centre.residual, av.analyze(window.document.recording, window.document.parameters)
    at = user.point(panel, 3.0)
    sample_mv = expected.residual.samples()[
        round(250 * panel.x_at(at.x())), expected.recording.leads.index(expected.lead)
    ]
    assert panel.value_at(at.toPointF()) == (f"{expected.lead} residual", pytest.approx(sample_mv))


def test_a_slow_replacement_is_announced_over_the_old_result(user, window, folder, qtbot, monkeypatch):
    user.open(folder / "1-af.hea")
    monkeypatch.setattr(window.analyser._job, "start", lambda work: None)  # it never comes
    window.document.set_values({"profile.beta": 0.2})
    qtbot.waitUntil(lambda: all(veil.isVisible() for veil in window.centre.veils))
    assert not window.commands["report"].isEnabled()
    qtbot.waitUntil(lambda: window.findings.scope.text() == "Updating…" and not window.findings.headline.isEnabled())
    user.press("Ctrl+Z")
    assert window.findings.headline.isEnabled() and not any(veil.isVisible() for veil in window.centre.veils)


def test_every_parameter_has_a_control_that_shows_it_and_reaches_both_limits(window):
    document = window.document
    for key, declaration in DECLARATIONS.items():
        if key == "lead":
            continue
        row = window.parameters.reveal(key)
        assert row.isVisible() == document.parameters.uses(key) and not row.reset.isVisible()
        if isinstance(row, NumberRow):
            assert row.box.value() == declaration.default
            for keystroke, limit in zip((Qt.Key.Key_Home, Qt.Key.Key_End), declaration.limits, strict=True):
                QTest.keyClick(row.slider, keystroke)
                assert document.parameters[key] == row.box.value() == limit
            QTest.mouseClick(row.reset, LEFT)
    assert document.parameters == av.Parameters()


def test_arrow_keys_move_the_slider_that_has_focus_and_not_the_paper(user, window, folder):
    user.open(folder / "1-af.hea")
    row = window.parameters.reveal("cancellation.onset_ms")
    row.slider.setFocus()
    user.press("Right")
    assert window.document.parameters.cancellation.onset_ms > DECLARATIONS[row.key].default
    assert window.timeline.span_s[0] == 0
    assert row.name.font().bold() and "1 changed" in window.parameters.groups["cancellation"].heading.text()


def test_presets_save_load_and_are_undone(user, window, tmp_path):
    document, read = window.document, []
    document.load_preset("paper")
    document.set_values({"profile.rho": 0.1})
    tuned = document.parameters
    user.will_type(tmp_path / "mine")
    window.commands["save preset"].trigger()
    document.load_preset("default")
    user.will_type(tmp_path / "mine.toml")
    window.commands["load preset"].trigger()
    assert document.parameters == document.preset == tuned and document.preset_name == "mine"
    (tmp_path / "bad.toml").write_text("[profile]\nbeta = 7")
    user.will_type(tmp_path / "bad.toml")
    user.will_answer("OK", read)
    window.commands["load preset"].trigger()
    user.wait()
    assert "profile.beta must be" in read[0] and document.parameters == tuned
    user.press("Ctrl+Z")
    assert document.parameters == av.Parameters()


@pytest.mark.parametrize(("method", "lines"), [("ridge", 1), ("adaptive", 2)])
def test_the_adaptive_trackers_component_lies_over_the_residual(user, window, folder, method, lines):
    window.document.set_values({"tracking.method": method})
    user.open(folder / "1-af.hea")
    assert len(lines_of(window.centre.residual)) == lines


def test_a_press_on_the_groove_brings_the_handle_there_and_drags_it(window):
    slider = window.parameters.reveal("cancellation.onset_ms").slider
    middle, end = slider.rect().center(), slider.rect().topRight()
    QTest.mousePress(slider, LEFT, pos=middle)
    assert slider.value() == pytest.approx(slider.maximum() / 2, abs=2)
    QTest.mouseMove(slider, end)
    QTest.mouseRelease(slider, LEFT, pos=end)
    assert window.document.parameters.cancellation.onset_ms == DECLARATIONS["cancellation.onset_ms"].limits[1]
    assert not slider.isSliderDown() and window.document.undo_stack.count() == 1
