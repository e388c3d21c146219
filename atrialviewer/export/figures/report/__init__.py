"""The report: one page for a resting ECG, and as many as a long recording needs. matplotlib loads on first use."""

import datetime
from collections.abc import Sequence
from typing import TYPE_CHECKING

from atrialviewer.export.figures.report.contents import Report, check_report_path, date_line
from atrialviewer.files import StrPath, as_path
from atrialviewer.recording import Annotation

if TYPE_CHECKING:
    from atrialviewer.analysis.results.analysis import Analysis


def save_report(
    analysis: "Analysis",
    path: StrPath,
    start_s: float | None = None,
    end_s: float | None = None,
    *,
    comment: str = "",
    notes: Sequence[tuple[float, str]] = (),
    date: datetime.date | str | None = None,
) -> int:
    """Write the report of an analysis, or of a span of it, as a PDF. Returns the number of pages.

    `notes` are pairs of a time and a text. `date` is a date, "today" or "recorded"; without it none is printed.
    """
    from atrialviewer.export.figures.report.pages import write_pdf

    check_report_path(path := as_path(path))
    marks = [Annotation(float(time_s), str(text)) for time_s, text in notes]
    return write_pdf(Report.of(analysis, start_s, end_s, comment, marks, date_line(analysis.recording, date)), path)
