"""`atrialviewer batch`."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from atrialviewer.cli import options
from atrialviewer.cli.progress import progress_bar
from atrialviewer.cohort.columns import TABLE_FILE
from atrialviewer.cohort.remarks import parameters_text, remarks

_FAILURES_SHOWN = 10


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("inputs", nargs="+", metavar="FILE|FOLDER", help="recordings; subfolders are searched too")
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="write the results here, keeping those that still hold"
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, metavar="N", help="recordings at a time (default: one a core)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster, which sees the same files")
    options.add_csv_option(parser)
    options.add_analysis_options(parser)
    options.add_read_options(parser)


def run(arguments: Namespace) -> int:
    """The status is 0 if any recording was analysed: a bad file costs its row, not the batch."""
    from atrialviewer.cohort.batch import batch

    parameters = options.parameters(arguments)
    print(f"Parameters: {parameters_text(parameters)}", flush=True)
    with progress_bar(" recordings") as progress:
        cohort = batch(
            arguments.inputs, arguments.out, parameters, start_s=arguments.start, end_s=arguments.end,
            workers=arguments.workers, scheduler=arguments.scheduler, semicolons=arguments.semicolons,
            progress=progress, **options.read_options(arguments),
        )  # fmt: skip
    for warning in cohort.warnings:
        print(f"atrialviewer: {warning}", file=sys.stderr)
    table = cohort.table
    failed = table[table["error"] != ""]
    for record, error in failed[["record", "error"]].to_numpy()[:_FAILURES_SHOWN]:
        print(f"atrialviewer: {record}: {error}", file=sys.stderr)
    print(
        f"Analysed {len(table) - len(failed)} of {len(table)} recordings; "
        f"{table['atrial_signal'].sum()} with an atrial signal. Wrote {arguments.out / TABLE_FILE}"
    )
    for remark in remarks(table, parameters):
        print(remark)
    if len(failed) > _FAILURES_SHOWN:
        print(f"Its column `error` says why each of the other {len(failed)} failed.")
    return int(len(failed) == len(table))
