"""Writing files so that a failure leaves the old ones whole."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

StrPath = str | os.PathLike[str]


class WriteError(OSError):
    """A file cannot be written. The message names the cause and the remedy."""


def as_path(path: StrPath) -> Path:
    """With ~ as the home folder. Unlike Path.expanduser, it leaves a name such as ~$ecg.csv alone."""
    return Path(os.path.expanduser(path))  # noqa: PTH111


@contextmanager
def replacing(path: StrPath, *, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Yield a scratch path of the same name, which replaces `path` once the block ends without an error.

    Refuses to replace any of `inputs`.
    """
    path = as_path(path)
    with replacing_together([path], inputs=inputs) as scratch:
        yield scratch / path.name


@contextmanager
def replacing_together(paths: list[Path], *, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Yield a scratch folder to write files that belong together and share a folder.

    None is replaced until all are written, and then in the order given.
    """
    folder = paths[0].parent
    scratch = folder / f".partial-{secrets.token_hex(6)}"
    try:
        inputs = list(inputs)
        for path in paths:
            _check_replaceable(path, inputs)
        scratch.mkdir(parents=True)
        yield scratch
        for path in paths:
            with (scratch / path.name).open("rb+") as file:
                os.fsync(file.fileno())
            with suppress(OSError):  # a file that its owner made private stays so
                shutil.copymode(path, scratch / path.name)
        for path in paths:
            (scratch / path.name).replace(path)
    except WriteError:
        raise
    except OSError as error:
        raise _explained(error, paths[0] if len(paths) == 1 else folder) from error
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _check_replaceable(path: Path, inputs: list[Path]) -> None:
    if not path.exists():
        return
    if any(other.exists() and path.samefile(other) for other in inputs):
        raise WriteError(f"Cannot write {path}: it is the recording itself. Choose another name or folder.")
    if not path.is_file():
        raise WriteError(f"Cannot write {path}: a folder or device has that name. Give the name of a file.")
    if not os.access(path, os.W_OK):
        raise WriteError(f"Cannot write {path}: the file is read-only. Choose another name or folder.")


def _explained(error: OSError, path: Path) -> WriteError:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        cause, remedy = "there is no room for it on the disk", "Free some space or choose another disk."
    elif error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        cause, remedy = "the folder is read-only, or another program has the file open", "Choose another folder."
    elif error.errno in (errno.ENOTDIR, errno.EEXIST):
        cause, remedy = "a file stands where a folder is needed", "Choose another folder."
    else:
        cause, remedy = os.strerror(error.errno) if error.errno else str(error), "Choose another name or folder."
    return WriteError(f"Cannot write {path}: {cause}. Any earlier file is unchanged. {remedy}")
