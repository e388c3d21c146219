"""The middle of the window: the ECG, its residual, and the analysis panels in tabs."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QGridLayout, QSplitter, QTabWidget, QWidget

from atrialviewer.model.faults import guarded
from atrialviewer.model.shown.derived import LATE_MS
from atrialviewer.model.workspace import Workspace
from atrialviewer.views import theme
from atrialviewer.views.panels import PANELS, PanelEntry
from atrialviewer.views.paper.ecg import EcgPanel
from atrialviewer.views.paper.residual import ResidualPanel
from atrialviewer.views.window.status import Notice
from atrialviewer.views.window.welcome import Welcome

SHARES = (46, 19, 35)  # of the height: ECG, residual, tabs


@guarded
class Page(QSplitter):
    """A tab, whose panels are built when it is first shown."""

    def __init__(self, name: str, entries: Sequence[PanelEntry], workspace: Workspace) -> None:
        super().__init__(childrenCollapsible=False, handleWidth=1)
        self.name, self._entries, self._workspace = name, entries, workspace

    def showEvent(self, event: QEvent) -> None:
        if not self.count():
            for entry in self._entries:
                self.addWidget(entry.build(self._workspace))
            self.setSizes([3000, *[2000] * (self.count() - 1)])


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
        self._document, self._library = workspace.document, workspace.library
        self.welcome = Welcome()
        self.enlarged = ""  # or "ecg", "analysis"
        self.notice, self.ecg, self.residual = Notice(workspace), EcgPanel(workspace), ResidualPanel(workspace)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.setAccessibleName("Analysis")
        self.tabs.tabBar().setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.tabs.addTab(
            Page("spectra", [entry for entry in PANELS if entry.place == "spectra"], workspace), "Spectrum"
        )
        for entry in PANELS:
            if entry.place == "tabs":
                self.tabs.addTab(Page(entry.name, [entry], workspace), entry.title)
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
        self._library.busy_changed.connect(self._show_parts)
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
        self.splitter.setSizes([100 * share for share in SHARES])
        self.enlarge("")

    def _show_parts(self) -> None:
        is_open = self._document.recording is not None
        self.welcome.setVisible(not is_open and not self._library.busy)
        self.ecg.setVisible(self.enlarged != "analysis" or not is_open)
        self.tabs.setVisible(self.enlarged != "ecg" and is_open)
        self.residual.setVisible(self.enlarged != "analysis" and is_open)
        for strip in self.strips:
            strip.setVisible(is_open)
