"""The units of a page. Named apart from the style, so that the window can offer sizes without loading matplotlib."""

MM_PER_INCH = 25.4
MM_PER_POINT = MM_PER_INCH / 72
DEFAULT_DPI = 300
