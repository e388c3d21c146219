"""One row of controls for one parameter, of the kind that its declaration calls for."""

import math
from bisect import bisect_left

import numpy as np
from PySide6.QtCore import QEvent, QObject, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QGridLayout,
    QSlider,
    QStyle,
    QStyleOptionSlider,
    QToolButton,
    QWidget,
)

from atrialviewer.analysis.parameters import DECLARATIONS
from atrialviewer.analysis.parameters.declaration import Declaration, Value
from atrialviewer.analysis.results.tables import ATRIAL_FS
from atrialviewer.model.faults import guarded
from atrialviewer.views import theme
from atrialviewer.views.widgets.plain_text import label, tooltip

SLIDER_STEPS = 150


@guarded
class Row(QWidget):
    """A name, a control and a reset button, which appears when the value is not the preset's."""

    edited = Signal(str, object)  # the key and its new value
    dragged = Signal(str, object)
    released = Signal()

    def __init__(self, key: str, control: QWidget) -> None:
        super().__init__()
        self.key, self.declaration, self.control = key, DECLARATIONS[key], control
        declared = self.declaration
        self._shown: tuple[Value, Value] | None = None  # the value and the preset's
        self.name = label(f"{declared.label} {declared.symbol}".strip(), wrap=True)
        self.name.setBuddy(control)
        self.reset = QToolButton(autoRaise=True)
        self.reset.setIcon(theme.icon("reset"))
        self.reset.setAccessibleName(f"Reset {declared.label}")
        self.reset.setFixedSize(20, 20)
        self.reset.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        policy = self.reset.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.reset.setSizePolicy(policy)
        self.reset.clicked.connect(self._reset)
        self.setToolTip(tooltip(f"{declared.help}\n{key}: {declared.allowed}"))
        self.grid = QGridLayout(self)
        self.grid.setHorizontalSpacing(4)
        self.grid.setVerticalSpacing(0)
        self.grid.setContentsMargins(0, 0, 0, 0)
        self.grid.setColumnStretch(0, 1)
        for column, widget in enumerate((self.name, control, self.reset)):
            self.grid.addWidget(widget, 0, column)
        self.adopt(control)

    def adopt(self, control: QWidget) -> None:
        control.setAccessibleName(self.declaration.label)
        control.setAccessibleDescription(self.declaration.help)
        control.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        control.installEventFilter(self)

    def show_value(self, value: Value, preset_value: Value) -> None:
        if (value, preset_value) == self._shown:
            return
        self._shown = value, preset_value
        changed, font = value != preset_value, self.name.font()
        font.setBold(changed)
        self.name.setFont(font)
        self.reset.setVisible(changed)
        self.reset.setToolTip(f"Reset to {preset_value}")
        with QSignalBlocker(self.control):
            self.set_control(value)

    def set_control(self, value: Value) -> None:
        raise NotImplementedError

    def eventFilter(self, control: QObject, event: QEvent) -> bool:
        """The wheel scrolls the panel past a control, unless that has the focus."""
        if event.type() == QEvent.Type.Wheel and not (isinstance(control, QWidget) and control.hasFocus()):
            event.ignore()
            return True
        return False

    def _reset(self) -> None:
        if self._shown:
            self.edited.emit(self.key, self._shown[1])


class SwitchRow(Row):
    def __init__(self, key: str) -> None:
        super().__init__(key, box := QCheckBox())
        self.box = box
        box.toggled.connect(self._toggle)

    def set_control(self, value: Value) -> None:
        self.box.setChecked(bool(value))

    def _toggle(self, checked: bool) -> None:
        self.edited.emit(self.key, checked)


class ChoiceRow(Row):
    def __init__(self, key: str) -> None:
        super().__init__(key, box := QComboBox())
        self.box = box
        box.addItems([str(choice) for choice in self.declaration.choices])
        box.currentIndexChanged.connect(self._choose)

    def set_control(self, value: Value) -> None:
        self.box.setCurrentIndex(self.declaration.choices.index(value))

    def _choose(self, index: int) -> None:
        self.edited.emit(self.key, self.declaration.choices[index])


class NumberRow(Row):
    def __init__(self, key: str) -> None:
        super().__init__(key, box := _NumberBox())
        declared, self.box = self.declaration, box
        self._stops = _stops(declared)
        box.setKeyboardTracking(False)
        box.setAlignment(Qt.AlignmentFlag.AlignRight)
        box.setDecimals(0 if isinstance(declared.default, int) else 6)
        box.setRange(self._stops[0], self._stops[-1])
        box.setSuffix(f" {declared.unit}" if declared.unit else "")
        box.setFixedWidth(box.fontMetrics().horizontalAdvance("000 samples") + 26)
        box.valueChanged.connect(self._type)
        self.slider = _Slider(Qt.Orientation.Horizontal)
        self.slider.setRange(0, len(self._stops) - 1)
        self.slider.setPageStep(1 + len(self._stops) // 10)
        self.slider.valueChanged.connect(self._slide)
        self.slider.sliderReleased.connect(self.released)
        self.seconds = label() if declared.unit == "samples" else None
        self.grid.addWidget(self.slider, 1, 0, 1, 1 if self.seconds else 2)
        if self.seconds:
            self.grid.addWidget(self.seconds, 1, 1, Qt.AlignmentFlag.AlignHCenter)
        self.adopt(self.slider)

    def set_control(self, value: Value) -> None:
        number = float(value)
        self.box.setSingleStep(_round_step(self.declaration, number))
        if self.slider.isSliderDown():  # the hand is ahead of the analysis
            return
        self.box.setValue(number)
        self._show_seconds(number)
        with QSignalBlocker(self.slider):
            self.slider.setValue(bisect_left(self._stops, number))

    def _show_seconds(self, value: float) -> None:
        if self.seconds:
            self.seconds.setText(f"= {value / ATRIAL_FS:g} s")

    def _slide(self, position: int) -> None:
        value = self._stops[position]
        with QSignalBlocker(self.box):
            self.box.setValue(value)
        self._show_seconds(value)
        (self.dragged if self.slider.isSliderDown() else self.edited).emit(self.key, value)

    def _type(self, value: float) -> None:
        self.edited.emit(self.key, value)


def _stops(declared: Declaration) -> list[float]:
    """The round values that a slider rests at, with the limits and the presets' values among them."""
    assert declared.limits is not None
    values = {*declared.limits, float(declared.default), float(declared.paper or declared.default)}
    for exact in (np.geomspace if declared.logarithmic else np.linspace)(*declared.limits, SLIDER_STEPS).tolist():
        step = _round_step(declared, exact)
        values.add(round(round(exact / step) * step, 6))
    return sorted(value for value in values if declared.limits[0] <= value <= declared.limits[1])


def _round_step(declared: Declaration, near: float) -> float:
    assert declared.limits is not None
    extent = near / 10 if declared.logarithmic else (declared.limits[1] - declared.limits[0]) / 40
    return 1 if isinstance(declared.default, int) else 10.0 ** math.floor(math.log10(extent))


@guarded
class _Slider(QSlider):
    def mousePressEvent(self, event: QMouseEvent) -> None:
        """A press on the groove brings the handle there and takes hold of it, as Fusion's middle button does."""
        option = QStyleOptionSlider()
        self.initStyleOption(option)
        part = self.style().hitTestComplexControl(
            QStyle.ComplexControl.CC_Slider, option, event.position().toPoint(), self
        )
        if event.button() == Qt.MouseButton.LeftButton and part != QStyle.SubControl.SC_SliderHandle:
            self.setSliderDown(True)  # so that the jump and the drag are one step of undo
            middle = Qt.MouseButton.MiddleButton
            event = QMouseEvent(
                event.type(), event.position(), event.globalPosition(), middle, middle, event.modifiers()
            )
        super().mousePressEvent(event)


class _NumberBox(QDoubleSpinBox):
    def textFromValue(self, value: float) -> str:
        return f"{value:g}".replace(".", self.locale().decimalPoint())  # without trailing zeros


def row_for(key: str) -> Row:
    declared = DECLARATIONS[key]
    return (ChoiceRow if declared.choices else NumberRow if declared.limits else SwitchRow)(key)
