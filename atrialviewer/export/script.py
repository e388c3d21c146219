"""An analysis as a command line or a Python script that gives the same numbers."""

import os
import re
import shlex
from collections.abc import Iterable
from dataclasses import asdict

from atrialviewer.analysis.edits import Edits
from atrialviewer.analysis.parameters import PRESETS, Parameters
from atrialviewer.analysis.parameters.declaration import Value
from atrialviewer.export.provenance import is_simulated, strict_json
from atrialviewer.export.session import SESSION_SUFFIX
from atrialviewer.recording import Recording, Span

# The words of `--edit`, each with its field of Edits and how many times it takes.
EDIT_WORDS = {
    "add": ("added_s", 1),
    "remove": ("removed_s", 1),
    "reclassify": ("reclassified_s", 2),
    "exclude": ("excluded_s", 2),
    "merge-classes": ("merged_classes_s", 2),
    "delete-class": ("deleted_classes_s", 1),
}
_FLAGS = {"duration_s": "--duration", "snr_db": "--snr"}


def as_command(recording: Recording, parameters: Parameters, edits: Edits, span_s: Span | None = None) -> str:
    """`atrialviewer analyze` with its options, quoted for this system's shell."""
    options = [word for name, value in _options(recording).items() for word in _flag(name, value)]
    if is_simulated(recording):  # a session holds a simulation exactly, where WFDB would round it
        file = f"{recording.name}-input{SESSION_SUFFIX}"  # not the name that the viewer proposes for the user's own
        commands, words = [["simulate", *options, "--out", file]], ["analyze", file]
    else:
        commands, words = [], ["analyze", _path(recording), *options]
    preset, changes = nearest_preset(parameters)
    words += ["--preset", preset]
    for key, value in changes.items():
        words += ["--set", f"{key}={str(value).lower() if isinstance(value, bool) else value}"]
    for word, (name, _) in EDIT_WORDS.items():
        for times_s in strict_json(getattr(edits, name)):
            words += ["--edit", f"{word}={_listed(times_s)}"]
    for label in edits.rhythms:
        given = [value for value in label[:4] if value is not None]
        words += ["--edit", f"{'assume' if label.assumed else 'rhythm'}={_listed(given)}"]
    for time_s, name in edits.named_classes:
        words += ["--edit", f"name-class={time_s},{name}"]
    for lead in edits.excluded_leads:
        words += ["--edit", f"exclude-lead={lead}"]
    if span_s:
        words += [*_flag("start", span_s[0]), *_flag("end", span_s[1])]
    commands.append([*words, "--out", "results"])
    join = windows_command if os.name == "nt" else shlex.join
    return "\n".join(join(["atrialviewer", *command]) for command in commands)


def windows_command(words: Iterable[str]) -> str:
    """Double quotes keep & < > | ^ ( ) , ; and blanks from both cmd and PowerShell."""
    return " ".join(word if re.fullmatch(r"[\w.:=+/\\-]+", word) else _in_double_quotes(word) for word in words)


def _in_double_quotes(word: str) -> str:
    # Backslashes are special only before a quote. Unlike \", a doubled quote leaves the rest quoted for cmd.
    escaped = re.sub(r'(\\+)(?="|$)', r"\1\1", word).replace('"', '""')
    return f'"{escaped}"'


def as_python(recording: Recording, parameters: Parameters, edits: Edits, span_s: Span | None = None) -> str:
    options = [f"{name}={_literal(value)}" for name, value in _options(recording).items()]
    function, file = ("simulate", []) if is_simulated(recording) else ("read", [repr(_path(recording))])
    preset, changes = nearest_preset(parameters)
    lines = [
        "import atrialviewer as av",
        "",
        f"recording = av.{function}({', '.join([*file, *options])})",
        f"parameters = av.Parameters.preset({preset!r})",
    ]
    if changes:
        entries = (f"{key!r}: {value!r}" for key, value in changes.items())
        lines += _call("parameters = parameters.with_values({", entries, "})")
    arguments = ["recording", "parameters"]
    if edits != Edits():
        entries = (f"{name}={_tuples(value)!r}" for name, value in asdict(edits).items() if value)
        lines += _call("edits = av.Edits(", entries, ")")
        arguments.append("edits=edits")
    if span_s:
        arguments.append(f"start_s={float(span_s[0])!r}, end_s={float(span_s[1])!r}")
    lines += [f"analysis = av.analyze({', '.join(arguments)})", 'av.save_results(analysis, "results")']
    return "\n".join([*lines, "print(analysis.summary)", ""])


def nearest_preset(parameters: Parameters) -> tuple[str, dict[str, Value]]:
    changes = {preset: parameters.changed_from(Parameters.preset(preset)) for preset in PRESETS}
    return min(changes.items(), key=lambda item: len(item[1]))


def _path(recording: Recording) -> str:
    if recording.path is None:
        raise ValueError("This recording is in no file, so no command can open it. Save it as a file first.")
    return str(recording.path.absolute())


def _options(recording: Recording) -> dict[str, object]:
    return {name: value for name, value in recording.read_options.items() if value is not None}


def _flag(name: str, value: object) -> list[str]:
    flag, text = _FLAGS.get(name, f"--{name}"), _listed(value)
    return [f"{flag}={text}"] if text.startswith("-") else [flag, text]


def _listed(value: object) -> str:
    return ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)


def _literal(value: object) -> str:
    return "float('inf')" if value == float("inf") else repr(strict_json(value))


def _tuples(value: object) -> object:
    """Plain ones, since a script knows none of our named ones."""
    return tuple(map(_tuples, value)) if isinstance(value, tuple) else value


def _call(opening: str, entries: Iterable[str], closing: str) -> list[str]:
    return [opening, *(f"    {entry}," for entry in entries), closing]
