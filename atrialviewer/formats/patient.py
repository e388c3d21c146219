"""The patient's age and sex. A date of birth only serves to count whole years, and is not kept."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

MAX_AGE_YEARS = 125  # above it lie the codes for "withheld", such as 300 and 999
_SEXES = {
    **dict.fromkeys(("f", "female", "woman", "w", "weiblich"), "female"),
    **dict.fromkeys(("m", "male", "man", "männlich"), "male"),
}
_PER_YEAR = {"y": 1, "m": 12, "w": 365.25 / 7, "d": 365.25, "h": 365.25 * 24}
_AGE = re.compile(r"(\d{1,4}(?:\.\d+)?)\s*(?:([ymwdh])[a-z]*)?", re.I)
_KEY_AND_VALUE = re.compile(r"\b(age|sex|gender)>?\s*[:=]\s*([\w.]+(?: (?:month|week|day)s?)?)", re.I)
_MIT_BIH = re.compile(r"(-?\d{1,3}|\?) ([MF])(?: |$)")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


@dataclass(frozen=True)
class Patient:
    age_years: float | None = None
    sex: str = ""


def patient(age: str = "", sex: str = "", born: date | None = None, recorded: date | None = None) -> Patient:
    """`age` is a number of years, or has a unit as in `067Y` and `3 months`. Without it, the two dates give one."""
    years = _stated_years(age) or _whole_years(born, recorded)
    is_possible = years is not None and 0 <= years <= MAX_AGE_YEARS
    return Patient(years if is_possible else None, _SEXES.get(sex.strip().lower(), ""))


def patient_in(comments: Iterable[str]) -> Patient:
    """From lines such as `Age: 57` and `<sex>: F`, or a first line such as MIT-BIH's `69 M`."""
    stated: dict[str, str] = {}
    for number, comment in enumerate(comments):
        if number == 0 and (short := _MIT_BIH.match(comment)):
            return patient(short[1], short[2])
        stated = {key.lower(): value for key, value in _KEY_AND_VALUE.findall(comment)} | stated
    return patient(stated.get("age", ""), stated.get("sex") or stated.get("gender", ""))


def date_of(year: int | str, month: int | str, day: int | str) -> date | None:
    """None if there is no such day. The month may be English, as in EDF+."""
    with suppress(ValueError, OverflowError):
        name = str(month).lower()
        return date(int(year), _MONTHS.index(name) + 1 if name in _MONTHS else int(month), int(day))
    return None


def date_in(text: str) -> date | None:
    """Year first, with or without hyphens."""
    parts = re.match(r"(\d{4})-?(\d\d)-?(\d\d)", text.strip())
    return date_of(*parts.groups()) if parts else None


def _stated_years(age: str) -> float | None:
    stated = _AGE.fullmatch(age.strip())
    if not stated:
        return None
    return float(stated[1]) / _PER_YEAR[(stated[2] or "y").lower()] or None  # 0 is what an empty field holds


def _whole_years(born: date | None, recorded: date | None) -> float | None:
    if not born or not recorded or born.timetuple()[:3] == recorded.timetuple()[:3]:  # one stand-in for both dates
        return None
    before_birthday = (recorded.month, recorded.day) < (born.month, born.day)
    return float(recorded.year - born.year - before_birthday)
