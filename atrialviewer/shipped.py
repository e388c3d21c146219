"""The data that comes with the program: the folders `resources` and `icons`."""

import json
import tomllib
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).parent


def shipped(folder: str, name: str) -> Path:
    """The folders lie inside an installed package, and beside it in a checkout."""
    for parent in (_PACKAGE, _PACKAGE.parent):
        if (path := parent / folder / name).is_file():
            return path
    raise FileNotFoundError(f"{name} is not in {_PACKAGE / folder}. Reinstall atrialviewer.")


def resource(name: str) -> dict[str, Any]:
    """The contents of a TOML or JSON file in `resources`."""
    text = shipped("resources", name).read_text(encoding="utf-8")
    return json.loads(text) if name.endswith(".json") else tomllib.loads(text)
