"""`rap book`: run the notebooks, build the site in a scratch folder, and publish it only if all went well."""

import base64
import re
import shutil
import signal
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import nbformat

from rap.bundle import ROOT, SYSTEMS
from rap.files.loading import SUFFIXES, locate
from rap.publishing.notebooks import finish, isolated, run_notebooks, say, start
from rap.publishing.site import Site
from rap.study import paper
from rap.study.parameters import read_entries, read_epsilons

_EMBEDDED_FILE = re.compile(r'download="([\w.-]+)" href="data:text/plain;base64,([^"]*)"')


def build_book(out: Path, epsilons: Sequence[str] | None, own: Sequence[str], targets: Sequence[str] | None) -> Path:
    """Returns the path of the front page."""
    parameters: dict[str, object] = {}
    if epsilons:
        parameters["epsilons"] = [repr(epsilon) for epsilon in read_epsilons(epsilons)]
    if targets:
        parameters["targets"] = list(targets)
    read_entries([*paper.TARGETS, *own], targets)  # bad input stops the build before any work
    site = Site(out)

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with tempfile.TemporaryDirectory(prefix="rap-book-") as folder:
        workshop = Path(folder)
        if own:
            parameters["systems"] = [*paper.TARGETS, *(_brought(s, workshop, n) for n, s in enumerate(own, 1))]
        notebooks = run_notebooks(workshop, parameters)

        source = shutil.copytree(ROOT / "book", workshop / "book", ignore=shutil.ignore_patterns("_build", ".*"))
        downloads: dict[str, bytes] = {}
        for name, notebook in notebooks.items():
            downloads |= _unpack_downloads(notebook)
            nbformat.write(notebook, source / name)
        say("Building the pages")
        command = [
            "build",
            "book",
            "--config",
            str(ROOT / "_config.yml"),
            "--path-output",
            ".",
            "-W",
            "-n",
            "--keep-going",
        ]
        launch = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
        finish("Sphinx", start([*launch, *command], workshop, isolated(workshop)), workshop)

        html = workshop / "_build" / "html"
        (html / ".buildinfo").unlink(missing_ok=True)
        (html / "downloads").mkdir()
        for name, content in downloads.items():
            (html / "downloads" / name).write_bytes(content)
        return site.publish(html)


def _brought(source: str, workshop: Path, number: int) -> str:
    """Copy a user's system beside the notebooks, so that the pages show no path of theirs."""
    path = locate(source).resolve()
    if path.parent == SYSTEMS.resolve():
        return path.name
    copy = workshop / "systems" / str(number) / path.name
    copy.parent.mkdir(parents=True)
    if path.is_dir():
        copy.mkdir()
        for table in (file for file in path.iterdir() if file.is_file() and file.suffix.lower() in SUFFIXES):
            shutil.copyfile(table, copy / table.name)
    else:
        shutil.copyfile(path, copy)
    return copy.relative_to(workshop).as_posix()


def _unpack_downloads(notebook: nbformat.NotebookNode) -> dict[str, bytes]:
    """Turn the files embedded in tables' links into links to real ones, and return their contents."""
    files: dict[str, bytes] = {}
    for data in (output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])):
        if "text/html" in data:
            files |= {name: base64.b64decode(content) for name, content in _EMBEDDED_FILE.findall(data["text/html"])}
            data["text/html"] = _EMBEDDED_FILE.sub(r'download href="downloads/\1"', data["text/html"])
    return files
