"""What is remembered of the recordings that were listed, in the user's own data folder and never in theirs."""

import json
import sqlite3
from contextlib import suppress
from dataclasses import asdict, dataclass

from platformdirs import user_state_path

from atrialviewer import __version__
from atrialviewer.model.background.glance import Finding

FILE_NAME = "worklist-1.sqlite"  # the number is the format's version
_TABLE = "recordings (key TEXT PRIMARY KEY, is_read INTEGER, session TEXT, version TEXT, finding TEXT)"


@dataclass(frozen=True)
class Memory:
    is_read: bool = False
    session: str = ""  # where the reader saved their work on it
    finding: Finding | None = None


class Ledger:
    """If its file cannot be used, the list still works, and only forgets."""

    def __init__(self) -> None:
        self._database: sqlite3.Connection | None = None

    def recall(self, key: str) -> Memory:
        with suppress(OSError, sqlite3.Error, TypeError, ValueError):
            query = "SELECT is_read, session, version, finding FROM recordings WHERE key = ?"
            if row := self._opened().execute(query, (key,)).fetchone():
                is_read, session, version, finding = row
                holds = finding and version == __version__  # another version may judge otherwise
                return Memory(bool(is_read), session, Finding(**json.loads(finding)) if holds else None)
        return Memory()

    def keep(self, key: str, memory: Memory) -> None:
        finding = json.dumps(asdict(memory.finding)) if memory.finding else ""
        with suppress(OSError, sqlite3.Error, UnicodeError):
            row = key, memory.is_read, memory.session, __version__, finding
            self._opened().execute("INSERT OR REPLACE INTO recordings VALUES (?, ?, ?, ?, ?)", row)

    def close(self) -> None:
        if self._database:
            self._database.close()
            self._database = None

    def _opened(self) -> sqlite3.Connection:
        if self._database is None:
            folder = user_state_path("atrialviewer", appauthor=False, ensure_exists=True)
            self._database = sqlite3.connect(folder / FILE_NAME, timeout=0.2, isolation_level=None)
            self._database.execute("PRAGMA synchronous = OFF")  # waiting for the disk would stall the window
            self._database.execute(f"CREATE TABLE IF NOT EXISTS {_TABLE}")
        return self._database
