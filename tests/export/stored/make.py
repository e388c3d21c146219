"""Keep a sample of each stored format: run this once for each new format version. Old samples are never remade."""

import json
from dataclasses import replace
from pathlib import Path

import atrialviewer as av
from atrialviewer.engine.simulation import KINDS
from atrialviewer.export.reopening import fingerprint
from atrialviewer.export.session import FORMAT_VERSION, Session, save_session
from atrialviewer.recording import Annotation

if __name__ == "__main__":
    folder = Path(__file__).with_name(str(FORMAT_VERSION))
    folder.mkdir()
    parameters = av.Parameters().with_values({"cancellation.method": "spatiotemporal", "profile.beta": 0.1})
    recording = av.simulate("case-a", duration_s=14, fs=100)
    edits = av.Edits().exclude(12, 13).set_rhythm(0, 11.5, "fibrillation", 6).exclude_lead(recording.leads[-1])
    analysis = av.analyze(recording, parameters, edits=edits.name_class(recording.truth.beat_time_s[5], "conducted"))
    parameters.save(folder / "preset.toml")
    av.save_results(analysis, folder / "results")
    session = replace(Session.of(analysis), notes=(Annotation(2.5, "Coarse waves, 50 µV"),), view={"cursor_s": 4})
    save_session(replace(session, comment="Checked twice."), folder / "session.avsession")
    fingerprints = {kind: fingerprint(av.simulate(kind, fs=100)) for kind in KINDS}
    (folder / "simulations.json").write_text(json.dumps(fingerprints) + "\n")
