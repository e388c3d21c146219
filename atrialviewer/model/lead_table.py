"""Each lead's summary and adaptive features, as a Qt table."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt

from atrialviewer.analysis.summary import is_enough
from atrialviewer.analysis.time_frequency import AdaptiveFeatures
from atrialviewer.model.derived import Derived
from atrialviewer.model.faults import guarded
from atrialviewer.model.trends import amplitude_unit
from atrialviewer.model.workspace import Workspace

if TYPE_CHECKING:
    from atrialviewer.analysis.result import Analysis

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole


@dataclass(frozen=True)
class Column:
    field: str  # of LeadSummary or AdaptiveFeatures
    heading: str
    format: str
    help: str
    is_finding: bool = True  # so it is left out for a lead with too little valid time


COLUMNS = (
    Column("lead", "Lead", "", "Click a row to analyse that lead.", is_finding=False),
    Column("frequency_hz", "Frequency\n(Hz)", ".2f", "The median atrial frequency."),
    Column("effective_amplitude_uv", "Amplitude\n(µV RMS)", ".0f", "The median effective amplitude."),
    Column("quality", "Quality\n(0–1)", ".2f", "The share of the atrial band's power on one peak.", is_finding=False),
    Column("valid_fraction", "Valid\ntime", ".0%", "The figures rest on this share of the time.", is_finding=False),
    Column(
        "ventricular_residue", "QRS\nresidue", ".2f", "The residual in the QRS over that outside; 1 is ideal.", False
    ),
    Column("f_mean_hz", "Fmean\n(Hz)", ".2f", "The adaptive tracker's mean frequency."),
    Column("f_std_hz", "Fstd\n(Hz)", ".2f", "The standard deviation of that frequency."),
    Column("e_mean_uv", "Emean\n(µV)", ".1f", "The mean envelope of the tracked component."),
    Column("e_std_uv", "Estd\n(µV)", ".1f", "The standard deviation of that envelope."),
    Column("power_ratio", "R\n(0–1)", ".2f", "The tracked component's share of the power."),
)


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
        if column.is_finding and not _has_finding(self._analysis, row):
            return "–" if role == Role.DisplayRole else "This lead has too little valid time."
        return self._text(self._analysis, row, column) if role == Role.DisplayRole else None

    def _text(self, analysis: "Analysis", row: int, column: Column) -> str:
        summary, pinned = analysis.lead_table[row], self._analyser.pinned
        if column.field == "lead":
            return summary.lead
        if not hasattr(summary, column.field):
            if self._features.value is None:
                return "–" if self._features.error else "…"
            return _formatted(getattr(self._features.value[summary.lead], column.field), column.format)
        value = getattr(summary, column.field)
        text = _formatted(value, column.format)
        if pinned and (not column.is_finding or _has_finding(pinned, row)):
            before = _formatted(getattr(pinned.lead_table[row], column.field), column.format)
            return text if before == text else f"{before} → {text}"
        return text


def _has_finding(analysis: "Analysis", row: int) -> bool:
    duration_s = analysis.end_s - analysis.start_s
    return is_enough(analysis.lead_table[row].valid_fraction * duration_s, duration_s)


def _formatted(value: float, specification: str) -> str:
    return format(value, specification) if math.isfinite(value) else "–"
