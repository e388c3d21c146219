import numpy as np
import pytest

import atrialviewer as av
from atrialviewer.cohort import choices
from atrialviewer.cohort.columns import columns_of
from atrialviewer.export.csv_tables import write_csv

ROWS = [
    {"record": "007", "path": "/d/007.hea", "snr": 4.5, "rhythm": "flutter", "f_mean_hz.ECG 1": 4.25},
    {"record": "a_ecg", "path": "/d/a/ecg.edf", "snr": 2.0, "rhythm": "fibrillation"},
    {"record": "b_ecg", "path": "/d/b/ecg.edf", "error": "Cannot read it"},
    {"record": "=NA", "path": "C:\\d\\Zoë.xml", "snr": 6.0, "rhythm": "fibrillation", "atrial_signal": True},
]


@pytest.fixture
def cohort(tmp_path):
    write_csv(tmp_path / "cohort.csv", columns_of(ROWS))
    return av.Cohort.load(tmp_path)


def joined(cohort, text, encoding="utf-8"):
    (cohort.folder / "outcomes.csv").write_bytes(text.encode(encoding))
    return cohort.join(cohort.folder / "outcomes.csv")


@pytest.mark.parametrize("semicolons", [False, True])
def test_the_table_reads_back_as_written(tmp_path, semicolons):
    write_csv(tmp_path / "cohort.csv", columns_of(ROWS), semicolons=semicolons)
    table = av.Cohort.load(tmp_path / "cohort.csv").table
    assert table.record.tolist() == ["007", "a_ecg", "b_ecg", "=NA"]
    np.testing.assert_equal(table.snr.to_numpy(), [4.5, 2, np.nan, 6])
    assert table["f_mean_hz.ECG 1"][0] == 4.25
    assert table.atrial_signal.tolist() == [False, False, False, True]


def test_a_table_from_a_newer_version_or_from_elsewhere_is_refused(tmp_path):
    write_csv(tmp_path / "cohort.csv", columns_of(ROWS) | {"format_version": [2] * 4})
    with pytest.raises(av.ReadError, match="newer"):
        av.Cohort.load(tmp_path)
    write_csv(tmp_path / "cohort.csv", {"patient": [1], "age": [70]})
    with pytest.raises(av.ReadError, match="not the table of a batch"):
        av.Cohort.load(tmp_path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
def test_outcomes_join_by_record_file_or_path_as_excel_saves_them(cohort, encoding):
    text = "id;outcome;weight;rhythm\r\nzoë.XML;lost;NA;AF\r\n007; kept ;80,5;AF\r\nb/ecg;kept\r\nwho;;1\r\n;;\r\n"
    result = joined(cohort, text, encoding)
    assert result.table.outcome.tolist() == ["kept", "", "kept", "lost"]
    np.testing.assert_equal(result.table.weight.to_numpy(), [80.5, np.nan, np.nan, np.nan])
    assert (result.table.rhythm[0], result.table.rhythm_outcome[0]) == ("flutter", "AF")
    assert "a_ecg" in result.warnings[0]
    assert "who" in result.warnings[1]


def test_joining_again_replaces_the_earlier_outcomes(cohort):
    again = joined(joined(cohort, "record,outcome\n007,a\n"), "outcome,Record\nb,a_ecg\n")
    assert again.table.outcome.tolist() == ["", "b", "", ""]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("record,outcome\necg,a\n", "fits several recordings. Name one of a_ecg, b_ecg"),
        ("record,outcome\n007,a\n007.hea,b\n", "more than one line"),
        ("record,outcome\n7,a\n", "such as 007"),
        ("record\n007\n", "one column"),
        ("record,weight\n007,80,5\n", "more cells"),
        ("record,a,a\n007,1,2\n", "two columns named a"),
        ("", "Save it as CSV"),
        ("PK\3\4\0\0\n\0,\0", "Save it as CSV"),
    ],
)
def test_outcomes_that_cannot_be_joined_safely_are_refused(cohort, text, message):
    with pytest.raises(av.ReadError, match=message):
        joined(cohort, text)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("", [0, 1, 2, 3]),
        ("FIB snr>=2.5", [3]),
        ("snr != 2", [0, 3]),
        ("rhythm == flutter", [0]),
        ("atrial_signal=no", [0, 1]),
        ('"f_mean_hz.ECG 1" < 5', [0]),
        ("cannot", [2]),
    ],
)
def test_filter(cohort, text, rows):
    assert choices.matching(cohort, text).table.record.tolist() == [ROWS[row]["record"] for row in rows]


@pytest.mark.parametrize("text", ["age > 3", "snr >", "snr > high", "rhythm < 3"])
def test_a_filter_that_makes_no_sense_says_so(cohort, text):
    with pytest.raises(ValueError, match=text.split()[0]):
        choices.matching(cohort, text)


LINES = "007,kept,61.5\na_ecg,lost,70\nb_ecg,kept,58\n=NA,lost,66\n"


@pytest.mark.parametrize(
    "above", ["sep=,\nrecord,end,age", "Outcomes, as of May, by site, all\n\nRecord,end,age", "Study; 2024\nid,end,age"]
)
def test_lines_above_the_header_are_passed_over(cohort, above):
    result = joined(cohort, f"{above}\n{LINES}")
    assert (result.table.age.tolist(), result.warnings) == ([61.5, 70, 58, 66], ())


def test_outcomes_without_a_header_are_refused(cohort):
    with pytest.raises(av.ReadError, match="Put a header"):
        joined(cohort, LINES)


def test_letter_case_makes_no_second_group(cohort):
    result = joined(cohort, "record,end\n007,KEPT\na_ecg,kept\nb_ecg,kept\xa0\n=NA,none\n")
    assert result.table.end.tolist() == ["kept", "kept", "kept", "none"]
    assert "kept and KEPT" in result.warnings[0]


@pytest.mark.parametrize("cell", ["n/a", "N.A.", "NULL", "#DIV/0!", "-", "?", "unknown"])
def test_words_for_no_value_leave_a_column_of_numbers(cohort, cell):
    result = joined(cohort, "record,end,age\n" + LINES.replace("70", cell))
    np.testing.assert_equal(result.table.age.to_numpy(), [61.5, np.nan, 58, 66])


@pytest.mark.parametrize(
    ("cell", "other", "value", "note"),
    [
        ("1,234", "2.5", 1234, ""),
        ("1,234", "2,5", 1.234, ""),
        ("1.234", "2,5", 1234, ""),
        ("1 234,5", "2", 1234.5, ""),
        ("1,234", "2", 1.234, "is read as 1.234"),
        (">90", "2", ">90", "is no number"),
    ],
)
def test_a_number_is_read_as_its_neighbours_show_or_gets_a_note(cohort, cell, other, value, note):
    result = joined(cohort, f"record;bnp\n007;{cell}\na_ecg;{other}\nb_ecg;3\n=NA;4\n")
    assert result.table.bnp[0] == value
    assert note in result.warnings[0] if note else not result.warnings


def test_a_code_page_is_not_guessed_in_silence(cohort):
    assert "UTF-8" in joined(cohort, "record,end,age\n" + LINES.replace("lost", "рецидив"), "cp1251").warnings[0]
