"""Other ways to read the paper's undefined "partition scale A", to weigh against the one that `rmodp` uses."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial

import numpy as np
from numpy import ndarray

from rap.model import System
from rap.questions.optimize import request
from rap.solvers import rmodp
from rap.solvers.goals import LeastCost
from rap.solvers.problem import Problem


class _TwoRounds(rmodp.Partition):
    """Keep the best of each cell inside a subsystem, and again of each cell of the true running total."""

    def regroup(self, amounts: ndarray) -> None:
        amounts[:, 0] = self.down(amounts[:, 1])

    def cell_of(self, subsystem_costs: ndarray) -> float:
        # Each round may add a cell's width to the cost of the state that stands for the optimum.
        return self.down(subsystem_costs.sum(keepdims=True))[0] + 2 * len(subsystem_costs)


READINGS: dict[str, Callable[[Problem, Fraction], rmodp.Partition]] = {
    "A = ε/N": partial(rmodp.Partition, parts=1),
    "A = ε/2N": partial(rmodp.Partition, parts=2),
    "two rounds, A = ε/2N": partial(_TwoRounds, parts=2),
}


def cost_under(reading: str, system: System, mixing: bool, target: float, epsilon: float) -> float:
    problem, error = request(system, mixing).problem(), Fraction(str(epsilon))
    goal = LeastCost(problem, Fraction(str(target)), error)
    rmodp.solve(goal, READINGS[reading](problem, error))
    return float(int(goal.cost) * problem.cost_step)


def cell_of(system: System, mixing: bool, epsilon: float, subsystem_costs: list[float]) -> int:
    """A design's cost cell under our rule."""
    problem = request(system, mixing).problem()
    steps = np.round(np.array(subsystem_costs) / float(problem.cost_step))
    return int(rmodp.Partition(problem, Fraction(str(epsilon))).cell_of(steps))
