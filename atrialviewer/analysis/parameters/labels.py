"""A parameter's name where it stands outside its group."""

from atrialviewer.analysis.parameters import DECLARATIONS, GROUP_TITLES


def full_label(key: str) -> str:
    """Such as "QRST cancellation, method": several groups have a "Method"."""
    label, group = DECLARATIONS[key].label, GROUP_TITLES.get(key.partition(".")[0])
    if group is None:
        return label
    return f"{group}, {label[0].lower() + label[1:] if label[:2].istitle() else label}"
