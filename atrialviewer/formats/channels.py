"""Lead names and units as files spell them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

from atrialviewer.formats.contents import Channel, Role
from atrialviewer.formats.text import one_line
from atrialviewer.recording import STANDARD_LEADS

MILLIVOLTS = {"V": 1e3, "mV": 1.0, "uV": 1e-3, "nV": 1e-6}
COUNTS = "counts"  # the unit of values whose voltage nobody knows
LEFT_OUT = "-"  # in place of a name
BEAT_SYMBOLS = frozenset("NLRBAaJSVrFejnE/fQ?")  # WFDB's, which other formats borrow
# SCP-ECG's numbers for the leads, which DICOM borrows.
LEAD_CODES = dict(zip((1, 2, 61, 62, 63, 64, 3, 4, 5, 6, 7, 8), STANDARD_LEADS, strict=True))
LEAD_CODES |= dict(enumerate(("V7", "V2R", "V3R", "V4R", "V5R", "V6R", "V7R", "X", "Y", "Z", "CC5", "CM5"), start=9))
LEAD_CODES |= {65: "-aVR", 66: "V8", 67: "V9"}

T = TypeVar("T")

_STANDARD = {name.lower(): name for name in (*STANDARD_LEADS, "V7", "V8", "V9", "V3R", "V4R", "V5R", "V6R")}
_STANDARD |= {"di": "I", "dii": "II", "diii": "III"}
_LEAD_WORDS = r"mdc|ecg|ekg|lead|ableitung|d[eé]rivation|derivaci[oó]n|derivazione|afleiding|einthoven|goldberger"
_NOT_ECG = re.compile(
    r"(?<![a-z])(a?bp|art|n?ibp|pap|cvp|icp|lap|rap|uap|\w*pressure|resp\w*|rsp|pleth\w*|ppg|s[apv]o2|(et)?co2|temp\w*"
    r"|eeg|eog|emg|eda|gsr|pcg|scg|\w*flow|thor\w*|abdo|snore|chin|loc|roc|position|acc|accel\w*|gyro\w*|pulse|hr|hrv"
    r"|rr|heart ?rate|status|marker|trigger|events?|annotations?|labels?|battery)(?![a-z])"
    # Scalp and eye electrodes. A bare C3 is the European name of a chest electrode.
    r"|^((fp|af|fc|ft|f|tp|t|cp|po|p|o)(\d\d?|z)|cz|[ce]\d[-: ]*[ampo]\d)(?![a-z0-9])"
)
_UNNAMED = re.compile(r"(ecg|ekg|ch|chan|channel|col|column|var|sig|signal|lead|data|value|unnamed:?)?[ _#-]*\d*", re.I)


def voltage_unit(text: str | None) -> str | None:
    """The key of MILLIVOLTS that `text` spells, if any."""
    word = re.sub(r"[\s\[\]()'\".]", "", text or "").lower()
    # The micro sign in Unicode twice, and as it looks after a trip through the wrong code page.
    word = re.sub(r"^(µ|μ|âµ|î¼|æ|ƒê|\ufffd+|micro|mikro|mc)", "u", word)
    word = re.sub(r"volts?$", "v", word).replace("milli", "m").replace("nano", "n")
    return next((unit for unit in MILLIVOLTS if unit.lower() == word), None)


def standard_lead(name: str | None) -> str | None:
    """`V1` for `v1`, `ECG V1`, `Lead V1` and the like."""
    return _STANDARD.get(re.sub(rf"{_LEAD_WORDS}|[\s_:.()]|(?<=ecg)-|(?<=lead)-", "", (name or "").lower()))


def is_placeholder(name: str | None) -> bool:
    """Whether a name, like `ECG` or `ch2`, leaves open which lead it is."""
    return bool(_UNNAMED.fullmatch(name or ""))


def says_ecg(name: str | None) -> bool:
    return bool(standard_lead(name) or re.search(r"ecg|ekg|^ml ?i+$|^mcl", (name or "").lower()))


def may_be_ecg(channel: Channel) -> bool:
    """False for blood pressure, respiration and the like, known by their name or their unit."""
    if channel.role:
        return channel.role is Role.ECG
    name = (channel.name or "").lower()
    if _NOT_ECG.search(name) and not re.match(r"(ecg|ekg)(?!.*\b(hr|rr|status|rate)\b)", name.replace("_", " ")):
        return False
    return says_ecg(name) or voltage_unit(channel.unit) is not None or is_counts(channel.unit) or not channel.unit


def preferring_named(channels: Sequence[Channel]) -> tuple[Channel, ...]:
    """In a physiology laboratory all signals are voltages. If some are called ECG, the others are not."""
    if not any(says_ecg(channel.name) and may_be_ecg(channel) for channel in channels):
        return tuple(channels)
    return tuple(one if says_ecg(one.name) else replace(one, role=Role.OTHER) for one in channels)


def is_counts(unit: str | None) -> bool:
    """Whether a unit says that the values are not voltages at all."""
    return (unit or "").lower().replace(".", "") in ("adu", "adc", "au", "nu", "count", "counts", "lsb", "raw")


def is_calibrated(channel: Channel) -> bool:
    return voltage_unit(channel.unit) is not None and channel.nominal_step is None


def lead_names(names: Iterable[str | None]) -> tuple[str, ...]:
    """Standard names for standard leads, the others as they are; a repeated name is numbered."""
    cleaned = [standard_lead(name) or one_line(name or "", 60) or "ECG" for name in names]
    unique: list[str] = []
    for name in cleaned:
        number = 1
        # The first II stays II, so that it is still known as a standard lead; two of ECG become ECG 1 and ECG 2.
        candidate = name if cleaned.count(name) == 1 or standard_lead(name) else f"{name} 1"
        while candidate in unique or (candidate != name and candidate in cleaned):
            number += 1
            candidate = f"{name} {number}"
        unique.append(candidate)
    return tuple(unique)


def in_standard_order(leads: dict[str, T]) -> dict[str, T]:
    return {name: leads[name] for name in STANDARD_LEADS if name in leads} | leads
