"""The units of a page. Named apart from the style, so that the window can offer sizes without loading matplotlib."""

from collections.abc import Sequence

MM_PER_INCH = 25.4
MM_PER_POINT = MM_PER_INCH / 72
DEFAULT_DPI = 300
SIZE_LIMITS_MM = (50, 1000)


def check_size(size_mm: Sequence[float]) -> None:
    low, high = SIZE_LIMITS_MM
    if len(size_mm) != 2 or not all(low <= side <= high for side in size_mm):
        raise ValueError(f"Width and height must each be from {low} to {high} mm, not {tuple(size_mm)}.")
