"""The demand as the solvers see it: the *levels* at which a configuration's log losses are kept.

Levels that no capacity tells apart are merged. If thousands remain, our method keeps one log loss for each
*group* of levels. With r the probability of meeting a level, and N subsystems, that is

    -ln(mean over the group of r**N) / N.

By Hölder's inequality the risk that follows is never too high, so bounds stay valid. For one subsystem it is
exact even with a single group. For more it is nearly so, and a design is evaluated in full before it counts.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from rap.errors import InputError
from rap.model import System
from rap.model.convolution import MAX_STEPS
from rap.model.quantities import multiples, quoted, steps
from rap.solvers.compiled import Floats, Ints

# Tuning. Grouping pays for a few subsystems and many levels; with more subsystems, dominance is worth more.
MOST_UNGROUPED_LEVELS = 200
MOST_GROUPED_SUBSYSTEMS = 12
GROUP_CUTS = np.geomspace(1, 1e-4, 128)  # how much of the demand lies above each cut


class Exceedance(NamedTuple):
    """How often the demand exceeds a total capacity, counted in one subsystem's steps."""

    thresholds: Ints  # [level]: the least total that meets it, rising
    tails: Floats  # [level + 1]: Pr(demand > total) for the total just below each threshold; then 0
    cuts: Floats  # [group + 1]: the tail at which each group begins, from 1 down to 0; empty if there are no groups
    power: int  # N

    def at(self, totals: ndarray) -> ndarray:
        """Pr(demand > total)."""
        return self.tails[self.thresholds.searchsorted(totals, "right")]

    def least_mean(self, reliability: float) -> float:
        """The least mean capacity that can give a reliability, by Markov's inequality at each level."""
        levels, weights = self.thresholds.astype(float), -np.diff(self.tails)
        if levels[0] == 0:
            return 0.0
        above = np.append(np.cumsum((weights / levels)[:0:-1])[::-1], 0)
        best = np.cumsum(weights) + levels * above  # for a mean equal to each level
        return float(np.interp(reliability * (1 - 1e-9), [0, *best], [0, *levels]))


class Levels:
    def __init__(self, system: System, capacity_steps: Sequence[Fraction], may_group: bool) -> None:
        demand, subsystems = system.demand, len(system.subsystems)
        for subsystem, step in zip(system.subsystems, capacity_steps):
            if steps(demand.levels[-1], step) > MAX_STEPS:
                raise InputError(
                    f"the capacities of subsystem {quoted(subsystem.name)} go in steps of {float(step):.3g}, and the "
                    f"demand is above the limit of {MAX_STEPS:.0e} such steps; round the capacities to fewer digits"
                )
        distinct = list(set(capacity_steps))
        table = np.array([multiples(demand.levels, step) for step in distinct], dtype=np.int64)
        firsts = np.flatnonzero(np.diff(table, prepend=-1).any(axis=0))
        self.weights = np.add.reduceat(np.array(demand.probabilities, dtype=float), firsts)  # [level or group]
        tails = np.append(np.cumsum(self.weights[::-1])[::-1], 0)
        tails[0] = 1

        cuts = np.empty(0)
        if may_group and subsystems == 1:
            cuts = np.array([1.0, 0.0])
        elif may_group and len(firsts) > MOST_UNGROUPED_LEVELS and subsystems <= MOST_GROUPED_SUBSYSTEMS:
            at_levels = tails[np.searchsorted(-tails, -GROUP_CUTS)]
            cuts = np.unique([1.0, *np.minimum(at_levels, 1), 0.0])[::-1].copy()
        if len(cuts):
            self.weights = -np.diff(cuts)
        self.exact = not len(cuts) or subsystems == 1  # whether log losses give the true risk
        self.in_steps = {step: Exceedance(row[firsts], tails, cuts, subsystems) for step, row in zip(distinct, table)}
