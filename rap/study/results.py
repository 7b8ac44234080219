"""The solves behind the tables: the paper's method at each ε, beside the optimum and the printed values."""

from collections.abc import Sequence
from functools import cache

import pandas as pd

from rap.model import System
from rap.questions.sweeps import sweep
from rap.study import paper
from rap.study.parameters import Entry, collected_warnings, read_entries, read_epsilons

OWN_TIME_LIMIT = 10  # seconds for each solve of a user's system, which may be far beyond the paper's method

_CASE = paper.CELL[:-1]
_SOLVED = ["status", "cost", "reliability", "unreliability", "design", "states", "largest_front"]


class Study:
    """`cells` has a row for each system, mixing mode, target and ε. Printed values are the `paper_` columns."""

    def __init__(self, epsilons: object = None, systems: object = None, targets: object = None) -> None:
        self.epsilons = read_epsilons(epsilons)
        with collected_warnings() as self.warnings:
            self.entries = read_entries(systems, targets)
        cells = pd.concat([_cells(entry, self.epsilons) for entry in self.entries], ignore_index=True)
        printed = paper.printed().set_index(paper.CELL).add_prefix("paper_").reset_index()
        cells = cells.merge(printed, on=paper.CELL, how="left")
        self.cells = cells.fillna({column: "" for column in cells if column.startswith("paper_")})

    @property
    def solved(self) -> pd.DataFrame:
        """The cells that have both an approximate cost and a proven optimum."""
        return self.cells[self.cells["error"].notna() & (self.cells["status"] != "stopped")]

    @property
    def compared(self) -> pd.DataFrame:
        """The solved cells for which the paper prints a cost, and whether it `agrees`."""
        cells = self.solved[self.solved["paper_cost"] != ""]
        return cells.assign(agrees=cells["paper_cost"].astype(float) == cells["cost"])


def _cells(entry: Entry, epsilons: Sequence[float]) -> pd.DataFrame:
    grid = pd.MultiIndex.from_product([[entry.name], [False, True], entry.targets, epsilons], names=paper.CELL)
    cells = grid.to_frame(index=False).assign(origin=entry.origin)
    if entry.system is None:
        blank = dict.fromkeys([*_SOLVED, "optimum", "error"], float("nan"))
        return cells.assign(**blank | {"status": "not regenerable", "design": ""})
    limit = OWN_TIME_LIMIT if entry.origin == "own" else None
    runs = pd.concat([_sweep(entry.system, entry.targets, epsilon, "rmodp", limit) for epsilon in epsilons])
    exact = _sweep(entry.system, entry.targets, 0, "bounded", limit)
    optima = exact.assign(system=entry.name, optimum=exact["cost"].where(exact["status"] == "optimal"))
    cells = cells.merge(runs.assign(system=entry.name)[paper.CELL + _SOLVED]).merge(optima[[*_CASE, "optimum"]])
    return cells.assign(error=(cells["cost"] - cells["optimum"]).round(10), design=cells["design"].fillna(""))


@cache
def _sweep(system: System, targets: tuple[float, ...], epsilon: float, method: str, limit: int | None) -> pd.DataFrame:
    return sweep(system, targets, epsilon, mixing=[False, True], method=method, time_limit=limit, progress=False)
