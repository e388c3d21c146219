"""A stand-in for PhysioNet on this machine."""

import socket
import threading
from contextlib import contextmanager, suppress
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import numpy as np
import wfdb
from wfdb.io.download import config

from tests.formats.samples import counts, wfdb_record

ADDRESS = "somedb/1.0.0/set-a/ecg"


class _Handler(SimpleHTTPRequestHandler):
    def send_head(self):
        self.server.asked.append((self.command, self.path))
        if self.server.status:
            return self.send_error(self.server.status)
        return super().send_head()

    def send_header(self, keyword, value):
        if keyword != "Content-Length" or self.server.states_sizes:
            super().send_header(keyword, value)

    def copyfile(self, source, output):
        with suppress(OSError):
            if self.path.endswith(".dat"):
                output.write(source.read(2**17))
                self.server.may_go_on.wait(60)
                if self.server.hangs_up:
                    return
            output.write(source.read())

    def log_message(self, *_):
        pass


@contextmanager
def serving(folder, monkeypatch):
    """Serves ADDRESS. The server has `asked`, and `status`, `may_go_on`, `hangs_up` and `states_sizes` to set."""
    records = folder / "served" / ADDRESS.rpartition("/")[0]
    records.mkdir(parents=True)
    wfdb_record(records, values=counts(50_000))
    wfdb.wrann("ecg", "atr", np.array([100]), ["N"], write_dir=str(records))
    with HTTPServer(("127.0.0.1", 0), partial(_Handler, directory=folder / "served")) as server:
        server.records, server.asked, server.status, server.hangs_up = records, [], None, False
        server.states_sizes = True
        server.may_go_on = threading.Event()
        server.may_go_on.set()
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(config, "db_index_url", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.setattr("atrialviewer.formats.physionet.cache_folder", lambda: folder / "cache")
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            yield server
        finally:
            server.may_go_on.set()
            server.shutdown()
            thread.join()


@contextmanager
def offline(monkeypatch):
    """Points at a loopback port that is held, so that nothing else takes it, but not listening."""
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setattr(config, "db_index_url", f"http://127.0.0.1:{closed.getsockname()[1]}/")
        yield
