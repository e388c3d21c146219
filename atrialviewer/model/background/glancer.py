"""The window's side of the process in `glance`."""

import json
import os
import sys
from typing import Any

from PySide6.QtCore import QObject, QProcess, QProcessEnvironment, Signal

from atrialviewer.analysis.running.threads import ONE_THREAD

DIED = "The process that looked at it ended, perhaps for lack of memory."


class Glancer(QObject):
    """One request at a time, so that the death of the process names its cause. The next request starts another."""

    answered = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._process: QProcess | None = None

    def ask(self, request: dict[str, Any]) -> None:
        process = self._process or self._start()
        process.write(json.dumps(request, default=str).encode() + b"\n")

    def stop(self) -> None:
        process, self._process = self._process, None
        if process:
            process.blockSignals(True)
            process.kill()
            process.waitForFinished()
            process.deleteLater()

    def _start(self) -> QProcess:
        environment = QProcessEnvironment.systemEnvironment()
        for name, value in ONE_THREAD.items():
            environment.insert(name, value)
        if getattr(sys, "frozen", False):
            arguments = ["--worklist-worker"]  # the stand-alone application has no -m: see packaging/launcher.py
        else:
            arguments = ["-P", "-m", f"{__package__}.glance"]
            environment.insert("PYTHONPATH", os.pathsep.join(sys.path))
        process = self._process = QProcess(self)
        process.setProcessEnvironment(environment)
        process.setStandardErrorFile(QProcess.nullDevice())
        process.readyReadStandardOutput.connect(self._read)
        process.finished.connect(self._mourn)
        process.start(sys.executable, arguments)
        return process

    def _read(self) -> None:
        if self._process and self._process.canReadLine():
            self.answered.emit(json.loads(bytes(self._process.readLine().data())))

    def _mourn(self) -> None:
        self.stop()
        self.answered.emit({"problem": DIED})
