"""The options that several commands share."""

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from dataclasses import replace
from typing import Any

from atrialviewer.analysis.edits import Edits
from atrialviewer.analysis.parameters import Parameters
from atrialviewer.export.script import EDIT_WORDS


def add_read_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("what a file may not say")
    group.add_argument("--fs", type=number, metavar="HZ", help="sampling rate")
    group.add_argument("--unit", metavar="U", help="unit of the samples, such as mV or uV")
    group.add_argument("--gain", type=number, metavar="MV", help="millivolts a count, in place of a unit")
    group.add_argument("--leads", type=_names, metavar="A,B", help="names of the leads, in the file's order")
    group.add_argument("--array", metavar="NAME", help="which array or ECG, if the file holds several")


def add_analysis_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("analysis")
    group.add_argument("--preset", metavar="NAME|FILE.toml", help="default, paper, or a saved preset")
    group.add_argument(
        "--set", type=_assignment, action="append", default=[], metavar="KEY=VALUE", help="change a parameter"
    )
    group.add_argument("--lead", metavar="NAME", help="the lead to analyse, or auto")
    group.add_argument("--start", type=number, metavar="S", help="start of the span, in seconds")
    group.add_argument("--end", type=number, metavar="S", help="end of the span, in seconds")


def add_edit_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--edit", type=_edit, action="append", default=[], metavar="WHAT=S[,S]",
        help="correct a beat or exclude a stretch: add=S, remove=S, reclassify=S,LIKE_S or exclude=START,END",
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
    # Appended as they are: the methods of Edits would merge near beats, and a copied command must be exact.
    for name, times_s in arguments.edit:
        saved = replace(saved, **{name: (*getattr(saved, name), times_s)})
    return saved


def number(text: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise ArgumentTypeError(f"give a number such as 12.5, not {text!r}")


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _assignment(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"give KEY=VALUE, such as profile.beta=0.1, not {text!r}")
    return key.strip(), value.strip()


def _edit(text: str) -> tuple[str, float | tuple[float, ...]]:
    word, _, times = text.partition("=")
    name, count = EDIT_WORDS.get(word, ("", 0))
    if len(times.split(",")) != count:
        raise ArgumentTypeError(f"give add=S, remove=S, reclassify=S,LIKE_S or exclude=START,END, not {text!r}")
    times_s = tuple(number(time) for time in times.split(","))
    if word == "exclude" and times_s[0] >= times_s[1]:
        raise ArgumentTypeError(f"an excluded stretch must end after it starts, unlike {times}")
    return name, times_s[0] if count == 1 else times_s
