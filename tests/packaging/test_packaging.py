import configparser
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from importlib import import_module, metadata
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from defusedxml import ElementTree

from atrialviewer.export.session import SESSION_SUFFIX
from atrialviewer.formats import SUFFIXES

PACKAGING = Path(__file__).parents[2] / "packaging"
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="is for Linux")


def test_every_dependency_has_a_lower_bound_to_test():
    pins = runpy.run_path(str(PACKAGING / "environment.py"))["lower_bounds"]()
    assert len(pins) > 10
    assert [pin for pin in pins if "==" not in pin] == []


def test_the_application_starts_every_worker_that_the_package_asks_it_for(monkeypatch):
    sources = (path.read_text(encoding="utf-8") for path in (PACKAGING.parent / "atrialviewer").rglob("*.py"))
    flags = sorted({flag for source in sources for flag in re.findall(r'"(--\w+-worker)"', source)})
    served = []
    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.setattr("importlib.import_module", lambda name: SimpleNamespace(serve=lambda: served.append(name)))
    for flag in flags:
        monkeypatch.setattr(sys, "argv", ["atrialviewer", flag])
        runpy.run_path(str(PACKAGING / "launcher.py"))
    monkeypatch.undo()
    assert len(set(served)) == len(flags) >= 3
    assert all(callable(import_module(name).serve) for name in served)


@on_linux
def test_set_up_names_the_packages_of_missing_libraries(monkeypatch):
    missing_qt_packages = runpy.run_path(str(PACKAGING / "environment.py"))["missing_qt_packages"]

    def load(library):
        if library in ("libEGL.so.1", "libxcb-cursor.so.0"):
            raise OSError

    monkeypatch.setattr("ctypes.CDLL", load)
    assert missing_qt_packages() == ["libegl1", "libxcb-cursor0"]


def test_the_licence_list_names_what_is_bundled_and_nothing_else(tmp_path):
    runpy.run_path(str(PACKAGING / "licences.py"))["write"]([("numpy", np.__file__, "PYMODULE")], tmp_path / "list")
    _, listed, notices = (tmp_path / "list").read_text(encoding="utf-8").split("\n\n", 2)
    assert [line.split(":")[0] for line in listed.splitlines()[1:]] == [f"numpy {metadata.version('numpy')}"]
    assert "NumPy Developers" in notices


@on_linux
def test_the_desktop_entry_installs_opens_files_that_we_read_and_is_removed(tmp_path):
    application, data = tmp_path / "my programs", tmp_path / "data"
    shutil.copytree(PACKAGING / "linux", application / "desktop")
    for name in ("atrialviewer", "desktop/atrialviewer.svg", "desktop/atrialviewer.png"):
        (application / name).touch()
    install = ["sh", application / "desktop" / "install.sh"]
    environment = os.environ | {"XDG_DATA_HOME": str(data)}

    subprocess.run(install, env=environment, check=True)
    entry = configparser.ConfigParser(interpolation=None)
    entry.read(data / "applications" / "atrialviewer.desktop")
    assert shlex.split(entry["Desktop Entry"]["Exec"]) == [str(application / "atrialviewer"), "%f"]
    types = ElementTree.parse(data / "mime" / "packages" / "atrialviewer.xml").getroot()
    assert {each.get("type") for each in types} < set(entry["Desktop Entry"]["MimeType"].split(";"))
    assert {glob.get("pattern")[1:] for glob in types.iterfind(".//{*}glob")} <= {*SUFFIXES, SESSION_SUFFIX}

    subprocess.run([*install, "--remove"], env=environment, check=True)
    assert list(data.rglob("atrialviewer.*")) == []
