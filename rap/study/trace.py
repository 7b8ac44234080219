"""The programme on a small system, with the states that it discards kept for display."""

import itertools
from fractions import Fraction

import numpy as np
import pandas as pd

from rap.model import System
from rap.questions.optimize import request
from rap.results.evaluation import Evaluator
from rap.solvers.dominance import undominated
from rap.solvers.rmodp import Partition


def trace(system: System, max_units: int, epsilon: float = 0) -> pd.DataFrame:
    """A row for each state formed: its stage, design, cost, cell, reliability at each level, and fate."""
    problem = request(system).problem()
    partition = Partition(problem, Fraction(str(epsilon)))
    survivors: list[tuple] = [()]
    stages = []
    for stage, subsystem in enumerate(system.subsystems, 1):
        every = itertools.product(range(max_units + 1), repeat=len(subsystem.versions))
        designs = [(*design, row) for row in every if 0 < sum(row) <= max_units for design in survivors]
        evaluator = Evaluator(System(system.subsystems[:stage], system.demand))
        results = [evaluator.evaluate(design) for design in designs]
        steps = np.round(np.array([[part.cost for part in r.subsystems] for r in results]) / float(problem.cost_step))
        cells = np.array([partition.cell_of(costs) for costs in steps])
        met = 1 - np.array([[level.unreliability for level in result.levels] for result in results])
        kept = undominated(problem, cells[:, None], -np.log(np.maximum(met, 1e-20)), tie_break=steps.sum(axis=1))
        survivors = [designs[row] for row in kept]
        states = pd.DataFrame(
            [(r.design, r.cost, r.reliability) for r in results], columns=["design", "cost", "reliability"]
        )
        states[[f"meets {level}" for level in system.demand.levels]] = met
        stages.append(
            states.assign(stage=stage, cell=cells, kept=states.index.isin(kept)).sort_values("cost", kind="stable")
        )
    return pd.concat(stages, ignore_index=True)
