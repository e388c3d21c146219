"""Fetching a WFDB record from PhysioNet into a cache. This is the only code that uses the network.

The server is the one that wfdb is set to (`wfdb.set_db_index_url`). The bytes come through requests, since wfdb's own
downloads report no progress, cannot be stopped and wait for ever on a dead line.
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import platformdirs

from atrialviewer.files import replacing
from atrialviewer.formats import limits
from atrialviewer.formats.wfdb.annotations import ANNOTATORS, has_end_mark
from atrialviewer.formats.wfdb.header import NOTHING, Header, parse_header, read_header
from atrialviewer.formats.wfdb.segments import parts_of
from atrialviewer.formats.wfdb.signal_file import SignalFile
from atrialviewer.recording import Progress, ReadError
from atrialviewer.shipped import resource

TIMEOUT_S = 10.0
_ENDED_EARLY = "The download of {} ended early, and is not kept. Check the connection and try again."
_NAME = re.compile(r"\w[\w.+-]{0,100}", re.ASCII)


@dataclass(frozen=True)
class Suggestion:
    address: str
    title: str
    credit: str


SUGGESTIONS = tuple(Suggestion(**entry) for entry in resource("physionet.toml")["suggestion"])


def cache_folder() -> Path:
    return platformdirs.user_cache_path("atrialviewer") / "physionet"


def record_of(address: str) -> str:
    """`database/version/record`, from that or from the web address of one of the record's files."""
    text = re.sub(r"^(https?://)?(www\.)?physionet\.org/(content|files)/", "", address.strip())
    parts = re.sub(r"\.(hea|dat|mat|atr|qrs)$", "", re.split("[?#]", text)[0].strip("/")).split("/")
    if len(parts) < 3 or not all(map(_NAME.fullmatch, parts)) or not re.fullmatch(r"\d+(\.\d+)+", parts[1]):
        raise ValueError("Give the record as database/version/name, like mitdb/1.0.0/221, or paste its web address.")
    return "/".join(parts)


def cached(address: str) -> Path | None:
    """The record's header, if it was fetched before. A header is stored last, so its record is whole."""
    header = cache_folder() / f"{record_of(address)}.hea"
    return header if header.is_file() else None


def fetch(address: str, progress: Progress = lambda activity, fraction: None) -> Path:
    """The path of the record's header in the cache. To cancel, raise from `progress`; finished files are kept."""
    header = cached(address)
    if header is None:
        return _download(address, progress)
    if _has_cut_file(header):  # which an earlier release may have kept
        with suppress(ReadError):  # it still opens, with a warning
            _download(address, progress)
    return header


def _download(address: str, progress: Progress) -> Path:
    progress("Connecting to PhysioNet", 0.0)
    import requests
    from wfdb.io.download import config

    remote_folder, _, name = record_of(address).rpartition("/")
    folder = cache_folder() / remote_folder
    with requests.Session() as session:
        remote = _Remote(session, f"{config.db_index_url.rstrip('/')}/{remote_folder}/")
        headers = _headers(remote, name, progress)
        signals = [signal.file for _, header in headers.values() for signal in header.signals if signal.file != NOTHING]
        sizes = {}
        for file in dict.fromkeys([*signals, *(f"{name}.{annotator}" for annotator in ANNOTATORS)]):
            progress("Looking for the record's files", 0.0)
            try:
                sizes[file] = remote.size(file)
            except _Absent:
                if file in signals:
                    raise
        described = [header for _, header in headers.values()]
        total, done = max(1, sum(sizes.values())), 0
        for file, size in sizes.items():
            if (folder / file).is_file() and not _is_cut(folder / file, size, described):
                done += size
                continue
            with replacing(folder / file) as scratch, scratch.open("wb") as output:
                for block in remote.blocks(file, limits.MAX_DOWNLOAD_BYTES):
                    done += output.write(block)
                    progress(f"{done / 1e6:.1f} of {max(done, total) / 1e6:.1f} MB", min(1.0, done / total))
                output.flush()
                if _is_cut(scratch, size, described):
                    raise ReadError(_ENDED_EARLY.format(file))
    for file, (data, _) in reversed(headers.items()):
        with replacing(folder / file) as scratch:
            scratch.write_bytes(data)
    return folder / f"{name}.hea"


def _is_cut(path: Path, size: int, headers: Iterable[Header]) -> bool:
    """Where the server states no size, a dropped line looks like the file's end, and only the content can tell."""
    if size:
        return path.stat().st_size < size
    for header in headers:
        if signals := [signal for signal in header.signals if signal.file == path.name]:
            try:
                held = SignalFile(path, signals)
                held.physical([0], max(0, held.n_frames - 1), held.n_frames)
            except RuntimeError:  # FLAC, which states its whole length, and cannot reach it
                return True
            return held.n_frames < max(1, header.n_frames)
    return not has_end_mark(path.read_bytes())


def _has_cut_file(header_path: Path) -> bool:
    with suppress(OSError, ReadError):
        headers = [header for header, _ in parts_of(read_header(header_path)) if header]
        names = {signal.file for header in headers for signal in header.signals}
        names |= {f"{header_path.stem}.{annotator}" for annotator in ANNOTATORS}
        paths = (header_path.parent / name for name in names)
        return any(_is_cut(path, 0, headers) for path in paths if path.is_file())
    return False


class _Absent(ReadError):
    pass


@dataclass(frozen=True)
class _Remote:
    """One folder on the server."""

    session: Any
    url: str

    def size(self, name: str) -> int:
        """0 if the server does not tell."""
        with self._response("HEAD", name) as response:
            length = response.headers.get("Content-Length", "")
        size = int(length) if length.isdecimal() else 0
        _check_size(name, size, limits.MAX_DOWNLOAD_BYTES)
        return size

    def blocks(self, name: str, limit: int) -> Iterator[bytes]:
        with self._response("GET", name) as response:
            received = 0
            for block in response.iter_content(2**16):
                received += len(block)
                _check_size(name, received, limit)
                yield block

    @contextmanager
    def _response(self, method: str, name: str) -> Iterator[Any]:
        import requests

        if not _NAME.fullmatch(name):
            raise ReadError("The record names a file outside its own folder, which is not fetched. Choose another.")
        try:
            with self.session.request(method, self.url + name, stream=True, timeout=TIMEOUT_S) as response:
                if response.status_code == 404:
                    raise _Absent(f"PhysioNet has no {name} there. Check the database, its version and the record.")
                if response.status_code in (401, 403):
                    raise ReadError("This record needs a PhysioNet login. Download it in a browser and open the file.")
                if response.status_code != 200:
                    raise ReadError(f"PhysioNet answered with error {response.status_code}. Try again later.")
                yield response
        except requests.RequestException as error:
            raise ReadError(
                "PhysioNet cannot be reached: you seem to be offline. Check the connection and try again. "
                "Records that you have downloaded before still open."
            ) from error


def _check_size(name: str, size: int, limit: int) -> None:
    if size > limit:
        raise ReadError(f"{name} is over the limit of {limit / 1e6:,.0f} MB. Download it in a browser and open it.")


def _headers(remote: _Remote, name: str, progress: Progress) -> dict[str, tuple[bytes, Header]]:
    """The record's header, then those of its segments."""

    def get(file: str) -> tuple[bytes, Header]:
        progress("Looking for the record's files", 0.0)
        data = b"".join(remote.blocks(file, limits.MAX_HEADER_BYTES))
        try:
            header = parse_header(data, Path(file))
        except ReadError as error:
            raise ReadError(
                f"What came as {file} is no WFDB header. If this network has a login page, sign in."
            ) from error
        if not data.endswith(b"\n") and remote.size(file) != len(data):  # its last line may lack the end of a number
            raise ReadError(_ENDED_EARLY.format(file))
        return data, header

    headers = {f"{name}.hea": get(f"{name}.hea")}
    segments = dict.fromkeys(segment for segment, _ in headers[f"{name}.hea"][1].segments if segment != NOTHING)
    return headers | {f"{segment}.hea": get(f"{segment}.hea") for segment in segments}
