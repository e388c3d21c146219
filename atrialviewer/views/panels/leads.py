"""Every lead's figures in one table. A click on a row analyses that lead, and its tick box switches it out."""

from typing import Any

from PySide6.QtCore import QEvent, QModelIndex, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPaintEvent
from PySide6.QtWidgets import QAbstractItemView, QFrame, QHeaderView, QTableView

from atrialviewer.model.faults import guarded
from atrialviewer.model.shown.lead_table import LeadTable
from atrialviewer.model.workspace import Workspace
from atrialviewer.views import theme
from atrialviewer.views.widgets.plain_text import paint_absence


@guarded
class LeadsPanel(QTableView):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(showGrid=False)
        self.setAlternatingRowColors(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName("Leads")
        self._analyser, self._document = workspace.analyser, workspace.document
        self._said, self._edits_before = workspace.said, self._document.edits
        self.table = LeadTable(workspace, self)
        self.setModel(self.table)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        header = self.horizontalHeader()
        header.setFont(theme.small_font())
        header.setHighlightSections(False)
        header.setSectionsClickable(False)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.clicked.connect(self._choose)
        self.table.modelReset.connect(self._mark_analysed_lead)
        self.table.dataChanged.connect(self._fit_columns)
        self._analyser.status_changed.connect(self.viewport().update)

    def _choose(self, index: QModelIndex) -> None:
        """A click that switched the lead in or out chooses nothing."""
        if index.isValid() and self._document.edits == self._edits_before:
            lead = self.table.leads[index.row()]
            if self.table.is_used(lead):
                self._document.set_values({"lead": lead})
            else:
                self._said.emit(f"{lead} has no say in the analysis, so it cannot be the analysed lead.")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._edits_before = self._document.edits
        super().mousePressEvent(event)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride and event.text() == " ":
            event.accept()  # or the window would start to play
            return True
        return super().event(event)

    def _mark_analysed_lead(self) -> None:
        analysis = self._analyser.analysis
        self.horizontalHeader().setVisible(analysis is not None)
        if analysis is not None:
            self.selectRow(self.table.leads.index(analysis.lead))
        self._fit_columns()

    def _fit_columns(self) -> None:
        """Each gets what its text needs, and an equal part of the rest."""
        if self.isVisible():
            header, columns = self.horizontalHeader(), range(self.table.columnCount())
            needs = [max(header.sectionSizeHint(column), self.sizeHintForColumn(column)) for column in columns]
            spare = max(self.viewport().width() - sum(needs), 0) // len(needs)
            for column, need in enumerate(needs):
                header.resizeSection(column, need + spare)

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        self._mark_analysed_lead()

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self._fit_columns()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._edits_before = self._document.edits
            self._choose(self.currentIndex())
        elif event.key() == Qt.Key.Key_Space and self.currentIndex().isValid():
            self.table.switch(self.table.leads[self.currentIndex().row()])
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        self.table.ask_for_features()
        super().paintEvent(event)
        if self._analyser.analysis is None:
            paint_absence(self.viewport(), self._analyser.absence)
