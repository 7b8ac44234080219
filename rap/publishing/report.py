"""`rap report`: run the design report's notebook, and make one page of what it shows."""

import os
import pickle
import signal
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat
from nbformat.v4 import new_code_cell

from rap.bundle import ROOT
from rap.errors import BuildError, InfeasibleError, InputError, StoppedError
from rap.files.loading import locate
from rap.publishing.notebooks import finish, isolated, papermill, start
from rap.publishing.page import as_page
from rap.results import Solution

_NOTEBOOK = "your_system.ipynb"
_SOLUTION = "solution.pickle"
_DRAW_VECTORS = "figures.keep_text()"
_HAND_OVER = f"import pathlib, pickle; pathlib.Path({_SOLUTION!r}).write_bytes(pickle.dumps(solution));"
_ERRORS = {error.__name__: error for error in (InputError, InfeasibleError, StoppedError)}


def make_report(name: str, parameters: Mapping[str, Any]) -> tuple[str, Solution]:
    """The page for the system of this name, and the solution that it recommends."""
    notebook = nbformat.read(ROOT / "notebooks" / _NOTEBOOK, as_version=4)
    [place] = [index for index, cell in enumerate(notebook.cells) if "set-up" in cell.metadata.get("tags", [])]
    notebook.cells.insert(place + 1, new_code_cell(_DRAW_VECTORS))
    notebook.cells.append(new_code_cell(_HAND_OVER))

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with tempfile.TemporaryDirectory(prefix="rap-report-", ignore_cleanup_errors=True) as folder:
        workshop = Path(folder)
        nbformat.write(notebook, workshop / _NOTEBOOK)
        environment = isolated(workshop) | {"TMPDIR": folder}  # so that a killed kernel leaves nothing behind
        job = start(papermill(_NOTEBOOK, _with_full_paths(parameters)), workshop, environment)
        try:
            finish("the report", job, workshop)
        except BuildError as failure:
            raise _own_error(workshop / _NOTEBOOK) or failure from None
        page = as_page(nbformat.read(workshop / _NOTEBOOK, as_version=4), name)
        return page, pickle.loads((workshop / _SOLUTION).read_bytes())


def _with_full_paths(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """The notebook runs in a folder of its own, where no file of the user's can stand in for a module."""
    with warnings.catch_warnings(action="ignore"):  # the command has read the system, and has given them
        paths = {"system": locate(parameters["system"])}
    for table in ("demand", "discounts"):
        if parameters[table] and os.path.exists(path := os.path.expanduser(parameters[table])):  # noqa: PTH110, PTH111
            paths[table] = Path(path)
    full = {key: str(path.absolute()) for key, path in paths.items()}
    for text in full.values():
        if text.encode(errors="replace").decode() != text:
            raise InputError(f"a notebook cannot hold the path {text}, which is not UTF-8; rename it")
    return {**parameters, **full}


def _own_error(path: Path) -> Exception | None:
    """The error of `rap`'s that stopped a notebook, if it was one."""
    try:
        cells = nbformat.read(path, as_version=4).cells
    except ValueError:  # papermill failed as it saved the notebook
        return None
    outputs = (output for cell in cells for output in cell.get("outputs", []))
    return next((_ERRORS[output.ename](output.evalue) for output in outputs if output.get("ename") in _ERRORS), None)
