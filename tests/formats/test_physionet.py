import numpy as np
import pytest

from atrialviewer import ReadError, read
from atrialviewer.formats import limits, physionet
from tests.formats.loopback import ADDRESS, offline, serving
from tests.formats.samples import STEP_MV, counts


@pytest.fixture(autouse=True)
def server(tmp_path, monkeypatch):
    with serving(tmp_path, monkeypatch) as server:
        yield server


def cached_files():
    return sorted(path.name for path in physionet.cache_folder().rglob("*") if path.is_file())


def test_fetches_once_with_progress_and_then_works_offline(monkeypatch):
    fractions = []
    path = physionet.fetch(ADDRESS, lambda _, fraction: fractions.append(fraction))
    recording = read(path)
    np.testing.assert_allclose(recording.samples(), counts(50_000) * STEP_MV)
    assert (len(recording.annotations), cached_files()) == (1, ["ecg.atr", "ecg.dat", "ecg.hea"])
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1
    assert len(set(fractions)) > 4
    with offline(monkeypatch):
        assert physionet.fetch(ADDRESS) == path


def test_offline_it_says_so(monkeypatch):
    with offline(monkeypatch), pytest.raises(ReadError, match="offline"):
        physionet.fetch(ADDRESS)


def test_cancelling_leaves_no_half_record():
    def cancel(_, fraction):
        if fraction > 0.3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        physionet.fetch(ADDRESS, cancel)
    assert cached_files() == []
    assert read(physionet.fetch(ADDRESS)).warnings == ()


@pytest.mark.parametrize("fault", ["hangs up", "falls silent"])
def test_a_broken_line_leaves_no_half_record(fault, server, monkeypatch):
    if fault == "hangs up":
        server.hangs_up = True
    else:
        server.may_go_on.clear()
        monkeypatch.setattr(physionet, "TIMEOUT_S", 0.2)
    with pytest.raises(ReadError, match="cannot be reached"):
        physionet.fetch(ADDRESS)
    assert cached_files() == []


@pytest.mark.parametrize(("status", "cause"), [(404, "has no ecg.hea"), (403, "login"), (503, "error 503")])
def test_refusals(status, cause, server):
    server.status = status
    with pytest.raises(ReadError, match=cause):
        physionet.fetch(ADDRESS)


@pytest.mark.parametrize(
    ("header", "cause"), [("ecg 1 250\n../other.dat 16\n", "outside its own folder"), ("<html>Sign in", "login page")]
)
def test_a_bad_header_fetches_nothing_more(header, cause, server):
    (server.records / "ecg.hea").write_text(header)
    with pytest.raises(ReadError, match=cause):
        physionet.fetch(ADDRESS)
    assert (len(server.asked), cached_files()) == (1, [])


def test_a_file_over_the_limit_is_not_started(server, monkeypatch):
    monkeypatch.setattr(limits, "MAX_DOWNLOAD_BYTES", 1000)
    with pytest.raises(ReadError, match="over the limit"):
        physionet.fetch(ADDRESS)
    assert server.asked[-1][0] == "HEAD"


def test_segments(server):
    (server.records / "long.hea").write_text("long/3 3 250\necg 50000\n~ 10\necg 50000\n")
    assert read(physionet.fetch(ADDRESS.replace("/ecg", "/long"))).n_samples == 100_010


def test_addresses():
    assert physionet.record_of(" https://physionet.org/content/mitdb/1.0.0/221.hea#files ") == "mitdb/1.0.0/221"
    assert all(physionet.record_of(each.address) == each.address for each in physionet.SUGGESTIONS)
    for address in ("", "mitdb/221", "mitdb/1.0.0/", "mitdb/1.0.0/../221"):
        with pytest.raises(ValueError, match="database/version/name"):
            physionet.record_of(address)


@pytest.mark.parametrize(("name", "lost"), [("ecg.dat", 6), ("ecg.atr", 2), ("ecg.hea", 14)])
def test_a_download_that_ends_early_is_not_kept_though_no_size_is_stated(name, lost, server):
    server.states_sizes, whole = False, (server.records / name).read_bytes()
    (server.records / name).write_bytes(whole[:-lost])
    with pytest.raises(ReadError, match=f"{name} ended early"):
        physionet.fetch(ADDRESS)
    assert not {name, "ecg.hea"} & set(cached_files())
    (server.records / name).write_bytes(whole)
    assert read(physionet.fetch(ADDRESS)).warnings == ()


def test_a_cut_file_in_the_cache_is_fetched_again_once_that_is_possible(monkeypatch):
    signal = physionet.fetch(ADDRESS).with_suffix(".dat")
    signal.write_bytes(signal.read_bytes()[:6000])
    with monkeypatch.context() as patch, offline(patch):
        assert read(physionet.fetch(ADDRESS)).n_samples == 1000
    assert read(physionet.fetch(ADDRESS)).n_samples == 50_000
