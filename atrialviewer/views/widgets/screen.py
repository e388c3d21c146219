"""The true size of the screen."""

from PySide6.QtGui import QScreen


def screen_px_per_mm(screen: QScreen) -> float:
    dots_per_inch = screen.physicalDotsPerInch()
    return (dots_per_inch if 40 <= dots_per_inch <= 400 else 96) / 25.4  # projectors report anything
