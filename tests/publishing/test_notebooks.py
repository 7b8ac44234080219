"""The stored notebooks, and what happens when their sources go wrong."""

import os
import re
import shutil
import subprocess
import sys

import nbformat
import pytest

from rap.bundle import ROOT

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


@pytest.fixture
def checkout(tmp_path):
    for name in ("rap", "data", "notebooks"):
        shutil.copytree(ROOT / name, tmp_path / name)
    shutil.copy(ROOT / "_config.yml", tmp_path)
    return tmp_path


def python(checkout, *arguments):
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    return subprocess.run(
        [sys.executable, *arguments], cwd=checkout, env=environment, capture_output=True, encoding="utf-8"
    )


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_is_stored_with_its_outputs(path):
    """nbval passes a cell that was never run, so this is what makes it strict."""
    cells = [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "code"]
    assert all(cell.execution_count for cell in cells)
    assert any(cell.outputs for cell in cells)
    assert not re.search(r"nbval-|NBVAL_|site-packages|/tmp/|/home/", path.read_text("utf-8"))


def test_nbval_fails_when_one_price_changes(checkout):
    prices = checkout / "data" / "systems" / "lev4" / "components.csv"
    prices.write_text(prices.read_text("utf-8").replace("3,1,0.214,", "3,1,0.215,"), "utf-8")
    result = python(checkout, "-m", "pytest", "--nbval", "--nbval-current-env", "notebooks/tables.ipynb")
    assert result.returncode == 1
    assert "Cell outputs differ" in result.stdout
    assert "Cell execution caused an exception" not in result.stdout


def test_plain_papermill_makes_a_design_report(tmp_path):
    command = ["-m", "papermill", ROOT / "notebooks" / "your_system.ipynb", "report.ipynb"]
    parameters = ["-p", "system", "fyffe", "-p", "budget", "130", "-p", "limits", "weight=191"]
    assert python(tmp_path, *command, *parameters).returncode == 0
    assert "0.986811" in (tmp_path / "report.ipynb").read_text("utf-8")


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (nbformat.v4.new_code_cell("1 / 0"), "ZeroDivisionError"),
        (nbformat.v4.new_code_cell("import warnings; warnings.warn('uneasy')"), "uneasy"),
        (nbformat.v4.new_markdown_cell("[A dead link](nowhere.md)"), "nowhere.md"),
    ],
    ids=["error", "warning", "sphinx warning"],
)
def test_a_failed_build_says_why_and_keeps_the_previous_site(checkout, cell, message):
    for path in NOTEBOOKS:
        (checkout / "notebooks" / path.name).unlink()
    notebook = nbformat.read(NOTEBOOKS[0], as_version=4)
    notebook.cells = [nbformat.v4.new_markdown_cell("# Title"), cell]
    nbformat.write(notebook, checkout / "notebooks" / "index.ipynb")
    (checkout / "book").mkdir()
    (checkout / "book" / "_toc.yml").write_text("format: jb-book\nroot: index\n", "utf-8")
    (checkout / "book" / "references.bib").touch()
    (checkout / "_build" / "html").mkdir(parents=True)
    (checkout / "_build" / "html" / "earlier.html").touch()
    result = python(checkout, "-m", "rap", "book")
    assert (result.returncode, result.stdout) == (1, "")
    assert message in result.stderr
    assert [path.name for path in (checkout / "_build").rglob("*.*")] == ["earlier.html"]
