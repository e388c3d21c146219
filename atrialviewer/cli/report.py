"""`atrialviewer report`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from atrialviewer.cli import inputs
from atrialviewer.cli.options import number
from atrialviewer.export.figures.report import save_report
from atrialviewer.export.figures.report.contents import check_report_path, date_line


def add_arguments(parser: ArgumentParser) -> None:
    inputs.add_file_and_options(parser)
    parser.add_argument("--out", type=Path, required=True, metavar="F.pdf", help="the file to write")
    parser.add_argument(
        "--zoom", type=number, nargs=2, default=(None, None), metavar=("START", "END"),
        help="report only these seconds of the analysed span",
    )  # fmt: skip
    parser.add_argument("--comment", metavar="TEXT", help="the reader's comment, in place of a session's own")
    parser.add_argument("--date", metavar="DATE", help="to print: 2025-03-31, today or recorded (default: none)")


def run(arguments: Namespace) -> int:
    check_report_path(arguments.out)
    session = inputs.open_file(arguments.file, arguments)
    date_line(session.recording, arguments.date)  # a mistake in it should not wait for the analysis
    count = save_report(
        inputs.analysis_of(session, arguments),
        arguments.out,
        *arguments.zoom,
        comment=session.comment if arguments.comment is None else arguments.comment,
        notes=[(note.time_s, note.text) for note in session.notes],
        date=arguments.date,
    )
    print(f"Wrote {arguments.out}, {count} page{'s' * (count > 1)}")
    return 0
