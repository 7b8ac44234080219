"""Links to release 1.0's pages, and papermill calls of its notebooks, keep working."""

from pathlib import Path

import nbformat
import pytest
from sphinx_external_toc.parsing import parse_toc_yaml

ROOT = Path(__file__).parents[2]

PAGES = {
    *("index", "problem", "methods", "tables", "audit", "epsilon", "beyond", "your_system", "rerun", "proofs"),
    *("reference/command-line", "reference/files", "reference/api", "reference/code", "reference/bibliography"),
}
STUDY = {"epsilons": [0.1, 0.3, 0.5], "systems": ["lis4", "lev5", "lev4", "ouz6", "mas5", "li10"], "targets": None}
PARAMETERS = {
    "index": STUDY,
    "tables": STUDY,
    "epsilon": {"epsilons": [0.1, 0.3, 0.5]},
    "your_system": {"system": "waterworks", "mixing": True, "epsilon": 0}
    | dict.fromkeys(["demand", "reliability", "budget", "max_units", "limits", "time_limit"]),
}


def test_page_addresses():
    listed = parse_toc_yaml(ROOT / "_toc.yml")
    assert {name.removesuffix(".md").removesuffix(".ipynb") for name in listed} >= PAGES


@pytest.mark.parametrize("name", PARAMETERS)
def test_notebook_parameters_and_their_defaults(name):
    cells = nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", as_version=4).cells
    [source] = [cell.source for cell in cells if "parameters" in cell.metadata.get("tags", [])]
    defaults = {}
    exec(source, defaults)
    assert {key: defaults[key] for key in PARAMETERS[name]} == PARAMETERS[name]
