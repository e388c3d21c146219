import inspect
import runpy
from pathlib import Path

import atrialviewer as av

DOCS = Path(__file__).parents[1] / "docs"


def test_the_parameter_reference_is_current():
    expected = runpy.run_path(str(DOCS / "generate_parameters.py"))["page"]()
    assert (DOCS / "parameters.md").read_text(encoding="utf-8") == expected, "run docs/generate_parameters.py"


def test_the_python_page_names_every_public_name_and_argument():
    lines = (DOCS / "python.md").read_text(encoding="utf-8").splitlines()
    for name in av.__all__:
        entry = next((line for line in lines if line.startswith((f"| `av.{name}(", f"| `av.{name}`"))), None)
        assert entry, f"python.md lacks av.{name}"
        if inspect.isfunction(function := getattr(av, name)):
            assert [argument for argument in inspect.signature(function).parameters if argument not in entry] == []
