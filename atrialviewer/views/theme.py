"""Colours and icons."""

from functools import cache

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QFont, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtWidgets import QApplication

from atrialviewer.plots.palette import DARK, LIGHT, Palette
from atrialviewer.shipped import shipped

NAMES = ("system", "light", "dark")
_BUTTON_SIZES_PX = (16, 20)


class _Choice(QObject):
    changed = Signal()
    theme = LIGHT


_choice = _Choice()
changed = _choice.changed


def current() -> Palette:
    return _choice.theme


def apply(name: str = "system") -> None:
    """Dress the whole application in one of NAMES, and emit `changed`."""
    if name == "system":
        name = "dark" if QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark else "light"
    _choice.theme = DARK if name == "dark" else LIGHT
    if QApplication.style().name() != "fusion":  # the one style that follows a palette on every system
        QApplication.setStyle("Fusion")
    QApplication.setPalette(_palette(_choice.theme))
    for kind, palette in (("QCheckBox", _box_palette), ("QMenu", _menu_palette)):
        QApplication.setPalette(palette(_choice.theme), kind)  # type: ignore[arg-type]
    changed.emit()


def _palette(theme: Palette) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.window).lighter(125 if theme is DARK else 100), QColor(theme.window))
    for colour, roles in (
        (theme.background, (role.Base, role.ToolTipBase)),
        (theme.window, (role.AlternateBase,)),
        (theme.text, (role.Text, role.WindowText, role.ButtonText, role.ToolTipText)),
        (theme.muted, (role.PlaceholderText,)),
        (theme.rule, (role.Mid,)),
        (theme.accent, (role.Highlight, role.Accent)),
        (theme.atrial, (role.Link, role.LinkVisited)),
        ("#ffffff", (role.HighlightedText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(theme.ghost))
    return palette


def _box_palette(theme: Palette) -> QPalette:
    """Fusion outlines a check box in a darker shade of the window, which a dark window does not have."""
    palette = _palette(theme)
    if theme is DARK:
        palette.setColor(QPalette.ColorRole.Window, QColor(theme.muted))
    return palette


def _menu_palette(theme: Palette) -> QPalette:
    """The chosen row is only tinted: on the accent itself its icon would vanish."""
    palette = _box_palette(theme)
    palette.setColor(QPalette.ColorRole.Highlight, QColor(theme.heat[1]))
    palette.setColor(QPalette.ColorRole.HighlightedText, QColor(theme.text))
    return palette


@cache
def translucent(colour: str, opacity: float) -> QColor:
    """It is shared, so do not change it."""
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def small_font(bold: bool = False) -> QFont:
    """For axes, legends and marks inside plots."""
    font = QApplication.font()
    font.setPointSizeF(max(8.0, font.pointSizeF() * 0.85))
    font.setBold(bold)
    return font


def _faded(pixmap: QPixmap) -> QPixmap:
    result = QPixmap(pixmap)
    result.fill(Qt.GlobalColor.transparent)
    with QPainter(result) as painter:
        painter.setOpacity(0.35)
        painter.drawPixmap(0, 0, pixmap)
    return result


def icon(name: str) -> QIcon:
    """An icon by its file's stem. Toolbar icons have one mid tone, which suits both themes."""
    result = QIcon(str(shipped("icons", f"{name}.svg")))
    # Qt's own grey is bright on a dark bar, and it takes ours only in the exact size.
    for size_px in _BUTTON_SIZES_PX:
        result.addPixmap(_faded(result.pixmap(size_px)), QIcon.Mode.Disabled)
    return result
