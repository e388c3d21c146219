"""The dialog that shows the report page by page, and saves or prints it."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QRectF, QSettings, QSignalBlocker, QSizeF, QTimer
from PySide6.QtGui import QImage, QPageLayout, QPageSize, QPainter, QResizeEvent
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import (
    QDialogButtonBox,
    QFormLayout,
    QGridLayout,
    QListWidget,
    QPlainTextEdit,
    QWidget,
)

from atrialviewer.export.figures.report.contents import PAGE_MM, Report, check_report_path, date_line, has_date
from atrialviewer.export.figures.sizes import DEFAULT_DPI, MM_PER_INCH
from atrialviewer.model.actions.navigation import moment_text
from atrialviewer.model.background.jobs import Job
from atrialviewer.model.faults import guarded
from atrialviewer.model.workspace import Workspace
from atrialviewer.recording import Progress
from atrialviewer.views.dialogs.export_base import ExportDialog, choice
from atrialviewer.views.dialogs.export_preview import TYPING_PAUSE_MS, Preview

if TYPE_CHECKING:
    from atrialviewer.analysis.results.analysis import Analysis

_DATE = "export/report_date"


@guarded
class ReportDialog(ExportDialog):
    """The comment is the document's own: what is typed here is kept with the session."""

    def __init__(self, workspace: Workspace, analysis: "Analysis", parent: QWidget | None = None) -> None:
        super().__init__("Report", analysis.recording, parent)
        self._workspace, self._analysis = workspace, analysis
        self._selection_s = workspace.timeline.selection_s
        self.span = choice({"all": "The whole recording"})
        if self._selection_s:
            ends = " to ".join(moment_text(workspace, time_s) for time_s in self._selection_s)
            self.span.addItem(f"The selection, {ends}", "selection")
        dates = {"": "None", "today": "Today"} | ({"recorded": "Of the recording"} if has_date(self._recording) else {})
        self.date = choice(dates, str(QSettings().value(_DATE, "")))
        self.comment = QPlainTextEdit(workspace.document.comment, tabChangesFocus=True)
        self.pages, self.preview = QListWidget(), Preview()
        self.print_button = self.buttons.addButton("&Print…", QDialogButtonBox.ButtonRole.ActionRole)
        self.save_button.setText("&Save as PDF…")
        self._place()

        self.previewer, self.printer_job = Job(self), Job(self)
        self.previewer.finished.connect(self._show_preview)
        self.previewer.failed.connect(self.preview.show_error)
        self.printer_job.finished.connect(self._print_pages)
        self.printer_job.failed.connect(self.show_failure)
        self.printer_job.progressed.connect(self._show_progress)
        for show_busy in (self._show_busy, self.print_button.setDisabled):
            self.printer_job.busy_changed.connect(show_busy)
        self._printer: QPrinter | None = None
        self._pause = QTimer(self, singleShot=True, interval=TYPING_PAUSE_MS)
        self._pause.timeout.connect(self._start_preview)
        for stop in (self._pause.stop, self.previewer.cancel, self.printer_job.cancel, self._keep_choices):
            self.finished.connect(stop)
        for changed in (
            self.span.currentIndexChanged, self.date.currentIndexChanged, self.comment.textChanged,
            self.pages.currentRowChanged,
        ):  # fmt: skip
            changed.connect(self._outdate_preview)
        self.print_button.clicked.connect(self._ask_and_print)
        self.buttons.accepted.connect(self._ask_and_save)
        self.preview.show_text("Drawing…")
        self._pause.start()

    def save_to(self, path: Path) -> None:
        report = self._report()

        def work(progress: Progress) -> None:
            from atrialviewer.export.figures.report.pages import write_pdf  # loads matplotlib

            check_report_path(path)
            write_pdf(report(), path, progress)

        self.write(path, work)

    def print_on(self, printer: QPrinter) -> None:
        report, self._printer = self._report(), printer
        first, last = printer.fromPage(), printer.toPage()  # 0 for all

        def work(progress: Progress) -> list[bytes]:
            from atrialviewer.export.figures.report.pages import figure_of_page, pages_of

            pages, pictures = pages_of(made := report()), []
            for index in range(len(pages))[max(first - 1, 0) : last or None]:
                progress("Drawing the report", index / len(pages))
                pictures.append(figure_of_page(made, pages, index).png(DEFAULT_DPI))
            return pictures

        self.message.clear()
        self.printer_job.start(work)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._pause.start()

    def _place(self) -> None:
        form = QFormLayout(rowWrapPolicy=QFormLayout.RowWrapPolicy.WrapAllRows)
        form.addRow("&Of", self.span)
        form.addRow("&Date", self.date)
        form.addRow("&Comment", self.comment)
        form.addRow("Pa&ges", self.pages)
        form.addRow(self.message)
        form.addRow(self.progress_bar)
        layout = QGridLayout(self)
        layout.addLayout(form, 0, 0)
        layout.addWidget(self.preview, 0, 1)
        layout.addWidget(self.buttons, 1, 0, 1, 2)
        layout.setColumnStretch(1, 1)
        self.resize(QSizeF(1280, 760).toSize().boundedTo(self.screen().availableSize() * 0.9))

    def _report(self) -> Callable[[], Report]:
        """The present choices, as a function that another thread may call."""
        analysis, comment, notes = self._analysis, self.comment.toPlainText(), self._workspace.document.notes
        start_s, end_s = (self.span.currentData() == "selection" and self._selection_s) or (None, None)
        dated = date_line(self._recording, self.date.currentData() or None)
        clock_time = self._workspace.timeline.clock_time
        return lambda: Report.of(analysis, start_s, end_s, comment, notes, dated, clock_time=clock_time)

    def _keep_choices(self) -> None:
        QSettings().setValue(_DATE, self.date.currentData())
        self._workspace.document.set_comment(self.comment.toPlainText())
        self._workspace.document.end_drag()

    def _outdate_preview(self) -> None:
        self.previewer.cancel()
        self._pause.start()

    def _start_preview(self) -> None:
        report, wanted, dpi = self._report(), max(self.pages.currentRow(), 0), self.preview.dpi_for(PAGE_MM)

        def work(_: Progress) -> tuple[list[str], int, bytes]:
            from atrialviewer.export.figures.report.pages import figure_of_page, pages_of

            pages = pages_of(made := report())
            index = min(wanted, len(pages) - 1)
            titles = [page.title or "ECG and findings" for page in pages]
            return titles, index, figure_of_page(made, pages, index).png(dpi)

        self.previewer.start(work)

    def _show_preview(self, drawn: tuple[list[str], int, bytes]) -> None:
        titles, index, png = drawn
        with QSignalBlocker(self.pages):
            self.pages.clear()
            self.pages.addItems([f"{number}  {title}" for number, title in enumerate(titles, 1)])
            self.pages.setCurrentRow(index)
        self.preview.show_image(QImage.fromData(png))

    def _ask_and_save(self) -> None:
        if path := self.ask_path("report", ".pdf", {".pdf": "PDF"}):
            self.save_to(path)

    def _ask_and_print(self) -> None:
        printer = new_printer()
        if QPrintDialog(printer, self).exec():
            self.print_on(printer)

    def _print_pages(self, pictures: list[bytes]) -> None:
        """Never scaled to the paper, or a second would not be 25 mm."""
        printer, painter = self._printer, QPainter()
        assert printer
        printer.setFullPage(True)
        printer.setPageOrientation(QPageLayout.Orientation.Landscape)
        if not pictures or not painter.begin(printer):
            self.show_failure(OSError("Nothing could be printed. Check the printer and the pages, or save a PDF."))
            return
        page = QRectF(0, 0, *(side_mm * printer.resolution() / MM_PER_INCH for side_mm in PAGE_MM))
        page.moveCenter(printer.paperRect(QPrinter.Unit.DevicePixel).center())
        with painter:
            for index, png in enumerate(pictures):
                if index:
                    printer.newPage()
                painter.drawImage(page, QImage.fromData(png))
        self._workspace.said.emit("Sent to the printer.")
        self.accept()


def new_printer() -> QPrinter:
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    printer.setPageOrientation(QPageLayout.Orientation.Landscape)
    return printer
