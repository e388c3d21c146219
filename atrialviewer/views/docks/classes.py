"""The classes of beats: to step through, name, merge or delete, each as a whole."""

from functools import partial
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QSize
from PySide6.QtGui import QIcon, QPainter, QPixmap, QPolygonF
from PySide6.QtWidgets import QMenu, QToolBar, QToolButton

from atrialviewer.analysis.edits import CLASS_NAMES
from atrialviewer.analysis.results.tables import BeatClass
from atrialviewer.model.actions import beat_classes, editing, navigation
from atrialviewer.model.faults import guarded
from atrialviewer.model.workspace import Workspace
from atrialviewer.views import theme
from atrialviewer.views.canvas.pens import pen
from atrialviewer.views.docks.entry_list import Column, EntryList

_SKETCH = QSize(48, 26)
_SKETCHED_S = (-0.15, 0.4)


class Entry(NamedTuple):
    number: int  # from 1, as on the paper
    kind: BeatClass


@guarded
class ClassList(EntryList):
    """Its current row is the class of the beat at the cursor."""

    def __init__(self, workspace: Workspace) -> None:
        columns = (
            Column("Class", lambda each: str(each.number), lambda each: each.number, icon=self._sketch),
            Column("Beats", lambda each: str(each.kind.count), lambda each: each.kind.count),
            Column("Name", lambda each: each.kind.name or "odd shapes" * each.kind.mixed),
        )
        super().__init__("Beat classes", columns)
        self.setIconSize(_SKETCH)
        self._workspace, self._analyser = workspace, workspace.analyser
        self._shown: object = None
        self._analyser.analysis_changed.connect(self._follow_analysis)
        self._analyser.status_changed.connect(self._follow_analysis)
        workspace.timeline.cursor_changed.connect(self._follow_cursor)
        self.ordered.connect(self._follow_cursor)
        self.chosen.connect(self._go)
        self.deleted.connect(self._delete)

    def fill_bar(self, bar: QToolBar) -> None:
        for direction, name in (-1, "previous"), (1, "next"):
            bar.addAction(theme.icon(name), f"{name.title()} beat of this class", partial(self._step, direction))
        for title, fill in ("Name", self._add_names), ("Merge into", self._add_merges):
            button = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
            button.setText(title)
            button.setMenu(menu := QMenu(button))
            menu.aboutToShow.connect(menu.clear)
            menu.aboutToShow.connect(partial(fill, menu))
            bar.addWidget(button)
        bar.addAction("Delete", self._delete)

    def fill_menu(self, menu: QMenu, entry: Entry) -> None:
        self._add_names(menu.addMenu("Name"))
        self._add_merges(menu.addMenu("Merge into"))
        menu.addAction("Delete these beats", self._delete)

    def showEvent(self, event: QEvent) -> None:
        self._fill()

    def _follow_analysis(self) -> None:
        """Most sliders leave the classes as they are."""
        analysis = self._analyser.analysis
        shown = (analysis.classes, analysis.lead) if analysis else self._analyser.absence
        if shown != self._shown:
            self._shown = shown
            self._fill()

    def _fill(self) -> None:
        if self.isVisible():
            analysis = self._analyser.analysis
            entries = [Entry(*each) for each in enumerate(analysis.classes if analysis else (), 1)]
            self.show_entries(entries, "No beats were found." if analysis else self._analyser.absence)

    def _follow_cursor(self) -> None:
        analysis, workspace = self._analyser.analysis, self._workspace
        beat_s = editing.beat_near(workspace, workspace.timeline.cursor_s, within_s=np.inf)
        if analysis and beat_s is not None and self.isVisible():
            number = 1 + analysis.beats.class_index[analysis.beats.time_s.searchsorted(beat_s)]
            self.mark(lambda each: each.number == number)

    def _go(self, entry: Entry) -> None:
        self._workspace.timeline.go_to(entry.kind.example_s)

    def _step(self, direction: int) -> None:
        navigation.step_in_class(self._workspace, direction)

    def _add_names(self, menu: QMenu) -> None:
        for name in (*CLASS_NAMES, "") if self.current else ():
            act = partial(beat_classes.name_class, self._workspace, self.current.kind, name)
            menu.addAction(name.capitalize() or "Leave it to the analysis", act)

    def _add_merges(self, menu: QMenu) -> None:
        for other in self.table.entries if self.current else ():
            if other is not self.current and not other.kind.mixed:
                act = partial(beat_classes.merge_class, self._workspace, self.current.kind, other.kind)
                menu.addAction(self._sketch(other), f"Class {other.number} ({other.kind.count})", act)

    def _delete(self) -> None:
        if self.current:
            beat_classes.delete_class(self._workspace, self.current.kind)

    def _sketch(self, entry: Entry) -> QIcon:
        """The class's template in the analysed lead."""
        analysis, kind, ratio = self._analyser.analysis, entry.kind, self.devicePixelRatioF()
        picture = QPixmap(_SKETCH * ratio)
        picture.setDevicePixelRatio(ratio)
        picture.fill(theme.current().background)
        rows = (kind.time_s >= _SKETCHED_S[0]) & (kind.time_s <= _SKETCHED_S[1])
        if analysis and rows.any() and not kind.mixed:
            mv = np.nan_to_num(kind.template_mv[rows, analysis.recording.leads.index(analysis.lead)])
            x = np.interp(kind.time_s[rows], _SKETCHED_S, (0, _SKETCH.width()))
            y = np.interp(mv, (mv.min(), mv.max()), (_SKETCH.height() - 2, 2))
            with QPainter(picture) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(pen(theme.current().of_class(entry.number - 1), 1.2))
                painter.drawPolyline(QPolygonF(list(map(QPointF, x.tolist(), y.tolist()))))
        icon = QIcon(picture)
        icon.addPixmap(picture, QIcon.Mode.Selected)
        return icon
