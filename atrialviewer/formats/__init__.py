"""Reading ECG files. One module a format, listed in `table`; a format's library loads on first use."""

from atrialviewer.formats.folder import list_folder, list_recordings
from atrialviewer.formats.missing import MissingInformation
from atrialviewer.formats.opening import exists
from atrialviewer.formats.reading import read
from atrialviewer.formats.table import SUFFIXES

__all__ = ["SUFFIXES", "MissingInformation", "exists", "list_folder", "list_recordings", "read"]
