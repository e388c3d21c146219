"""HL7 annotated ECG (aECG)."""

from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from atrialviewer.formats import xml_tree
from atrialviewer.formats.channels import MILLIVOLTS, standard_lead, voltage_unit
from atrialviewer.formats.contents import Channel, Contents, choose
from atrialviewer.formats.leads import from_pieces
from atrialviewer.formats.patient import date_in, patient
from atrialviewer.formats.resampling import Piece, numbered
from atrialviewer.formats.text import compact_time
from atrialviewer.recording import Array, ReadError

NAME = "HL7 aECG"
SUFFIXES = (".xml",)
_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6}


def recognizes(path: Path, head: bytes) -> bool:
    return xml_tree.root_name(head) == "annotatedecg"


def load(path: Path, array: str | None) -> Contents:
    root, warnings = xml_tree.parse(path)
    # Median beats are mostly under `derivation`, which this path does not enter, but some are a series of their own.
    rhythms = [one for one in root.iterfind("component/series") if _code(one).upper() != "REPRESENTATIVE_BEAT"]
    if not rhythms:
        raise ReadError("it holds no rhythm series. Export the ECG with its rhythm waveforms.")
    names = tuple(f"series {number + 1}" for number in range(len(rhythms)))
    index, notes = choose(names, array)

    # A printed layout has one set a column of leads, each with its own start, and one for the rhythm strip.
    pieces: list[Piece] = []
    steps_s, heads = set(), []
    for sequence_set in rhythms[index].iterfind("component/sequenceset"):
        sequences = sequence_set.findall("component/sequence")
        leads = [one for one in sequences if not _code(one).upper().startswith("TIME") and one.findtext("value/digits")]
        if not leads:
            continue
        time = next((one for one in sequences if _code(one).upper().startswith("TIME")), Element("sequence"))
        steps_s.add(step_s := _seconds(time, "increment"))
        heads.append(compact_time(_attribute(time, "value/head", "value")))
        is_absolute = heads[0] and heads[-1]
        start_s = (heads[-1] - heads[0]).total_seconds() if is_absolute else _seconds(time, "head")  # type: ignore[operator]
        channels = [Channel(_name(lead), "mV") for lead in leads]
        pieces += [
            Piece(channel, _millivolts(lead), 1 / (step_s or 1), start_s if step_s else 0, repeat)
            for lead, channel, repeat in zip(leads, channels, numbered(channels), strict=True)
        ]
    if not pieces or (0 in steps_s and len(steps_s) > 1):
        raise ReadError("its rhythm series holds no samples, or some without a rate. Export it again.")
    start_time = heads[0] or compact_time(_attribute(rhythms[index], "effectivetime/low", "value"))
    born = date_in(_attribute(root, ".//subjectdemographicperson/birthtime", "value"))
    sex = _attribute(root, ".//subjectdemographicperson/administrativegendercode", "code")
    contents = from_pieces(
        pieces,
        (*warnings, *notes),
        start_time=start_time,
        patient=patient(sex=sex, born=born, recorded=start_time),
        arrays=names,
        array=names[index],
    )
    return replace(contents, fs=None) if 0 in steps_s else contents


def _attribute(element: Element, path: str, name: str) -> str:
    found = element.find(path)
    return "" if found is None else found.get(name, "").strip()


def _code(element: Element) -> str:
    return _attribute(element, "code", "code")


def _name(lead: Element) -> str:
    return standard_lead(_code(lead)) or _code(lead).removeprefix("MDC_ECG_LEAD_")


def _seconds(time: Element, field: str) -> float:
    value, unit = (_attribute(time, f"value/{field}", name) for name in ("value", "unit"))
    return xml_tree.number(value, f"time {field}", 0) * _SECONDS[unit.lower()] if unit.lower() in _SECONDS else 0


def _millivolts(lead: Element) -> Array:
    def quantity(field: str, default: float | None) -> float:
        value = xml_tree.number(_attribute(lead, f"value/{field}", "value"), f"lead {field}", default)
        unit = voltage_unit(_attribute(lead, f"value/{field}", "unit"))
        if value and not unit:
            raise ReadError(f"the {field} of a lead has no unit of voltage. Export it again.")
        return value * MILLIVOLTS[unit or "mV"]

    return quantity("origin", 0) + quantity("scale", None) * np.array(
        xml_tree.text_of(lead, "value/digits").split(), float
    )
