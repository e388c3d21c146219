"""The options that several commands share."""

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from atrialviewer.analysis.edits import Edits
from atrialviewer.analysis.parameters import Parameters
from atrialviewer.export.script import EDIT_WORDS

_EDIT_FORMS = (
    "add=S, remove=S, reclassify=S,LIKE_S, exclude=START,END, exclude-lead=NAME, rhythm=START,END,NAME[,HZ], "
    "assume=START,END,NAME[,HZ], merge-classes=S,INTO_S, delete-class=S or name-class=S,NAME"
)


def add_read_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("what a file may not say")
    group.add_argument("--fs", type=number, metavar="HZ", help="sampling rate")
    group.add_argument("--unit", metavar="U", help="unit of the samples, such as mV or uV")
    group.add_argument("--gain", type=number, metavar="MV", help="millivolts a count, in place of a unit")
    group.add_argument("--leads", type=_names, metavar="A,B", help="names of the leads, in the file's order")
    group.add_argument("--array", metavar="NAME", help="which array or ECG, if the file holds several")


def add_parameter_options(parser: ArgumentParser) -> Any:
    """Gives their group."""
    group = parser.add_argument_group("analysis")
    group.add_argument("--preset", metavar="NAME|FILE.toml", help="default, paper, or a saved preset")
    group.add_argument(
        "--set", type=assignment, action="append", default=[], metavar="KEY=VALUE", help="change a parameter"
    )
    group.add_argument("--lead", metavar="NAME", help="the lead to analyse, or auto")
    return group


def add_analysis_options(parser: ArgumentParser) -> None:
    group = add_parameter_options(parser)
    group.add_argument("--start", type=number, metavar="S", help="start of the span, in seconds")
    group.add_argument("--end", type=number, metavar="S", help="end of the span, in seconds")


def add_edit_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--edit", type=_edit, action="append", default=[], metavar="WHAT=VALUES",
        help=f"correct the beats or the rhythm, or leave something out: {_EDIT_FORMS}",
    )  # fmt: skip


def add_csv_option(parser: ArgumentParser) -> None:
    parser.add_argument("--semicolons", action="store_true", help="write CSV with semicolons and decimal commas")


def read_options(arguments: Namespace) -> dict[str, Any]:
    options = {name: getattr(arguments, name) for name in ("fs", "unit", "gain", "leads", "array")}
    return {name: value for name, value in options.items() if value is not None}


def parameters(arguments: Namespace, saved: Parameters | None = None) -> Parameters:
    """The preset, or without one the `saved` parameters, with the changes asked for."""
    base = Parameters.preset(arguments.preset) if arguments.preset else saved or Parameters()
    return base.with_values(dict(arguments.set) | ({} if arguments.lead is None else {"lead": arguments.lead}))


def edits(arguments: Namespace, saved: Edits) -> Edits:
    for edit in arguments.edit:
        saved = edit(saved)
    return saved


def check_suffixes(paths: list[Path], suffixes: tuple[str, ...]) -> None:
    """Before the work, not after."""
    for path in paths:
        if path.suffix.lower() not in suffixes:
            raise ValueError(f"Cannot tell the format of {path.name}. End its name with {', '.join(suffixes)}.")


def number(text: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise ArgumentTypeError(f"give a number such as 12.5, not {text!r}")


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def assignment(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"give KEY=VALUE, such as profile.beta=0.1, not {text!r}")
    return key.strip(), value.strip()


def _edit(text: str) -> Callable[[Edits], Edits]:
    word, _, given = text.partition("=")
    values = [value.strip() for value in given.split(",")]
    if word == "exclude-lead" and given:
        return lambda saved: saved.exclude_lead(given)
    if word in ("rhythm", "assume") and len(values) in (3, 4):
        edit = partial(_with_rhythm, values, word == "assume")
    elif word == "name-class" and len(values) == 2:
        edit = partial(_with_class_name, values)
    elif word in EDIT_WORDS and len(values) == EDIT_WORDS[word][1]:
        edit = partial(_with_times, values, EDIT_WORDS[word][0])
    else:
        raise ArgumentTypeError(f"give {_EDIT_FORMS}, not {text!r}")
    try:
        edit(Edits())
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from error
    return edit


def _with_rhythm(values: list[str], assumed: bool, saved: Edits) -> Edits:
    start_s, end_s, rhythm, *rate = values
    frequency_hz = number(rate[0]) if rate else None
    return saved.set_rhythm(number(start_s), number(end_s), rhythm.lower(), frequency_hz, assumed=assumed)


def _with_class_name(values: list[str], saved: Edits) -> Edits:
    return replace(saved, named_classes=(*saved.named_classes, (number(values[0]), values[1].lower())))


def _with_times(values: list[str], name: str, saved: Edits) -> Edits:
    """Appended as they are: the methods of Edits would merge near beats, and a copied command must be exact."""
    times_s = tuple(map(number, values))
    return replace(saved, **{name: (*getattr(saved, name), times_s if len(times_s) > 1 else times_s[0])})
