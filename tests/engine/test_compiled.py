import errno

import numba
import pytest

from atrialviewer.engine.compiled import compiled


def double(value):
    return 2 * value


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_an_empty_file_in_the_cache_is_written_anew(suffix, tmp_path):
    compiled(double)(1)
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(b"")
    assert compiled(double)(2) == 4
    again = compiled(double)
    assert (again(3), len(again.stats.cache_hits)) == (6, 1)


def test_a_full_disk_only_costs_the_cache(monkeypatch):
    def no_room(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    function = compiled(double)
    monkeypatch.setattr("os.replace", no_room)
    assert function(2) == 4
