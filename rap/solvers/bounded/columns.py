"""Column generation: the configurations that a node has to know, from a walk through each subsystem.

*Pricing* looks for configurations of less value than any in the table; the Lagrangian bound holds once there
are none. *Listing* finds all whose reduced cost is within the gap; no improving design needs any other.
"""

from collections.abc import Sequence

import numpy as np
from numpy import ndarray

from rap.solvers.bounded import tuning
from rap.solvers.bounded.node import Node
from rap.solvers.bounded.relaxation import Relaxation
from rap.solvers.configurations import Configurations
from rap.solvers.goals import COST, RISK, Goal
from rap.solvers.listing import TooManyUnits, Walk, Wanted

_HOPELESS_EFFORT = 1000  # a node that has been tried this hard does need more units than the limit


class Columns:
    def __init__(self, goal: Goal) -> None:
        self._goal, self._problem = goal, goal.problem
        self._pricing_work = np.zeros(len(goal.problem.catalogues))  # the last, for each subsystem

    def price(self, node: Node, relaxation: Relaxation, effort: float) -> tuple[Configurations, bool]:
        """Configurations of less value than the table's, and whether the least of all are among them."""
        tolerance = relaxation.rounding / len(node.listed) / 2
        found, finished = [], True
        for index in self._easiest_first(node):
            if walk := self._walk(node, relaxation, index, -tolerance):
                found.append(walk.run(effort * (tuning.PRICING_EFFORT + 16 * self._pricing_work[index])))
                self._pricing_work[index] = walk.work
                finished &= walk.finished
        return self._thinned(node, found), finished

    def list_within(self, node: Node, relaxation: Relaxation, gap: float) -> tuple[Configurations, ndarray]:
        """The configurations with a reduced cost within `gap`, and the subsystems for which that is all of them."""
        found, complete = [], np.zeros_like(node.listed)
        unlisted, failures, held = self._easiest_first(node), 0, 0
        for index in unlisted:
            self._problem.monitor.check(4 * held)
            try:
                walk = self._walk(node, relaxation, index, gap)
            except TooManyUnits:
                if node.effort > _HOPELESS_EFFORT:
                    raise
                continue
            assert walk is not None
            configurations = walk.run(node.effort * (tuning.LISTING_EFFORT + 4 * self._pricing_work[index]))
            if walk.finished:
                found.append(configurations)
                complete[index] = True
                held += configurations.nbytes
            elif (failures := failures + 1) > tuning.SHARE_OF_FAILURES * len(unlisted):
                break
        return self._thinned(node, found), complete

    def _easiest_first(self, node: Node) -> list[int]:
        unlisted = np.flatnonzero(~node.listed)
        return unlisted[np.argsort(self._pricing_work[unlisted], kind="stable")].tolist()

    def _walk(self, node: Node, relaxation: Relaxation, index: int, gap: float) -> Walk | None:
        """A walk for the values below the least known plus `gap`. None if there can be none: no value is negative."""
        problem, least = self._problem, relaxation.least_values[index]
        if least + gap <= 0:
            return None
        caps = self._goal.cutoffs(node.window).max(axis=0)
        upper = np.minimum(node.upper[index], caps[COST:] - node.lower.sum(axis=0) + node.lower[index])
        wanted = Wanted(node.lower[index], upper, caps[RISK], relaxation.prices, least, gap)
        return Walk(problem, index, wanted, problem.mixing, problem.max_units)

    def _thinned(self, node: Node, found: Sequence[Configurations]) -> Configurations:
        return Configurations.joined([node.table.take(np.arange(0)), *found]).undominated(self._goal.dominance)
