"""Colours and icons. Hues that must be told apart come from Okabe and Ito's colour-blind-safe set."""

from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QFont, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtWidgets import QApplication

NAMES = ("system", "light", "dark")
_BUTTON_SIZES_PX = (16, 20)


@dataclass(frozen=True)
class Theme:
    """Colours by what they mean."""

    name: str
    window: str
    background: str  # of plots, tables and fields
    text: str
    muted: str  # axes and secondary text
    rule: str  # frames and plot grids
    accent: str
    ecg: str
    paper_minor: str
    paper_major: str
    atrial: str  # the residual and all that is measured from it
    model: str  # what is fitted: the frequency track, the line model
    adaptive: str
    truth: str  # of a simulation
    ghost: str  # the pinned result
    cursor: str
    warning: str
    fibrillation: str
    flutter: str
    series: tuple[str, ...]  # beat classes, leads, groups
    heat: tuple[str, ...]  # colour map from nothing to most, monotonic in lightness
    negative_heat: tuple[str, ...]  # as many colours, for values below zero

    def of_class(self, index: int) -> str:
        """The smallest classes of beats share the last colour."""
        return self.series[min(index, len(self.series) - 1)]


LIGHT = Theme(
    name="light",
    window="#f1f3f5",
    background="#ffffff",
    text="#1d2530",
    muted="#5d6875",
    rule="#dde1e6",
    accent="#0072b2",
    ecg="#1d2530",
    paper_minor="#fbeeee",
    paper_major="#efcdcd",
    atrial="#0072b2",
    model="#d55e00",
    adaptive="#b85c95",
    truth="#009e73",
    ghost="#8d96a1",
    cursor="#44505e",
    warning="#a34700",
    fibrillation="#e69f00",
    flutter="#56b4e9",
    series=("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6b7280"),
    heat=("#ffffff", "#dcebf5", "#a3cbe5", "#5b9fcd", "#246aa5", "#0d3563"),
    negative_heat=("#ffffff", "#f4efe2", "#e3d7b5", "#c6b27c", "#9a8347", "#63511f"),
)
DARK = Theme(
    name="dark",
    window="#22272e",
    background="#161a20",
    text="#e1e6ec",
    muted="#9ba6b2",
    rule="#343b45",
    accent="#2b78ad",
    ecg="#e1e6ec",
    paper_minor="#20232a",
    paper_major="#3b3238",
    atrial="#56b4e9",
    model="#f58a2e",
    adaptive="#e096c0",
    truth="#2fc79b",
    ghost="#7f8a96",
    cursor="#c5ced8",
    warning="#f0b04a",
    fibrillation="#e69f00",
    flutter="#56b4e9",
    series=("#56b4e9", "#f58a2e", "#2fc79b", "#e096c0", "#f0e442", "#3f8fd0", "#9ba6b2"),
    heat=("#161a20", "#182f49", "#1d5078", "#2f7cab", "#68b0d8", "#cfe9f7"),
    negative_heat=("#161a20", "#2b2a25", "#484330", "#706540", "#a89a66", "#e6dcb5"),
)


class _Choice(QObject):
    changed = Signal()
    theme = LIGHT


_choice = _Choice()
changed = _choice.changed


def current() -> Theme:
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


def _palette(theme: Theme) -> QPalette:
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


def _box_palette(theme: Theme) -> QPalette:
    """Fusion outlines a check box in a darker shade of the window, which a dark window does not have."""
    palette = _palette(theme)
    if theme is DARK:
        palette.setColor(QPalette.ColorRole.Window, QColor(theme.muted))
    return palette


def _menu_palette(theme: Theme) -> QPalette:
    """The chosen row is only tinted: on the accent itself its icon would vanish."""
    palette = _box_palette(theme)
    palette.setColor(QPalette.ColorRole.Highlight, QColor(theme.heat[1]))
    palette.setColor(QPalette.ColorRole.HighlightedText, QColor(theme.text))
    return palette


def translucent(colour: str, opacity: float) -> QColor:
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
    package = Path(__file__).parent.parent
    for folder in (package / "icons", package.parent / "icons"):  # installed, or in a checkout
        if (path := folder / f"{name}.svg").is_file():
            result = QIcon(str(path))
            # Qt's own grey is bright on a dark bar, and it takes ours only in the exact size.
            for size_px in _BUTTON_SIZES_PX:
                result.addPixmap(_faded(result.pixmap(size_px)), QIcon.Mode.Disabled)
            return result
    raise FileNotFoundError(f"The icon {name}.svg is not in {package / 'icons'}. Reinstall atrialviewer.")
