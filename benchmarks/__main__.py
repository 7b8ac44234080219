"""Run the benchmark, one job at a time, and record it."""

import argparse
import json
import os
import platform
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from datetime import date
from importlib.metadata import version
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks import tasks
from benchmarks.cases import CASES, TIME_LIMIT, Case
from benchmarks.epsilon import epsilon_savings
from benchmarks.solvers import measure
from rap.bundle import DATA
from rap.files.writing import replace_files

_PACKAGES = ("multistate-rap", "numpy", "numba", "pyscipopt", "pymoo", "repyability")


def compare_solvers() -> pd.DataFrame:
    """A fresh process for each job gives it its own peak memory. The paper's small cases share one."""
    paper = [case for case in CASES if case.series == "paper"]
    rows = []
    for cases in (paper, *([case] for case in CASES if case.series != "paper")):
        for solver in cases[0].solvers:
            rows += _in_fresh_process(solver, cases)
    return pd.DataFrame(rows)


def _in_fresh_process(solver: str, cases: list[Case]) -> list[dict[str, Any]]:
    """A peer's native crash is a result, and must not cost the others. SCIP gets a second try."""
    try:
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            return pool.submit(measure, solver, cases).result()
    except BrokenProcessPool:
        crashed = [{"series": c.series, "case": c.name, "solver": solver, "status": "crashed"} for c in cases]
        return crashed + (_in_fresh_process("scip without-nlp", cases) if solver == "scip" else [])


def machine() -> dict[str, Any]:
    import pyscipopt

    cpuinfo = Path("/proc/cpuinfo")
    models = (
        [line for line in cpuinfo.read_text("utf-8").splitlines() if "model name" in line] if cpuinfo.exists() else []
    )
    return {
        "date": date.today().isoformat(),
        "processor": models[0].partition(":")[2].strip() if models else platform.processor(),
        "cores": os.cpu_count(),
        "memory_gib": round(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30),
        "system": f"{platform.system()} {platform.machine()}",
        "time_limit": TIME_LIMIT,
        "versions": {"python": platform.python_version(), "scip": str(pyscipopt.Model().version())}
        | {name: version(name) for name in _PACKAGES},
    }


def main() -> None:
    parts = {
        "solvers": compare_solvers,
        "epsilon": epsilon_savings,
        "tasks": lambda: pd.DataFrame(
            [*tasks.everyday_tasks(), tasks.book_task()], columns=["task", "seconds", "peak_mib"]
        ).round(3),
    }
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    folder = DATA / "benchmark"
    for name in parser.parse_args().only:
        table = parts[name]()
        about = json.dumps(machine(), indent=2) + "\n"
        replace_files(
            {folder / f"{name}.csv": table.to_csv(index=False).encode(), folder / "machine.json": about.encode()}
        )
        print(f"Recorded {name}.csv")


if __name__ == "__main__":
    main()
