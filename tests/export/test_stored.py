"""Files as released versions wrote them. If one of these fails, mend the reader, not the sample."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

import atrialviewer as av
from atrialviewer.export.reopening import fingerprint
from atrialviewer.export.session import FORMAT_VERSION, load_session


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def stored(request):
    return Path(__file__).with_name("stored") / str(request.param)


def header(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return next(csv.reader(file))


def test_a_preset_opens(stored):
    assert av.Parameters.preset(stored / "preset.toml")["profile.beta"] == 0.1


def test_a_session_opens(stored):
    session = load_session(stored / "session.avsession")
    assert session.parameters == av.Parameters.preset(stored / "preset.toml")
    assert session.edits.excluded_s == ((12, 13),)
    assert [(note.time_s, note.text) for note in session.notes] == [(2.5, "Coarse waves, 50 µV")]
    assert session.view == {"cursor_s": 4}
    assert session.analysis.summary.frequency_hz == pytest.approx(6, abs=0.3)
    assert np.isfinite(session.analysis.residual.samples(0, 1000)).all()


def test_simulations_come_out_as_they_did(stored):
    """Sessions hold only a simulation's arguments. To improve the simulator, add a kind."""
    for kind, expected in json.loads((stored / "simulations.json").read_text()).items():
        assert fingerprint(av.simulate(kind, fs=100)) == pytest.approx(expected, abs=1e-4), kind


def test_results_open_and_keep_every_key_and_column(stored, tmp_path):
    av.save_results(av.load_results(stored / "results"), tmp_path)
    old, new = (json.loads((folder / "summary.json").read_text()) for folder in (stored / "results", tmp_path))
    assert old.keys() <= new.keys()
    for key in ("lead", "rhythm", "frequency_hz", "amplitude_uv", "n_beats"):
        assert new[key] == old[key]
    assert new["edits"] == {name: [] for name in new["edits"]} | old["edits"]
    for name in ("trend.csv", "beats.csv", "episodes.csv", "leads.csv"):
        assert set(header(stored / "results" / name)) <= set(header(tmp_path / name))


def test_the_readers_word_opens_as_it_was_stored():
    session = load_session(Path(__file__).with_name("stored") / "2/session.avsession")
    assert session.edits.rhythms == ((0, 11.5, "fibrillation", 6, False),)
    assert (session.edits.excluded_leads, session.comment) == (session.recording.leads[-1:], "Checked twice.")
    assert (session.analysis.summary.source, session.analysis.classes[0].name) == ("reader", "conducted")


def test_results_from_before_the_probability_have_a_finding_and_no_probability():
    analysis = av.load_results(Path(__file__).with_name("stored") / "1/results")
    assert analysis.summary.finding == "found"
    assert analysis.summary.n_episodes + analysis.summary.n_short_episodes == len(analysis.episodes) == 1
    assert np.isnan([analysis.summary.probability, *analysis.trend.probability]).all()
