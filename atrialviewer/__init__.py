"""See what the atria do in an ECG. For research; not a medical device.

The names here are the whole public interface. Each loads on first use, so importing the package is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "1.2.1"

if TYPE_CHECKING:
    from atrialviewer.analysis.change import compare as compare
    from atrialviewer.analysis.edits import Edits as Edits
    from atrialviewer.analysis.parameters import Parameters as Parameters
    from atrialviewer.analysis.pipeline import analyze as analyze
    from atrialviewer.analysis.results.analysis import Analysis as Analysis
    from atrialviewer.analysis.results.measures import measure as measure
    from atrialviewer.analysis.results.score import score as score
    from atrialviewer.cohort.batch import batch as batch
    from atrialviewer.cohort.study import Cohort as Cohort
    from atrialviewer.cohort.sweep import sweep as sweep
    from atrialviewer.engine.simulation import simulate as simulate
    from atrialviewer.export.annotations import save_annotations as save_annotations
    from atrialviewer.export.figures import figure as figure
    from atrialviewer.export.figures.change import save_comparison as save_comparison
    from atrialviewer.export.figures.figure_style import FigureStyle as FigureStyle
    from atrialviewer.export.figures.report import save_report as save_report
    from atrialviewer.export.results import load_results as load_results
    from atrialviewer.export.results import save_results as save_results
    from atrialviewer.export.signals import save_residual as save_residual
    from atrialviewer.formats import read as read
    from atrialviewer.recording import ReadError as ReadError
    from atrialviewer.recording import Recording as Recording

_HOMES = {
    "Analysis": "analysis.results.analysis",
    "Cohort": "cohort.study",
    "Edits": "analysis.edits",
    "FigureStyle": "export.figures.figure_style",
    "Parameters": "analysis.parameters",
    "ReadError": "recording",
    "Recording": "recording",
    "analyze": "analysis.pipeline",
    "batch": "cohort.batch",
    "compare": "analysis.change",
    "figure": "export.figures",
    "load_results": "export.results",
    "measure": "analysis.results.measures",
    "read": "formats",
    "save_report": "export.figures.report",
    "save_annotations": "export.annotations",
    "save_comparison": "export.figures.change",
    "save_residual": "export.signals",
    "save_results": "export.results",
    "score": "analysis.results.score",
    "simulate": "engine.simulation",
    "sweep": "cohort.sweep",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'atrialviewer' has no attribute {name!r}")
    return getattr(import_module(f"atrialviewer.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
