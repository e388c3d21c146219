"""Which pages a report has, and what stands where on them. Places are millimetres from the top left corner."""

import io
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from atrialviewer.analysis.results.findings import RESEARCH_USE, duration_text
from atrialviewer.analysis.results.holter import DAY_S, HOUR_S, edges_of
from atrialviewer.export.figures import layouts, text, waves
from atrialviewer.export.figures.drawing import draw_colour_bar, draw_plot, legend_above
from atrialviewer.export.figures.report import words
from atrialviewer.export.figures.report.contents import PAGE_MM, Report
from atrialviewer.export.figures.report.episode_table import ROW_MM, draw_table, episode_rows
from atrialviewer.export.figures.report.strip import LEFT_MM, WIDTH_MM, all_leads, draw_strip, two_leads
from atrialviewer.export.figures.style import MUTED, StyledFigure, axes_at, new_figure, styled
from atrialviewer.export.figures.text import Paragraph
from atrialviewer.files import replacing
from atrialviewer.plots import holter_facts
from atrialviewer.plots.overview import overview_plot
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.scene import Scene
from atrialviewer.plots.spectrogram import spectrogram_plot
from atrialviewer.recording import Progress

_TOP_MM, _FOOT_MM, _RIGHT_MM = 19, 197, LEFT_MM + WIDTH_MM
_PAPER_MM, _LOWER_MM = 105, 129  # the height of a resting ECG's paper, and where the rest of its page starts
_FINDINGS_MM, _BESIDE_MM = 98, 122  # the width of the findings, and where the next column starts
_RESTING_READER_MM, _LONG_READER_MM = 176, 94  # where the reader's words start, at the earliest
_OVERVIEW_MM = 153
_STRIP_MM, _STRIPS_A_PAGE = 50, 3
_LONGEST_ON_ONE_PAGE_S = 36 * HOUR_S  # beyond it, each day also has trends of its own
_TITLE_MM = 185
_CUT = Paragraph("The full report has the rest.", 7, MUTED, label="")
_OVERLEAF = Paragraph("Continued on the next page.", 7, MUTED, label="")


@dataclass(frozen=True)
class Page:
    title: str
    draw: Callable[[Figure], None]


def draw(figure: Figure, scene: Scene) -> None:
    """The view `report`: the page of a resting ECG, whatever the recording's length."""
    report = Report(scene.on_the_clock())
    lines, rest = _reader_s_lines(report, _RESTING_READER_MM, _FOOT_MM)
    _fill(figure, report, Page("", partial(_resting, report, [*lines[:-1], _CUT] if rest else lines)), "")


@styled()  # text is measured in its font
def pages_of(report: Report) -> list[Page]:
    scene = report.scene
    if report.is_long:
        lines, rest = _reader_s_lines(report, _LONG_READER_MM, _OVERVIEW_MM - 8)
        first = Page("Summary", partial(_summary, report, lines))
        others = [*_trend_pages(scene), *_table_pages(scene), *_strip_pages(report, [*_landmarks(report)])]
    else:
        lines, rest = _reader_s_lines(report, _RESTING_READER_MM, _FOOT_MM)
        first, shown = Page("", partial(_resting, report, lines)), report.typical_strip
        unseen = [mark for mark in _notes(report) if not shown.start_s <= mark[1] <= shown.end_s]
        others = _strip_pages(report, unseen)
    return [first, *_text_pages(rest), *others]


def figure_of_page(report: Report, pages: Sequence[Page], index: int) -> StyledFigure:
    with styled():
        figure = new_figure(PAGE_MM)
        _fill(figure, report, pages[index], f"Page {index + 1} of {len(pages)}")
    return figure


def write_pdf(report: Report, path: Path, progress: Progress = lambda *_: None) -> int:
    """Returns the number of pages. The file holds no date but the one that was asked for."""
    pages, buffer = pages_of(report), io.BytesIO()
    with styled(), PdfPages(buffer, metadata={"CreationDate": None}) as document:
        for index in range(len(pages)):
            progress("Drawing the report", index / len(pages))
            figure_of_page(report, pages, index).savefig(document, format="pdf")
    with replacing(path, inputs=report.scene.analysis.recording.files) as scratch:
        scratch.write_bytes(buffer.getbuffer())
    return len(pages)


def _fill(figure: Figure, report: Report, page: Page, number: str) -> None:
    figure.set_layout_engine("none")
    title = text.shortened(f"Atrial activity in {report.scene.analysis.recording.name}", _TITLE_MM, 13, bold=True)
    text.write(figure, LEFT_MM, 7, title, 13, fontweight="bold")
    text.write(figure, LEFT_MM, 12.8, ". ".join(filter(None, (page.title, words.extent(report.scene)))), color=MUTED)
    text.write(figure, _RIGHT_MM, 8.5, RESEARCH_USE, 8, ha="right", fontweight="bold")
    text.write(figure, _RIGHT_MM, 12.8, report.date_line, ha="right")
    made = text.shrunk_into([Paragraph(words.making(report.scene), 6.5, MUTED)], WIDTH_MM - 22, 7)
    text.write_lines(figure, LEFT_MM, _FOOT_MM + 1.5, made)
    text.write(figure, _RIGHT_MM, _FOOT_MM + 1.5, number, 6.5, ha="right", color=MUTED)
    page.draw(figure)


def _reader_s_lines(report: Report, top_mm: float, foot_mm: float) -> tuple[list[Paragraph], list[Paragraph]]:
    """Those that fit on the first page, and the rest."""
    lines = text.broken(words.from_the_reader(report), _RIGHT_MM - _BESIDE_MM)
    count = text.fitting(lines, foot_mm - top_mm)
    return (lines, []) if count == len(lines) else ([*lines[: count - 1], _OVERLEAF], lines[count - 1 :])


def _resting(report: Report, from_the_reader: list[Paragraph], figure: Figure) -> None:
    scene, strip = report.scene, report.typical_strip
    draw_strip(figure, strip, all_leads(strip), _TOP_MM, _PAPER_MM)
    findings = text.shrunk_into(words.findings(report), _FINDINGS_MM, _FOOT_MM - _LOWER_MM)
    text.write_lines(figure, LEFT_MM, _LOWER_MM, findings)
    height_mm = _FOOT_MM - _LOWER_MM - sum(line.height_mm for line in from_the_reader)
    plot_mm = _LOWER_MM + 5.8, height_mm - 15  # the top and the height of the axes
    if wave := report.wave:
        waves.draw_in(figure, (_BESIDE_MM, _LOWER_MM, 102, height_mm), scene, wave)
    else:
        _spectrogram(figure, scene, *plot_mm)
    shown = replace(scene, start_s=max(scene.start_s, strip.start_s), end_s=min(scene.end_s, strip.end_s))
    profile = layouts.profile_of(shown, shown.moment_s(0.5))
    draw_plot(axes_at(figure, 238, plot_mm[0], _RIGHT_MM - 238, plot_mm[1]), profile)
    text.write_lines(figure, _BESIDE_MM, _LOWER_MM + height_mm, from_the_reader)


def _spectrogram(figure: Figure, scene: Scene, top_mm: float, height_mm: float) -> None:
    spectrogram, axes = spectrogram_plot(scene), axes_at(figure, 135, top_mm, 73, height_mm)
    _draw_briefly(axes, replace(spectrogram, title="Spectrogram"))
    assert spectrogram.colours
    draw_colour_bar(figure, spectrogram.colours, cax=axes_at(figure, 209.5, top_mm, 1.5, height_mm))


def _summary(report: Report, from_the_reader: list[Paragraph], figure: Figure) -> None:
    scene = report.scene
    paragraphs = [*words.findings(report), *words.facts(report)]
    text.write_lines(figure, LEFT_MM, _TOP_MM + 2, text.shrunk_into(paragraphs, _FINDINGS_MM, _OVERVIEW_MM - 29))
    box_mm = _BESIDE_MM, _TOP_MM, _RIGHT_MM - _BESIDE_MM, _LONG_READER_MM - _TOP_MM - 3
    waves.draw_in(figure, box_mm, scene, report.wave)
    text.write_lines(figure, _BESIDE_MM, _LONG_READER_MM, from_the_reader)
    axes = axes_at(figure, LEFT_MM + 10, _OVERVIEW_MM, WIDTH_MM - 10, _FOOT_MM - _OVERVIEW_MM - 9)
    _draw_briefly(axes, replace(overview_plot(scene), title="Overview"))


def _draw_briefly(axes: Axes, plot: Plot) -> None:
    """Its legend has no room for the reasons of the shades."""
    legend_above(axes, {name.partition(":")[0]: key for name, key in draw_plot(axes, plot, legend=False).items()})


def _trend_pages(scene: Scene) -> Iterator[Page]:
    yield Page("Trends", partial(_trends, scene))
    if scene.length_s > _LONGEST_ON_ONE_PAGE_S:
        edges_s = edges_of(scene.span_s, DAY_S, scene.analysis.recording.start_time).tolist()
        for span_s in pairwise(edges_s):
            if span_s[1] - span_s[0] >= HOUR_S:
                day = replace(scene, start_s=span_s[0], end_s=span_s[1])
                yield Page(f"Trends from {scene.moment_text(day.start_s)}", partial(_trends, day))


def _trends(scene: Scene, figure: Figure) -> None:
    width_mm, height_mm = PAGE_MM
    box = LEFT_MM / width_mm, 1 - _FOOT_MM / height_mm, WIDTH_MM / width_mm, (_FOOT_MM - _TOP_MM) / height_mm
    figure.set_layout_engine(ConstrainedLayoutEngine(rect=box))
    layouts.holter(figure, scene)


def _table_pages(scene: Scene) -> list[Page]:
    rows, count = episode_rows(scene) if scene.episodes else [], math.floor((_FOOT_MM - _TOP_MM - 2) / ROW_MM) - 1
    parts = (rows[first : first + count] for first in range(0, len(rows), count))
    return [Page("Episodes", partial(draw_table, rows=part, top_mm=_TOP_MM + 2)) for part in parts]


def _text_pages(lines: list[Paragraph]) -> Iterator[Page]:
    while lines:
        count = text.fitting(lines, _FOOT_MM - _TOP_MM - 2)
        write = partial(text.write_lines, left_mm=LEFT_MM, top_mm=_TOP_MM + 2, lines=lines[:count])
        yield Page("From the reader", write)
        lines = lines[count:]


def _notes(report: Report) -> list[tuple[str, float]]:
    return [(f"Note: {' '.join(note.text.split())}", note.time_s) for note in report.notes]


def _landmarks(report: Report) -> Iterator[tuple[str, float]]:
    """What each strip of a long recording shows, and when."""
    scene, analysis = report.scene, report.scene.analysis
    if longest := holter_facts.longest_episode(scene):
        which = f"the longest episode ({duration_text(longest.end_s - longest.start_s)})"
        for what, time_s in ("Onset", longest.start_s), ("End", longest.end_s):
            if scene.start_s <= time_s <= scene.end_s and analysis.start_s < time_s < analysis.end_s:
                yield f"{what} of {which}", time_s
    yield "Atrial waves" if len(scene.valid_times_s()) else "A sample", sum(report.typical_strip.span_s) / 2
    for fact in holter_facts.holter_facts(scene):
        if fact.label in holter_facts.WITH_A_STRIP and fact.time_s is not None:
            yield f"{fact.label} ({fact.value})", fact.time_s
    yield from _notes(report)


def _strip_pages(report: Report, marks: list[tuple[str, float]]) -> list[Page]:
    firsts = range(0, len(marks), _STRIPS_A_PAGE)
    return [Page("Strips", partial(_strips, report, marks[first : first + _STRIPS_A_PAGE])) for first in firsts]


def _strips(report: Report, marks: list[tuple[str, float]], figure: Figure) -> None:
    for index, (heading, time_s) in enumerate(marks):
        top_mm, strip = _TOP_MM + index * (_FOOT_MM + 1.5 - _TOP_MM) / _STRIPS_A_PAGE, report.strip_round(time_s)
        heading = text.shortened(f"{strip.moment_text(time_s)}  {heading}", WIDTH_MM, 8, bold=True)
        text.write(figure, LEFT_MM, top_mm, heading, 8, fontweight="bold")
        draw_strip(figure, strip, two_leads(strip), top_mm + 5, _STRIP_MM, time_s)
