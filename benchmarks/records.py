"""A series is kept as two files: its measurements, and when, where and how they were made."""

import json
import os
import platform
import time
from collections.abc import Callable
from datetime import date
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from rap.files.writing import replace_files

_PACKAGES = ("multistate-rap", "numpy", "numba", "pyscipopt", "pymoo", "repyability")


def record(name: str, measure: Callable[[], pd.DataFrame], folder: Path, settings: dict[str, float]) -> None:
    """Replace the record of one series, and only once all of it is measured."""
    about, started = _machine() | {"settings": settings}, time.perf_counter()
    table = measure()
    about["seconds"] = round(time.perf_counter() - started)
    texts = {"csv": table.to_csv(index=False, float_format="%.12g"), "json": json.dumps(about, indent=2) + "\n"}
    replace_files({folder / f"{name}.{suffix}": text.encode() for suffix, text in texts.items()})
    print(f"Recorded {name} in {about['seconds']} s", flush=True)


def _machine() -> dict[str, Any]:
    import pyscipopt

    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text("utf-8").splitlines() if cpuinfo.exists() else []
    models = [line.partition(":")[2].strip() for line in lines if "model name" in line]
    return {
        "date": date.today().isoformat(),
        "processor": models[0] if models else platform.processor(),
        "cores": os.cpu_count(),
        "memory_gib": round(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30),
        "system": f"{platform.system()} {platform.machine()}",
        "versions": {"python": platform.python_version(), "scip": str(pyscipopt.Model().version())}
        | {name: version(name) for name in _PACKAGES},
    }
