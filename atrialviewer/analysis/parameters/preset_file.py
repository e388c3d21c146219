"""A preset as a TOML file, with a table for each group of parameters."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w

from atrialviewer.files import StrPath, replacing
from atrialviewer.formats.text import encoding_of

PRESETS = ("default", "paper")
FORMAT_VERSION = 1


def write_preset(path: StrPath, values: Mapping[str, object]) -> None:
    document: dict[str, Any] = {"format_version": FORMAT_VERSION}
    for key, value in values.items():
        group, _, name = key.rpartition(".")
        (document.setdefault(group, {}) if group else document)[name] = value
    with replacing(path) as scratch:
        scratch.write_text(tomli_w.dumps(document), encoding="utf-8")


def read_preset(path: Path) -> dict[str, object]:
    """The file's values by their keys, not yet checked."""
    document = _document(path)
    if not document:
        raise ValueError(f"The preset {path} is empty. Save it again, or give {' or '.join(PRESETS)}.")
    _check_version(path, document.pop("format_version", FORMAT_VERSION))
    values: dict[str, object] = {}
    for name, entry in document.items():
        group = {f"{name}.{key}": value for key, value in entry.items()} if isinstance(entry, dict) else {name: entry}
        if repeated := group.keys() & values.keys():
            raise ValueError(f"The preset {path} sets {min(repeated)} twice. Keep one.")
        values |= group
    return values


def _document(path: Path) -> dict[str, Any]:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise ValueError(
            f"Cannot read the preset {path}: {error.strerror}. Give {', '.join(PRESETS)} or a TOML file."
        ) from error
    encoding = encoding_of(data)
    try:
        text = data.decode("utf-8" if encoding == "cp1252" else encoding)  # a code page would be a guess
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise ValueError(f"The preset {path} is not TOML in UTF-8: {error}. Mend it or save it again.") from error


def _check_version(path: Path, stated: object) -> None:
    number = str(stated).strip().removesuffix(".0")
    if not number.isdecimal():
        raise ValueError(f"The preset {path} has {stated!r} as its format_version. Make that {FORMAT_VERSION}.")
    if int(number) > FORMAT_VERSION:
        raise ValueError(f"The preset {path} has format {number}, from a newer atrialviewer. Upgrade to open it.")
