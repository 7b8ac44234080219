"""The programme on a small system, with the states that it discards kept for display."""

import itertools
from fractions import Fraction

import numpy as np
import pandas as pd

from rap.model import System
from rap.model.notation import write_design
from rap.results.evaluation import evaluate


def trace(system: System, max_units: int, epsilon: float = 0) -> pd.DataFrame:
    """A row for each state formed: its stage, design, cost, cell, reliability at each level, and fate."""
    width = Fraction(str(epsilon)) / (2 * len(system.subsystems)) or Fraction(1, 10)
    survivors: list[tuple] = [()]
    stages = []
    for stage, subsystem in enumerate(system.subsystems, 1):
        every = itertools.product(range(max_units + 1), repeat=len(subsystem.versions))
        designs = [(*design, row) for row in every if 0 < sum(row) <= max_units for design in survivors]
        part = System(system.subsystems[:stage], system.demand)
        results = [evaluate(part, write_design(part, design)) for design in designs]
        cells = np.array([sum(Fraction(str(part.cost)) // width for part in r.subsystems) for r in results])
        met = 1 - np.array([[level.unreliability for level in result.levels] for result in results])
        kept: list[int] = []
        for row in np.lexsort((-met.sum(axis=1), cells)):
            if not (met[kept] >= met[row]).all(axis=1).any():
                kept.append(row)
        survivors = [designs[row] for row in kept]
        states = pd.DataFrame(
            [(r.design, r.cost, r.reliability) for r in results], columns=["design", "cost", "reliability"]
        )
        states[[f"meets {level}" for level in system.demand.levels]] = met
        stages.append(
            states.assign(stage=stage, cell=cells, kept=states.index.isin(kept)).sort_values("cost", kind="stable")
        )
    return pd.concat(stages, ignore_index=True)
