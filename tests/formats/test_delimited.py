import re
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from atrialviewer import ReadError, read
from atrialviewer.formats import MissingInformation
from tests.formats.samples import FS, LEADS, MILLIVOLTS, PATIENT, csv_lines

HEADING, *ROWS = csv_lines()
CLEAN = "\n".join([HEADING, *ROWS, ""])
BARE = [row.partition(",")[2] for row in ROWS]
LEAD = [f"{value:.3f}" for value in MILLIVOLTS[:, 0]]
ANSWERS = {"fs": FS, "unit": "mV", "leads": LEADS}


@pytest.fixture
def save(tmp_path):
    def save(*lines, encoding="utf-8"):
        (path := tmp_path / "ecg.csv").write_bytes(("\n".join(lines) + "\n" * (len(lines) > 1)).encode(encoding))
        return path

    return save


SPELLINGS = {
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   ").replace("\n", "\n  "),
    "quoted decimal commas": re.sub(r"[^,\n]+", lambda cell: f'"{cell[0].replace(".", ",")}"', CLEAN),
    "windows": CLEAN.replace("\n", "\r\n"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "upper case": CLEAN.upper(),
    "true minus": CLEAN.replace("-", "−"),
    "wide brackets": CLEAN.replace("(", "\uff08").replace(")", "\uff09"),
    "titles": f"sep=,\nECG of {PATIENT},,,\nBorn,1950\n\n{CLEAN},,,\n\n",
    "comment heading": f"# {CLEAN}",
    "empty rows": CLEAN.replace("\n1.000", "\n\n,,,\n  \n1.000"),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "unit row": CLEAN.replace(HEADING, "Time,Lead I,Lead II,Lead V1\n(s),(mV),(mV),(mV)"),
    "unit row of dashes": CLEAN.replace(HEADING, f"{HEADING}\ns,-,-,-"),
    "unit suffixes": CLEAN.replace(HEADING, "time_s,I_mV,ECG II [mV],v1/mV"),
    "unit key": CLEAN.replace(HEADING, "Unit: mV\nt,I,II,V1"),
    "other columns": "\n".join(
        [f",PatientID,{HEADING},Resp,note", *(f"{n},4711,{row},{n % 7},ok" for n, row in enumerate(ROWS)), ""]
    ),
    "one row a lead": "\n".join(map(",".join, zip(*(line.split(",") for line in csv_lines()), strict=True))) + "\n",
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spellings_give_the_same_recording(spelling, save):
    recording = read(save(SPELLINGS[spelling]))
    assert (recording.fs, recording.leads, recording.warnings) == (FS, LEADS, ())
    np.testing.assert_allclose(recording.samples(), MILLIVOLTS, atol=1e-12)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252", "mac_roman", "cp850"])
def test_encodings(encoding, save):
    recording = read(save(CLEAN.replace("mV", "µV"), encoding=encoding))
    np.testing.assert_allclose(recording.samples(), MILLIVOLTS / 1000)
    assert "Check the unit" in recording.warnings[0]


@pytest.mark.parametrize("above", [[], ["0,1,2"], [f"Holter of {PATIENT}"], ["ch1,ch2,ch3"]])
def test_bare_numbers_need_answers(above, save):
    path = save(*above, *BARE)
    with pytest.raises(MissingInformation, match=r"--fs HZ.*--unit"):
        read(path)
    recording = read(path, **ANSWERS)
    assert recording.leads == LEADS
    np.testing.assert_allclose(recording.samples(), MILLIVOLTS)


@pytest.mark.parametrize(
    ("title", "rows"), [(PATIENT, LEAD), (f"Name,{PATIENT}", [row.partition(",")[2] for row in BARE])]
)
def test_a_name_above_the_numbers_is_no_lead(title, rows, save):
    with pytest.raises(MissingInformation) as raised:
        read(save(title, *rows))
    assert "leads" in raised.value.missing
    assert PATIENT not in str(raised.value.proposals)


@pytest.mark.parametrize(
    ("keys", "mark"),
    [
        (
            [
                "Date of Birth,1950-01-01 00:00:00",
                "Recorded Date,{}",
                "Sample Rate,250 hertz",
                "",
                "Lead,Lead I",
                "Unit,µV",
            ],
            ".",
        ),
        (["Aufzeichnungsdatum,{}", 'Messrate,"250,000 Hertz"', "", "Ableitung,Ableitung I", "Einheit,µV"], ","),
        (
            [
                "Date d’enregistrement;{}",
                "Fréquence d’échantillonnage;250 hertz",
                "Dérivation;Dérivation I",
                "Unité;µV",
            ],
            ",",
        ),
    ],
)
def test_watch_exports(keys, mark, save):
    keys = [key.format("2021-03-04 05:06:07 +0100") for key in keys]
    values = 1000 * MILLIVOLTS[:, 0] + np.arange(1000) / 1000
    recording = read(save(f"Name,{PATIENT}", *keys, "", *(f"{value:.3f}".replace(".", mark) for value in values)))
    assert (recording.fs, recording.leads, recording.start_time) == (FS, ("I",), datetime(2021, 3, 4, 5, 6, 7))
    np.testing.assert_allclose(recording.samples()[:, 0], values / 1000)


def test_two_columns_of_whole_numbers_are_not_one_with_decimal_commas(save):
    values = np.round(MILLIVOLTS[:, :2] * 200) + 1024
    recording = read(save(*(f"{a:.0f},{b:.0f}" for a, b in values)), fs=FS, unit="uV", leads="I,II")
    np.testing.assert_allclose(recording.samples(), values / 1000)


def test_the_rate_comes_from_rounded_times(save):
    @given(st.sampled_from([128, 130, 250, 256, 360, 499.5, 512, 800, 977.3, 1000, 2000]), st.integers(2, 6))
    def check(fs, decimals):
        recording = read(save("time (s),II (mV)", *(f"{n / fs:.{decimals}f},{LEAD[n % 1000]}" for n in range(3000))))
        assert (recording.n_samples, recording.warnings) == (3000, ())
        assert recording.fs == pytest.approx(fs, rel=max(1e-6, 10**-decimals * fs / 1000))

    check()


@pytest.mark.parametrize("layout", ["%H:%M:%S.%f", "%Y-%m-%d %H:%M:%S.%f", "%M:%S.%f", "'[%H:%M:%S.%f %d/%m/%Y]'"])
def test_clock_times_across_midnight(layout, save):
    times = (datetime(2021, 3, 4, 23, 59, 58) + timedelta(seconds=n / FS) for n in range(1000))
    recording = read(
        save("Time,II (mV)", *(f"{time:{layout}},{value}" for time, value in zip(times, LEAD, strict=True)))
    )
    assert (recording.fs, recording.n_samples) == (FS, 1000)


@pytest.mark.parametrize(("name", "step", "proposal"), [("time", 4, 250), ("time", 1, 1000), ("sample", 1, 500)])
def test_steps_without_a_unit_are_only_a_proposal(name, step, proposal, save):
    with pytest.raises(MissingInformation) as raised:
        read(save(f"{name},II (mV)", *(f"{n * step},{value}" for n, value in enumerate(LEAD))))
    assert (raised.value.missing, raised.value.proposals["fs"]) == (("fs",), proposal)


def test_a_stated_rate_that_the_times_contradict_is_asked_for(save):
    with pytest.raises(MissingInformation, match="--fs"):
        read(save("Sampling rate: 500 Hz", HEADING, *ROWS))


def test_lost_rows_become_missing_samples(save):
    recording = read(save(HEADING, *ROWS[:100], *ROWS[101:300], *ROWS[600:]))
    expected = MILLIVOLTS.copy()
    expected[[100, *range(300, 600)]] = np.nan
    assert recording.fs == FS
    assert "2 gaps" in recording.warnings[0]
    np.testing.assert_allclose(recording.samples(), expected)


def test_jittery_times_make_no_gaps(save):
    times = np.sort(np.arange(1000) / FS + np.random.default_rng(1).uniform(0, 0.006, 1000))
    recording = read(
        save("time (s),II (mV)", *(f"{time:.5f},{value}" for time, value in zip(times, LEAD, strict=True)))
    )
    assert (recording.fs, recording.n_samples) == (FS, 1000)


@pytest.mark.parametrize("cell", ["", "NaN", "-", "#DIV/0!", "inf"])
@pytest.mark.parametrize("rows", [range(1), range(400, 403), range(2500)])
def test_missing_cells_keep_their_place(cell, rows, save):
    lines = [f"{line.rpartition(',')[0]},{cell}" if n in rows else line for n, line in enumerate(BARE * 3)]
    expected = np.tile(MILLIVOLTS, (3, 1))
    expected[rows, 2] = np.nan
    np.testing.assert_allclose(read(save("I,II,V1", *lines), **ANSWERS).samples(), expected)


def test_empty_rows_without_times(save):
    recording = read(
        save(*BARE[:100], "", *BARE[100:200], "NaN,NaN,NaN", *BARE[201:300], *[",,"] * 50, *BARE[350:]), **ANSWERS
    )
    expected = MILLIVOLTS.copy()
    expected[[200, *range(300, 350)]] = np.nan
    np.testing.assert_allclose(recording.samples(), expected)
    assert "(1) are skipped" in recording.warnings[1]


def test_a_footer_is_left_out_with_a_warning(save):
    recording = read(save(HEADING, *ROWS, "", "Mean,0.1,0.1,0.1"))
    assert (recording.n_samples, recording.warnings) == (1000, ("The text from line 1,003 on is left out.",))


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ([HEADING, *ROWS[:50], f"0.2,{PATIENT},1,1", *ROWS[51:]], "line 52 has text"),
        ([HEADING, "about 0,1,1,1", *ROWS[1:]], "line 2 has text"),
        ([HEADING, *ROWS[:-9], "3.964,1,5,1,1", *ROWS[-8:]], "line 993 has text, or more cells"),
        ([HEADING, *(f"{row} mV" for row in ROWS)], "line 2 has text"),
        ([HEADING, *ROWS, *ROWS], "backwards at line 1,002"),
        (["II (uV)", *["980", "1.020", "-1.100"] * 99], "thousands"),
        (["time_s,frequency_hz", *(f"{n},6.1" for n in range(200))], "results"),
        (["time_s,size_mv", *(f"{n * 0.8},0.{n % 7}" for n in range(200))], "too few for an ECG"),
        ([HEADING, ""], "no ECG samples"),
    ],
)
def test_refusals_name_the_cause(lines, cause, save):
    with pytest.raises(ReadError, match=cause) as raised:
        read(save(*lines))
    assert PATIENT not in str(raised.value)
