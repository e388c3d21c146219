"""A heading that opens and closes what lies under it."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QSizePolicy, QToolButton

from atrialviewer.views import theme


class Heading(QToolButton):
    def __init__(self, title: str) -> None:
        super().__init__(arrowType=Qt.ArrowType.RightArrow)
        self.setCheckable(True)
        self.setIconSize(QSize(9, 9))
        self.setText(f" {title}")
        self.setAccessibleName(title)
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.toggled.connect(self._turn_arrow)
        theme.changed.connect(self._dress)
        self._dress()

    def _turn_arrow(self, opened: bool) -> None:
        self.setArrowType(Qt.ArrowType.DownArrow if opened else Qt.ArrowType.RightArrow)

    def _dress(self) -> None:
        colours = theme.current()
        self.setStyleSheet(
            f"QToolButton {{ border: none; border-top: 1px solid {colours.rule}; padding: 3px; color: {colours.text} }}"
            f"QToolButton:hover, QToolButton:focus {{ color: {colours.atrial} }}"
        )
