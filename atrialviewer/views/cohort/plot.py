"""Two features against each other. A click on a mark gives its record."""

from pathlib import Path

from atrialviewer.cohort.columns import TABLE_FILE
from atrialviewer.model.cohort import CohortModel
from atrialviewer.plots.plot import Plot
from atrialviewer.views.canvas.plot_view import PlotView


class ScatterView(PlotView):
    def __init__(self, model: CohortModel) -> None:
        super().__init__(None, "Features")
        self._model = model
        self.names_x_below = True
        model.comparison_changed.connect(self.invalidate)
        model.cohort_changed.connect(self.adjustment.reset)

    def describe(self) -> Plot:
        scatter = self._model.comparison.scatter if self._model.comparison else ""
        if isinstance(scatter, str):
            return Plot("Features", empty=scatter or "Start a batch, or open the cohort.csv of an earlier one.")
        return scatter.plot

    def input_files(self) -> tuple[Path, ...]:
        options = self._model.options
        return (options.cohort.folder / TABLE_FILE,) if options else ()
