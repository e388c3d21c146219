"""Use the built application on Linux as a user would, on real recordings, and with each kind of worker process.

    xvfb-run -a -s "-screen 0 1366x768x24" python3 packaging/try_application.py dist/atrialviewer/atrialviewer DATA OUT

DATA is the folder of real recordings that the tests use. It needs xdotool and ImageMagick, and leaves a picture of
each window in OUT.
"""

import csv
import json
import os
import pickle
import sqlite3
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

RECORDINGS = (
    "wfdb/s0010_re.hea", "made/ecg12_edfplus.edf", "made/ecg12.bdf", "ishne/ECG_P28.01.ecg", "dicom/Example.dcm",
    "aecg/Example_aECG.xml", "muse/example1.xml", "sierra/129DYPRG.XML", "mat/A1980.mat", "made/ecg12_v73.mat",
    "made/sph_layout.h5", "made/apple_watch_en.csv",
)  # fmt: skip
PATIENCE_S = 180
LENGTH_BYTES = 8  # before each message to and from a block worker


def main(program: Path, data: Path, out: Path) -> None:
    with (data / "formats" / "expected.tsv").open(encoding="utf-8") as file:
        expected = {row["file"]: row for row in csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)}
    for name in RECORDINGS:
        path, options = data / "formats" / name, []
        for key, value in json.loads(expected[name]["options"]).items():
            options += [f"--{key}", ",".join(value) if isinstance(value, list) else value]
        run(program, "analyze", path, *options, "--out", "results")
        summary = json.loads(Path("results/summary.json").read_bytes())
        assert summary["input"]["n_samples"] == int(expected[name]["n_samples"]) and summary["n_beats"] > 3, name
        view(program, [path, *options], summary["input"]["name"], out / f"{path.name}.png")
        print(f"{name}: {summary['input']['format']}, {summary['n_beats']} beats, shown", flush=True)
    assert list(Path("cache").rglob("*.nbc")), "the compiled code was not kept"

    for suffix in ("pdf", "svg", "png"):
        run(program, "figure", data / "aftdb" / "n02.hea", "--view", "report", "--out", out / f"report.{suffix}")
    run(program, "report", data / "cpsc2021" / "data_101_8.hea", "--out", out / "long-report.pdf")
    try_block_worker(program)
    print(run(program, "batch", data / "aftdb", "--out", "cohort"))
    with Path("cohort/cohort.csv").open(encoding="utf-8-sig") as file:
        assert [row["error"] for row in csv.DictReader(file)] == [""] * len(list((data / "aftdb").glob("*.hea")))
    view(program, ["cohort/n02/analysis.h5"], "n02", out / "batch-result.png")
    view(program, [data / "catheter"], "atrialviewer", out / "worklist.png", worklist_has_findings)
    view(program, [], "atrialviewer", out / "demo.png")
    print("The application works.")


def try_block_worker(program: Path) -> None:
    """An analysis does without a worker that fails, so only a question of our own shows that it works."""
    question = pickle.dumps((os.getppid, ()))
    asked = len(question).to_bytes(LENGTH_BYTES, "little") + question
    done = subprocess.run([program, "--block-worker"], input=asked, capture_output=True, timeout=PATIENCE_S, check=True)
    assert pickle.loads(done.stdout[LENGTH_BYTES:]) == os.getpid(), done.stderr


def worklist_has_findings() -> bool:
    """Of more than the open recording, which only the worklist's own process can have given."""
    for path in Path("state").rglob("worklist-*.sqlite"):
        with closing(sqlite3.connect(path)) as ledger, suppress(sqlite3.Error):
            return ledger.execute("SELECT count(*) FROM recordings WHERE finding != ''").fetchone()[0] > 2
    return False


def run(*words: object) -> str:
    done = subprocess.run(
        [str(word) for word in words], capture_output=True, text=True, timeout=PATIENCE_S, check=False
    )
    assert done.returncode == 0, f"{words} failed: {done.stderr}"
    return done.stdout.strip()


def view(
    program: Path, arguments: list[object], title: str, picture: Path, is_done: Callable[[], bool] = lambda: True
) -> None:
    """Fail unless one window, with that title, comes to rest without an error."""
    with Path("viewer.log").open("w") as log:
        viewer = subprocess.Popen([program, *map(str, arguments)], stderr=log)
    try:
        wait_until(viewer, lambda: any(title in name for name in window_titles(viewer)))
        wait_until(viewer, lambda: is_done() and is_at_rest(viewer))
        run("import", "-window", "root", picture)
        assert len(titles := window_titles(viewer)) == 1, f"a dialog is open: {titles}"
    finally:
        viewer.terminate()
        viewer.wait()
    assert "Traceback" not in (errors := Path("viewer.log").read_text()), errors


def window_titles(viewer: subprocess.Popen[bytes]) -> list[str]:
    search = ["xdotool", "search", "--all", "--onlyvisible", "--pid", str(viewer.pid), "--name", "."]
    search += ["getwindowname", "%@"]
    return subprocess.run(search, capture_output=True, text=True, check=False).stdout.splitlines()


def is_at_rest(viewer: subprocess.Popen[bytes]) -> bool:
    def ticks() -> int:
        return sum(map(int, Path(f"/proc/{viewer.pid}/stat").read_text().rpartition(")")[2].split()[11:13]))

    before = ticks()
    time.sleep(1.5)
    return ticks() - before < 3


def wait_until(viewer: subprocess.Popen[bytes], condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert viewer.poll() is None and time.monotonic() < deadline, Path("viewer.log").read_text() or "no window"
        time.sleep(0.3)


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    paths = [Path(word).resolve() for word in sys.argv[1:]]
    paths[-1].mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as home:  # the tester's own settings stay as they are
        os.chdir(home)
        os.environ |= {f"XDG_{kind.upper()}_HOME": f"{home}/{kind}" for kind in ("cache", "config", "data", "state")}
        os.environ["QT_QPA_PLATFORM"] = "xcb"
        main(*paths)
