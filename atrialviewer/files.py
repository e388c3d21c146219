"""Writing files so that a failure leaves the old ones whole."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

SCRATCH_PREFIX = ".partial-"  # of a folder that is left behind only if writing was cut short
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)

StrPath = str | os.PathLike[str]


class WriteError(OSError):
    """A file cannot be written. The message names the cause and the remedy."""


def as_path(path: StrPath) -> Path:
    """With ~ as the home folder. Unlike Path.expanduser, it leaves a name such as ~$ecg.csv alone."""
    return Path(os.path.expanduser(path))  # noqa: PTH111


def readable_name(name: str) -> str:
    """A file's name as text that can be drawn and written: bytes that are not UTF-8 are taken as Western European."""
    with suppress(UnicodeError):
        return name.encode().decode()
    with suppress(UnicodeError):
        return name.encode(errors="surrogateescape").decode("cp1252")
    return name.encode(errors="replace").decode().replace("?", "_")


def relative_path(path: Path, folder: Path) -> str:
    """With forward slashes. The file itself is not resolved: a header that is a link finds its signal beside that."""
    absolute = path.parent.resolve() / path.name
    try:
        return Path(os.path.relpath(absolute, folder.resolve())).as_posix()
    except ValueError:  # another Windows drive
        return absolute.as_posix()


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

    None is replaced until all are written, and then in the order given. If one cannot be, the others are put back.
    """
    folder = paths[0].parent
    scratch = folder / f"{SCRATCH_PREFIX}{secrets.token_hex(6)}"
    is_mixed = False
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
        _replace_all(paths, scratch)
    except _LeftMixed:
        is_mixed = True
        raise
    except WriteError:
        raise
    except OSError as error:
        raise _explained(error, paths[0] if len(paths) == 1 else folder) from error
    finally:
        if not is_mixed:
            shutil.rmtree(scratch, ignore_errors=True)


class _LeftMixed(WriteError):
    pass


def _replace_all(paths: list[Path], scratch: Path) -> None:
    earlier = scratch / "earlier files"
    for path in filter(Path.exists, paths[:-1]):  # nothing can fail after the last
        earlier.mkdir(exist_ok=True)
        try:
            os.link(path, earlier / path.name)
        except OSError:  # a disk without hard links
            shutil.copy2(path, earlier / path.name)
    replaced: list[Path] = []
    try:
        for path in paths:
            (scratch / path.name).replace(path)
            replaced.append(path)
    except BaseException as error:
        if len(replaced) < len(paths):
            _put_back(replaced, earlier)
        if isinstance(error, OSError):
            raise _explained(error, paths[len(replaced)]) from error
        raise


def _put_back(replaced: list[Path], earlier: Path) -> None:
    try:
        for path in replaced:
            if (earlier / path.name).exists():
                (earlier / path.name).replace(path)
            else:
                path.unlink()
    except OSError as error:
        raise _LeftMixed(
            f"{replaced[0].parent} now holds both old and new files, as some can be neither replaced nor put back. "
            f"Close the programs that have them open, and save again. The replaced ones are in {earlier}."
        ) from error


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
    if error.errno in NO_ROOM:
        cause, remedy = "there is no room for it on the disk", "Free some space or choose another disk."
    elif error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        cause = "the folder is read-only, or another program has the file open"
        remedy = "Close that program, or choose another folder."
    elif error.errno in (errno.ENOTDIR, errno.EEXIST):
        cause, remedy = "a file stands where a folder is needed", "Choose another folder."
    else:
        cause, remedy = os.strerror(error.errno) if error.errno else str(error), "Choose another name or folder."
    return WriteError(f"Cannot write {path}: {cause}. Any earlier file is unchanged. {remedy}")
