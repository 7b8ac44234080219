"""A system of one subsystem, such as a fleet of generators. The walk alone solves it.

1. Find the best design that adds one version.
2. Improve it by local search: keep all but a few units of each version, and walk through the ways to go on.
3. Walk with a cutoff well below the incumbent's, and then with ever nearer ones. Each walk proves a bound.

The last walk uses the incumbent's own cutoff, and so proves the goal. All else only makes it shorter.
"""

import math

import numpy as np
from numpy import ndarray

from rap.solvers.bounded import tuning
from rap.solvers.configurations import Designs
from rap.solvers.goals import COST, RISK, Goal
from rap.solvers.listing import Lister, Wanted, sold_out


def solve_single(goal: Goal) -> None:
    for fewest in (None, *sold_out(goal.problem, 0)):
        _walk(goal, unmixed=True, fewest=fewest)
    _search_locally(goal)
    for share in tuning.COST_SHARES if goal.objective == COST else tuning.RISK_SHARES:
        if goal.design is not None:
            ceiling = share * goal.cutoffs(goal.window)[0, goal.objective]
            if _walk(goal, ceiling).complete:
                goal.prove(ceiling)
            goal.use_epsilon()
    _walk(goal).require_complete()
    goal.prove(math.inf)


def _walk(goal: Goal, ceiling: float = math.inf, *, unmixed: bool = False, fewest: ndarray | None = None) -> Lister:
    """Offer the goal every improving design whose objective is at most `ceiling`."""
    lister = _lister(goal, ceiling, unmixed=unmixed, fewest=fewest)
    while not lister.ended:
        if _offer_next(goal, lister, ceiling) and lister.work > tuning.LOCAL_EFFORT and not unmixed:
            _search_locally(goal)
    return lister


def _search_locally(goal: Goal) -> None:
    """Take away more and more units of each version, and add the best that then fits, until that gets hard."""
    radius = 1
    while goal.design is not None and goal.problem.mixing and radius < goal.design.max():
        fewest = np.maximum(goal.design[0] - radius, goal.problem.catalogues[0].fewest)
        lister, improved = _lister(goal, math.inf, fewest=fewest), False
        while not lister.ended and lister.work < tuning.LOCAL_EFFORT:
            improved |= _offer_next(goal, lister, math.inf, tuning.LOCAL_EFFORT)
        if not improved and not lister.ended:
            return
        radius *= 1 if improved else 2


def _lister(goal: Goal, ceiling: float, *, unmixed: bool = False, fewest: ndarray | None = None) -> Lister:
    upper, risk_cap = _caps(goal, ceiling)
    return Lister(goal.problem, 0, Wanted(np.zeros_like(upper), upper, risk_cap, fewest=fewest, unmixed=unmixed))


def _offer_next(goal: Goal, lister: Lister, ceiling: float, effort: float = math.inf) -> bool:
    """Walk on to the next design within the caps. Returns whether it improved on the incumbent."""
    before = goal.cost, goal.risk
    lister.tighten(*_caps(goal, ceiling))
    found = lister.run(effort, one=True)
    goal.offer(Designs.of(found, np.arange(len(found))[:, None], goal.problem.weights))
    return (goal.cost, goal.risk) != before


def _caps(goal: Goal, ceiling: float) -> tuple[ndarray, float]:
    """The most of each amount, and the most risk."""
    cutoff = goal.cutoffs(goal.window)[0]
    cutoff[goal.objective] = min(cutoff[goal.objective], ceiling)
    return cutoff[COST:], cutoff[RISK]
