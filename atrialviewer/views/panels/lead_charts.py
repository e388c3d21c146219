"""The Leads tab: charts of the leads' rates and amplitudes, over their table."""

from PySide6.QtWidgets import QGridLayout, QWidget

from atrialviewer.model.workspace import Workspace
from atrialviewer.plots.lead_chart import CHARTED, lead_chart
from atrialviewer.plots.plot import Plot
from atrialviewer.views.canvas.plot_view import PlotView
from atrialviewer.views.panels.leads import LeadsPanel

_CHART_LINES = 7  # of text, in height


class LeadChart(PlotView):
    def __init__(self, workspace: Workspace, field: str) -> None:
        super().__init__(workspace, CHARTED[field])
        self._analyser, self._field = workspace.analyser, field
        self.setFixedHeight(_CHART_LINES * self.line_px)
        self._analyser.analysis_changed.connect(self.invalidate)
        self._analyser.status_changed.connect(self.invalidate_message)

    def describe(self) -> Plot:
        if analysis := self._analyser.analysis:
            return lead_chart(analysis, self._field)
        return Plot(CHARTED[self._field], empty=self._analyser.absence)


class LeadsPage(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.charts, self.table = [LeadChart(workspace, field) for field in CHARTED], LeadsPanel(workspace)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(0)
        for column, chart in enumerate(self.charts):
            grid.addWidget(chart, 0, column)
        grid.addWidget(self.table, 1, 0, 1, len(self.charts))
