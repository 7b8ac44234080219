"""What users wait for."""

import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress

import psutil

import rap
from rap.study.paper import EPSILONS, REGENERABLE, TARGETS

_SOLVE = ("solve", "lev5", "--reliability", "0.99")


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def command(*arguments: str, **environment: str) -> tuple[float, float]:
    """Seconds for one run of `rap`, and the peak MiB of all its processes together, sampled as it runs."""
    started, peak, quiet = time.perf_counter(), 0, subprocess.DEVNULL
    launch = [sys.executable, "-m", "rap", *arguments]
    process = psutil.Popen(launch, env=os.environ | environment, stdout=quiet, stderr=quiet)
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            peak = max(peak, sum(member.memory_info().rss for member in [process, *process.children(recursive=True)]))
        time.sleep(0.02)
    if process.returncode:
        raise RuntimeError(f"rap {' '.join(arguments)} failed")
    return time.perf_counter() - started, peak / 2**20


def paper_cases(**options: object) -> object:
    return rap.sweep(REGENERABLE, TARGETS, mixing=[False, True], progress=False, **options)  # type: ignore[arg-type]


def everyday_tasks() -> Iterator[tuple[str, float, float | None]]:
    rap.minimize_cost(rap.load("lev4"), 0.9)
    yield "The 36 benchmark cases, exact, no cap on units", seconds(paper_cases), None
    approximate = seconds(lambda: paper_cases(epsilons=EPSILONS, method="rmodp"))
    yield "The same by the paper's method, at its three values of ε", approximate, None
    runs = [command(*_SOLVE) for _ in range(5)]
    yield "rap solve lev5, whole process (median of 5)", statistics.median(run[0] for run in runs), runs[0][1]
    with tempfile.TemporaryDirectory() as empty:
        yield "The same, the first time ever", *command(*_SOLVE, NUMBA_CACHE_DIR=empty)

    # The shape of the IEEE RTS-79: 32 generators of 9 sizes against a year of hourly loads.
    sizes = {12: 5, 20: 4, 50: 6, 76: 4, 100: 3, 155: 4, 197: 3, 350: 1, 400: 2}
    draw = random.Random(79)
    loads = [(round(draw.uniform(965, 2850), 5), 1) for _ in range(4788)]
    units = [rap.Version(f"U{size}", round(size**0.9, 1), {size: 0.96}) for size in sizes]
    plant = rap.System([rap.Subsystem("generation", units)], loads)
    design = "+".join(f"U{size}({count})" for size, count in sizes.items())
    yield "Evaluate 32 generators against 4,788 levels", seconds(lambda: rap.evaluate(plant, design)), None
    yield "Choose generators against those levels", seconds(lambda: rap.minimize_cost(plant, 0.999)), None

    lis4 = rap.load("lis4")
    front = rap.frontier(lis4, 0.9, 0.999)
    yield f"The {len(front)} points of lis4's front", seconds(lambda: rap.frontier(lis4, 0.9, 0.999)), None
    yield "One solve for each of them", seconds(lambda: [rap.minimize_cost(lis4, r) for r in front.reliability]), None


def book_task() -> tuple[str, float, float]:
    with tempfile.TemporaryDirectory() as out:
        return "rap book", *command("book", "--out", out)
