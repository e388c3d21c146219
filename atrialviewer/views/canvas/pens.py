"""Qt's pens and colours for a plot."""

from functools import cache

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QPen

SOLID, DASHED, DOTTED = Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine
DASHES = {"solid": SOLID, "dashed": DASHED, "dotted": DOTTED}


def pen(colour: str | QColor, width: float = 1, style: Qt.PenStyle = SOLID) -> QPen:
    """It is shared, so do not change it.

    A pen wider than 1 is ten times slower: keep it for short curves. Only those grow with the screen's density.
    """
    rgba = colour if isinstance(colour, str) else colour.rgba()
    return _pen(rgba, width * QGuiApplication.primaryScreen().devicePixelRatio() if width > 1 else width, style)


@cache
def _pen(colour: str | int, width: float, style: Qt.PenStyle) -> QPen:
    result = QPen(QColor(colour) if isinstance(colour, str) else QColor.fromRgba(colour), width, style)
    result.setCosmetic(True)
    if style == DASHED:
        result.setDashPattern([2.5, 2.5])
    return result
