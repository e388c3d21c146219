"""What a clinician meets on a laptop: nothing may collide, hide, or be read for what it is not."""

import json
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QRect, QSettings
from PySide6.QtTest import QTest

import atrialviewer as av
from atrialviewer.analysis.results.conduction import NOT_CONDUCTED, conducted_from
from atrialviewer.analysis.results.findings import findings_of
from atrialviewer.export.figures.report import words
from atrialviewer.export.figures.report.contents import PAGE_MM
from atrialviewer.export.figures.report.strip import draw_strip
from atrialviewer.export.figures.style import new_figure
from atrialviewer.model.background.glance import finding_of
from atrialviewer.model.state.calipers import Calipers
from atrialviewer.model.state.paper import TO_FIT, Style
from atrialviewer.plots.lead_layout import best_fit
from atrialviewer.plots.overview import overview_plot
from atrialviewer.plots.scene import Scene
from atrialviewer.recording import STANDARD_LEADS
from atrialviewer.views.panels.holter import HolterPanel
from atrialviewer.views.panels.waves import WavesPanel
from atrialviewer.views.window import preferences
from tests.views.user import LEFT, PLAIN


def two_leads(kind, duration_s):
    samples = av.simulate(kind, duration_s=duration_s, fs=125).samples()
    return av.Recording.from_array(samples[:, [1, 6]], 125, ["II", "V1"])


def whole(analysis):
    return Scene(analysis, analysis.start_s, analysis.end_s)


def test_a_reduced_page_keeps_room_for_its_names_and_for_a_tall_rhythm_strip():
    assert best_fit(STANDARD_LEADS, "auto", 0, {}, 110, magnification=0.7) == ("3x4", 10)
    deep = {"V3": (0.5, 2.5)}
    assert [best_fit(STANDARD_LEADS, "3x4", 0, deep, 72, lead)[1] for lead in ("V1", "V3")] == [10, 5]


def test_the_heading_warns_of_a_reduced_gain_and_promises_only_intervals_that_show(reader):
    ecg = reader.window.centre.ecg
    reader.window.show_worklist()
    reader.show(av.simulate("flutter-2to1", duration_s=12, fs=250))
    for gain_mm_mv, warned in (10.0, []), (5.0, ["5 mm/mV (half gain)"]):
        reader.window.paper.set_style(gain_mm_mv=gain_mm_mv)
        ecg.bring_up_to_date()
        assert [key.text for key in ecg.legend if key.warns] == warned
    assert ecg.legend[-1].text == "▼ beats; zoom in for RR"
    reader.window.timeline.set_span(0, 5)
    ecg.bring_up_to_date()
    assert ecg.legend[-1].text == "▼ beats, RR in ms"


def test_waves_that_rest_on_an_assumption_say_so_and_their_caption_fits(reader):
    reader.show(av.simulate("flutter-2to1", duration_s=10, fs=250))
    panel, document = reader.window.findChild(WavesPanel), reader.window.document
    for assumed in False, True:
        document.set_edits(av.Edits().set_rhythm(0, 10, "flutter", assumed=assumed), "label")
        for _ in "analysed", "averaged":
            reader.wait()
            panel.grab()
        assert ("assumed" in panel.title) == assumed
        assert reader.window.episodes.model().index(0, 2).data() == "flutter" + "?" * assumed
        assert ("Waves at" in reader.window.findings.grounds.reasons.text()) != assumed
        assert ("waves at" in findings_of(reader.window.analyser.final).detail) != assumed
    for width_px in range(330, 800, 7):
        panel.resize(width_px, 200)
        assert max(map(panel.text_px, panel.as_shown().layers[-1].texts)) <= panel.area.width()


def test_the_name_of_a_tremor_has_a_lane_of_its_own(reader):
    ecg = reader.window.centre.ecg
    reader.show(av.simulate("tremor", duration_s=10, fs=250))
    ecg.bring_up_to_date()
    strip_mv = reader.window.analyser.final.recording.samples()[:, STANDARD_LEADS.index(ecg.cells[-1].lead)]
    foot_px = ecg.rows.zero_px[-1] + (np.median(strip_mv) - np.percentile(strip_mv, 1)) * ecg.px_per_mv
    assert reader.window.analyser.final.artefacts and foot_px < ecg.foot_px - ecg.line_px


def test_a_holter_is_wide_enough_to_read_and_an_enlarged_one_leads_back_to_the_ecg(reader):
    window = reader.window
    window.show_worklist()
    reader.show(two_leads("paroxysmal", 610))
    panel = window.findChild(HolterPanel)
    assert min(plot.area.width() for plot in panel.plots if plot.isVisible()) > 280 and panel.more.isVisible()
    assert panel.facts.needed_px() <= panel.facts.width()
    reader.press("F10")
    reader.wait()
    assert all(plot.isVisible() for plot in panel.plots) and not panel.more.isVisible()
    QTest.mouseClick(panel.plots[0].viewport(), LEFT, PLAIN, reader.point(panel.plots[0], 300))
    assert window.centre.ecg.isVisible() and window.timeline.cursor_s == pytest.approx(300, abs=2)

    window.docks["Notes"].raise_()
    reader.qtbot.waitUntil(lambda: window.episodes.viewport().visibleRegion().isEmpty())
    reader.press("U")
    reader.qtbot.waitUntil(lambda: not window.episodes.viewport().visibleRegion().isEmpty())


def test_a_report_neither_calls_sinus_rhythm_invalid_nor_passes_minutes_for_hours():
    scene = whole(av.analyze(two_leads("sinus", 610), edits=av.Edits().exclude(100, 200)))
    shade = overview_plot(scene).layer("Not valid")
    assert np.sum(shade.end - shade.start) == pytest.approx(100, abs=15)
    assert words.extent(scene).endswith("Times are min:s from the start, not the time of day")


@pytest.mark.parametrize("peak_mv", [1.0, 1.4, 1.9, 3.0])
def test_a_printed_strip_does_not_cut_off_the_r_waves(peak_mv):
    samples = two_leads("af", 10).samples()
    samples = samples * [peak_mv / samples[:, 0].max(), 0.5]
    scene = whole(av.analyze(av.Recording.from_array(samples, 125, ["II", "V1"])))
    draw_strip(figure := new_figure(PAGE_MM), scene, [["II"], ["V1"]], 20, 50)
    assert min(line.get_ydata().min() for line in figure.axes[0].lines) > -0.5
    assert ("half gain" in figure.texts[-1].get_text()) == ("ECG 5 mm" in figure.texts[-1].get_text())


def test_the_worklist_does_not_clear_a_regular_tachycardia():
    sinus = av.simulate("sinus", duration_s=20, fs=250)
    fast = av.Recording.from_array(sinus.samples(), 500, sinus.leads)
    assert [finding_of(av.analyze(each)).name for each in (sinus, fast)] == ["none", "2:1?"]


@pytest.mark.parametrize(("stored", "restored"), [((25.0, 10.0), (TO_FIT, TO_FIT)), ((50.0, 10.0), (50.0, 10.0))])
def test_the_choices_of_version_1_hold_but_its_default_scale_gives_way(new_window, stored, restored):
    paper = {"speed_mm_s": stored[0], "gain_mm_mv": stored[1], "layout": "6x2", "grid": False}
    old = {"paper": paper, "screen_correction": 1.25, "clock_time": False, "details": True, "theme": "system"}
    old |= dict.fromkeys(("geometry", "docks", "centre"), "AAAA")
    QSettings().setValue("window-1", text := json.dumps(old))
    for _ in "migrated", "stored anew":
        preferences.restore(window := new_window())
        assert window.paper.style == replace(Style(*restored), layout="6x2", grid=False)
        assert window.paper.screen_correction == 1.25 and not window.timeline.clock_time
        assert window.findings.more.isChecked() and window.workspace.reading
        preferences.store(window)
    assert QSettings().value("window-1") == text


@pytest.mark.parametrize("keys", ["F10 F2 F2", "F9 F2 F2", "F10 F2 F10 F2", "F10 F9 F2 F2"])
def test_no_part_comes_back_squashed_after_another_was_enlarged(reader, keys):
    centre = reader.window.centre
    reader.show(two_leads("af", 10))
    before = centre.splitter.sizes()
    for key in keys.split():
        reader.press(key)
    centre.enlarge("")
    reader.wait()
    assert centre.splitter.sizes() == pytest.approx(before, abs=5)


def test_marching_ticks_keep_off_the_notes_and_the_ladder(reader):
    window, ecg = reader.window, reader.window.centre.ecg
    reader.show(av.simulate("flutter", duration_s=10, fs=250))
    reader.press("L")
    reader.will_type("sawtooth")
    reader.press("N")
    reader.wait()
    lanes = QRect(0, round(ecg.foot_px) - ecg.line_px + 2, ecg.width(), 4 * ecg.line_px)
    before, paper_before = ecg.grab(lanes).toImage(), ecg.grab().toImage()
    window.paper.set_calipers(Calipers("Residual", 1, 0, 1.2, 0))
    assert ecg.grab(lanes).toImage() == before and ecg.grab().toImage() != paper_before


def test_the_ladder_links_nothing_where_every_beat_is_ventricular(reader):
    window = reader.window
    reader.show(two_leads("flutter-fixed", 10))
    edits = av.Edits().set_rhythm(0, 10, "flutter").name_class(window.analyser.final.beats.time_s[3], "ventricular")
    window.document.set_edits(edits, "name")
    reader.press("L")
    reader.wait()
    window.centre.ecg.grab()
    assert len(window.analyser.final.wave_s) and (conducted_from(window.analyser.final) == NOT_CONDUCTED).all()
