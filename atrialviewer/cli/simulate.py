"""`atrialviewer simulate`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from atrialviewer.analysis.parameters import Parameters
from atrialviewer.analysis.results.findings import duration_text
from atrialviewer.cli.options import number
from atrialviewer.engine.simulation import KINDS, simulate
from atrialviewer.export.session import SESSION_SUFFIX, Session, save_session
from atrialviewer.export.signals import save_signals


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, required=True, metavar="FILE",
        help=f".hea (WFDB), .edf, or {SESSION_SUFFIX} (exact, and keeps the true frequency)",
    )  # fmt: skip
    parser.add_argument("--kind", choices=KINDS, default="af", metavar="KIND", help=f"{', '.join(KINDS)} (default af)")
    parser.add_argument("--duration", type=number, default=60, metavar="S", help="length in seconds (default 60)")
    parser.add_argument("--fs", type=number, metavar="HZ", help="sampling rate")
    parser.add_argument("--snr", type=float, metavar="DB", help="atrial signal over white noise; inf gives none")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="the same seed gives the same samples")


def run(arguments: Namespace) -> int:
    recording = simulate(
        arguments.kind, duration_s=arguments.duration, fs=arguments.fs, snr_db=arguments.snr, seed=arguments.seed
    )
    has_beats = recording.truth is not None and recording.truth.beat_time_s.size > 0
    if arguments.out.suffix.lower() == SESSION_SUFFIX:
        parameters = Parameters().with_values({} if has_beats else {"cancellation.method": "none"})
        save_session(Session(recording, parameters), arguments.out)
    else:
        save_signals(recording, arguments.out, f"simulated {arguments.kind} seed {arguments.seed}")
    print(f"Wrote {arguments.out}: {KINDS[arguments.kind]}, {duration_text(recording.duration_s)}, simulated")
    if not has_beats:
        print("It has no beats: analyse it with --set cancellation.method=none")
    return 0
