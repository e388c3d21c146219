"""Our beats and episodes as a WFDB annotation file."""

from typing import TYPE_CHECKING

import numpy as np

from atrialviewer.analysis.results.reference import WFDB_RHYTHMS
from atrialviewer.files import StrPath, as_path, replacing

if TYPE_CHECKING:
    from atrialviewer.analysis.results.analysis import Analysis

ANNOTATOR = "av"  # ours alone, so that no reference annotations are replaced, nor ours read as a reference
_SYMBOLS = {"conducted": "N", "ventricular": "V", "paced": "/"}
_OTHER_RHYTHM = "(N"  # as in the MIT-BIH Atrial Fibrillation Database, any rhythm but these


def save_annotations(analysis: "Analysis", path: StrPath) -> None:
    """Write NAME.av, which `wfdb.rdann("NAME", "av")` reads."""
    import wfdb  # slow to import

    path, fs, beats = as_path(path), analysis.recording.fs, analysis.beats
    if path.suffix != f".{ANNOTATOR}":
        raise ValueError(f"End the name of {path.name} with .{ANNOTATOR}, so that it replaces no other annotations.")
    symbols = [_SYMBOLS.get(each.name, "Q" if index else "N") for index, each in enumerate(analysis.classes)]
    marks = [(time_s, "+", text) for time_s, text in _rhythm_changes(analysis).items()]
    marks += [(at_s, symbols[index], "") for at_s, index in zip(beats.time_s, beats.class_index, strict=True)]
    time_s, symbol, text = zip(*sorted(marks), strict=True)
    samples = np.round(np.array(time_s) * fs).astype(int)
    with replacing(path, inputs=analysis.recording.files) as scratch:
        # Under a plain name first: wfdb refuses many that a file may have.
        wfdb.wrann("marks", ANNOTATOR, samples, list(symbol), aux_note=list(text), fs=fs, write_dir=str(scratch.parent))
        scratch.with_name(f"marks.{ANNOTATOR}").replace(scratch)


def _rhythm_changes(analysis: "Analysis") -> dict[float, str]:
    texts = {rhythm: text for text, rhythm in WFDB_RHYTHMS.items()}
    ends_s = [analysis.start_s, *(episode.end_s for episode in analysis.episodes if episode.end_s < analysis.end_s)]
    return dict.fromkeys(ends_s, _OTHER_RHYTHM) | {each.start_s: texts[each.rhythm] for each in analysis.episodes}
