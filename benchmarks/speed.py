"""Measure speed and memory beside their baselines and print a Markdown table: python benchmarks/speed.py [PART ...]

Needs the `benchmark` extra, and real records in $ATRIALVIEWER_DATA (see docs/performance.md). Each part runs in a
process of its own, which is why this one imports so little.
"""

import argparse
import importlib
import operator
import os
import platform
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from typing import Any

PARTS = {
    "scroll": "speed_window.scroll",
    "scroll-day": "speed_window.scroll_day",
    "sliders": "speed_window.sliders",
    "slider-day": "speed_window.slider_day",
    "edit-day": "speed_window.edit_day",
    "stall": "speed_window.stall",
    "stall-day": "speed_window.stall_day",
    "start": "speed_whole.start",
    "first": "speed_whole.first",
    "analysis-day": "speed_whole.analysis_day",
    "memory-day": "speed_whole.memory_day",
}


@dataclass(frozen=True)
class Row:
    what: str
    ours: float
    baseline_name: str
    baseline: float
    unit: str = "ms"
    most_ratio: float | None = None
    most: float | None = None  # of our own figure; it depends on the machine
    least_ratio: float | None = None

    def cells(self) -> list[str]:
        ratio = self.ours / self.baseline
        bounds = (
            ("≤", operator.le, ratio, self.most_ratio, ""),
            ("≥", operator.ge, ratio, self.least_ratio, ""),
            ("≤", operator.le, self.ours, self.most, f" {self.unit}"),
        )
        limits = [
            f"{sign} {limit:g}{unit}: {'met' if holds(value, limit) else '**missed**'}"
            for sign, holds, value, limit, unit in bounds
            if limit is not None
        ]
        ours, baseline = (
            f"{x:.{0 if x >= 100 else 1 if x >= 10 else 2}f} {self.unit}" for x in (self.ours, self.baseline)
        )
        digits = 3 if ratio < 0.1 else 2
        return [self.what, ours, f"{self.baseline_name}: {baseline}", f"{ratio:.{digits}f}", "; ".join(limits)]


def apart(function: str, *arguments: object) -> Any:
    """Call `module.name` in a new process, so that its imports, caches and peak memory are its own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_call, function, *arguments).result()


def _call(function: str, *arguments: object) -> Any:
    module, name = function.split(".")
    return getattr(importlib.import_module(module), name)(*arguments)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; by default all")
    parser.add_argument("--hours", type=float, default=24, help="the length of the day-long recording (default 24)")
    arguments = parser.parse_args()
    names = arguments.parts or list(PARTS)
    if unknown := [name for name in names if name not in PARTS]:
        parser.error(f"there is no part {unknown[0]!r}; choose from {', '.join(PARTS)}")
    if not 0.5 <= arguments.hours <= 168:
        parser.error("--hours must be from 0.5 to 168")
    data = Path(os.environ.get("ATRIALVIEWER_DATA", ""))
    if not all((data / name).is_file() for name in ("resting/A0017.hea", "mitdb/221.hea")):
        parser.error("set ATRIALVIEWER_DATA to a folder with resting/A0017 and mitdb/221; see docs/performance.md")
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")  # the same software rendering, with no screen to wait for
    os.environ.setdefault("QT_LOGGING_RULES", "default.warning=false")  # that platform remarks on every window
    with tempfile.TemporaryDirectory() as scratch:
        hours = arguments.hours if any(name.endswith("-day") for name in names) else 0
        files = apart("speed_recordings.write", data, Path(scratch), hours)
        print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
        print("| what | atrialviewer | baseline | ratio | target |\n| --- | --- | --- | --- | --- |", flush=True)
        for name in names:
            # Each part starts as a new user does, and is not asked to recover the edits of the last.
            for kind in ("CONFIG", "DATA", "STATE"):
                os.environ[f"XDG_{kind}_HOME"] = str(Path(scratch, name, kind))
            for row in apart(PARTS[name], files):
                print(f"| {' | '.join(row.cells())} |", flush=True)


if __name__ == "__main__":
    main()
