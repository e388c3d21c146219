"""What the lines above the numbers say: column names and units, and a block of keys as a watch writes it."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from atrialviewer.formats.channels import is_counts, is_placeholder, says_ecg, standard_lead, voltage_unit
from atrialviewer.formats.contents import Channel
from atrialviewer.formats.delimited.layout import MISSING, SPACES, Layout, is_number, split
from atrialviewer.formats.delimited.times import is_time_name
from atrialviewer.formats.text import RATE_KEY, SECONDS, one_line

_PERSONAL = re.compile(
    r"(?<![a-z])(name|nom|patient\w*|subject\w*|\w*birth\w*|geburt\w*|dob|mrn|id|age|sex|gender)(?![a-z])", re.I
)
_UNIT_KEY = re.compile(r"units?|einheit|unit[eéà]|unidade?|eenheid|enhet|amplitudeunits?")
_INTERVAL_KEY = re.compile(r"sampl(e|ing)(interval|period)")
_LABELS_KEY = re.compile(r"(?:labels|channel ?(?:names|labels))\s*[:=]+\s*(.*)", re.I)
_AFTER_KEY = re.compile(r"\s*(?::=|[,;\t=:|])\s*| (?=\d[\d.]* ?k?Hz$)")
_OTHER_UNITS = ("hz", "bpm", "mmhg", "%", "degc", "pm", "l/min")
_COUNT_WORDS = re.compile(r"\d sec|samples|^#$")  # as in "0.004 sec", the sample interval


@dataclass(frozen=True)
class Headings:
    columns: list[Channel]
    fs: float | None
    start_time: datetime | None


def is_personal(name: str | None) -> bool:
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-zD])", " ", name or "")  # PatientID, FirstName
    return bool(_PERSONAL.search(text)) and not standard_lead(name)


def read_headings(layout: Layout) -> Headings:
    width = len(layout.rows[0])
    lines = [line.strip("\ufeff").lstrip("#% ") for line in layout.above if re.search(r"[^\W_]", line)]
    units = _cells(lines[-1], layout, width) if lines else []
    above = _cells(lines[-2], layout, width) if len(lines) > 1 else []
    if units and (_is_unit_row(units) or _is_unit_row_in_words(units, above)):
        lines.pop()
        if above and set(above) <= {"CAL", "RAW", "UNCAL", ""}:  # Shimmer's row between the names and the units
            lines.pop()
    else:
        units = []
    names = _cells(lines[-1], layout, width) if lines else []
    if names and _is_name_row(names) and not _LABELS_KEY.match(lines[-1]):
        lines.pop()
    else:
        names = _labels(lines, width)
    fs, unit, lead, start_time = _keys(lines)
    columns = []
    for column in range(width):
        name, own_unit = _name_and_unit(names[column]) if names else (None, None)
        own_unit = (units[column].strip("()[]- ") if units else None) or own_unit
        columns.append(
            Channel(name or (lead if width == 1 else None), own_unit or (None if is_time_name(name) else unit))
        )
    return Headings(columns, fs, start_time)


def _cells(line: str, layout: Layout, width: int) -> list[str]:
    """One cell a column, or none if the line does not fit the table."""
    if layout.separator == SPACES:
        cells = split(re.sub(r"\s+(?=[\[(])", "", line), SPACES)
        if len(cells) != width:  # names with spaces in them, set apart by wider ones
            cells = [cell.strip("'\"") for cell in re.split(r"\s{2,}", line.strip())]
    else:
        cells = split(line, layout.separator)
    if len(cells) == width - 1 > 1 and all(says_ecg(cell) for cell in cells):
        return ["", *cells] if [row[0] for row in layout.rows[:2]] == ["1", "2"] else []  # R names no row numbers
    # Columns that are empty in the first rows may follow those that were seen.
    return cells[:width] if len(cells) >= width else []


def _is_unit(text: str) -> bool:
    word = text.strip("()[] ").lower()
    return bool(voltage_unit(word)) or is_counts(word) or word in SECONDS or word in _OTHER_UNITS


def _is_unit_row(cells: list[str]) -> bool:
    """Units, perhaps with a dash or a clock's layout among them. `Unit,mV` is a key, and `time,V` are names."""
    return any(map(_is_unit, cells)) and all(
        _is_unit(cell) or cell.strip("()[] ").lower() in MISSING or ":" in cell[1:-1] or _COUNT_WORDS.search(cell)
        for cell in cells
    )


def _is_unit_row_in_words(cells: list[str], above: list[str]) -> bool:
    """Any words will do for the other columns' units, if there is a voltage among them and a row of names above."""
    has_voltage = any(voltage_unit(cell) for cell in cells if cell != "V" or sum(map(_is_unit, cells)) > 1)
    is_key = _UNIT_KEY.fullmatch(cells[0].lower().strip(":= ")) and len(cells) == 2
    return has_voltage and not is_key and not any(map(says_ecg, cells)) and len(above) > 1 and _is_name_row(above)


def _labels(lines: list[str], width: int) -> list[str]:
    """The names under a key, as in `Labels:= I II`."""
    stated = (re.split(r"[\s,;]+", key[1].strip()) for key in map(_LABELS_KEY.match, lines) if key)
    return next((names for names in stated if len(names) == width), [])


def _is_name_row(cells: list[str]) -> bool:
    """A title, or a key with its value, must not become a lead's name: it may be the patient's."""
    names = [_name_and_unit(cell)[0] or "" for cell in cells]
    if len(cells) == 1:
        return bool(standard_lead(names[0])) or is_placeholder(names[0]) or (says_ecg(names[0]) and " " not in names[0])
    if any(standard_lead(name) for name in names) and names[0].lower() not in ("lead", "ableitung"):
        return True
    key = re.sub(r"[^a-zéà]", "", cells[0].lower())
    is_key = RATE_KEY.fullmatch(key) or _UNIT_KEY.fullmatch(key) or is_personal(cells[0]) or cells[0].endswith(":")
    is_pair = not any(cells[2:])
    return all(cells[1:]) and not (is_key and is_pair) and not (is_pair and is_number(cells[1]) and cells[0] != "")


def _name_and_unit(cell: str) -> tuple[str | None, str | None]:
    """`II (mV)`, `ecg [uV]`, `V1_mV`, `time/s`, `II in mV`; a name that is a mere number is none."""
    cell = one_line(cell)
    parts = re.fullmatch(r"(.*?)\s*[\[(]([^\[\]()]+)[\])]", cell) or re.fullmatch(
        r"(.+?)(?: in |[ _/,-]+)([^ _/,-]+)", cell
    )
    # "ECG V" and "lead_V" name the lead V.
    if parts and _is_unit(parts[2]) and not (parts[2].upper() == "V" and cell[-1] in "Vv" and is_placeholder(parts[1])):
        return parts[1] or None, parts[2]
    if voltage_unit(cell) and cell.upper() != "V":
        return None, cell
    return (None if not cell or is_number(cell) or cell.startswith("Unnamed:") else cell), None


def rate_of_interval(text: str) -> float | None:
    """500 for `2 msec` or `0,002 s`."""
    parts = re.fullmatch(r"(\d*[.,]?\d+(?:e-?\d+)?)[\s,;]*(\w+)", text.strip().lower())
    interval_s = float(parts[1].replace(",", ".")) * SECONDS.get(parts[2], 0) if parts else 0
    if not interval_s:
        return None
    fs = 1 / interval_s
    return float(round(fs)) if abs(round(fs) - fs) < 1e-5 * fs else fs  # the interval is rounded in print


def _keys(lines: list[str]) -> tuple[float | None, str | None, str | None, datetime | None]:
    """Rate, unit, lead and start time. Values are known by their look where they can be, as keys are translated."""
    fs = unit = lead = start_time = None
    for line in lines:
        key, value = [*_AFTER_KEY.split(line.replace('"', ""), maxsplit=1), ""][:2]
        word, value = re.sub(r"[^a-zéà]", "", key.lower()), value.strip(",;\t |")
        rate = re.fullmatch(r"(\d+(?:[.,]\d+)?)[\s,;]*(k?hz|hertz|sps|samples/s)?", value, re.I)
        is_rate = RATE_KEY.fullmatch(word) or re.search("chantillonnage|muestreo|campionamento|amostragem", word)
        if rate and (is_rate or (rate[2] or "").lower() == "hertz") and not re.search("filt|pass|notch|main", word):
            fs = float(rate[1].replace(",", ".")) * (1000 if (rate[2] or "").lower() == "khz" else 1)
        elif _INTERVAL_KEY.fullmatch(word):
            fs = fs or rate_of_interval(value)
        elif voltage_unit(value) and (_UNIT_KEY.fullmatch(word) or value in ("µV", "μV")):
            unit = value
        elif standard_lead(value) and (len(value) > 4 or is_placeholder(word)):
            lead = standard_lead(value)
        elif not is_personal(key) and (stamp := re.match(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d", value)):
            with suppress(ValueError):
                start_time = start_time or datetime.fromisoformat(stamp[0])
    return fs, unit, lead, start_time
