"""The panels that show the analysis. A new one is a module and a row of PANELS."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from PySide6.QtWidgets import QWidget

from atrialviewer.model.workspace import Workspace
from atrialviewer.views.panels.beats import BeatsPanel
from atrialviewer.views.panels.compare import ComparePanel
from atrialviewer.views.panels.holter import HolterPanel
from atrialviewer.views.panels.lead_charts import LeadsPage
from atrialviewer.views.panels.overview import OverviewPanel
from atrialviewer.views.panels.profile import ProfilePanel
from atrialviewer.views.panels.spectrogram import SpectrogramPanel
from atrialviewer.views.panels.sweep import SweepPanel
from atrialviewer.views.panels.trends import TrendsPanel
from atrialviewer.views.panels.truth import TruthPanel
from atrialviewer.views.panels.waterfall import WaterfallPanel
from atrialviewer.views.panels.waves import WavesPanel


@dataclass(frozen=True)
class PanelEntry:
    name: str
    title: str
    place: Literal["spectra", "tabs", "strip"]  # side by side, one at a time, or along the foot of the window
    build: Callable[[Workspace], QWidget]


PANELS = (
    PanelEntry("spectrogram", "Spectrogram", "spectra", SpectrogramPanel),
    PanelEntry("profile", "Profile", "spectra", ProfilePanel),
    PanelEntry("holter", "Holter", "tabs", HolterPanel),
    PanelEntry("waves", "Waves", "tabs", WavesPanel),
    PanelEntry("waterfall", "Waterfall", "tabs", WaterfallPanel),
    PanelEntry("trends", "Trends", "tabs", TrendsPanel),
    PanelEntry("compare", "Compare", "tabs", ComparePanel),
    PanelEntry("beats", "Beats", "tabs", BeatsPanel),
    PanelEntry("leads", "Leads", "tabs", LeadsPage),
    PanelEntry("truth", "Truth", "tabs", TruthPanel),
    PanelEntry("sweep", "Sweep", "tabs", SweepPanel),
    PanelEntry("overview", "Overview", "strip", OverviewPanel),
)
