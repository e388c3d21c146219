"""Choosing the two features and the groups."""

from collections.abc import Mapping
from itertools import combinations

from PySide6.QtWidgets import QComboBox, QGridLayout, QLabel, QWidget

from atrialviewer.cohort import columns
from atrialviewer.model.cohort import CohortModel


class Controls(QWidget):
    def __init__(self, model: CohortModel) -> None:
        super().__init__()
        self._model = model
        self.boxes: dict[str, QComboBox] = {}  # by the field of the model's choice
        self._values: dict[str, list[object]] = {}
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        for place, (field, text) in enumerate({"x": "&X", "y": "&Y", "by": "&Group by", "groups": "&Compare"}.items()):
            box = self.boxes[field] = QComboBox(maxVisibleItems=25)
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.setMinimumContentsLength(12)
            box.activated.connect(self._choose)
            label = QLabel(text)
            label.setBuddy(box)
            grid.addWidget(label, place % 2, place // 2 * 2)
            grid.addWidget(box, place % 2, place // 2 * 2 + 1)
        grid.setColumnStretch(1, 3)
        grid.setColumnStretch(3, 2)
        model.choice_changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        options, choice = self._model.options, self._model.choice
        features = {name: columns.title(name) for name in (*options.features, choice.x, choice.y)} if options else {}
        groupings = options.groupings if options else {}
        groups = groupings.get(choice.by, [])
        pairs = {pair: " against ".join(pair) for pair in combinations(groups, 2)}
        self._fill("x", features)
        self._fill("y", features)
        self._fill("by", {"": "Nothing"} | {name: name for name in groupings})
        self._fill("groups", {None: " against ".join(groups)} if len(groups) < 3 else {None: "All groups"} | pairs)

    def _fill(self, field: str, texts: Mapping) -> None:
        box, self._values[field] = self.boxes[field], list(texts)
        box.clear()
        box.addItems(list(texts.values()))
        box.setEnabled(len(texts) > 1)
        if (value := getattr(self._model.choice, field)) in texts:
            box.setCurrentIndex(self._values[field].index(value))

    def _choose(self, index: int) -> None:
        field = next(field for field, box in self.boxes.items() if box is self.sender())
        self._model.choose(**{field: self._values[field][index]})
