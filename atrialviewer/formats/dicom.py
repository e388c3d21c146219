"""DICOM waveforms (PS3.3, C.10.9), through pydicom."""

import io
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from atrialviewer.formats import limits
from atrialviewer.formats.channels import COUNTS, LEAD_CODES, MILLIVOLTS, may_be_ecg, voltage_unit
from atrialviewer.formats.contents import Channel, Contents, choose
from atrialviewer.formats.disk import read_whole
from atrialviewer.formats.leads import from_pieces
from atrialviewer.formats.patient import Patient, date_in, patient
from atrialviewer.formats.resampling import Piece, numbered
from atrialviewer.formats.text import compact_time, one_line
from atrialviewer.recording import Array, ReadError

NAME = "DICOM"
SUFFIXES = (".dcm",)
_WAVEFORM_CLASSES = b"1.2.840.10008.5.1.4.1.1.9."
_DEFLATED = b"1.2.840.10008.1.2.1.99"
_NO_ECG = ("TEST DATA", "DISCONNECTED", "INVALID")  # among the values of Channel Status (003A,0205)
_ALL_GROUPS = "all groups"
_LONGEST_PAUSE_S = 60  # between groups that make one ECG
_USUAL_FS = 500.0  # only to place the leads of a file that states no rate
_KINDS = {"SB": "i", "UB": "u", "SS": "i", "US": "u", "SL": "i", "UL": "u", "SV": "i", "UV": "u"}


def recognizes(path: Path, head: bytes) -> bool:
    return head[128:132] == b"DICM" or (head[:2] in (b"\2\0", b"\x08\0") and _WAVEFORM_CLASSES in head[:1024])


def holds_ecg(path: Path, head: bytes) -> bool:
    return _WAVEFORM_CLASSES in head


def load(path: Path, array: str | None) -> Contents:
    dataset, is_cut = _dataset(read_whole(path, limits.MAX_DOCUMENT_BYTES))
    groups = [
        group
        for group in dataset.get("WaveformSequence", [])
        if group.get("WaveformData")
        and not re.search("median|representative|average", str(group.get("MultiplexGroupLabel", "")), re.I)
        and any(may_be_ecg(_channel(channel)) for channel in group.ChannelDefinitionSequence)
    ]
    groups = [group for group in groups if group.get("WaveformOriginality") != "DERIVED"] or groups
    if not groups:
        if is_cut:
            raise ReadError("it is cut off before its ECG. Copy or export it again.")
        raise ReadError(
            "this DICOM file holds no ECG rhythm, only an image, a report or median beats. Export the waveform."
        )
    groups.sort(key=lambda group: -len(group.WaveformData))
    choices = {f"group {number + 1}": [group] for number, group in enumerate(groups)}
    if len(together := _recorded_together(groups)) > 1:
        choices = {_ALL_GROUPS: together} | choices
    names = tuple(choices)
    index, notes = choose(names, array)
    chosen, warnings = choices[names[index]], notes if len(together) < len(groups) else []
    byte_order = "<" if dataset.original_encoding[1] in (True, None) else ">"
    pieces = [piece for group in chosen for piece in _pieces(group, byte_order, warnings)]
    if not any(may_be_ecg(piece.channel) for piece in pieces):
        raise ReadError("all its leads are marked as test data, disconnected or invalid. Choose another file.")
    start = dataset.get("AcquisitionDateTime") or f"{dataset.get('ContentDate', '')}{dataset.get('ContentTime', '')}"
    contents = from_pieces(
        pieces,
        tuple(dict.fromkeys(warnings)),
        in_file_order=len(chosen) == 1,
        start_time=compact_time(str(start)),
        arrays=names,
        array=names[index],
        patient=_patient(dataset, str(start)),
    )
    return contents if all(group.get("SamplingFrequency") for group in chosen) else replace(contents, fs=None)


def _rate(group: Any) -> float:
    return float(group.get("SamplingFrequency") or _USUAL_FS)


def _span_s(group: Any) -> tuple[float, float]:
    start_s = float(group.get("MultiplexGroupTimeOffset") or 0) / 1000
    return start_s, start_s + group.NumberOfWaveformSamples / _rate(group)


def _recorded_together(groups: list[Any]) -> list[Any]:
    """The first group, and each that adds leads or time to it. One that only repeats them is another ECG."""
    together: list[Any] = []
    covered: set[tuple[str | None, float, float]] = set()  # a lead, from when and until when
    for group in sorted(groups, key=lambda group: abs(_span_s(group)[0] - _span_s(groups[0])[0])):
        (start_s, end_s), names = _span_s(group), {_channel(one).name for one in group.ChannelDefinitionSequence}
        repeated = {name for name, low_s, high_s in covered if min(end_s, high_s) - max(start_s, low_s) > 0.01}
        adds_time = any(end_s - start_s > 1.5 * (high_s - low_s) for name, low_s, high_s in covered if name in names)
        is_near = any(max(start_s - high_s, low_s - end_s) <= _LONGEST_PAUSE_S for _, low_s, high_s in covered)
        if not together or (is_near and (names - repeated or adds_time)):
            together.append(group)
            covered |= {(name, start_s, end_s) for name in names}
    return together


def _pieces(group: Any, byte_order: str, warnings: list[str]) -> list[Piece]:
    values, definitions = _values(group, byte_order), group.ChannelDefinitionSequence
    if len(values) < group.NumberOfWaveformSamples:
        warnings.append(f"The file is cut off: it holds {len(values):,} of {group.NumberOfWaveformSamples:,} samples.")
    channels, pieces = [_channel(definition) for definition in definitions], []
    for definition, channel, repeat, lead in zip(definitions, channels, numbered(channels), values.T, strict=True):
        status = str(definition.get("ChannelStatus", "")).upper().replace("_", " ")
        if fault := next((word for word in _NO_ECG if word in status), None):
            warnings.append(f"{channel.name} is left out: the file marks it as {fault.lower()}.")
            continue
        if "QUESTIONABLE" in status:
            warnings.append(f"The file marks {channel.name} as questionable.")
        if unit := voltage_unit(channel.unit):  # one unit for all, as groups may differ in theirs
            correction = float(definition.get("ChannelSensitivityCorrectionFactor") or 1)
            step_mv = float(definition.ChannelSensitivity) * correction * MILLIVOLTS[unit]
            channel = Channel(channel.name, "mV", nominal_step=step_mv if "UNCALIBRATED" in status else None)
            lead = lead * MILLIVOLTS[unit]
        start_s = _span_s(group)[0] + float(definition.get("ChannelOffset") or 0)
        pieces.append(Piece(channel, lead, _rate(group), start_s, repeat))
    return pieces


def _patient(dataset: Any, start: str) -> Patient:
    age, sex, born = (str(dataset.get(keyword) or "") for keyword in ("PatientAge", "PatientSex", "PatientBirthDate"))
    return patient(age, sex, date_in(born), date_in(start))


def _dataset(data: bytes) -> tuple[Any, bool]:
    """The data set, and whether it was cut off. Read from memory, where a false length allocates nothing."""
    import pydicom

    if _DEFLATED in data[:1024]:
        raise ReadError("deflated DICOM is not read. Export it uncompressed.")
    try:
        dataset = pydicom.dcmread(io.BytesIO(data), force=True, stop_before_pixels=True)
        dataset.get("WaveformSequence")
    except (EOFError, OSError):
        return pydicom.dcmread(io.BytesIO(_closed_after_waveform(data)), force=True), True
    return dataset, False


def _closed_after_waveform(data: bytes) -> bytes:
    """A cut-off file up to the end of its last waveform, with that item and sequence properly ended."""
    tags = list(re.finditer(rb"\x00\x54\x10\x10(?:O[WB]\0\0)?(....)", data, re.DOTALL))
    if not tags:
        raise ReadError("it is cut off before its ECG. Copy or export it again.")
    tag = tags[-1]
    length = min(int.from_bytes(tag[1], "little"), (len(data) - tag.end()) // 2 * 2)
    ends = b"\xfe\xff\x0d\xe0\0\0\0\0\xfe\xff\xdd\xe0\0\0\0\0"
    return data[: tag.start(1)] + length.to_bytes(4, "little") + data[tag.end() : tag.end() + length] + ends


def _channel(definition: Any) -> Channel:
    source = (definition.get("ChannelSourceSequence") or [{}])[0]
    code = re.fullmatch(r"(?:5\.6\.3-9-|2:)(\d+)", str(source.get("CodeValue", "")))
    name = (code and LEAD_CODES.get(int(code[1]))) or source.get("CodeMeaning") or definition.get("ChannelLabel")
    unit = (definition.get("ChannelSensitivityUnitsSequence") or [{}])[0].get("CodeValue")
    return Channel(one_line(str(name or "ECG")), unit and str(unit) if definition.get("ChannelSensitivity") else COUNTS)


def _values(group: Any, byte_order: str) -> Array:
    """As many samples as are there; pydicom's own decoder refuses a short waveform."""
    channels = group.ChannelDefinitionSequence
    if group.WaveformSampleInterpretation not in _KINDS or len(channels) != group.NumberOfWaveformChannels:
        raise ReadError("its waveform is companded, or its channels are not all described. Export it again.")
    dtype = np.dtype(f"{byte_order}{_KINDS[group.WaveformSampleInterpretation]}{group.WaveformBitsAllocated // 8}")
    n_samples = min(group.NumberOfWaveformSamples, len(group.WaveformData) // (dtype.itemsize * len(channels)))
    counts = np.frombuffer(group.WaveformData, dtype, n_samples * len(channels)).reshape(n_samples, len(channels))

    def numbers(keyword: str, default: float) -> Array:
        return np.array([float(channel.get(keyword) or default) for channel in channels])

    values = counts * numbers("ChannelSensitivity", 1) * numbers("ChannelSensitivityCorrectionFactor", 1)
    padding = group.get("WaveformPaddingValue")
    if padding and any(padding):  # zero as the padding value cannot be told from a true zero
        values[counts == np.frombuffer(padding, dtype, 1)] = np.nan
    return values + numbers("ChannelBaseline", 0)
