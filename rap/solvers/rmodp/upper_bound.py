"""The heuristic that gives the paper's method its upper bound."""

import numpy as np

from rap.solvers.configurations import Designs
from rap.solvers.goals import COST, RISK, Goal
from rap.solvers.listing import unmixed_configurations


def descend(goal: Goal) -> None:
    """Start from a lavish design, and keep taking the saving that adds the least risk for its size.

    No subsystem mixes versions, and every design on the way is offered to the goal.
    """
    problem = goal.problem
    table = unmixed_configurations(problem, goal.negligible_risk).undominated(goal.dominance)
    costs = table.amounts[:, 0]
    rows = np.lexsort((problem.risk(table.log_losses), table.owners))[table.starts]
    while True:
        problem.monitor.check()
        goal.offer(Designs.of(table, rows[None], problem.weights))
        cutoff, total = goal.cutoffs(goal.window)[0], table.log_losses[rows].sum(axis=0)
        current = rows[table.owners]
        savings = costs[current] - costs
        overspend = costs[rows].sum() - cutoff[COST]
        if goal.objective == RISK and (overspend > 0 or goal.design is not None):
            savings = np.minimum(savings, overspend)  # saving more than the budget asks for is worth nothing
        risks = problem.risk(np.maximum(total - table.log_losses[current], 0) + table.log_losses)
        steps = np.flatnonzero((savings > 0) & (risks <= cutoff[RISK]))
        if not len(steps):
            return
        step = steps[((risks[steps] - problem.risk(total)) / savings[steps]).argmin()]
        rows[table.owners[step]] = step
