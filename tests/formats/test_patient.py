import struct
from datetime import date

import pytest

import atrialviewer as av
from atrialviewer.formats.patient import Patient, patient, patient_in
from tests.formats import samples


@pytest.mark.parametrize(
    ("comments", "age", "sex"),
    [
        (["Age: 55", "Sex: Male", "Dx: 1"], 55, "male"),
        (["<age>: 51", "<sex>: F"], 51, "female"),
        (["<age>: 28  <sex>: M  <diagnoses>: none"], 28, "male"),
        (["Age: 62  Sex: F  NYHA class: III"], 62, "female"),
        (["69 M 1085 1629 x1", "Aldomet"], 69, "male"),
        (["-1 F 1085"], None, "female"),
        (["Age: NaN", "Sex: Unknown"], None, ""),
        (["Age: 300"], None, ""),
        (["Dosage: 9", "tape slippage: 3", "12 M of cable"], None, ""),
        (["age: 6 months"], 0.5, ""),
    ],
)
def test_comments(comments, age, sex):
    assert patient_in(comments) == Patient(age, sex)


@pytest.mark.parametrize(("day", "age"), [(3, 70), (4, 71)])
def test_a_date_of_birth_gives_whole_years_only(day, age):
    assert patient(born=date(1950, 3, 4), recorded=date(2021, 3, day)).age_years == age


def test_edf_and_ishne(tmp_path):
    edf, ishne = samples.edf(tmp_path), samples.ishne(tmp_path)
    assert (av.read(edf).age_years, av.read(edf).sex) == (None, "")
    data = edf.read_bytes()
    edf.write_bytes(data[:8] + b"X F 01-JAN-1950 X".ljust(80) + data[88:])
    data = ishne.read_bytes()
    ishne.write_bytes(data[:128] + struct.pack("<h", 2) + data[130:])
    assert [(one.age_years, one.sex) for one in map(av.read, (edf, ishne))] == [(71, "female")] * 2


@pytest.mark.parametrize(
    ("file", "age", "sex"),
    [
        ("mitdb/100.hea", 69, "male"),
        ("resting/A0038.hea", 55, "male"),
        ("formats/aecg/Example_aECG.xml", 49, "male"),
        ("formats/dicom/Example.dcm", 49, "male"),
    ],
)
def test_real_files(data, file, age, sex):
    recording = av.read(data / file)
    assert (recording.age_years, recording.sex) == (age, sex)
