import errno
import os
import stat
from pathlib import Path

import pytest

from atrialviewer.files import WriteError, replacing, replacing_together


def test_a_file_is_replaced_and_nothing_else_is_left(tmp_path):
    path = tmp_path / "new" / "folder" / "a.txt"
    for text in ("first", "second"):
        with replacing(path) as scratch:
            scratch.write_text(text)
    assert path.read_text() == "second"
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(("number", "cause"), [(errno.ENOSPC, "no room"), (errno.EROFS, "read-only")])
def test_a_failure_in_the_second_file_leaves_both_old_ones(tmp_path, number, cause):
    paths = [tmp_path / "a", tmp_path / "b"]
    for path in paths:
        path.write_text("old")
    with pytest.raises(WriteError, match=cause), replacing_together(paths) as scratch:
        (scratch / "a").write_text("new")
        raise OSError(number, os.strerror(number))
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old", "b": "old"}


def test_a_read_only_folder_is_named(tmp_path, monkeypatch):
    def refuse(*args, **options):  # permissions would not bind a test that is run as root
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(Path, "mkdir", refuse)
    with pytest.raises(WriteError, match=r"a\.txt: the folder is read-only"), replacing(tmp_path / "a.txt"):
        pass


def test_an_input_is_never_replaced_under_any_of_its_names(tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "ecg.csv").write_text("samples")
    with (
        pytest.raises(WriteError, match="the recording itself"),
        replacing(tmp_path / "sub" / ".." / "ecg.csv", inputs=[tmp_path / "ecg.csv"]),
    ):
        pass
    assert (tmp_path / "ecg.csv").read_text() == "samples"


def test_a_folder_or_file_in_the_way_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(WriteError, match="a folder or device has that name"), replacing(tmp_path):
        pass
    with pytest.raises(WriteError, match="a file stands where a folder"), replacing(tmp_path / "file" / "a"):
        pass


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX permissions")
def test_a_private_file_stays_private(tmp_path):
    (tmp_path / "a").touch(mode=0o600)
    with replacing(tmp_path / "a") as scratch:
        scratch.write_text("new")
    assert stat.S_IMODE((tmp_path / "a").stat().st_mode) == 0o600
