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
from rap.solvers.listing import Lister, Wanted

_HOPELESS_EFFORT = 1000  # a node that has been tried this hard does need more units than the limit


class Columns:
    def __init__(self, goal: Goal) -> None:
        self._goal, self._problem = goal, goal.problem
        self._pricing_work = np.zeros(len(goal.problem.catalogues))  # the last, for each subsystem
        self._listing_effort = float(tuning.LISTING_EFFORT)
        self._debt = 0.0  # the work of listings that ran out, less that of pricing since

    @property
    def may_list(self) -> bool:
        """Whether it is time to try again. This keeps the work of failed listings in step with that of pricing."""
        return self._debt <= 0

    def price(self, node: Node, relaxation: Relaxation, effort: float) -> tuple[Configurations, bool]:
        """Configurations of less value than the table's, and whether the least of all are among them."""
        tolerance = relaxation.rounding / len(node.listed) / 2
        found, finished = [], True
        for index, wanted in self._wanted(node, relaxation, -tolerance):
            lister = Lister(self._problem, index, wanted)
            found.append(lister.run(effort * (tuning.PRICING_EFFORT + 16 * self._pricing_work[index])))
            self._pricing_work[index] = lister.work
            self._debt = max(self._debt - lister.work - tuning.WALK_OVERHEAD, 0)
            if not len(found[-1]):
                lister.require_complete()
            finished &= lister.complete
        return self._thinned(node, found), finished

    def list_within(self, node: Node, relaxation: Relaxation, gap: float) -> tuple[Configurations, ndarray]:
        """The configurations with a reduced cost within `gap`, and the subsystems for which that is all of them."""
        found, complete = [], np.zeros_like(node.listed)
        unlisted, failures, held, work = self._wanted(node, relaxation, gap), 0, 0, 0
        for index, wanted in unlisted:
            self._problem.monitor.check(4 * held)
            lister = Lister(self._problem, index, wanted)
            configurations = lister.run(node.effort * (self._listing_effort + 4 * self._pricing_work[index]))
            work += lister.work + tuning.WALK_OVERHEAD
            if node.effort > _HOPELESS_EFFORT:
                lister.require_complete()
            if lister.complete:
                found.append(configurations)
                complete[index] = True
                held += configurations.nbytes
            elif (failures := failures + 1) > tuning.SHARE_OF_FAILURES * len(unlisted):
                break
        if failures:
            self._debt += tuning.PATIENCE * work
            self._listing_effort *= tuning.LISTING_GROWTH
        return self._thinned(node, found), complete

    def _wanted(self, node: Node, relaxation: Relaxation, gap: float) -> list[tuple[int, Wanted]]:
        """For each unlisted subsystem, the easiest first: the values below its least known one plus `gap`."""
        caps, prices = self._goal.cutoffs(node.window).max(axis=0), relaxation.prices
        upper = np.minimum(node.upper, caps[COST:] - node.lower.sum(axis=0) + node.lower)
        unlisted = np.flatnonzero(~node.listed)
        return [
            (index, Wanted(node.lower[index], upper[index], caps[RISK], prices, relaxation.least_values[index], gap))
            for index in unlisted[np.argsort(self._pricing_work[unlisted], kind="stable")].tolist()
        ]

    def _thinned(self, node: Node, found: Sequence[Configurations]) -> Configurations:
        table = Configurations.joined([node.table.take(np.arange(0)), *found])
        return table.undominated(self._goal.dominance) if self._problem.levels.exact else table
