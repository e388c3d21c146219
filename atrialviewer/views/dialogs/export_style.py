"""The figure dialog's form for a style."""

from collections.abc import Sequence
from string import ascii_lowercase

from PySide6.QtCore import QSettings, QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QHBoxLayout,
    QInputDialog,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QWidget,
)

from atrialviewer.export.figures.figure_style import COLOUR_MAPS, FONT_SIZES_PT, FigureStyle, saved_styles
from atrialviewer.model.faults import guarded
from atrialviewer.plots.plot import Plot
from atrialviewer.recording import Span
from atrialviewer.views.dialogs.export_base import choice

_LAST_STYLE = "export/figure_style"
_USUAL_FONT = "Arial, or the nearest"
_CHECKED, _UNCHECKED = Qt.CheckState.Checked, Qt.CheckState.Unchecked


@guarded
class StyleForm(QWidget):
    changed = Signal()
    failed = Signal(Exception)

    def __init__(self) -> None:
        super().__init__()
        self.saved, self.save_button = QComboBox(), QPushButton("Save as…", autoDefault=False)
        self.font_name = QComboBox(minimumContentsLength=12)
        self.font_name.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.font_name.addItem(_USUAL_FONT, "")
        self.font_size = QDoubleSpinBox(minimum=FONT_SIZES_PT[0], maximum=FONT_SIZES_PT[1], decimals=1, suffix=" pt")
        self.font_size.setSingleStep(0.5)
        self.grey = QCheckBox("Grey scale")
        self.colour_map = choice({name: name.capitalize() for name in COLOUR_MAPS})
        self.scale = choice({"auto": "As on screen", "linear": "Linear", "db": "Decibels"})
        self.letters = choice({"auto": "Automatic", "lower": "(a), (b)", "upper": "(A), (B)", "none": "None"})
        self.panels = QListWidget()
        self.panels.setToolTip("Untick a panel to leave it out. Select one to set its axes.")
        self.levels, self.x_limits, self.y_limits = (QLineEdit(placeholderText="automatic") for _ in range(3))
        self._plots: Sequence[Plot] = ()
        self._kept = ""  # letters, or none for all
        self._typed: dict[QLineEdit, dict[str, str]] = {self.x_limits: {}, self.y_limits: {}}  # by letter
        self._place()
        self._list_saved(str(QSettings().value(_LAST_STYLE, "")))
        self.adopt(FigureStyle())
        self._load()

        self.saved.currentIndexChanged.connect(self._load)
        self.save_button.clicked.connect(self._ask_name)
        for box in (self.font_name, self.colour_map, self.scale, self.letters):
            box.currentIndexChanged.connect(self.changed)
        for signal in (self.font_size.valueChanged, self.grey.toggled, self.levels.textEdited):
            signal.connect(self.changed)
        self.scale.activated.connect(self.levels.clear)  # they were in the other unit
        self.panels.itemChanged.connect(self._keep_ticked)
        self.panels.currentRowChanged.connect(self._show_limits)
        for field in self._typed:
            field.textEdited.connect(self._keep_limits)

    def chosen(self) -> FigureStyle:
        """Raises ValueError for limits that cannot be read."""
        x, y = ({key: _span(text) for key, text in typed.items() if text.strip()} for typed in self._typed.values())
        return FigureStyle(
            font=self.font_name.currentData(),
            font_size_pt=self.font_size.value(),
            grey=self.grey.isChecked(),
            colour_map=self.colour_map.currentData(),
            scale=self.scale.currentData(),
            levels=_span(self.levels.text()) if self.levels.text().strip() else None,
            panels=self._kept,
            letters=self.letters.currentData(),
            x_limits=x,
            y_limits=y,
        )

    def adopt(self, style: FigureStyle) -> None:
        self.offer_fonts([style.font])
        boxes = self.font_name, self.colour_map, self.scale, self.letters
        for box, value in zip(boxes, (style.font, style.colour_map, style.scale, style.letters), strict=True):
            box.setCurrentIndex(box.findData(value))
        self.font_size.setValue(style.font_size_pt)
        self.grey.setChecked(style.grey)
        self.levels.setText(_text(style.levels) if style.levels else "")
        self._kept = style.panels
        for field, limits in (self.x_limits, style.x_limits), (self.y_limits, style.y_limits):
            self._typed[field] = {letter: _text(span) for letter, span in limits.items()}
        self.show_panels(self._plots)
        self.changed.emit()

    def forget_panels(self) -> None:
        """What was chosen for the panels of one view means nothing for another."""
        self._kept, self._typed = "", {field: {} for field in self._typed}
        self.levels.clear()
        self.show_panels(())

    def take_levels(self, levels: Span) -> None:
        """Those of the screen, which mean something only in its scale."""
        if self.scale.currentData() == "auto":
            self.levels.setText(_text(levels))

    def offer_fonts(self, names: Sequence[str]) -> None:
        for name in names:
            if self.font_name.findData(name) < 0:
                self.font_name.addItem(name, name)

    def show_panels(self, plots: Sequence[Plot]) -> None:
        self._plots, row = plots, self.panels.currentRow()
        with QSignalBlocker(self.panels):
            self.panels.clear()
            for letter, plot in zip(ascii_lowercase, plots, strict=False):
                item = QListWidgetItem(f"{letter}  {plot.title}", self.panels)
                item.setCheckState(_CHECKED if letter in self._kept or not self._kept else _UNCHECKED)
            self.panels.setCurrentRow(row if 0 <= row < len(plots) else 0)
        self._show_limits()

    def save_as(self, name: str) -> None:
        try:
            self.chosen().save(name)
        except (ValueError, OSError) as error:
            self.failed.emit(error)
            return
        self._list_saved(name)
        QSettings().setValue(_LAST_STYLE, name)

    def _place(self) -> None:
        form = QFormLayout(self)
        for name, widgets in (
            ("St&yle", (self.saved, self.save_button)),
            ("F&ont", (self.font_name, self.font_size)),
            ("Colo&urs", (self.colour_map, self.grey)),
            ("Scal&e, range", (self.scale, self.levels)),
            ("&Panels", (self.panels,)),
            ("Its &x, y axes", (self.x_limits, self.y_limits)),
            ("&Letters", (self.letters,)),
        ):
            row = QWidget()
            row.setFocusProxy(widgets[0])
            layout = QHBoxLayout(row)
            layout.setContentsMargins(0, 0, 0, 0)
            for widget in widgets:
                layout.addWidget(widget)
                widget.setAccessibleName(name.replace("&", ""))
            form.addRow(name, row)
        for field, name in (self.levels, "Colour range"), (self.x_limits, "x limits"), (self.y_limits, "y limits"):
            field.setAccessibleName(name)
            field.setToolTip(f"{name}: two numbers, such as 3 to 9. Time is in seconds from the start.")
        self.font_size.setAccessibleName("Font size")
        for button in (self.save_button, self.grey):
            button.setAccessibleName("")

    def _list_saved(self, chosen: str) -> None:
        with QSignalBlocker(self.saved):
            self.saved.clear()
            for name in ("", *saved_styles()):
                self.saved.addItem(name or "Default", name)
            self.saved.setCurrentIndex(max(self.saved.findData(chosen), 0))

    def _load(self) -> None:
        name = self.saved.currentData()
        try:
            self.adopt(FigureStyle.load(name) if name else FigureStyle())
        except (ValueError, OSError) as error:
            with QSignalBlocker(self.saved):
                self.saved.setCurrentIndex(0)
            self.failed.emit(error)
        QSettings().setValue(_LAST_STYLE, self.saved.currentData())

    def _ask_name(self) -> None:
        name, accepted = QInputDialog.getText(self, "Save the style", "Name:", text=self.saved.currentData())
        if accepted:
            self.save_as(name.strip())

    def _keep_ticked(self, item: QListWidgetItem) -> None:
        count = self.panels.count()
        ticked = "".join(ascii_lowercase[row] for row in range(count) if self.panels.item(row).checkState() == _CHECKED)
        if not ticked:
            item.setCheckState(_CHECKED)
            return
        self._kept = "" if len(ticked) == count else ticked
        self.changed.emit()

    def _show_limits(self) -> None:
        row = self.panels.currentRow()
        plot = self._plots[row] if row >= 0 else Plot(empty="There is no panel.")
        for field, axis in (self.x_limits, plot.x), (self.y_limits, plot.y):
            text = self._typed[field].get(ascii_lowercase[row], "")
            if text != field.text():  # or the caret would jump while the user types
                field.setText(text)
            field.setEnabled(not plot.empty and axis.scale != "none")
            field.setPlaceholderText(_text(axis.limits, decimals=2) if field.isEnabled() else "")

    def _keep_limits(self) -> None:
        for field, typed in self._typed.items():
            typed[ascii_lowercase[self.panels.currentRow()]] = field.text()
        self.changed.emit()


def _text(span: Span, decimals: int = 9) -> str:
    return " to ".join(f"{round(end, decimals):.12g}" for end in span)


def _span(text: str) -> Span:
    try:
        low, high = map(float, text.replace("to", " ").replace("−", "-").replace(", ", " ").replace(",", ".").split())
    except ValueError:
        raise ValueError(f"Write a range as two numbers, such as 3 to 9, not “{text}”.") from None
    return low, high
