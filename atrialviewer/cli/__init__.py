"""The command line: arguments in, exit status out.

A command is a module here with `add_arguments(parser)` and `run(arguments)`. Only the one asked for is imported.
"""

import argparse
import difflib
import io
import os
import sys
import traceback
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from atrialviewer import __version__
from atrialviewer.recording import ReadError

COMMANDS = {
    "info": "describe a recording",
    "analyze": "analyse a recording and write its results",
    "figure": "draw a figure",
    "report": "write the report as a PDF",
    "compare": "compare two recordings, or two batches",
    "score": "score the analysis against the file's own annotations",
    "batch": "analyse many recordings into one table",
    "sweep": "run one parameter through some values",
    "simulate": "write a simulated recording",
}
_INTERRUPTED = 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"atrialviewer: {message}\nSee `{self.prog} --help`.\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The status is 1 after a mistake in a file or value, and 2 after one in the usage."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # not every terminal can show µ or a file's name
    try:
        status = _run(list(sys.argv[1:] if argv is None else argv))
        print(end="", flush=True)
        return status
    except SystemExit as exit:
        return int(exit.code or 0)
    except KeyboardInterrupt:
        return _fail("Interrupted.", _INTERRUPTED)
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except MemoryError:
        return _fail("There is not enough memory. Analyse a part of the recording with --start and --end.")
    except (ReadError, ValueError, OSError) as error:
        return _fail(str(error))
    except Exception as error:
        return _fail(
            f"An internal error, which is not your mistake: {error!r}. "
            "Please report it, with what it prints when ATRIALVIEWER_DEBUG=1 is set."
        )


def _run(words: list[str]) -> int:
    if words and words[0] in COMMANDS:
        name = words.pop(0)
        parser = _Parser(f"atrialviewer {name}", description=COMMANDS[name].capitalize() + ".", allow_abbrev=False)
    else:
        name, parser = "viewer", _viewer_parser()
        if words and not Path(words[0]).exists() and (near := difflib.get_close_matches(words[0], COMMANDS, 1, 0.8)):
            parser.error(f"There is no command or file {words[0]!r}. Did you mean {near[0]}?")
    command = import_module(f"atrialviewer.cli.{name}")
    command.add_arguments(parser)
    return int(command.run(parser.parse_intermixed_args(words)))


def _viewer_parser() -> _Parser:
    listing = "\n".join(f"  {name:<10}{purpose}" for name, purpose in COMMANDS.items())
    parser = _Parser(
        "atrialviewer",
        usage="atrialviewer [FILE | FOLDER] [options]\n       atrialviewer COMMAND ...",
        description="See what the atria do in an ECG. For research; not a medical device.\n\n"
        f"With no command it opens the viewer. Each command has its own --help:\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"atrialviewer {__version__}")
    return parser


def _fail(message: str, status: int = 1) -> int:
    if os.environ.get("ATRIALVIEWER_DEBUG"):
        traceback.print_exc()
    first, *rest = message.strip().splitlines() or [""]
    print(f"atrialviewer: {first}\n{' '.join(rest)}".strip(), file=sys.stderr)
    return status
