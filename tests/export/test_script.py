import json
import math
import os
import shlex
from argparse import ArgumentParser
from pathlib import Path

import numpy as np
import pytest

import atrialviewer as av
from atrialviewer.cli import main, options
from atrialviewer.export.script import as_command, as_python


@pytest.fixture(params=["file", "simulation"])
def tuned(request, analysis, tmp_path, monkeypatch):
    """An analysis that needs every kind of option to be repeated."""
    monkeypatch.chdir(tmp_path)
    if request.param == "file":
        path = tmp_path / "it's an é.csv"
        np.savetxt(path, 1000 * analysis.recording.samples(), delimiter=",")
        recording = av.read(path, fs=200, unit="uV", leads=["-", "V 2", "V3"])
    else:
        recording = av.simulate("case-b", duration_s=24, fs=200, snr_db=math.inf, seed=2)
    changes = {"profile.beta": 0.1 / 3, "cancellation.af_reduction": False, "lead": recording.leads[1]}
    parameters = av.Parameters.preset("paper").with_values(changes)
    beats_s = av.analyze(recording).beats.time_s
    edits = av.Edits().move_beat(beats_s[5], beats_s[5] + 0.01).reclassify_beat(beats_s[8], beats_s[8]).exclude(15, 17)
    result = av.analyze(recording, parameters, edits=edits, start_s=1.5, end_s=22)
    av.save_results(result, "expected")
    return recording, parameters, edits, (1.5, 22)


def assert_same_files():
    assert json.loads(Path("results/summary.json").read_text()) == json.loads(Path("expected/summary.json").read_text())
    for name in ("trend.csv", "beats.csv", "leads.csv"):
        assert Path("results", name).read_text() == Path("expected", name).read_text()


@pytest.mark.skipif(os.name == "nt", reason="parses the command as a POSIX shell does")
def test_the_command_gives_the_same_numbers(tuned):
    for line in as_command(*tuned).splitlines():
        assert main(shlex.split(line)[1:]) == 0
    assert_same_files()


def test_the_script_gives_the_same_numbers(tuned):
    exec(as_python(*tuned), {})
    assert_same_files()


def test_every_kind_of_edit_is_copied(record):
    edits = av.Edits(
        (1.5,), (2.5,), ((3.0, 4.0),), ((5.0, 6.0),), ((7.0, 9.0, "flutter", 4.5, True),), ("V1",), ((1.0, 2.0),),
        (3.5,), ((4.0, "paced"), (4.0, "")),
    )  # fmt: skip
    assert all(vars(edits).values())
    parser = ArgumentParser()
    options.add_edit_option(parser)
    words = shlex.split(as_command(av.read(record), av.Parameters(), edits))
    assert options.edits(parser.parse_known_args(words)[0], av.Edits()) == edits
    exec(as_python(av.read(record), av.Parameters(), edits).partition("analysis =")[0], names := {})
    assert names["edits"] == edits


def test_only_changes_are_spelled_out(record):
    command = as_command(av.read(record), av.Parameters.preset("paper"), av.Edits())
    assert command.endswith("demo.hea --preset paper --out results")


def test_an_array_has_no_command():
    with pytest.raises(ValueError, match="in no file"):
        as_command(av.Recording.from_array(np.zeros(9), 50, ["I"]), av.Parameters(), av.Edits())
