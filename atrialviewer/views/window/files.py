"""The conversations round opening and saving: choosing files, filling in what they lack, keeping work safe."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QFileDialog, QMenu, QWidget

from atrialviewer.export.session import SESSION_SUFFIX, MissingRecording
from atrialviewer.formats import SUFFIXES, MissingInformation
from atrialviewer.model.background.jobs import USER_ERRORS
from atrialviewer.model.storage.library import Request
from atrialviewer.model.workspace import Workspace
from atrialviewer.views.dialogs.questions import choose, may_write, tell
from atrialviewer.views.dialogs.simulation import SimulationDialog
from atrialviewer.views.widgets.plain_text import menu_text

_PATTERNS = " ".join(f"*{suffix}" for suffix in (*SUFFIXES, SESSION_SUFFIX))
_OPENABLE = f"Recordings and sessions ({_PATTERNS});;All files (*)"


class FileCommands(QObject):
    def __init__(self, workspace: Workspace, window: QWidget) -> None:
        super().__init__(window)
        self._window, self._workspace = window, workspace
        self._document, self._library, self._sessions = workspace.document, workspace.library, workspace.sessions
        self._after_saving: Callable[[], object] | None = None
        self._library.failed.connect(self._mend_or_explain)
        self._sessions.saved.connect(self._go_on)
        self._sessions.failed.connect(self._explain_not_saved)
        self._sessions.unprotected.connect(self._warn_unprotected)

    def open(self, request: Request) -> None:
        self.once_safe(partial(self._library.open, request))

    def open_path(self, path: Path | str | None) -> None:
        if path:
            self.open(Request(Path(path)))

    def open_listed(self, path: Path) -> None:
        """A recording of the worklist comes with the work that was saved on it."""
        self.open(Request(path, resume=True))

    def step(self, direction: int) -> None:
        if path := self._library.neighbour(direction):
            self.open_listed(path)

    def close(self) -> None:
        self._library.cancel()
        self.once_safe(partial(self._document.open, None))

    def once_safe(self, proceed: Callable[[], object]) -> None:
        """Go on at once if no work would be lost, else after the user has saved or discarded it."""
        answer = "Discard"
        if self._sessions.unsaved and (recording := self._document.recording):
            question = f"Your changes to {recording.name} are not saved. Save them as a session?"
            answer = choose(self._window, "Unsaved changes", question, "Save", "Discard")
        if answer == "Discard":
            proceed()
        elif answer == "Save":
            self.save(then=proceed)

    def ask_file(self) -> None:
        self.open_path(QFileDialog.getOpenFileName(self._window, "Open", str(self._folder()), _OPENABLE)[0])

    def ask_folder(self) -> None:
        self.open_path(QFileDialog.getExistingDirectory(self._window, "Open folder", str(self._folder())))

    def ask_physionet(self) -> None:
        from atrialviewer.views.dialogs.physionet_dialog import PhysioNetDialog  # not at start-up, like the others

        self.open_path(PhysioNetDialog.ask(self._window))

    def ask_array(self) -> None:
        from atrialviewer.views.dialogs.import_dialog import ImportDialog

        recording = self._document.recording
        if recording and (options := ImportDialog.choose_array(self._window, recording)) is not None:
            self.open(Request(recording.path, options))

    def ask_simulation(self) -> None:
        dialog = SimulationDialog(self._window)
        dialog.chosen.connect(self.open)
        dialog.open()

    def fill_recent(self, menu: QMenu) -> None:
        recent = self._library.recent
        for path in recent:
            menu.addAction(menu_text(f"{path.name}  ({path.parent})"), partial(self.open_path, path))
        menu.addSeparator()
        menu.addAction("Clear the list", self._library.clear_recent).setEnabled(bool(recent))

    def offer_recovery(self) -> bool:
        """Whether work from a window that crashed is now being opened."""
        for changed, path in self._sessions.abandoned():
            question = (
                "atrialviewer did not close properly, and some edits or notes were not saved. "
                f"The last was made on {changed:%Y-%m-%d at %H:%M}. Recover them?"
            )
            answer = choose(self._window, "Unsaved work", question, "Recover", "Discard", "Not now")
            if answer == "Recover":
                self._library.open(Request(path))
            if answer != "Discard":
                return answer == "Recover"
            with suppress(OSError):
                path.unlink()
        return False

    def save(self, *, ask: bool = False, then: Callable[[], object] | None = None) -> None:
        recording, path = self._document.recording, self._sessions.path
        if recording and (ask or path is None):
            stem = recording.path.stem if recording.path else recording.name
            path = self._ask_save("Save session", path or self._folder() / (stem + SESSION_SUFFIX), "Sessions")
        if path:
            self._after_saving = then
            self._sessions.save(path)

    def ask_preset(self) -> None:
        if path := QFileDialog.getOpenFileName(self._window, "Load preset", str(self._folder()), "Presets (*.toml)")[0]:
            try:
                self._document.load_preset(Path(path))
            except ValueError as error:
                tell(self._window, "Cannot load the preset", str(error))

    def save_preset(self) -> None:
        if path := self._ask_save("Save preset", self._folder() / "preset.toml", "Presets"):
            try:
                self._document.carried.save(path)
                self._document.load_preset(path)
            except USER_ERRORS as error:
                tell(self._window, "Cannot save the preset", str(error))
            else:
                self.say_saved(path)

    def say_saved(self, path: Path | str) -> None:
        self._workspace.said.emit(f"Saved {path}")

    def _folder(self) -> Path:
        """One that exists: a recording may lie in an archive."""
        places = [self._library.folder, *(parent for path in self._library.recent[:1] for parent in path.parents)]
        return next((place for place in places if place and place.is_dir()), Path.home())

    def _ask_save(self, title: str, proposal: Path, kind: str) -> Path | None:
        """The suffix is always the proposal's, so that no choice of name can overwrite a recording."""
        chosen = QFileDialog.getSaveFileName(self._window, title, str(proposal), f"{kind} (*{proposal.suffix})")[0]
        if not chosen or chosen.lower().endswith(proposal.suffix):
            return Path(chosen) if chosen else None
        path = Path(chosen + proposal.suffix)
        return path if may_write(self._window, path) else None

    def _mend_or_explain(self, request: Request, error: Exception) -> None:
        if isinstance(error, MissingInformation):
            from atrialviewer.views.dialogs.import_dialog import ImportDialog

            if (options := ImportDialog.ask(self._window, error)) is not None:
                self._library.open(replace(request, path=error.path, options=request.options | options))
        elif isinstance(error, MissingRecording):
            if choose(self._window, "Where is the recording?", str(error), "Find it…") == "Find it…":
                title, folder = f"Find {error.expected.name}", str((request.path or error.expected).parent)
                if path := QFileDialog.getOpenFileName(self._window, title, folder, _OPENABLE)[0]:
                    self._library.open(replace(request, recording_path=Path(path)))
        elif isinstance(error, USER_ERRORS):  # any other has the error dialog
            tell(self._window, "Cannot open", str(error))

    def _go_on(self, path: Path) -> None:
        self.say_saved(path)
        self._library.remember(path)
        proceed, self._after_saving = self._after_saving, None
        if proceed:
            self.once_safe(proceed)  # there may be edits from while it was written

    def _explain_not_saved(self, error: Exception) -> None:
        self._after_saving = None
        tell(self._window, "Cannot save the session", str(error))

    def _warn_unprotected(self, error: Exception) -> None:
        self._workspace.said.emit(f"Your edits would not survive a crash: save a session. {error}")
