"""Each lead's summary and adaptive features, as a Qt table."""

from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt

from atrialviewer.analysis.results.lead_cells import COLUMNS, cell_text, is_withheld
from atrialviewer.analysis.results.time_frequency import AdaptiveFeatures
from atrialviewer.model.faults import guarded
from atrialviewer.model.shown.derived import Derived
from atrialviewer.model.workspace import Workspace
from atrialviewer.plots.scene import amplitude_unit

if TYPE_CHECKING:
    from atrialviewer.analysis.results.analysis import Analysis

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole


@guarded
class LeadTable(QAbstractTableModel):
    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self._analyser = workspace.analyser
        self._analysis: Analysis | None = self._analyser.analysis
        self._features = Derived[dict[str, AdaptiveFeatures]](workspace, self)
        self._features.changed.connect(self._refresh)
        self._analyser.analysis_changed.connect(self._reset)
        self._analyser.pinned_changed.connect(self._refresh)

    @property
    def leads(self) -> tuple[str, ...]:
        return self._analysis.recording.leads if self._analysis else ()

    def ask_for_features(self) -> None:
        """They take a pass over every lead, so they wait until the table is on screen."""
        if analysis := self._analysis:
            self._features.get(analysis, None, lambda _: analysis.adaptive_features)

    def _reset(self) -> None:
        self.beginResetModel()
        self._analysis = self._analyser.analysis
        self._features.forget()
        self.endResetModel()

    def _refresh(self) -> None:
        if self.leads:
            self.dataChanged.emit(self.index(0, 0), self.index(len(self.leads) - 1, len(COLUMNS) - 1))

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.leads)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Horizontal and role == Role.DisplayRole:
            return COLUMNS[section].heading.replace(
                "µV", amplitude_unit(self._analysis.recording if self._analysis else None)
            )
        return COLUMNS[section].help if orientation == Qt.Orientation.Horizontal and role == Role.ToolTipRole else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignCenter
        if self._analysis is None or role not in (Role.DisplayRole, Role.ToolTipRole):
            return None
        row, column = index.row(), COLUMNS[index.column()]
        if is_withheld(self._analysis, row, column):
            return "–" if role == Role.DisplayRole else "This lead has too little valid time."
        if role != Role.DisplayRole:
            return None
        if column.is_adaptive and self._features.value is None:
            return "–" if self._features.error else "…"
        return cell_text(self._analysis, self._analyser.pinned, row, column)
