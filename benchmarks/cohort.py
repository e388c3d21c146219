"""The example of docs/cohorts.md: fibrillation that goes on (n) against fibrillation that ends at once (t).

ATRIALVIEWER_DATA=folder python benchmarks/cohort.py [picture.png]

It needs the AF Termination Challenge's learning set in $ATRIALVIEWER_DATA/aftdb.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

import atrialviewer as av

GROUPS = ("n", "t")


def main() -> None:
    headers = sorted(Path(os.environ.get("ATRIALVIEWER_DATA", ""), "aftdb").glob("[nst]*.hea"))
    if not headers:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        out, outcomes = Path(scratch, "aftdb"), Path(scratch, "outcomes.csv")
        outcomes.write_text("record,outcome\n" + "".join(f"{path.stem},{path.stem[0]}\n" for path in headers))
        cohort = av.batch(headers, out).join(outcomes)
        cohort = cohort.select(cohort.table.outcome != "s")  # each s record is the minute before a t record
        ranking, anova = cohort.rank("outcome"), cohort.anova("frequency_hz", "outcome")
        print(f"The best of {len(ranking)} pairs:", ranking.head(8).to_string(), sep="\n")
        print(f"\nFrequency: F = {anova.f:.1f}, p = {anova.p:.1g}", anova.groups, anova.scheffe, sep="\n")
        if sys.argv[1:]:
            photograph(out, outcomes, sys.argv[1])


def photograph(out: Path, outcomes: Path, picture: str) -> None:
    from PIL import Image
    from PySide6.QtWidgets import QApplication

    from atrialviewer.model.background import jobs
    from atrialviewer.views import theme
    from atrialviewer.views.cohort.window import CohortWindow

    application = QApplication(["atrialviewer", "-platform", "offscreen"])
    theme.apply("light")
    window = CohortWindow(av.Parameters)
    window.resize(1240, 700)
    window.show()
    window.statistics.setCurrentIndex(1)
    for step in (
        lambda: window.model.open(out),
        lambda: window.model.join(outcomes),
        lambda: window.model.choose(groups=GROUPS),
        lambda: window.statistics.ranking.selectRow(0),
    ):
        step()
        while not jobs.all_idle():
            time.sleep(0.02)
            application.processEvents()
    application.processEvents()
    window.grab().save(picture)
    with Image.open(picture) as image:
        image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=3).save(picture, optimize=True)


if __name__ == "__main__":
    main()
