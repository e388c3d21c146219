"""The first argument of every stage."""

from atrialviewer.analysis.edits import Edits
from atrialviewer.analysis.parameters import Parameters
from atrialviewer.analysis.running import chain

Step = chain.Step[Parameters, Edits]
