"""The three questions, each as a choice among the designs of the recursion's last stage."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np
from numpy import ndarray

from rap.solvers.configurations import Designs
from rap.solvers.goals import Front, Goal, LeastCost, MostReliable, staircase
from rap.solvers.precision import TIE
from rap.solvers.rmodp.menus import Menus, uses_placeholder
from rap.solvers.rmodp.partition import Partition
from rap.solvers.rmodp.recursion import recurse
from rap.solvers.rmodp.upper_bound import descend

Scale = Callable[[ndarray], ndarray]  # from costs to scaled costs
Pick = Callable[[ndarray, Designs], ndarray]  # from the last stage's scaled costs and designs to the rows wanted


def solve(goal: Goal) -> None:
    partition = Partition(goal.problem, goal.epsilon)
    descend(goal)
    if isinstance(goal, LeastCost):
        _least_cost(goal, partition)
    elif isinstance(goal, MostReliable):
        _most_reliable(goal, partition)
    elif isinstance(goal, Front):
        _front(goal, partition)


def _least_cost(goal: LeastCost, partition: Partition) -> None:
    """At the least scaled cost that meets the target, take the most reliable design."""

    def first_feasible(scaled_costs: ndarray, designs: Designs) -> ndarray:
        for row in np.lexsort((designs.amounts[:, 0], designs.risks, scaled_costs)):
            if uses_placeholder(designs.one(row)).any() or goal.meets(designs, row):
                if not goal.has_near_miss:
                    goal.prove(math.ceil(int(scaled_costs[row]) * partition.width))
                return row[None]
        return np.arange(0)

    goal.forget_near_misses()
    # The upper bound applies to scaled costs. On true costs it could discard what stands for the optimum.
    upper_bound = math.inf if goal.design is None else partition.down(goal.problem.subsystem_costs(goal.design)).sum()
    designs, rows = _answer(goal, Menus(goal, goal.cost, goal.risk_cap), partition.down, upper_bound, first_feasible)
    for row in rows:
        goal.adopt(designs, row)
    if partition.is_exact:
        goal.prove(math.inf)


def _most_reliable(goal: MostReliable, partition: Partition) -> None:
    """With costs rounded up, take the most reliable design within the budget."""

    def best_affordable(scaled_costs: ndarray, designs: Designs) -> ndarray:
        rows = np.flatnonzero(goal.within(designs, goal.cost_cap, goal.budget))
        return rows[staircase(scaled_costs[rows], designs.risks[rows])[-1:]]

    if goal.design is None:  # at most the very cheapest designs fit, and rounding up could lose those too
        partition = Partition(goal.problem, Fraction(0))
    menus = Menus(goal, goal.cost_cap, min(goal.risk, 1) * (1 + TIE))
    upper_bound = float(goal.budget / goal.problem.cost_step // partition.width)
    _offer(goal, *_answer(goal, menus, partition.up, upper_bound, best_affordable))
    if partition.is_exact:
        goal.prove(math.inf)
    else:  # rounding down admits every affordable design, and so bounds them all
        _, designs = _last_stage(goal, menus, partition.down, upper_bound)
        goal.prove(designs.risks.min(initial=math.inf))


def _front(goal: Front, partition: Partition) -> None:
    """Take every design that is more reliable than all of a lower scaled cost."""

    def efficient(scaled_costs: ndarray, designs: Designs) -> ndarray:
        return staircase(scaled_costs, designs.risks)

    menus = Menus(goal, goal.window[1], goal.risk * (1 + TIE))
    upper_bound = partition.down(np.array(goal.window[1:]))[0]
    _offer(goal, *_answer(goal, menus, partition.down, upper_bound, efficient))


def _answer(goal: Goal, menus: Menus, scale: Scale, upper_bound: float, pick: Pick) -> tuple[Designs, ndarray]:
    """The last stage and the rows that `pick` wants of it, once the menus are long enough for those to be real."""
    while True:
        scaled_costs, designs = _last_stage(goal, menus, scale, upper_bound)
        rows = pick(scaled_costs, designs)
        if not menus.extend_for(designs, rows):
            return designs, rows


def _last_stage(goal: Goal, menus: Menus, scale: Scale, upper_bound: float) -> tuple[ndarray, Designs]:
    """Scale the menus' costs, drop the dominated configurations, and run the recursion."""
    problem, table = goal.problem, menus.table
    with problem.monitor.holding(3 * table.nbytes):
        costs = table.amounts[:, 0]
        scaled_costs = scale(costs)
        rows = goal.dominance.undominated(scaled_costs[:, None], table.log_losses, groups=table.owners, tie_break=costs)
        table, subsystems = table.take(rows), len(problem.catalogues)
        if len(table.starts) < subsystems:
            return np.empty(0), Designs.of(table, np.empty((0, subsystems), int), problem.weights)
        return recurse(table, scaled_costs[rows], upper_bound, menus.risk_cap, goal.dominance)


def _offer(goal: Goal, designs: Designs, rows: ndarray) -> None:
    goal.offer(Designs.of(designs.table, designs.rows(rows), goal.problem.weights))
