"""Every parameter, grouped by stage."""

from PySide6.QtCore import QCoreApplication, QEvent, Qt, QTimer, Signal
from PySide6.QtWidgets import QFrame, QScrollArea, QVBoxLayout, QWidget

from atrialviewer.analysis.parameters import DECLARATIONS, GROUP_TITLES
from atrialviewer.model.workspace import Workspace
from atrialviewer.views.docks.parameters.hint import ViewHint, Views
from atrialviewer.views.docks.parameters.rows import Row, row_for
from atrialviewer.views.widgets.heading import Heading

FIRST_OPEN = "cancellation"
LONGEST_HOLD_MS = 500
FRAME_MS = 16


class Group(QWidget):
    """A heading that opens on its rows, which are built only then."""

    built = Signal()

    def __init__(self, title: str, keys: list[str]) -> None:
        super().__init__()
        self.title, self.keys = title, keys
        self.rows: dict[str, Row] = {}
        self.heading = Heading(title)
        self.heading.toggled.connect(self._open)
        self._body = QWidget(visible=False)
        self._rows = QVBoxLayout(self._body)
        self._rows.setSpacing(4)
        self._rows.setContentsMargins(16, 2, 2, 8)
        layout = QVBoxLayout(self)
        layout.setSpacing(0)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.heading)
        layout.addWidget(self._body)

    def _open(self, opened: bool) -> None:
        if not self.rows:
            self.rows = {key: row_for(key) for key in self.keys}
            for row in self.rows.values():
                self._rows.addWidget(row)
            self.built.emit()
        self._body.setVisible(opened)


class ParameterPanel(QScrollArea):
    def __init__(self, workspace: Workspace, views: Views) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName("Parameters")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._document, self._analyser = workspace.document, workspace.analyser
        self._views, self._hinted = views, ""
        self.hints: dict[str, ViewHint] = {}
        self._held: dict[str, object] = {}
        self._hold = QTimer(self, singleShot=True)
        self._hold.timeout.connect(self._pass_on)
        self.groups: dict[str, Group] = {}
        content = QWidget()
        layout = QVBoxLayout(content)
        layout.setSpacing(0)
        layout.setContentsMargins(6, 0, 4, 0)
        for name, title in {**GROUP_TITLES, "": "Choice of lead"}.items():
            keys = [key for key in DECLARATIONS if key.rpartition(".")[0] == name and key != "lead"]  # in the toolbar
            group = self.groups[name] = Group(title, keys)
            group.built.connect(self._connect_rows)
            layout.addWidget(group)
        layout.addStretch()
        self.setWidget(content)
        self.groups[FIRST_OPEN].heading.setChecked(True)
        self._document.parameters_changed.connect(self._show_values)
        self._document.recording_changed.connect(self._drop_hints)
        self._analyser.analysis_changed.connect(self._release_hold)

    def reveal(self, key: str) -> Row:
        """Open a parameter's group and scroll to its row."""
        group = self.groups[key.rpartition(".")[0]]
        group.heading.setChecked(True)
        QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)  # the row has no place until then
        self.ensureWidgetVisible(group.rows[key])
        return group.rows[key]

    def _connect_rows(self) -> None:
        group = self.sender()
        assert isinstance(group, Group)
        for row in group.rows.values():
            row.edited.connect(self._set)
            row.dragged.connect(self._drag)
            row.edited.connect(self._hint_at)
            row.dragged.connect(self._hint_at)
            row.edited.connect(self._drop_other_hints)
            row.released.connect(self._drop_other_hints)
            row.released.connect(self._end_drag)
        self._show_values()

    def _hint_at(self, key: str) -> None:
        """Under the row, where the eye is. The others go once the hand has let go, or the slider would shift."""
        if self._analyser.analysis is None:
            return
        if key not in self.hints:
            self.hints[key] = ViewHint(self._views)
            self.groups[key.rpartition(".")[0]].rows[key].grid.addWidget(self.hints[key], 2, 0, 1, 3)
        self.hints[key].follow(key, self._document.parameters)
        self._hinted = key

    def _drop_hints(self) -> None:
        self._hinted = ""
        self._drop_other_hints()

    def _drop_other_hints(self) -> None:
        for key, hint in self.hints.items():
            if key != self._hinted:
                hint.hide()

    def _show_values(self) -> None:
        parameters, preset = self._document.parameters, self._document.preset
        for group in self.groups.values():
            changed = sum(parameters[key] != preset[key] for key in group.keys if parameters.uses(key))
            group.heading.setText(f" {group.title}" + f"  ({changed} changed)" * bool(changed))
            for key, row in group.rows.items():
                row.show_value(parameters[key], preset[key])
                row.setVisible(parameters.uses(key))

    def _set(self, key: str, value: object) -> None:
        self._document.set_values({key: value})

    def _drag(self, key: str, value: object) -> None:
        """A value waits briefly for the running analysis: if each one cancelled it, nothing would move until the
        hand stopped."""
        self._held = {key: value}
        if not self._analyser.busy:
            self._pass_on()
        elif not self._hold.isActive():
            self._hold.start(LONGEST_HOLD_MS)

    def _release_hold(self) -> None:
        if self._held:
            self._hold.start(FRAME_MS)

    def _pass_on(self) -> None:
        self._hold.stop()
        held, self._held = self._held, {}
        if held:
            self._document.set_values(held, dragging=True)

    def _end_drag(self) -> None:
        self._pass_on()
        self._document.end_drag()
