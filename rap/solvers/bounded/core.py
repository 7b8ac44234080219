"""Find the best design that a node's table can make, looking at the most promising configurations first."""

import numpy as np

from rap.solvers.bounded import tuning
from rap.solvers.bounded.backtracking import backtrack
from rap.solvers.bounded.planes import planes_of
from rap.solvers.bounded.programme import run_programme
from rap.solvers.bounded.relaxation import Relaxation
from rap.solvers.goals import RISK, Goal, Window


def enumerate_core(goal: Goal, relaxation: Relaxation, window: Window, effort: float) -> bool:
    """Enumerate the designs of a widening *core*: the configurations of least reduced cost.

    Each better design narrows the gap. Returns True once the core covers the gap, for then the goal has been
    offered the best design that the table can make within the box; False if the effort runs out first.
    """
    exact = goal.problem.levels.exact
    method, usual_effort = (run_programme, tuning.PROGRAMME_EFFORT) if exact else (backtrack, tuning.BACKTRACK_EFFORT)
    alternatives = np.sort(relaxation.reduced_costs)[len(relaxation.least_values) :]
    core = tuning.FIRST_CORE
    while True:
        cutoffs = goal.cutoffs(window)
        gap = relaxation.gap(cutoffs)
        if gap < 0:
            return True
        covered = min(alternatives[core], gap) if core < len(alternatives) and len(cutoffs) == 1 else gap
        cutoffs[:, goal.objective] -= gap - covered  # as if the incumbent were so good that this is the gap
        table = relaxation.table.where(relaxation.reduced_costs <= covered)
        planes = planes_of(relaxation, cutoffs, goal.objective)
        if not method(goal, table, planes, relaxation.box, cutoffs[:, RISK].max(), effort * usual_effort):
            return False
        if covered == gap or (goal.cutoffs(window) <= cutoffs).all():  # whatever still improves has been seen
            return True
        core *= tuning.CORE_GROWTH
