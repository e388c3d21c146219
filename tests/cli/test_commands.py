import hashlib
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import atrialviewer as av
from atrialviewer.cli import COMMANDS, main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command in a folder that holds demo.hea, with no display. Gives its status, output and errors."""
    monkeypatch.chdir(tmp_path)
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM", "ATRIALVIEWER_DEBUG"):
        monkeypatch.delenv(name, raising=False)

    def run(command):
        return main(command.split()), *capsys.readouterr()

    assert run("simulate --kind case-a --duration 15 --fs 200 --out demo.hea")[0] == 0
    return run


def summary(folder):
    return json.loads(Path(folder, "summary.json").read_text())


def test_info(run):
    assert "V1, V2, V3" in run("info demo.hea")[1]
    document = json.loads(run("info demo.hea --json")[1])
    assert (document["fs_hz"], document["n_samples"], document["duration_s"]) == (200, 3000, 15)


def test_analyze_prints_and_writes_what_python_gives(run):
    status, output, errors = run("analyze demo.hea --out out --lead V2 --set profile.beta=0.1 --start 2 --residual edf")
    parameters = av.Parameters().with_values({"lead": "V2", "profile.beta": 0.1})
    expected = av.analyze(av.read("demo.hea"), parameters, start_s=2).summary
    assert (status, errors) == (0, "")
    assert f" {expected.frequency_hz:.1f} Hz (" in output
    assert summary("out")["snr"] == expected.snr
    both_files = Path("demo.hea").read_bytes() + Path("demo.dat").read_bytes()
    assert summary("out")["input"]["checksum"] == hashlib.sha256(both_files).hexdigest()
    assert av.read("out/residual.edf").duration_s == 13


def test_a_residual_left_by_an_earlier_run_is_pointed_out(run):
    assert run("analyze demo.hea --out out --residual edf")[2] == ""
    assert "residual.edf is from an earlier run" in run("analyze demo.hea --out out --lead V2")[2]


def test_stored_results_are_reused_unless_an_option_changes_them(run, monkeypatch):
    run("analyze demo.hea --out first --preset paper --edit exclude=3,5 --end 12")
    assert run("analyze first/analysis.h5 --out second --lead V3")[0] == 0
    assert summary("second")["parameters"] == summary("first")["parameters"] | {"lead": "V3"}
    assert (summary("second")["edits"]["excluded_s"], summary("second")["end_s"]) == ([[3, 5]], 12)
    monkeypatch.delattr("atrialviewer.analysis.pipeline.Pipeline.run")
    assert run("figure first/analysis.h5 --view profile --at 9 --size 90 60 --out p.pdf")[0] == 0
    assert Path("p.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("info absent.hea", 1, "absent.hea"),
        ("absent.hea", 1, "absent.hea"),
        ("info bare.csv", 1, "--fs"),
        ("info absent.avsession", 1, "no file absent.avsession"),
        ("analyze demo.hea --set profile.beta=7", 1, "profile.beta must be"),
        ("analyze demo.hea --set profile.bta=0.1", 1, "Did you mean profile.beta"),
        ("analyze demo.hea --preset absent.toml", 1, "absent.toml"),
        ("analyze demo.hea --lead V9", 1, "V9"),
        ("analyze demo.hea --start 14", 1, "3 s"),
        ("analyze demo.hea --out demo.dat", 1, "a file stands where a folder"),
        ("analyze demo.hea --residual edf", 1, "--out"),
        ("figure demo.hea --out a.doc", 1, ".pdf, .svg, .png"),
        ("figure demo.hea --out a.png --dpi 1", 1, "dpi"),
        ("figure demo.hea --view ecg --out a.png --dpi 1200 --size 1000 1000", 1, "million pixels"),
        ("simulate --out a.txt", 1, ".hea"),
        ("simulate --out a.hea --duration 0", 1, "duration"),
        ("analyse demo.hea", 2, "Did you mean analyze"),
        ("analyze", 2, "FILE"),
        ("analyze demo.hea --set beta", 2, "KEY=VALUE"),
        ("analyze demo.hea --start nan", 2, "give a number"),
        ("analyze demo.hea --edit exclude=5,3", 2, "must end after"),
        ("analyze demo.hea --edit move=1", 2, "add=S"),
        ("figure demo.hea --view pie --out a.pdf", 2, "spectrogram"),
    ],
)
def test_a_mistake_is_one_or_two_lines(run, command, status, message):
    np.savetxt("bare.csv", np.sin(np.arange(2000) / 9))
    returned, output, errors = run(command)
    assert (returned, output) == (status, "")
    assert message in errors
    assert len(errors.splitlines()) <= 2
    assert "internal error" not in errors


def test_our_own_fault_is_not_a_traceback_either(run, monkeypatch):
    monkeypatch.setattr("atrialviewer.formats.read", lambda path: 1 / 0)
    status, _, errors = run("info demo.hea")
    assert (status, len(errors.splitlines())) == (1, 1)
    assert "ZeroDivisionError" in errors


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_every_option_is_documented(run, command):
    status, output, _ = run(f"{command} --help")
    manual = "".join(page.read_text(encoding="utf-8") for page in (Path(__file__).parents[2] / "docs").glob("*.md"))
    assert status == 0
    assert [word for word in output.split() if word.startswith("--") and word.strip(":],.") not in manual] == []


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
class TestWithoutAWindow:
    @pytest.mark.parametrize("file", ["demo.hea", ".", ""])
    def test_with_no_display_the_findings_are_printed(self, run, file):
        status, output, _ = run(file)
        assert status == 0
        assert all(part in output for part in ("Atrial rate", "no display", "--view report --out report.pdf"))

    def test_a_display_that_does_not_exist_is_no_display(self, run, monkeypatch):
        monkeypatch.setenv("DISPLAY", "not a display name")
        monkeypatch.setattr("atrialviewer.cli.display.check_libraries", pytest.fail)
        assert "no display" in run("demo.hea")[1]

    def test_missing_system_libraries_are_named(self, run, monkeypatch):
        monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
        absent = ("libqxcb.so", "libxcb-icccm.so.4", "libEGL.so.1")
        monkeypatch.setattr("atrialviewer.cli.display._loads", lambda library: not library.endswith(absent))
        status, _, errors = run("demo.hea")
        assert status == 1
        assert errors.endswith("sudo apt install libegl1 libxcb-icccm4\n")


def test_the_command_line_starts_without_heavy_libraries():
    command = [sys.executable, "-X", "importtime", "-m", "atrialviewer", "--version"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert result.stdout == f"atrialviewer {av.__version__}\n"
    assert "numpy" in loaded
    assert not loaded & {"scipy", "numba", "wfdb", "h5py", "pandas", "matplotlib", "PySide6"}
