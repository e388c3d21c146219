"""Asking where a file goes, without blocking the window."""

from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QFileDialog, QWidget

FIGURES = {"PDF (*.pdf)": ".pdf", "SVG (*.svg)": ".svg", "PNG (*.png)": ".png"}
_LAST_FOLDER = "export/folder"


def ask_for_file(
    widget: QWidget, title: str, proposed: Path, suffixes: Mapping[str, str], chosen: Callable[[Path], object]
) -> None:
    """`suffixes` gives each filter's, which a name without one gets."""
    dialog = QFileDialog(widget, title, str(proposed), ";;".join(suffixes))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(next(iter(suffixes.values())))
    dialog.filterSelected.connect(lambda name: dialog.setDefaultSuffix(suffixes[name]))
    dialog.fileSelected.connect(lambda path: chosen(Path(path)))
    dialog.open()


def ask_for_export(
    widget: QWidget, title: str, name: str, suffixes: Mapping[str, str], chosen: Callable[[Path], object]
) -> None:
    """The same, starting in the folder of the last export."""

    def remembered(path: Path) -> None:
        remember_export(path)
        chosen(path)

    ask_for_file(widget, title, export_folder(Path.home()) / name, suffixes, remembered)


def export_folder(at_first: Path) -> Path:
    return Path(str(QSettings().value(_LAST_FOLDER, str(at_first))))


def remember_export(path: Path) -> None:
    QSettings().setValue(_LAST_FOLDER, str(path.parent))
