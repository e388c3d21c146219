"""What the window remembers from one run to the next."""

import json
from contextlib import suppress
from dataclasses import asdict

from PySide6.QtCore import QByteArray, QSettings

from atrialviewer.model.state.paper import Style
from atrialviewer.views import theme
from atrialviewer.views.window.workbench import Workbench

VERSION = 1  # raise it when docks change, and older arrangements give way to the default
_KEY = f"window-{VERSION}"


def store(window: Workbench) -> None:
    places = {
        "geometry": window.saveGeometry(),
        "docks": window.saveState(),
        "centre": window.centre.splitter.saveState(),
    }
    stored = {name: bytes(state.toBase64().data()).decode() for name, state in places.items()} | {
        "paper": asdict(window.paper.style),
        "screen_correction": window.paper.screen_correction,
        "clock_time": window.timeline.clock_time,
        "details": window.findings.more.isChecked(),
        "theme": window.theme_name,
    }
    QSettings().setValue(_KEY, json.dumps(stored))


def restore(window: Workbench) -> None:
    with suppress(KeyError, TypeError, ValueError, AttributeError):  # none yet, or damaged: the defaults stand
        stored = json.loads(str(QSettings().value(_KEY)))
        geometry, docks, centre = (
            QByteArray.fromBase64(stored[name].encode()) for name in ("geometry", "docks", "centre")
        )
        window.restoreGeometry(geometry)
        window.restoreState(docks)
        window.centre.splitter.restoreState(centre)
        window.paper.set_style(**asdict(Style.from_stored(stored["paper"])))
        window.timeline.set_clock_time(bool(stored["clock_time"]))
        window.findings.more.setChecked(bool(stored["details"]))
        if 0.2 <= stored["screen_correction"] <= 5:
            window.paper.correct_screen(stored["screen_correction"])
        if stored["theme"] in theme.NAMES and stored["theme"] != window.theme_name:
            window.set_theme(stored["theme"])
