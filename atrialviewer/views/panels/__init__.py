"""The panels that show the analysis. A new one is a module and a row of PANELS."""

from dataclasses import dataclass
from importlib import import_module
from typing import Literal

from PySide6.QtWidgets import QWidget

from atrialviewer.model.workspace import Workspace


@dataclass(frozen=True)
class PanelEntry:
    name: str
    title: str
    place: Literal["spectra", "tabs", "strip"]  # side by side, one at a time, or along the foot of the window
    home: str  # module.Class, which is imported when it is first shown

    def build(self, workspace: Workspace) -> QWidget:
        module, name = self.home.split(".")
        return getattr(import_module(f"{__name__}.{module}"), name)(workspace)


PANELS = (
    PanelEntry("spectrogram", "Spectrogram", "spectra", "spectrogram.SpectrogramPanel"),
    PanelEntry("profile", "Profile", "spectra", "profile.ProfilePanel"),
    PanelEntry("holter", "Holter", "tabs", "holter.HolterPanel"),
    PanelEntry("waves", "Waves", "tabs", "waves.WavesPanel"),
    PanelEntry("waterfall", "Waterfall", "tabs", "waterfall.WaterfallPanel"),
    PanelEntry("trends", "Trends", "tabs", "trends.TrendsPanel"),
    PanelEntry("compare", "Compare", "tabs", "compare.ComparePanel"),
    PanelEntry("beats", "Beats", "tabs", "beats.BeatsPanel"),
    PanelEntry("leads", "Leads", "tabs", "lead_charts.LeadsPage"),
    PanelEntry("truth", "Truth", "tabs", "truth.TruthPanel"),
    PanelEntry("sweep", "Sweep", "tabs", "sweep.SweepPanel"),
    PanelEntry("overview", "Overview", "strip", "overview.OverviewPanel"),
)
