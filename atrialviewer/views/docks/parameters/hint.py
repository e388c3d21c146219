"""Says where a parameter's effect is to be seen, when that view is hidden, and offers it."""

from typing import Protocol

from PySide6.QtWidgets import QHBoxLayout, QPushButton, QWidget

from atrialviewer.analysis.parameters import Parameters
from atrialviewer.views import theme
from atrialviewer.views.widgets.plain_text import label

# By view: the tab that holds it, and the tab's title. The other views stand outside the tabs.
_TABS = {
    "spectrogram": ("spectra", "Spectrum"),
    "profile": ("spectra", "Spectrum"),
    "compare": ("compare", "Compare"),
    "beats": ("beats", "Beats"),
    "leads": ("leads", "Leads"),
}


class Views(Protocol):
    enlarged: str

    @property
    def tab_name(self) -> str: ...

    def show_tab(self, name: str) -> None: ...

    def enlarge(self, part: str) -> None: ...


class ViewHint(QWidget):
    def __init__(self, views: Views) -> None:
        super().__init__()
        self._views, self._tab = views, ""
        self.text, self.button = label(wrap=True), QPushButton("Show")
        self.text.setFont(theme.small_font())
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 2, 0, 2)
        row.addWidget(self.text, 1)
        row.addWidget(self.button)
        self.button.clicked.connect(self._show_view)
        self.hide()

    def follow(self, key: str, parameters: Parameters) -> None:
        """Of the parameter that has just been changed."""
        from atrialviewer.analysis.stages.table import view_of  # loads SciPy, which the first analysis has done

        is_of_features = key.startswith("adaptive.") and parameters.tracking.method != "adaptive"
        view, views = "leads" if is_of_features else view_of(key), self._views
        self._tab, title = _TABS.get(view, ("", ""))
        if self._tab:
            self.text.setText(f"Its effect is shown in the {title} tab.")
            self.setVisible(views.tab_name != self._tab or views.enlarged == "ecg")
        else:
            self.text.setText("Its effect is shown in the atrial signal.")
            self.setVisible(view == "residual" and views.enlarged == "analysis")

    def _show_view(self) -> None:
        self._views.enlarge("")
        self._views.show_tab(self._tab)
        self.hide()
