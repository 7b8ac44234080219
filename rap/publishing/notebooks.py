"""Run the notebooks through papermill. As a program, it stores fresh outputs in those named, or in all."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

import nbformat

import rap
from rap.bundle import ROOT
from rap.errors import BuildError
from rap.files.writing import replace_files

Job = tuple[subprocess.Popen, Path]  # a process and its log

_AT_ONCE = 2
_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_WARM_UP = "import rap, matplotlib.font_manager; rap.minimize_cost(rap.load('toy'), 0.9)"
# papermill's own command reads parameters as YAML, which breaks JSON's spelling of an emoji.
_PAPERMILL = """
import json, sys, papermill
papermill.execute_notebook(sys.argv[1], sys.argv[1], json.loads(sys.argv[2]), progress_bar=False)
"""
# A library that is newer than the book must not fail a reader's build. nbval still reports these to us.
_AT_START = "import warnings; warnings.simplefilter('ignore', DeprecationWarning)"
_LAST_LINES = 25


def run_notebooks(
    workshop: Path, parameters: Mapping[str, object], names: Sequence[str] = ()
) -> dict[str, nbformat.NotebookNode]:
    """Run the named notebooks, or all, in the folder `workshop`, giving each the parameters that it declares."""
    environment = isolated(workshop)
    say("Preparing the solvers (the first time, this compiles them)")
    finish("the solvers", start([sys.executable, "-c", _WARM_UP], workshop, environment), workshop)
    sources = [ROOT / "notebooks" / f"{name}.ipynb" for name in names] or (ROOT / "notebooks").glob("*.ipynb")
    waiting = sorted(sources, key=lambda path: path.stat().st_size)
    running: dict[str, Job] = {}
    total, done = len(waiting), {}
    try:
        while waiting or running:
            if waiting and len(running) < _AT_ONCE:
                source = waiting.pop()
                given = {key: value for key, value in parameters.items() if key in _declared(source)}
                shutil.copyfile(source, workshop / source.name)
                running[source.name] = start(papermill(source.name, given), workshop, environment)
            for name in [name for name, job in running.items() if job[0].poll() is not None]:
                finish(name, running.pop(name), workshop)
                done[name] = _tidied(name, nbformat.read(workshop / name, as_version=4))
                say(f"[{len(done)}/{total}] ran {name}")
            time.sleep(0.05)
    finally:
        for process, _ in running.values():
            process.kill()
            process.wait()
    return done


def papermill(name: str, parameters: Mapping[str, object]) -> list[str]:
    """The command that runs a notebook in place. It takes a bare name, as papermill reads braces as a template."""
    return [sys.executable, "-c", _PAPERMILL, name, json.dumps(parameters)]


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def isolated(workshop: Path) -> dict[str, str]:
    """An environment in which this Python and this `rap` win over a user's own kernels and settings."""
    kernel = workshop / "jupyter" / "kernels" / "python3"
    kernel.mkdir(parents=True, exist_ok=True)
    launch = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}", "-c", _AT_START]
    (kernel / "kernel.json").write_text(json.dumps(_KERNEL | {"argv": launch}), "utf-8")
    return {key: value for key, value in os.environ.items() if key != "MPLBACKEND"} | {
        "JUPYTER_PATH": str(workshop / "jupyter"),
        "IPYTHONDIR": str(workshop / "jupyter"),
        "PYTHONPATH": str(Path(rap.__file__).parent.parent),
        "PYTHONUTF8": "1",
        "NO_COLOR": "1",
    }


def start(command: list[str], workshop: Path, environment: dict[str, str]) -> Job:
    with tempfile.NamedTemporaryFile(dir=workshop, suffix=".log", delete=False) as log:
        process = subprocess.Popen(
            command, cwd=workshop, env=environment, stdin=subprocess.DEVNULL, stdout=log, stderr=log
        )
    return process, Path(log.name)


def finish(name: str, job: Job, workshop: Path) -> None:
    process, log = job
    try:
        failed = process.wait()
    finally:
        process.kill()
    if failed:
        text = re.sub(r"\x1b\[[0-9;]*m", "", log.read_text("utf-8", "replace"))
        lines = text.replace(f"{workshop}{os.sep}", "").strip().splitlines()
        complaints = [line for line in lines if "WARNING: " in line or "ERROR: " in line]
        raise BuildError("\n".join([f"{name} failed:", *(complaints or lines)[-_LAST_LINES:]]))


def _declared(source: Path) -> set[str]:
    cells = nbformat.read(source, as_version=4).cells
    lines = [
        line for cell in cells if "parameters" in cell.metadata.get("tags", []) for line in cell.source.splitlines()
    ]
    return {line.partition("=")[0].strip() for line in lines}


def _tidied(name: str, notebook: nbformat.NotebookNode) -> nbformat.NotebookNode:
    """Remove the paths and times that papermill records, and refuse a notebook that warned."""
    notebook.metadata = {"kernelspec": _KERNEL, "language_info": {"name": "python", "pygments_lexer": "ipython3"}}
    folded = any({"parameters", "hide-input"} <= set(cell.metadata.get("tags", [])) for cell in notebook.cells)
    for cell in notebook.cells:
        cell.metadata = {key: value for key, value in cell.metadata.items() if key in ("tags", "mystnb") and value}
        if folded and "injected-parameters" in cell.metadata.get("tags", []):
            cell.metadata["mystnb"] = {"code_prompt_show": "Show this build's parameters"}
            cell.metadata["tags"].append("hide-input")
        for output in cell.get("outputs", []):
            if output.get("name") == "stderr":
                raise BuildError(f"{name} warned:\n{output.text}")
    return notebook


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        ran = run_notebooks(Path(folder), {}, sys.argv[1:])
    replace_files({ROOT / "notebooks" / name: f"{nbformat.writes(nb)}\n".encode() for name, nb in ran.items()})
