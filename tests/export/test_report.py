"""The report's pages hold what the recording needs, and all on one page is of one span."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

import atrialviewer as av
from atrialviewer.cli import main
from atrialviewer.export.figures.report.contents import Report
from atrialviewer.export.figures.report.pages import figure_of_page, pages_of
from atrialviewer.export.session import Session, save_session
from atrialviewer.recording import Annotation
from tests.export.test_figures import assert_nothing_cut_or_covered, words


@pytest.fixture(scope="module")
def long():
    """Three minutes from 23:58, in which the reader found fibrillation from 23:59 to midnight."""
    whole = av.simulate("af", duration_s=180, fs=200)
    recording = av.Recording.from_array(whole.samples()[:, [1, 6]], 200, ["II", "V1"])
    edits = av.Edits().set_rhythm(0, 180, "none").set_rhythm(60, 120, "fibrillation")
    return av.analyze(replace(recording, start_time=datetime(2024, 3, 1, 23, 58)), edits=edits)


def texts_of(report):
    pages = pages_of(report)
    return [words(figure_of_page(report, pages, index)) for index in range(len(pages))]


def test_a_long_report_has_summary_trends_episodes_and_strips(long):
    report = Report.of(long, None, None, "Agreed.", [Annotation(150, "dizzy")])
    summary, trends, table, *strips = texts_of(report)
    for expected in "Agreed.", "23:59:00 to 00:00:00 set to", "Mean atrial wave", "Page 1 of 5":
        assert expected in summary
    assert "Poincaré plot" in trends
    assert "1 | 23:59:00 | 00:00:00 | 1 min | Fibrillation, set by the reader" in table
    for expected in "23:59:00  Onset of the longest", "00:00:00  End of the longest", "00:00:30  Note: dizzy":
        assert expected in " ".join(strips)
    assert "2024" not in summary + trends
    first = figure_of_page(report, pages_of(report), 0)
    assert_nothing_cut_or_covered(first)


def test_the_report_of_a_selection_has_its_findings_and_clock_time(long):
    (sinus,), (episode,) = texts_of(Report.of(long, 10, 40)), texts_of(Report.of(long, 80, 100))
    assert "No fibrillation or flutter" in sinus and "Atrial rate" not in sinus and "Profile" not in sinus
    assert "Only 23:59:20 to 23:59:40" in episode and "Atrial fibrillation, set by the reader" in episode
    assert f"Profile, {long.lead} at 23:59:2" in episode


def test_the_strip_of_a_paroxysmal_recording_shows_the_episode(long):
    strip = Report.of(long, 0, 110).typical_strip
    assert 60 <= strip.start_s < strip.end_s <= 110


def test_no_word_of_a_long_comment_and_no_episode_is_lost(long):
    episodes = tuple(replace(long.episodes[0], start_s=2.0 * index, end_s=2.0 * index + 1) for index in range(45))
    report = Report.of(replace(long, episodes=episodes), None, None, "\n".join(f"line{n}." for n in range(90)))
    pages = pages_of(report)
    wanted = [index for index, page in enumerate(pages) if page.title not in ("Trends", "Strips")]
    text = " ".join(words(figure_of_page(report, pages, index)) for index in wanted)
    assert all(f"line{n}." in text for n in range(90))
    assert text.count("Fibrillation, set by the reader") == 45


def test_the_command_reports_a_session_as_python_does(record, tmp_path, capsys):
    analysis = av.analyze(av.read(record))
    session = replace(Session.of(analysis), comment="Agreed.", notes=(Annotation(22, "cough"),))
    save_session(session, tmp_path / "a.avsession")
    assert (
        main(["report", str(tmp_path / "a.avsession"), "--out", str(tmp_path / "a.pdf"), "--date", "2025-03-31"]) == 0
    )
    assert "2 pages" in capsys.readouterr().out  # the note lies outside the first page's strip
    av.save_report(analysis, tmp_path / "b.pdf", comment="Agreed.", notes=[(22, "cough")], date="2025-03-31")
    assert (tmp_path / "a.pdf").read_bytes() == (tmp_path / "b.pdf").read_bytes()


@pytest.mark.parametrize(
    ("name", "date", "message"),
    [("a.png", None, "is a PDF"), ("a.pdf", "31/3", "as 2025-03-31"), ("a.pdf", "recorded", "on which day")],
)
def test_a_report_that_cannot_be_made_says_why(analysis, tmp_path, name, date, message):
    with pytest.raises(ValueError, match=message):
        av.save_report(analysis, tmp_path / name, date=date)
    assert not list(tmp_path.iterdir())


def test_wide_letters_stay_on_the_page(analysis):
    named = replace(analysis, recording=replace(analysis.recording, name="W" * 90))
    report = Report.of(named, None, None, "WOMM " * 60)
    figure = figure_of_page(report, pages_of(report), 0)
    assert_nothing_cut_or_covered(figure)


def test_a_long_flat_line_is_reported_as_not_assessed():
    summary, trends, strips = texts_of(
        Report.of(av.analyze(av.Recording.from_array(np.zeros(13_000), 100, "II")), None, None)
    )
    assert "Could not be assessed" in summary and "could not be assessed" in trends and "A sample" in strips
    assert "nan" not in summary + trends + strips
