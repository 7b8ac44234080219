"""The front of cao2013 in reliability, cost and weight, from one front of `rap` for each limit on weight."""

import math
import time
from fractions import Fraction
from pathlib import Path

import pandas as pd

import rap
from rap.model.notation import read_design

CAP = 7  # units in a subsystem


def cao2013() -> pd.DataFrame:
    """A row for each limit on weight, with the points that no lower limit allows."""
    system = rap.load(Path(__file__).parent / "cao2013")
    weights = [[int(dict(version.resources)["weight"]) for version in s.versions] for s in system.subsystems]
    rows, seen = [], set[tuple[float, Fraction]]()
    for limit in range(sum(map(min, weights)), CAP * sum(map(max, weights)) + 1):
        started = time.perf_counter()
        front = rap.frontier(system, 0, 1, max_units=CAP, limits={"weight": limit})
        seconds = round(time.perf_counter() - started, 4)
        points = {(cost, _exact_reliability(system, design)) for cost, design in zip(front["cost"], front["design"])}
        rows.append((limit, front.attrs["status"], seconds, len(points), len(points - seen)))
        seen |= points
    table = pd.DataFrame(rows, columns=["most_weight", "status", "seconds", "points", "new_points"])
    return table.assign(subsystems=len(weights), versions=sum(map(len, weights)), cap=CAP)


def _exact_reliability(system: rap.System, design: str) -> Fraction:
    """A subsystem fails only if all its units do. In fractions, two designs tie only if they really do."""
    reliability = Fraction(1)
    for subsystem, counts in zip(system.subsystems, read_design(system, design)):
        reliability *= 1 - math.prod(v.states[0][1] ** count for v, count in zip(subsystem.versions, counts))
    return reliability
