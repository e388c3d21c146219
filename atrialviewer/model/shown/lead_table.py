"""Each lead's summary and adaptive features, as a Qt table."""

from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt

from atrialviewer.analysis.results.lead_cells import COLUMNS, cell_text, is_withheld, prepare
from atrialviewer.model.actions.editing import switch_lead
from atrialviewer.model.faults import guarded
from atrialviewer.model.shown.derived import Derived
from atrialviewer.model.workspace import Workspace
from atrialviewer.plots.scene import amplitude_unit
from atrialviewer.recording import is_catheter

if TYPE_CHECKING:
    from atrialviewer.analysis.results.analysis import Analysis

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole

_CATHETER = "A catheter channel is shown, but has no say in the beats, the rhythm or the choice of lead."
_SWITCH = "Untick it, or press Space, and this lead has no say in the beats, the rhythm or the choice of lead."


@guarded
class LeadTable(QAbstractTableModel):
    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self._workspace, self._analyser = workspace, workspace.analyser
        self._analysis: Analysis | None = self._analyser.analysis
        self._features = Derived[bool](workspace, self)
        self._features.changed.connect(self._refresh)
        self._analyser.analysis_changed.connect(self._reset)
        self._analyser.pinned_changed.connect(self._refresh)
        workspace.document.edits_changed.connect(self._refresh)

    @property
    def leads(self) -> tuple[str, ...]:
        return self._analysis.recording.leads if self._analysis else ()

    def ask_for_features(self) -> None:
        """They take a pass over every lead, so they wait until the table is on screen."""
        if analysis := self._analysis:
            self._features.get(analysis, None, lambda _: prepare(analysis))

    def is_used(self, lead: str) -> bool:
        excluded = map(str.lower, self._workspace.document.edits.excluded_leads)
        return lead.lower() not in excluded and not is_catheter(lead)

    def switch(self, lead: str) -> None:
        """Into the analysis, or out of it."""
        if is_catheter(lead):
            self._workspace.said.emit(_CATHETER)
        else:
            switch_lead(self._workspace, lead)

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        return flags | Qt.ItemFlag.ItemIsUserCheckable if index.column() == 0 else flags

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if role == Role.CheckStateRole:
            self.switch(self.leads[index.row()])
        return role == Role.CheckStateRole

    def _name_cell(self, lead: str, role: int) -> Any:
        match role:
            case Role.DisplayRole:
                return f"{lead} (catheter)" if is_catheter(lead) else lead
            case Role.ToolTipRole:
                return _CATHETER if is_catheter(lead) else _SWITCH
            case Role.CheckStateRole if not is_catheter(lead):
                return Qt.CheckState.Checked if self.is_used(lead) else Qt.CheckState.Unchecked
        return None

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
        if index.column() == 0:
            return self._name_cell(self.leads[index.row()], role)
        if role == Role.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignCenter
        if self._analysis is None or role not in (Role.DisplayRole, Role.ToolTipRole):
            return None
        row, column = index.row(), COLUMNS[index.column()]
        if is_withheld(self._analysis, row, column):
            return "–" if role == Role.DisplayRole else "This lead has too little valid time."
        if role != Role.DisplayRole:
            return None
        if column.is_slow and self._features.value is None:
            return "–" if self._features.error else "…"
        return cell_text(self._analysis, self._analyser.pinned, row, column)
