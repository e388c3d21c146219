"""Limits far above real use. They are checked before anything of the claimed size is allocated."""

from atrialviewer.recording import ReadError

MAX_CHANNELS = 512
MIN_FS, MAX_FS = 1.0, 100_000.0
MAX_DAYS = 100
MAX_SAMPLES = 2**32  # a lead
MAX_EXAMS = 1_000_000  # in one file
MAX_LOADED_VALUES = 2**28  # for formats that are not read by the slice
MAX_LOADED_BYTES = 2**31
MAX_TEXT_BYTES = 2**30
MAX_DOCUMENT_BYTES = 2**28  # XML and DICOM
MAX_HEADER_BYTES = 2**24  # WFDB headers and annotation files
MAX_UNPACKED_BYTES = 2**32  # a recording in an archive
MAX_PACKING_RATIO, ANY_RATIO_BYTES = 200, 2**26  # the ratio counts from that size on
MAX_ARCHIVE_FILES = 100_000
MAX_DOWNLOAD_BYTES = 2**32  # a file
MAX_XML_DEPTH = 100
MAX_XML_ELEMENTS = 1_000_000


def check(what: str, count: float, limit: float) -> None:
    if count > limit:
        raise ReadError(
            f"it has {count:,.0f} {what}, over the limit of {limit:,.0f}. "
            "If the file is not damaged, export a part of it."
        )


def check_rate(fs: float) -> None:
    if not MIN_FS <= fs <= MAX_FS:
        raise ReadError(
            f"it gives a sampling rate of {fs:g} Hz, outside {MIN_FS:g} to {MAX_FS:,.0f} Hz. "
            "Correct the file or export it again."
        )
