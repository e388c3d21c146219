"""The middle of the window: the ECG, its residual, and the analysis panels in tabs."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QSplitter, QTabWidget, QWidget

from atrialviewer.model.faults import guarded
from atrialviewer.model.shown.derived import LATE_MS
from atrialviewer.model.workspace import Workspace
from atrialviewer.views import theme
from atrialviewer.views.canvas.time_view import TimeView
from atrialviewer.views.canvas.whole_view import WholeView
from atrialviewer.views.panels import PANELS, PanelEntry
from atrialviewer.views.paper.ecg import EcgPanel
from atrialviewer.views.paper.page import shared_margin_px
from atrialviewer.views.paper.residual import ResidualPanel
from atrialviewer.views.window.arrangements import HOLTER_SHARES, READ, arrangement
from atrialviewer.views.window.status import Notice
from atrialviewer.views.window.welcome import Welcome

_HOLTER_LEADS = 3
_HOLTER_FROM_S = 600  # a longer recording opens on its Holter tab in Read


@guarded
class Page(QSplitter):
    """A tab, whose panels are built when it is first shown. They lie one under another, and Read has only the first."""

    def __init__(self, name: str, entries: Sequence[PanelEntry], workspace: Workspace) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=1)
        self.name, self._entries, self._workspace = name, entries, workspace
        workspace.arrangement_changed.connect(self._show_panels)

    def showEvent(self, event: QEvent) -> None:
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        if not self.count():
            for entry in self._entries:
                self.addWidget(entry.build(self._workspace))
            self.setSizes([3000, *[2600] * (self.count() - 1)])
            self._show_panels()
            for view in self.findChildren(TimeView):
                if not isinstance(view, WholeView):
                    view.right_px = shared_margin_px(view)

    def hideEvent(self, event: QEvent) -> None:
        """Or the tallest tab would take room from the ECG while another is open."""
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)

    def _show_panels(self) -> None:
        for index in range(1, self.count()):
            if panel := self.widget(index):
                panel.setVisible(not self._workspace.reading)


@guarded
class Veil(QWidget):
    """Lies over a widget whose results no longer hold, once their replacement takes long enough to notice."""

    def __init__(self, workspace: Workspace, covered: QWidget) -> None:
        super().__init__(covered, visible=False)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._analyser = workspace.analyser
        self._patience = QTimer(self, singleShot=True, interval=LATE_MS)
        self._patience.timeout.connect(self._cover)
        self._analyser.status_changed.connect(self._follow)

    def _follow(self) -> None:
        if not self._analyser.stale:
            self._patience.stop()
            self.hide()
        elif not self._patience.isActive():
            self._patience.start()

    def _cover(self) -> None:
        self.resize(self.screen().virtualSize())  # clipped to whatever size the covered widget takes
        self.show()
        self.raise_()

    def paintEvent(self, event: QEvent) -> None:
        colours = theme.current()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.translucent(colours.background, 0.55))
            painter.setPen(QColor(colours.text))
            painter.drawText(self.visibleRegion().boundingRect(), Qt.AlignmentFlag.AlignCenter, "Updating…")


class Centre(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._document, self._library = workspace, workspace.document, workspace.library
        self._was_long: bool | None = None
        self.welcome = Welcome()
        self.enlarged = ""  # or "ecg", "analysis"
        self.notice, self.ecg, self.residual = Notice(workspace), EcgPanel(workspace), ResidualPanel(workspace)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.setAccessibleName("Analysis")
        self.tabs.tabBar().setFocusPolicy(Qt.FocusPolicy.TabFocus)
        spectra = [entry for entry in PANELS if entry.place == "spectra"]
        pages = [("Spectrum", Page("spectra", spectra, workspace))]
        pages += [(entry.title, Page(entry.name, [entry], workspace)) for entry in PANELS if entry.place == "tabs"]
        self.pages = {page.name: page for _, page in pages}
        for title, page in pages:
            self.tabs.addTab(page, title)
        self.splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=3)
        self.splitter.addWidget(self.ecg)
        self.splitter.addWidget(self.residual)
        self.splitter.addWidget(self.tabs)
        self.strips = [entry.build(workspace) for entry in PANELS if entry.place == "strip"]
        self.veils = [Veil(workspace, widget) for widget in (self.residual, self.tabs)]
        layout = QGridLayout(self)
        layout.setSpacing(0)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.notice, 0, 0)
        layout.addWidget(self.splitter, 1, 0)
        layout.addWidget(self.welcome, 1, 0)  # over the ECG, which must keep its width to know the first page
        layout.setRowStretch(1, 1)
        for strip in self.strips:
            layout.addWidget(strip, layout.rowCount(), 0)
        self._document.recording_changed.connect(self._show_parts)
        self._document.recording_changed.connect(self._suit_tab)
        self._library.busy_changed.connect(self._show_parts)
        workspace.arrangement_changed.connect(self._show_tabs)
        workspace.ecg_wanted.connect(self._bring_ecg_back)
        workspace.paper.changed.connect(self._show_parts, Qt.ConnectionType.QueuedConnection)  # not while it resizes
        self.reset_layout()

    @property
    def tab_name(self) -> str:
        page = self.tabs.currentWidget()
        return page.name if isinstance(page, Page) else ""

    def enlarge(self, part: str) -> None:
        """Give one part all the room, or give it back."""
        self.enlarged = "" if part == self.enlarged else part
        self._show_parts()

    def reset_layout(self) -> None:
        self._share_out(self._usual_shares())
        self.enlarge("")

    def show_tab(self, name: str) -> None:
        if name in self.pages:
            self.tabs.setCurrentWidget(self.pages[name])

    def _bring_ecg_back(self) -> None:
        if self.enlarged == "analysis":
            self.enlarge("")

    def _show_tabs(self) -> None:
        wanted = arrangement(self._workspace.reading).tabs or tuple(self.pages)
        for index, name in enumerate(self.pages):
            self.tabs.setTabVisible(index, name in wanted)
        self.show_tab("spectra")
        self._was_long = None
        self._suit_tab()

    def _suit_tab(self) -> None:
        """The reader's choice of tab holds from one recording to the next of its kind."""
        if (recording := self._document.recording) and self._workspace.reading:
            is_long = recording.duration_s > _HOLTER_FROM_S
            if is_long != self._was_long:
                self.show_tab("holter" if is_long else "waves")
            self._was_long = is_long
            if self._has_usual_shares():
                self._share_out(self._usual_shares())

    def _usual_shares(self) -> Sequence[int]:
        recording, reading = self._document.recording, self._workspace.reading
        is_holter = recording and recording.duration_s > _HOLTER_FROM_S and len(recording.leads) <= _HOLTER_LEADS
        return HOLTER_SHARES if reading and is_holter else arrangement(reading).centre_shares

    def _has_usual_shares(self) -> bool:
        """Heights that the user has dragged the parts to are left alone."""
        self.splitter.refresh()  # the parts may only just have been shown
        sizes = self.splitter.sizes()
        share = 100 * sizes[0] / (sum(sizes) or 1)
        return any(abs(share - usual[0]) < 2 for usual in (HOLTER_SHARES, READ.centre_shares))

    def _share_out(self, shares: Sequence[int]) -> None:
        self.splitter.setSizes([100 * share for share in shares])

    def _show_parts(self) -> None:
        is_one_page = self._workspace.reading and self._workspace.paper.holds_all
        is_open = self._document.recording is not None
        self.welcome.setVisible(not is_open and not self._library.busy)
        self.ecg.setVisible(self.enlarged != "analysis" or not is_open)
        self.tabs.setVisible(self.enlarged != "ecg" and is_open)
        self.residual.setVisible(self.enlarged != "analysis" and is_open)
        for strip in self.strips:
            strip.setVisible(is_open and not is_one_page)
