"""One small ECG, written in every format: by that format's own library where there is one, else from its standard."""

import base64
import struct
import zlib
from datetime import date, time

import numpy as np

FS = 250
LEADS = ("I", "II", "V1")
STEP_MV = 0.005
PATIENT = "Surnamex"


def counts(n_samples=1000, n_leads=3):
    """Spikes on a wavy line, different in each lead."""
    t = np.arange(n_samples)[:, None] / FS
    lead = np.arange(n_leads)
    spikes = np.exp(-(((t % 0.8 - 0.4) / 0.02) ** 2)) * (250 - 170 * (lead % 4))
    return np.round(spikes + 20 * np.sin(2 * np.pi * 6 * t + lead) + 3).astype("<i2")


MILLIVOLTS = counts() * STEP_MV


def wfdb_record(folder, fmt="16", values=None, name="ecg"):
    import wfdb

    values = counts() if values is None else values
    wfdb.wrsamp(
        name, FS, ["mV"] * 3, list(LEADS), d_signal=values.astype(int), fmt=[fmt] * 3, adc_gain=[200] * 3,
        baseline=[0] * 3, comments=[PATIENT], write_dir=str(folder),
    )  # fmt: skip
    return folder / f"{name}.hea"


def edf(folder, bdf=False, others=(), annotations=((1.5, 0.5, "palpitations"),)):
    import edfio

    signal, file = (edfio.BdfSignal, edfio.Bdf) if bdf else (edfio.EdfSignal, edfio.Edf)
    ranges = {"physical_range": (-10_000, 10_000), "digital_range": (-2000, 2000)}
    signals = [
        signal(1000 * lead, FS, label=f"ECG {name}", physical_dimension="uV", **ranges)
        for name, lead in zip(LEADS, MILLIVOLTS.T, strict=True)
    ]
    signals += [signal(np.sin(np.arange(4 * fs)), fs, label=name, physical_dimension=unit) for name, unit, fs in others]
    path = folder / ("ecg.bdf" if bdf else "ecg.edf")
    file(
        signals,
        patient=edfio.Patient(name=PATIENT),
        recording=edfio.Recording(startdate=date(2021, 3, 4)),
        starttime=time(5, 6, 7),
        data_record_duration=0.5,
        annotations=[edfio.EdfAnnotation(*fields) for fields in annotations],
    ).write(path)
    return path


def ishne(folder, declared=1000, values=None):
    header = bytearray(b"ISHNE1.0".ljust(522, b"\0"))
    struct.pack_into("<4i", header, 10, 0, declared, 522, 522)
    header[68 : 68 + len(PATIENT)] = PATIENT.encode()
    struct.pack_into("<13h", header, 132, 1, 1, 1950, 4, 3, 2021, 5, 3, 2021, 5, 6, 7, 3)
    struct.pack_into("<3h", header, 158, 5, 6, 11)
    struct.pack_into("<3h", header, 206, 5000, 5000, 5000)
    struct.pack_into("<h", header, 272, FS)
    (path := folder / "holter.ecg").write_bytes(header + (counts() if values is None else values).tobytes())
    return path


def dicom(folder, unit="uV", sensitivity=5, baseline=0, undefined_lengths=False, extra_channel=None):
    from pydicom.dataset import Dataset, FileMetaDataset

    def item(**values):
        dataset = Dataset()
        dataset.update(values)
        dataset.is_undefined_length_sequence_item = undefined_lengths
        return dataset

    def group(label, originality, values):
        sources = [("5.6.3-9-1", "first", unit), ("2:2", "second", unit), ("5.6.3-9-3", "third", unit)]
        if extra_channel:
            sources, values = [*sources, extra_channel], np.column_stack([values, values[:, 0]])
        channels = [
            item(
                ChannelSourceSequence=[item(CodeValue=code, CodeMeaning=meaning)],
                ChannelSensitivity=sensitivity,
                ChannelSensitivityUnitsSequence=[item(CodeValue=own_unit)],
                ChannelBaseline=baseline,
            )
            for code, meaning, own_unit in sources
        ]
        return item(
            MultiplexGroupLabel=label, WaveformOriginality=originality, NumberOfWaveformChannels=len(channels),
            NumberOfWaveformSamples=len(values), SamplingFrequency=FS, ChannelDefinitionSequence=channels,
            WaveformBitsAllocated=16, WaveformSampleInterpretation="SS", WaveformData=values.tobytes(),
        )  # fmt: skip

    dataset = item(
        SOPClassUID="1.2.840.10008.5.1.4.1.1.9.1.1", SOPInstanceUID="1.2.3", PatientName=PATIENT,
        AcquisitionDateTime="20210304050607",
        WaveformSequence=[group("MEDIAN BEAT", "DERIVED", counts(150) * 2), group("RHYTHM", "ORIGINAL", counts())],
    )  # fmt: skip
    dataset["WaveformSequence"].is_undefined_length = undefined_lengths
    dataset.file_meta = FileMetaDataset()
    dataset.file_meta.TransferSyntaxUID = "1.2.840.10008.1.2.1"
    dataset.save_as(path := folder / "ecg.dcm", enforce_file_format=True)
    return path


def aecg_set(leads, head="20210304050607.000"):
    sequences = [f'<code code="TIME_ABSOLUTE"/><value><head value="{head}"/><increment value="4" unit="ms"/></value>']
    sequences += [
        f'<code code="MDC_ECG_LEAD_{name}"/><value><origin value="0.05" unit="mV"/><scale value="5" unit="uV"/>'
        f"<digits>{' '.join(map(str, lead - 10))}</digits></value>"
        for name, lead in leads.items()
    ]
    inside = "".join(f"<component><sequence>{sequence}</sequence></component>" for sequence in sequences)
    return f"<component><sequenceSet>{inside}</sequenceSet></component>"


def aecg(folder, sets=None):
    sets = sets or aecg_set(dict(reversed(list(zip(LEADS, counts().T, strict=True)))))
    (path := folder / "aecg.xml").write_text(
        f'<?xml version="1.0"?><!-- <other> --><AnnotatedECG xmlns="urn:hl7-org:v3"><name>{PATIENT}</name>'
        f'<component><series><code code="RHYTHM"/>{sets}<derivation><derivedSeries>'
        f"{aecg_set({'V2': counts(99)[:, 0]})}</derivedSeries></derivation></series></component></AnnotatedECG>"
    )
    return path


def muse(folder):
    def waveform(kind, values):
        leads = "".join(
            f"<LeadData><LeadSampleCountTotal>{len(lead)}</LeadSampleCountTotal><LeadID>{name}</LeadID>"
            "<LeadAmplitudeUnitsPerBit>5,0</LeadAmplitudeUnitsPerBit><LeadAmplitudeUnits>MICROVOLTS</LeadAmplitudeUnits>"
            f"<LeadDataCRC32>{zlib.crc32(lead.tobytes())}</LeadDataCRC32>"
            f"<WaveFormData>{base64.encodebytes(lead.tobytes()).decode()}</WaveFormData></LeadData>"
            for name, lead in zip(LEADS, values.T, strict=True)
        )
        return f"<Waveform><WaveformType>{kind}</WaveformType><SampleBase>{FS}</SampleBase>{leads}</Waveform>"

    (path := folder / "muse.xml").write_text(
        '<?xml version="1.0" encoding="ISO-8859-1"?>\n<!DOCTYPE RestingECG SYSTEM "restecg.dtd">\n<RestingECG>'
        f"<PatientLastName>{PATIENT}é</PatientLastName><TestDemographics><AcquisitionTime>05:06:07</AcquisitionTime>"
        "<AcquisitionDate>03-04-2021</AcquisitionDate></TestDemographics>"
        f"{waveform('Median', counts(150) * 2)}{waveform('Rhythm', counts())}</RestingECG>",
        encoding="latin-1",
    )
    return path


def xli(lead):
    """Second differences, high bytes before low ones, as 10-bit LZW codes that happen to be all literals."""
    x = lead.astype(int)
    errors = 2 * x[1:-1] - x[:-2] - x[2:]
    words = np.array([*x[:2], *(errors[1:] + 64), 64], ">i2").view(np.uint8).reshape(-1, 2).T.ravel()
    bits = "".join(f"{code:010b}" for code in (*words, 1023))
    data = int(bits + "0" * (-len(bits) % 8), 2).to_bytes(-(-len(bits) // 8), "big")
    return struct.pack("<ihh", len(data), 1, errors[0]) + data


def philips(folder, values=None, leads=LEADS, data=None, compression="XLI"):
    values = counts() if values is None else values
    if data is None:
        data = b"".join(map(xli, values.T)) if compression == "XLI" else values.T.tobytes()
    (path := folder / "philips.xml").write_text(
        f'<?xml version="1.0" encoding="utf-16"?><restingecgdata xmlns="urn:x"><lastname>{PATIENT}</lastname>'
        '<dataacquisition date="2021-03-04" time="05:06:07"><signalcharacteristics>'
        f"<samplingrate>{FS}</samplingrate><resolution>5</resolution></signalcharacteristics></dataacquisition>"
        f'<waveforms><parsedwaveforms dataencoding="Base64" compression="{compression}" numberofleads="{len(leads)}" '
        f'leadlabels="{" ".join(leads)}" durationperchannel="{len(values) * 1000 // FS}">'
        f"{base64.b64encode(data).decode()}</parsedwaveforms></waveforms></restingecgdata>",
        encoding="utf-16",
    )
    return path


def matlab(folder, compressed=False):
    from scipy.io import savemat

    ecg = {"data": MILLIVOLTS.T, "Fs": FS, "units": "mV", "leads": np.array(LEADS, object), "name": PATIENT}
    savemat(path := folder / "ecg.mat", {"ECG": ecg}, do_compression=compressed)
    return path


def hdf5(folder):
    import h5py

    with h5py.File(path := folder / "ecg.h5", "w") as file:
        file.attrs.update(sampling_rate=FS, patient=PATIENT)
        file.create_dataset("exam/signal", data=MILLIVOLTS * 1000).attrs.update(unit="µV", lead_names=list(LEADS))
    return path


def csv_lines():
    rows = (f"{n / FS:.3f},{a:.3f},{b:.3f},{c:.3f}" for n, (a, b, c) in enumerate(MILLIVOLTS))
    return ["time (s),I (mV),II (mV),V1 (mV)", *rows]


def csv(folder):
    (path := folder / "ecg.csv").write_text("\n".join([f"Name,{PATIENT}", *csv_lines(), ""]))
    return path


WRITERS = {
    "wfdb": wfdb_record,
    "wfdb-212": lambda folder: wfdb_record(folder, "212"),
    "wfdb-flac": lambda folder: wfdb_record(folder, "516"),
    "edf": edf,
    "bdf": lambda folder: edf(folder, bdf=True),
    "ishne": ishne,
    "dicom": dicom,
    "dicom-undefined-lengths": lambda folder: dicom(folder, undefined_lengths=True),
    "aecg": aecg,
    "muse": muse,
    "philips": philips,
    "philips-uncompressed": lambda folder: philips(folder, compression="Uncompressed"),
    "matlab": matlab,
    "matlab-compressed": lambda folder: matlab(folder, compressed=True),
    "hdf5": hdf5,
    "csv": csv,
}
