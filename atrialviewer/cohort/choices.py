"""What the Cohort window offers to choose from, and the rows that its filter keeps."""

import operator
import re

import numpy as np

from atrialviewer.cohort import columns
from atrialviewer.cohort.columns import is_own
from atrialviewer.cohort.study import MOST_GROUPS, Cohort, labels, numbers

_OPERATORS = {
    "<=": operator.le,
    ">=": operator.ge,
    "!=": operator.ne,
    "=": operator.eq,
    "<": operator.lt,
    ">": operator.gt,
}
_WORD = r'"[^"]*"|[^\s<>=!"]+'
_TERM = re.compile(rf"({_WORD})(?:\s*(<=|>=|!=|==?|<|>)\s*({_WORD})?)?")


def features(cohort: Cohort) -> list[str]:
    """The columns of numbers, ours first."""
    names = [name for name, cells in cohort.table.items() if cells.dtype.kind == "f" and cells.notna().any()]
    return sorted(names, key=lambda name: not is_own(name))


def groupings(cohort: Cohort) -> dict[str, list[str]]:
    """The columns that divide the cohort into a few groups, the user's first, with their groups."""
    found = {}
    for name in [*(name for name in cohort.table if not is_own(name)), *columns.CATEGORIES]:
        if name in cohort.table:
            known = [label for label in labels(cohort, name).tolist() if label]
            if 1 < len(set(known)) <= min(MOST_GROUPS, max(2, len(known) // 2)):
                found[name] = sorted(set(known))
    return found


def matching(cohort: Cohort, text: str) -> Cohort:
    """The rows that meet every term: a word to find, or a comparison such as `snr > 3` or `outcome = n`."""
    keep = np.ones(len(cohort.table), bool)
    for name, symbol, value in _TERM.findall(text):
        name, symbol, value = name.strip('"'), symbol.replace("==", "="), value.strip('"').casefold()
        if not symbol:
            searched = ["record", "rhythm", "pattern", "finding", "error", *(c for c in cohort.table if not is_own(c))]
            cells = cohort.table.filter(searched).select_dtypes(exclude="number").to_numpy().tolist()
            keep &= np.array([name.casefold() in "\n".join(row).casefold() for row in cells], bool)
        elif name not in cohort.table:
            raise ValueError(f"There is no column {name}. Filter on a name from the table's header.")
        elif symbol in ("=", "!=") and cohort.table[name].dtype.kind != "f":
            keep &= _OPERATORS[symbol](np.char.lower(labels(cohort, name)), value)
        elif not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", value):
            raise ValueError(f"Compare {name} with a number, as in {name} {symbol} 4.5.")
        else:
            keep &= _OPERATORS[symbol](numbers(cohort, name), float(value)) & np.isfinite(numbers(cohort, name))
    return cohort.select(keep)
