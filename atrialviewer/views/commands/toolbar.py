"""The toolbar, and the bar above the parameters."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QComboBox, QMenu, QSizePolicy, QToolBar, QToolButton

from atrialviewer.analysis.parameters import PRESETS
from atrialviewer.model.state.paper import CHOICES
from atrialviewer.model.workspace import Workspace
from atrialviewer.views import theme
from atrialviewer.views.commands.command import Actions
from atrialviewer.views.docks.classes import ClassList
from atrialviewer.views.widgets.plain_text import label


class _Box(QComboBox):
    """A click leaves the keyboard with the window, so that the arrow keys go on scrolling."""

    def __init__(self, name: str, widest: str = "") -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setToolTip(name)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        if widest:
            self.setFixedWidth(self.fontMetrics().horizontalAdvance(widest) + 34)


class StyleBox(_Box):
    def __init__(self, workspace: Workspace, setting: str, name: str) -> None:
        super().__init__(name)
        self._paper, self._setting = workspace.paper, setting
        for value, text in CHOICES[setting].items():
            self.addItem(text, value)
        self.activated.connect(self._choose)
        self._paper.changed.connect(self._follow)
        if setting == "speed_mm_s":
            self.setPlaceholderText("Zoomed")
            self._paper.page_changed.connect(self._follow)
        self._follow()

    def _choose(self) -> None:
        self._paper.set_style(**{self._setting: self.currentData()})

    def _follow(self) -> None:
        zoomed = self._setting == "speed_mm_s" and not self._paper.at_paper_speed
        self.setCurrentIndex(-1 if zoomed else self.findData(getattr(self._paper.style, self._setting)))


class LeadBox(_Box):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("The lead to analyse", "auto (ECG1)")
        self._document, self._analyser = workspace.document, workspace.analyser
        self.activated.connect(self._choose)
        self._document.parameters_changed.connect(self._follow)
        self._analyser.analysis_changed.connect(self._follow)
        self._follow()

    def _choose(self) -> None:
        self._document.set_values({"lead": self.currentData()})

    def _follow(self) -> None:
        recording, analysis, lead = self._document.recording, self._analyser.analysis, self._document.parameters.lead
        choices = list(dict.fromkeys(["auto", *(recording.leads if recording else ()), lead]))
        if choices != [self.itemData(index) for index in range(self.count())]:
            self.clear()
            for choice in choices:
                self.addItem(choice, choice)
        self.setItemText(0, f"auto ({analysis.lead})" if analysis and analysis.parameters.lead == "auto" else "auto")
        self.setCurrentIndex(choices.index(lead))
        self.setEnabled(recording is not None)


class PresetBox(_Box):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Preset: default is our best, paper is the published chain")
        self._document = workspace.document
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.addItems(PRESETS)
        self.textActivated.connect(self._document.load_preset)
        self._document.parameters_changed.connect(self._follow)

    def _follow(self) -> None:
        """Anything but an unchanged built-in preset stands in the box as a remark, not as a choice."""
        name, changed = self._document.preset_name, self._document.parameters != self._document.preset
        self.setPlaceholderText(f"{name}, changed" if changed else name)
        self.setCurrentIndex(-1 if changed else self.findText(name))
        self.update()


def main_toolbar(workspace: Workspace, actions: Actions) -> QToolBar:
    bar = _bar("Toolbar", 20)
    bar.addActions([actions["read"], actions["tune"]])
    bar.addSeparator()
    bar.addActions([actions[name] for name in ("open", "previous recording", "next recording")])
    bar.addWidget(_menu_button("Export", "export", actions.menus["Export"]))
    bar.addSeparator()
    bar.addWidget(label(" Lead "))
    bar.addWidget(LeadBox(workspace))
    bar.addSeparator()
    bar.addWidget(StyleBox(workspace, "speed_mm_s", "Paper speed"))
    gain = bar.addWidget(StyleBox(workspace, "gain_mm_mv", "Gain"))
    residual_gain = bar.addWidget(StyleBox(workspace, "residual_gain_mm_mv", "Gain of the residual"))

    def show_gain_in_use() -> None:
        gain.setVisible(workspace.paper.style.signal != "residual")
        residual_gain.setVisible(not gain.isVisible())

    workspace.paper.changed.connect(show_gain_in_use)
    show_gain_in_use()
    for group in (
        ("pointer", "calipers", "select", "beats", "note"),
        ("previous episode", "play", "next episode"),
        ("zoom out", "zoom in", "zoom all"),
        ("undo", "redo"),
    ):
        bar.addSeparator()
        bar.addActions([actions[name] for name in group])
    bar.addSeparator()
    bar.addWidget(StyleBox(workspace, "layout", "Layout"))
    signal = bar.addWidget(StyleBox(workspace, "signal", "On the paper"))
    workspace.arrangement_changed.connect(lambda: signal.setVisible(not workspace.reading))
    bar.addWidget(_menu_button("Leads to show", "leads", actions.menus["Leads"]))
    return bar


def preset_bar(workspace: Workspace, actions: Actions) -> QToolBar:
    bar = _bar("Preset", 16)
    bar.addWidget(label(" Preset "))
    bar.addWidget(PresetBox(workspace))
    bar.addActions([actions[name] for name in ("reset parameters", "pin")])
    return bar


def episode_bar(actions: Actions) -> QToolBar:
    bar = _bar("Episodes", 16)
    bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    for name, text in ("doubtful episode", "Next"), ("confirm", "Confirm"), ("reject", "Reject"):
        actions[name].setIconText(text)
        bar.addAction(actions[name])
    return bar


def class_bar(classes: ClassList) -> QToolBar:
    bar = _bar("Beat classes", 16)
    classes.fill_bar(bar)
    return bar


def _bar(name: str, icon_px: int) -> QToolBar:
    bar = QToolBar(name, movable=False, iconSize=QSize(icon_px, icon_px))
    bar.setObjectName(name)
    bar.setAccessibleName(name)
    bar.toggleViewAction().setVisible(False)
    if layout := bar.layout():
        layout.setSpacing(2)
    return bar


def _menu_button(name: str, icon: str, menu: QMenu) -> QToolButton:
    button = QToolButton()
    button.setText(name)
    button.setIcon(theme.icon(icon))
    button.setToolTip(name)
    button.setAccessibleName(name)
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    button.setMenu(menu)
    return button
