"""DICOM waveforms (PS3.3, C.10.9), through pydicom."""

import io
import re
from pathlib import Path
from typing import Any

import numpy as np

from atrialviewer.formats import limits
from atrialviewer.formats.channels import COUNTS, may_be_ecg
from atrialviewer.formats.contents import Channel, Contents, choose, in_memory
from atrialviewer.formats.disk import read_whole
from atrialviewer.formats.patient import Patient, date_in, patient
from atrialviewer.formats.text import compact_time, one_line
from atrialviewer.recording import STANDARD_LEADS, Array, ReadError

NAME = "DICOM"
SUFFIXES = (".dcm",)
_WAVEFORM_CLASSES = b"1.2.840.10008.5.1.4.1.1.9."
_DEFLATED = b"1.2.840.10008.1.2.1.99"
_LEAD_CODES = dict(zip((1, 2, 61, 62, 63, 64, 3, 4, 5, 6, 7, 8), STANDARD_LEADS, strict=True))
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
    names = tuple(f"group {number + 1}" for number in range(len(groups)))
    index, warnings = choose(names, array)
    group = groups[index]
    values = _values(group, "<" if dataset.original_encoding[1] in (True, None) else ">")
    if len(values) < group.NumberOfWaveformSamples:
        warnings.append(f"The file is cut off: it holds {len(values):,} of {group.NumberOfWaveformSamples:,} samples.")
    start = dataset.get("AcquisitionDateTime") or f"{dataset.get('ContentDate', '')}{dataset.get('ContentTime', '')}"
    return Contents(
        float(group.get("SamplingFrequency") or 0) or None,
        tuple(map(_channel, group.ChannelDefinitionSequence)),
        len(values),
        in_memory(values),
        tuple(warnings),
        start_time=compact_time(str(start)),
        arrays=names,
        array=names[index],
        patient=_patient(dataset, str(start)),
    )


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
    name = (code and _LEAD_CODES.get(int(code[1]))) or source.get("CodeMeaning") or definition.get("ChannelLabel")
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
