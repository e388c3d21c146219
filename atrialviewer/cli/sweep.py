"""`atrialviewer sweep`."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from atrialviewer.analysis.results.readings import usual_readings
from atrialviewer.cli import inputs, options, style
from atrialviewer.cli.progress import progress_bar
from atrialviewer.export.figures import SUFFIXES


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("inputs", nargs="+", metavar="FILE|FOLDER", help="recordings; subfolders are searched too")
    parser.add_argument(
        "--vary", type=options.assignment, required=True, metavar="KEY=A,B,C", help="a parameter, and its values"
    )
    parser.add_argument("--measure", action="append", metavar="NAME", help="what to print and plot; repeat it for more")
    parser.add_argument(
        "--out", type=Path, action="append", default=[], metavar="F.csv|pdf|svg|png",
        help="write the table or the figure; repeat it for both",
    )  # fmt: skip
    parser.add_argument("--workers", type=int, metavar="N", help="recordings at a time (default: one a core)")
    options.add_csv_option(parser)
    options.add_parameter_options(parser)
    options.add_read_options(parser)
    style.add_options(parser)


def run(arguments: Namespace) -> int:
    from atrialviewer.cohort.sweep import sweep

    options.check_suffixes(arguments.out, (".csv", *SUFFIXES))
    style.check_figures(arguments)
    chosen = style.chosen(arguments)
    key, values = arguments.vary
    measures = arguments.measure or usual_readings(key)
    with progress_bar(" analyses") as progress:
        swept = sweep(
            arguments.inputs, key, values.split(","), options.parameters(arguments), measures=measures,
            workers=arguments.workers, progress=progress, **options.read_options(arguments),
        )  # fmt: skip
    table = swept.table
    for record, error in table[table["error"] != ""][["record", "error"]].drop_duplicates().to_numpy():
        print(f"atrialviewer: {record}: {error}", file=sys.stderr)
    for warning in swept.warnings:
        inputs.warn(warning)
    count = table["record"].nunique()
    print(f"Medians over {count} recording{'s' * (count > 1)}, and how many had each figure\n")
    medians = table.groupby(key, sort=False)[list(dict.fromkeys(measures))].agg(["median", "count"])
    print(medians.to_string(float_format="{:.4g}".format, na_rep="–"))
    for path in arguments.out:
        if path.suffix.lower() == ".csv":
            swept.save(path, semicolons=arguments.semicolons)
        else:
            swept.figure(size_mm=arguments.size, style=chosen).savefig(path, dpi=arguments.dpi)
        print(f"Wrote {path}")
    style.save_if_asked(chosen, arguments)
    return 0
