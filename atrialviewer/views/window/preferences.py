"""What the window remembers from one run to the next."""

import json
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from PySide6.QtCore import QByteArray, QSettings

from atrialviewer.model.state.paper import TO_FIT, Style
from atrialviewer.views import theme
from atrialviewer.views.window.workbench import Workbench

VERSION = 2  # raise it when docks change, and older arrangements give way to the default
_KEY = f"window-{VERSION}"
_DEFAULTS_OF_VERSION_1 = (25.0, 10.0)  # speed and gain


def store(window: Workbench) -> None:
    window.note_places()
    stored = {
        "geometry": _as_text(window.saveGeometry()),
        "places": [[reading, *map(_as_text, places)] for reading, places in window.places.items()],
        "reading": window.workspace.reading,
        "paper": asdict(window.paper.style),
        "screen_correction": window.paper.screen_correction,
        "clock_time": window.timeline.clock_time,
        "details": window.findings.more.isChecked(),
        "theme": window.theme_name,
    }
    QSettings().setValue(_KEY, json.dumps(stored))


def restore(window: Workbench) -> None:
    with suppress(KeyError, TypeError, ValueError):  # the panels of version 1 are gone, but its choices hold
        if not QSettings().contains(_KEY):
            _restore_choices(window, json.loads(str(QSettings().value("window-1"))))
            if (window.paper.style.speed_mm_s, window.paper.style.gain_mm_mv) == _DEFAULTS_OF_VERSION_1:
                window.paper.set_style(speed_mm_s=TO_FIT, gain_mm_mv=TO_FIT)
    with suppress(KeyError, TypeError, ValueError, AttributeError):  # none yet, or damaged: the defaults stand
        stored = json.loads(str(QSettings().value(_KEY)))
        window.restoreGeometry(_as_bytes(stored["geometry"]))
        window.places = {reading: (_as_bytes(docks), _as_bytes(centre)) for reading, docks, centre in stored["places"]}
        window.take_up(bool(stored["reading"]))
        _restore_choices(window, stored)


def _restore_choices(window: Workbench, stored: dict[str, Any]) -> None:
    window.paper.set_style(**asdict(Style.from_stored(stored["paper"])))
    window.timeline.set_clock_time(bool(stored["clock_time"]))
    window.findings.more.setChecked(bool(stored["details"]))
    if 0.2 <= stored["screen_correction"] <= 5:
        window.paper.correct_screen(stored["screen_correction"])
    if stored["theme"] in theme.NAMES and stored["theme"] != window.theme_name:
        window.set_theme(stored["theme"])


def _as_text(state: QByteArray) -> str:
    return bytes(state.toBase64().data()).decode()


def _as_bytes(text: str) -> QByteArray:
    return QByteArray.fromBase64(text.encode())
