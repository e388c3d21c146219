"""`atrialviewer compare`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from atrialviewer.analysis.results.findings import RESEARCH_USE
from atrialviewer.cli import inputs, options, style
from atrialviewer.cohort.columns import TABLE_FILE
from atrialviewer.export.csv_tables import write_csv
from atrialviewer.export.figures import SUFFIXES
from atrialviewer.export.figures.figure_style import FigureStyle

if TYPE_CHECKING:
    from atrialviewer.cohort.study import Cohort

_OF_RECORDINGS = ("before", "after", "preset", "set", "lead", "fs", "unit", "gain", "leads", "array")
_OF_BATCHES = ("feature", "outcomes", "pair_by", "split", "size", "x_limits", "y_limits")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("first", type=Path, metavar="A", help="before: a recording, its results, or a batch's folder")
    parser.add_argument("second", type=Path, metavar="B", help="after: the same kind of thing, or A again")
    parser.add_argument(
        "--out", type=Path, action="append", default=[], metavar="F.pdf|svg|png",
        help="write the page; of batches, the Bland-Altman plot, or as F.csv the differences",
    )  # fmt: skip
    recordings = parser.add_argument_group("two recordings")
    for flag, side in (("--before", "A"), ("--after", "B")):
        recordings.add_argument(flag, type=options.number, nargs=2, metavar=("START", "END"), help=f"seconds of {side}")
    batches = parser.add_argument_group("two batches")
    batches.add_argument("--feature", metavar="NAME", help="the column to plot (default frequency_hz)")
    batches.add_argument("--outcomes", type=Path, metavar="FILE", help="join this table to both")
    batches.add_argument("--pair-by", metavar="COLUMN", help="what names a pair (default record)")
    batches.add_argument(
        "--split", type=options.assignment, metavar="COLUMN=A,B", help="take these two groups, one from each batch"
    )
    options.add_csv_option(parser)
    options.add_parameter_options(parser)
    options.add_read_options(parser)
    style.add_options(parser)


def run(arguments: Namespace) -> int:
    are_batches = {_is_batch(path) for path in (arguments.first, arguments.second)}
    if len(are_batches) > 1:
        raise ValueError("Only one of these is a batch. Give two recordings or results, or the folders of two batches.")
    is_batch = are_batches.pop()
    for name in _OF_RECORDINGS if is_batch else _OF_BATCHES:
        if getattr(arguments, name):
            kind = "recordings" if is_batch else "batches"
            raise ValueError(f"--{name.replace('_', '-')} is for two {kind}. Leave it out.")
    options.check_suffixes(arguments.out, (*SUFFIXES, ".csv") if is_batch else SUFFIXES)
    style.check_figures(arguments)
    chosen = style.chosen(arguments)
    (_compare_batches if is_batch else _compare_recordings)(arguments, chosen)
    for path in arguments.out:
        print(f"Wrote {path}")
    style.save_if_asked(chosen, arguments)
    return 0


def _is_batch(path: Path) -> bool:
    return (path / TABLE_FILE).is_file() or path.name == TABLE_FILE


def _compare_recordings(arguments: Namespace, chosen: FigureStyle) -> None:
    from atrialviewer.analysis.change import compare

    whole = Namespace(**vars(arguments), edit=[], start=None, end=None)
    before = after = inputs.analysis_of(inputs.open_file(arguments.first, whole), whole)
    if arguments.second != arguments.first:
        after = inputs.analysis_of(inputs.open_file(arguments.second, whole), whole)
    change = compare(before, after, before_s=arguments.before, after_s=arguments.after)
    print(f"{change.text()}\n\nAfter each change comes its 95% interval. {RESEARCH_USE}")
    for path in arguments.out:
        from atrialviewer.export.figures.change import save_comparison

        save_comparison(change, path, style=chosen, dpi=arguments.dpi)


def _compare_batches(arguments: Namespace, chosen: FigureStyle) -> None:
    before, after = (_cohort(path, side, arguments) for side, path in enumerate((arguments.first, arguments.second)))
    pairs = before.compare(after, arguments.pair_by or "record")
    pairs.plot(feature := arguments.feature or "frequency_hz")  # an unknown feature fails before anything is printed
    print(f"Before: {before.description}\nAfter: {after.description}\n")
    print(f"{len(pairs.before)} pairs. After less before, with its 95% interval and the limits of agreement:\n")
    print(pairs.differences.to_string(index=False, float_format="{:.3g}".format, na_rep="–"))
    print(f"\nThe finding changed in {len(pairs.changed)}" + (":" if len(pairs.changed) else "."))
    for pair, old, new in pairs.changed.to_numpy():
        print(f"  {pair}: {old} → {new}")
    for warning in pairs.warnings:
        inputs.warn(warning)
    for path in arguments.out:
        if path.suffix.lower() == ".csv":
            kept = [before.folder / TABLE_FILE, after.folder / TABLE_FILE, *filter(None, [arguments.outcomes])]
            write_csv(path, pairs.differences.to_dict("list"), semicolons=arguments.semicolons, inputs=kept)
        else:
            pairs.figure(feature, size_mm=arguments.size, style=chosen).savefig(path, dpi=arguments.dpi)


def _cohort(path: Path, side: int, arguments: Namespace) -> "Cohort":
    from atrialviewer.cohort.study import Cohort, labels, two_groups

    cohort = Cohort.load(path)
    cohort = cohort.join(arguments.outcomes) if arguments.outcomes else cohort
    for warning in cohort.warnings:
        inputs.warn(warning)
    if not arguments.split:
        return cohort
    column, groups = arguments.split
    return cohort.select(labels(cohort, column) == two_groups(cohort, column, groups.split(","))[side])
