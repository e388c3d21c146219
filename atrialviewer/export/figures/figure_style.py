"""What a journal may ask of a figure, and the file that keeps it under a name. It loads no matplotlib."""

import math
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from atrialviewer.files import StrPath, replacing
from atrialviewer.recording import Span

FORMAT_VERSION = 1
COLOUR_MAPS = ("blue", "viridis", "cividis", "magma", "grey")
SCALES = ("auto", "linear", "db")
LETTERS = ("auto", "lower", "upper", "none")
FONT_SIZES_PT = (5, 14)
USUAL_SIZE_PT = 7.5
_SUFFIX = ".toml"


@dataclass(frozen=True)
class FigureStyle:
    """Panels are named by their letters in the full figure: a, b, c and so on, in reading order."""

    font: str = ""  # empty: Arial, or the nearest that is installed
    font_size_pt: float = USUAL_SIZE_PT
    grey: bool = False
    colour_map: str = "blue"
    scale: str = "auto"  # of the colours
    levels: Span | None = None  # of the first and the last colour, in that scale
    panels: str = ""  # those to keep, such as "ac"; empty keeps all
    letters: str = "auto"
    x_limits: Mapping[str, Span] = field(default_factory=dict)  # by panel
    y_limits: Mapping[str, Span] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, kind in ("font", str), ("panels", str), ("grey", bool), ("font_size_pt", (int, float)):
            if not isinstance(getattr(self, name), kind):
                raise ValueError(f"The style's {name} cannot be {getattr(self, name)!r}.")
        for name, choices in ("colour_map", COLOUR_MAPS), ("scale", SCALES), ("letters", LETTERS):
            if getattr(self, name) not in choices:
                raise ValueError(f"The style's {name} cannot be {getattr(self, name)!r}. Choose {', '.join(choices)}.")
        smallest, largest = FONT_SIZES_PT
        if not smallest <= self.font_size_pt <= largest:
            raise ValueError(f"The font size must be from {smallest} to {largest} pt, not {self.font_size_pt:g}.")
        if not re.fullmatch("[a-z]*", self.panels):
            raise ValueError(f"Name the panels by small letters, such as ac, not {self.panels!r}.")
        if self.levels is not None:
            object.__setattr__(self, "levels", _span(self.levels, "The colour levels"))
        for name in "x_limits", "y_limits":
            given = getattr(self, name)
            if not isinstance(given, Mapping) or not all(re.fullmatch("[a-z]", str(letter)) for letter in given):
                raise ValueError(f"{name} must give each panel's letter its limits, such as {{'a': (3, 9)}}.")
            limits = {letter: _span(each, f"The limits of panel {letter}") for letter, each in given.items()}
            object.__setattr__(self, name, limits)

    @property
    def named_panels(self) -> set[str]:
        return {*self.panels, *self.x_limits, *self.y_limits}

    @classmethod
    def load(cls, name: StrPath) -> "FigureStyle":
        """One that was saved under a name, or a file that ends in `.toml`."""
        path = _path_of(name)
        try:
            values = tomllib.loads(path.read_text(encoding="utf-8-sig"))
        except FileNotFoundError:
            saved = f"Choose from {', '.join(saved_styles())}, or name" if saved_styles() else "Save one, or name"
            raise ValueError(f"There is no figure style {name}. {saved} a {_SUFFIX} file.") from None
        except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
            raise ValueError(f"{path.name} is not a figure style: {error}.") from None
        version = values.pop("format_version", FORMAT_VERSION)
        if not isinstance(version, int) or version > FORMAT_VERSION:
            raise ValueError(f"{path.name} has a newer format, {version}. Update atrialviewer to use it.")
        known = [each.name for each in fields(cls)]
        if unknown := sorted(set(values) - set(known)):
            raise ValueError(f"A figure style has no {unknown[0]}, as {path.name} does. It has {', '.join(known)}.")
        return cls(**values)

    def save(self, name: StrPath) -> Path:
        """Under a name, for this user, or as a file that ends in `.toml`. Returns the file."""
        import tomli_w

        values = {each.name: value for each in fields(self) if (value := getattr(self, each.name)) is not None}
        with replacing(path := _path_of(name)) as scratch:
            scratch.write_text(tomli_w.dumps({"format_version": FORMAT_VERSION, **values}), encoding="utf-8")
        return path


StyleOrName = FigureStyle | StrPath | None


def style_of(given: StyleOrName) -> FigureStyle:
    """A style as it is, a saved one by its name or file, or the usual one."""
    if given is None:
        return FigureStyle()
    return given if isinstance(given, FigureStyle) else FigureStyle.load(given)


def saved_styles() -> list[str]:
    return sorted(path.stem for path in _folder().glob(f"*{_SUFFIX}"))


def _folder() -> Path:
    from platformdirs import user_config_path

    return user_config_path("atrialviewer") / "figure-styles"


def _path_of(name: StrPath) -> Path:
    if str(name).lower().endswith(_SUFFIX):
        return Path(name)
    if not re.fullmatch(r"\w[\w .+-]*", str(name)):
        raise ValueError(f"Name a style with letters, digits and blanks, or a file with {_SUFFIX}, not {str(name)!r}.")
    return _folder() / f"{name}{_SUFFIX}"


def _span(given: Any, what: str) -> Span:
    try:
        low, high = map(float, given)
    except (TypeError, ValueError):
        low = high = math.nan
    if not -math.inf < low < high < math.inf:
        raise ValueError(f"{what} must be two numbers, the lower first, not {given!r}.")
    return low, high
