"""Write parameters.md from the declarations: `python docs/generate_parameters.py`."""

from itertools import groupby
from pathlib import Path

from atrialviewer.analysis.parameters import DECLARATIONS, GROUP_TITLES
from atrialviewer.analysis.parameters.declaration import Declaration, Value

PAGE = Path(__file__).with_name("parameters.md")
INTRODUCTION = """\
<!-- Written by generate_parameters.py. Change the declarations, then run it. -->
# Parameters

Set a parameter with its slider, with `--set KEY=VALUE`, in a [preset file](outputs.md#presets), or with
`Parameters.with_values` in Python. The preset `default` is our best chain. The preset `paper` is the published one;
its column is empty where the two agree. Symbols are those of the papers.
"""


def page() -> str:
    lines = [INTRODUCTION]
    for group, entries in groupby(DECLARATIONS.items(), lambda entry: entry[0].rpartition(".")[0]):
        lines += [f"## {GROUP_TITLES.get(group, 'Lead')}", "", "| key | `default` | `paper` | allowed | meaning |"]
        lines += ["|---|---|---|---|---|", *(_row(key, declaration) for key, declaration in entries), ""]
    return "\n".join(lines)


def _row(key: str, declaration: Declaration) -> str:
    symbol = f" ({declaration.symbol})" if declaration.symbol else ""
    meaning = f"**{declaration.label}**{symbol}. {declaration.help}"
    if declaration.used_with:
        other, *values = declaration.used_with
        meaning += f" Used when `{other}` is {' or '.join(values)}."
    cells = (f"`{key}`", _text(declaration.default), _text(declaration.paper), declaration.allowed, meaning)
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def _text(value: Value | None) -> str:
    return "" if value is None else f"{value:g}" if isinstance(value, float) else str(value).lower()


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
