"""`atrialviewer` with no command: the window or, where there is no display, the findings."""

import shlex
from argparse import ArgumentParser, Namespace
from pathlib import Path

from atrialviewer import formats
from atrialviewer.analysis.parameters import Parameters
from atrialviewer.cli import display, inputs, options
from atrialviewer.export.session import Session, is_session
from atrialviewer.recording import ReadError


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, nargs="?", metavar="FILE | FOLDER",
        help="a recording, a folder of them, or a session; without it, a simulated demo",
    )  # fmt: skip
    options.add_analysis_options(parser)
    options.add_read_options(parser)
    parser.set_defaults(edit=[])


def run(arguments: Namespace) -> int:
    path = arguments.file
    parameters = options.parameters(arguments)
    if not display.is_available():
        return _print_instead(arguments)
    if path and not any(each.exists() for each in (path, path.with_name(path.name + ".hea"))):
        raise ReadError(f"There is no file or folder {path}. Check its name, or see `atrialviewer --help`.")
    display.check_libraries()
    from atrialviewer.views import app

    chosen = arguments.preset or arguments.set or arguments.lead
    if chosen and path and is_session(path):
        raise ValueError(f"{path.name} has its own parameters. Leave out --preset, --set and --lead.")
    span_s = (arguments.start, arguments.end)
    return app.run(
        path,
        parameters if chosen else None,
        options.read_options(arguments),
        None if span_s == (None, None) else span_s,
    )


def _print_instead(arguments: Namespace) -> int:
    path = arguments.file
    if path and path.is_dir():
        recordings = formats.list_recordings(path)
        if not recordings:
            raise ReadError(f"There are no recordings in {path}. Give a file, or another folder.")
        print(f"The first of {len(recordings)} recordings in {path}:\n")
        path = recordings[0]
    if path:
        session = inputs.open_file(path, arguments)
    else:
        from atrialviewer.engine.simulation import simulate

        session = Session(simulate(), Parameters())
        print("A simulated demo, as no file was given:\n")
    inputs.print_findings(inputs.analysis_of(session, arguments))
    file = shlex.quote(str(path or "FILE"))
    print("\nThere is no display, so the window cannot open. To get files instead:")
    print(f"  atrialviewer figure {file} --view report --out report.pdf")
    print(f"  atrialviewer analyze {file} --out results")
    if arguments.file and arguments.file.is_dir():
        print(f"  atrialviewer batch {shlex.quote(str(arguments.file))} --out results")
    return 0
