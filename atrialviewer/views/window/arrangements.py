"""The two arrangements of the same panels."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Arrangement:
    tabbed: tuple[str, ...]  # the docks under the findings; the first is in front
    findings_share: int  # of that column's height, in percent
    centre_shares: tuple[int, int, int]  # of the height: ECG, atrial signal, tabs
    tabs: tuple[str, ...] = ()  # the only ones that are shown; empty for all


READ = Arrangement(("Episodes", "Notes", "Classes"), 58, (56, 14, 30), ("holter", "waves", "spectra"))
HOLTER_SHARES = (42, 14, 44)  # in Read, where a Holter's few leads leave room for its tab
TUNE = Arrangement(("Parameters", "Episodes", "Notes", "Classes"), 50, (33, 15, 52))


def arrangement(reading: bool) -> Arrangement:
    return READ if reading else TUNE
