"""The method of Zhang and Li: a multi-objective dynamic programme over partitioned costs.

Stage k holds partial designs for the first k subsystems, each with its cost b and its log loss at every
demand level (the paper's -f_l). Only those that no other beats in cost and at every level are kept. The
last stage then holds an optimal design for every target and every budget.

For an error ε > 0, each configuration's cost c is first replaced by floor(c / A). Far fewer costs are then
distinct, so far fewer states survive. With N subsystems a design's cost is understated by less than N * A,
so the first cost cell that meets the target is within N * A of the optimum. The paper does not define A.
We take ε / N without mixing and ε / 2N with it, because among the rules tried, that fits its tables best.
Under a budget costs are rounded up instead, which keeps the design affordable.

The number of units is unlimited. Each subsystem is listed up to a cost ceiling, and a *placeholder* that
costs just more and all but never fails stands for everything dearer. If the answer uses a placeholder, that
ceiling is raised. If it uses none, no longer list could have changed it.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np
from numpy import ndarray

from rap.solvers.configurations import Configurations
from rap.solvers.dominance import undominated
from rap.solvers.goals import Front, Goal, LeastCost, MostReliable, staircase
from rap.solvers.greedy import descend
from rap.solvers.listing import Walk, Wanted
from rap.solvers.problem import ROUNDOFF, TIE, Problem
from rap.solvers.programme import Designs, Planes, combine

_CELL, _TRUE_COST = 0, 1  # the amounts that a state carries
_GROWTH = 0.15
# A placeholder's log loss, as a share of the answer's risk. It is above 0 so that a real configuration can beat it.
_NEGLIGIBLE = 1e-14


class Partition:
    """Cuts cost into cells of width A."""

    def __init__(self, problem: Problem, epsilon: Fraction, parts: int | None = None) -> None:
        parts = parts or (2 if problem.mixing else 1)
        steps = epsilon / problem.cost_step
        self.width = steps / (parts * len(problem.catalogues)) if steps >= 1 else Fraction(1)

    def down(self, costs: ndarray) -> ndarray:
        numerator, denominator = self.width.as_integer_ratio()
        return np.array([int(cost) * denominator // numerator for cost in costs.tolist()], dtype=float)

    def up(self, costs: ndarray) -> ndarray:
        return -self.down(-costs)

    def cell_of(self, subsystem_costs: ndarray) -> float:
        return self.down(subsystem_costs).sum()

    def regroup(self, amounts: ndarray) -> None:
        """A hook for other readings of the paper. In ours, a partial design's cell is the sum of its parts'."""


def solve(goal: Goal, partition: Partition | None = None) -> None:
    partition = partition or Partition(goal.problem, goal.epsilon)
    descend(goal)
    goal.near_miss = math.inf  # the heuristic's near misses hid nothing
    if isinstance(goal, LeastCost):
        _least_cost(goal, partition)
    elif isinstance(goal, MostReliable):
        _most_reliable(goal, partition)
    elif isinstance(goal, Front):
        _front(goal, partition)


def _least_cost(goal: LeastCost, partition: Partition) -> None:
    def first_feasible(cells: ndarray, designs: Designs) -> ndarray:
        for row in np.lexsort((designs.amounts[:, 0], designs.risks, cells)):
            if not designs.one(row).any(axis=1).all() or goal.meets(designs, row):
                if goal.near_miss == math.inf:
                    goal.prove(math.ceil(int(cells[row]) * partition.width))
                return row[None]
        return np.arange(0)

    programme = _Programme(goal, partition, goal.cost, goal.risk_cap)
    # The upper bound applies to cells. On true costs it could discard the state that stands for the optimum.
    last_cell = math.inf if goal.design is None else partition.cell_of(goal.problem.subsystem_costs(goal.design))
    designs, rows = programme.run(partition.down, last_cell, first_feasible)
    for row in rows:
        goal.adopt(designs, row)
    if partition.width == 1:
        goal.prove(math.inf)


def _most_reliable(goal: MostReliable, partition: Partition) -> None:
    def best_affordable(cells: ndarray, designs: Designs) -> ndarray:
        rows = np.flatnonzero(goal.within(designs, goal.cost_cap, goal.budget))
        return rows[staircase(cells[rows], designs.risks[rows])[-1:]]

    if goal.design is None:  # the heuristic ends at the cheapest design of all
        return
    programme = _Programme(goal, partition, goal.cost_cap, goal.risk * (1 + TIE))
    last_cell = float(goal.budget / goal.problem.cost_step // partition.width)
    designs, rows = programme.run(partition.up, last_cell, best_affordable)
    goal.offer(Designs.of(goal.problem, designs.table, designs.rows(rows)))
    if partition.width == 1:
        goal.prove(math.inf)
    else:  # rounding down admits every affordable design, and so bounds them all
        goal.prove(programme.stages(partition.down, last_cell)[1].risks.min(initial=math.inf))


def _front(goal: Front, partition: Partition) -> None:
    programme = _Programme(goal, partition, goal.window[1], goal.risk * (1 + TIE))
    last_cell = partition.down(np.array(goal.window[1:]))[0]
    designs, rows = programme.run(partition.down, last_cell, lambda cells, d: staircase(cells, d.risks))
    goal.offer(Designs.of(goal.problem, designs.table, designs.rows(rows)))


class _Programme:
    def __init__(self, goal: Goal, partition: Partition, cost_cap: float, risk_cap: float) -> None:
        problem = goal.problem
        self.problem, self.partition, self.risk_cap = problem, partition, risk_cap
        self.negligible = 0.0 if problem.strict else _NEGLIGIBLE * risk_cap
        self.cheapest = problem.least_amounts[:, 0]
        self.dearest = np.minimum(
            np.floor(cost_cap * (1 + ROUNDOFF)) - self.cheapest.sum() + self.cheapest,
            [(problem.max_units or math.inf) * c.prices.max() if c.prices.any() else 0 for c in problem.catalogues],
        )
        ceilings = self.cheapest if goal.design is None else problem.subsystem_costs(goal.design)
        self.ceilings = np.minimum(ceilings, self.dearest)
        self.lists = [self._list(index) for index in range(len(ceilings))]

    def run(
        self, to_cells: Callable[[ndarray], ndarray], last_cell: float, pick: Callable[[ndarray, Designs], ndarray]
    ) -> tuple[Designs, ndarray]:
        """The final states and the rows that `pick` wants of them, once those use no placeholder."""
        while True:
            cells, designs = self.stages(to_cells, last_cell)
            rows = pick(cells, designs)
            too_low = np.flatnonzero(~designs.counts(rows).any(axis=2).all(axis=0))
            if not len(too_low):
                least_risk = designs.risks[rows].min(initial=1)
                if self.negligible <= 10 * _NEGLIGIBLE * least_risk:
                    return designs, rows
                self.negligible = _NEGLIGIBLE * least_risk
                self.lists = [self._list(index) for index in range(len(self.lists))]
                continue
            # A placeholder that flatters a weak subsystem frees money that the others will not really get.
            real = [self.lists[index].log_losses[:-1] for index in too_low]
            own_risks = np.array([self.problem.risk(log_losses).min(initial=1) for log_losses in real])
            for index in too_low[own_risks >= own_risks.max() / 10]:
                prices = self.problem.catalogues[index].prices
                growth = max(prices[prices > 0].min(), np.ceil(_GROWTH * self.ceilings[index]))
                self.ceilings[index] = min(self.ceilings[index] + growth, self.dearest[index])
                self.lists[index] = self._list(index)

    def stages(self, to_cells: Callable[[ndarray], ndarray], last_cell: float) -> tuple[ndarray, Designs]:
        """The paper's recursion. Returns each final state's cost cell, and the states."""
        problem = self.problem

        def keep(amounts: ndarray, log_losses: ndarray, groups: ndarray | None = None) -> ndarray:
            self.partition.regroup(amounts)
            cells, costs = amounts[:, [_CELL]], amounts[:, _TRUE_COST]
            return undominated(problem, cells, log_losses, groups=groups, tie_break=costs)

        listed = Configurations.joined(self.lists)
        problem.monitor.held = 3 * listed.nbytes
        table = replace(listed, amounts=np.column_stack([to_cells(listed.amounts[:, 0]), listed.amounts]))
        rows = keep(table.amounts, table.log_losses, table.owners)
        table, listed = table.take(rows), listed.take(rows)
        if len(table.starts) < len(self.lists):
            return np.empty(0), Designs.of(problem, listed, np.empty((0, len(self.lists)), int))
        upper_bound = Planes(problem.weights, np.eye(3)[[1 + _CELL]], np.array([last_cell * (1 + ROUNDOFF)]))
        states = combine(problem, table, range(len(self.lists)), upper_bound, self.risk_cap, keep)
        assert states is not None
        return states.amounts[:, _CELL], replace(states, table=listed, amounts=states.amounts[:, _TRUE_COST:])

    def _list(self, index: int) -> Configurations:
        problem, ceiling = self.problem, self.ceilings[index : index + 1]
        wanted = Wanted(np.zeros(1), ceiling, self.risk_cap)
        real = Walk(problem, index, wanted, problem.mixing, problem.max_units).run()
        if ceiling >= self.dearest[index]:
            return real
        placeholder = Configurations(
            np.array([index]),
            np.zeros((1, problem.width), np.int16),
            ceiling[None] + 1,
            np.full((1, len(problem.weights)), self.negligible),
        )
        return Configurations.joined([real, placeholder])
