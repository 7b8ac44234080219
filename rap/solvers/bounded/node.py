"""A node of the search, and the rules that shrink one without losing an improving design."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy import ndarray

from rap.solvers.bounded import tuning
from rap.solvers.bounded.box import Box
from rap.solvers.bounded.relaxation import Relaxation
from rap.solvers.configurations import Configurations, risk
from rap.solvers.goals import COST, RISK, Window
from rap.solvers.precision import ROUNDOFF, TIE


@dataclass(frozen=True)
class Node:
    """The designs with total log losses in a box, each subsystem's amounts in a range, and a cost in a window."""

    box: Box
    lower: ndarray  # [subsystem, amount]
    upper: ndarray
    window: Window
    table: Configurations  # those that are known so far
    listed: ndarray  # [subsystem]: whether the table holds all that an improving design needs
    bound: float = 0  # proven: none of its improving designs has a lower objective
    effort: float = 1  # a multiple of the usual

    def within(self, cutoffs: ndarray) -> Self | None:
        """Without the log losses and the configurations that break a cutoff on their own. None if nothing is left."""
        caps = cutoffs.max(axis=0)
        box, table = self.box.narrowed(caps[RISK]), self.table
        least = table.amounts * (1 - 2 * ROUNDOFF)
        inside = ((table.amounts >= self.lower[table.owners]) & (least <= self.upper[table.owners])).all(axis=1)
        fits = inside & (least <= caps[COST:]).all(axis=1)
        fits &= risk(table.log_losses, self.box.weights) <= caps[RISK] * (1 + TIE)
        fits &= ~self.listed[table.owners] | (table.log_losses <= self.box.high).all(axis=1)
        served = np.bincount(table.owners[fits], minlength=len(self.listed)) > 0
        if box is None or (self.listed & ~served).any():
            return None
        # An unfit configuration only weakens the bound, and the relaxation needs one for each subsystem.
        return replace(self, box=box, table=table.take(fits | (inside & ~served[table.owners])))

    def fixed(self, relaxation: Relaxation, cutoffs: ndarray) -> Self | None:
        """Reduced-cost fixing: drop listed configurations beyond the gap, and fit the box to those that stay."""
        table, reduced_costs, gap = relaxation.table, relaxation.reduced_costs, relaxation.gap(cutoffs)
        listed, within = self.listed[table.owners], reduced_costs <= gap
        low, high = _reach(table.take(listed & within), reduced_costs[listed & within], gap)
        box = self.box.narrowed(cutoffs[:, RISK].max(), low, high if self.listed.all() else math.inf)
        return replace(self, box=box, table=table.take(within | ~listed)) if box else None

    def knowing(self, more: Configurations) -> Self:
        return replace(self, table=Configurations.joined([self.table, more]))

    def with_lists(self, lists: Configurations, complete: ndarray) -> Self:
        """With the rows of each `complete` subsystem replaced by its list."""
        others = self.table.take(~complete[self.table.owners])
        return replace(self, table=Configurations.joined([others, lists]), listed=self.listed | complete)


def _reach(table: Configurations, reduced_costs: ndarray, gap: float) -> tuple[ndarray, ndarray]:
    """The least and the greatest total log loss at each level, if the reduced costs add up to at most the gap.

    For any t >= 0, a sum of log losses is at most t * gap + the sum of each subsystem's greatest
    (log loss - t * reduced cost), and likewise from below.
    """
    log_losses = table.log_losses
    low, high = table.minima(log_losses).sum(axis=0), -table.minima(-log_losses).sum(axis=0)
    if gap > 0:
        spread = np.minimum(high - low, 1) / len(table.starts)
        for trade_off in tuning.TRADE_OFFS:
            rate = trade_off * spread
            charge = np.outer(reduced_costs / gap, rate * (1 - TIE))
            low = np.maximum(low, table.minima(log_losses + charge).sum(axis=0) - rate)
            high = np.minimum(high, rate - table.minima(charge - log_losses).sum(axis=0))
    return low * (1 - TIE), high * (1 + TIE)
