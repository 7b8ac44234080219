"""Finite lists that stand for each subsystem's unlimited configurations.

A subsystem is listed up to a cost *ceiling*. A *placeholder*, which costs just more and all but never fails,
stands for everything dearer. If the answer uses a placeholder, that ceiling is raised. If it uses none, no
longer list could have changed it.
"""

import math

import numpy as np
from numpy import ndarray

from rap.solvers.catalogue import UNLIMITED, Catalogue
from rap.solvers.configurations import Configurations, Designs
from rap.solvers.goals import Goal
from rap.solvers.listing import Lister, Wanted
from rap.solvers.precision import ROUNDOFF

_GROWTH = 0.15  # tuning: the fraction by which a ceiling rises
# A placeholder's log loss, as a share of the answer's risk. It is above 0 so that a real configuration can beat it.
_NEGLIGIBLE = 1e-14


class Menus:
    def __init__(self, goal: Goal, cost_cap: float, risk_cap: float) -> None:
        self._problem = problem = goal.problem
        self.risk_cap = risk_cap
        self._placeholder_loss = 0.0 if goal.dominance.strict else _NEGLIGIBLE * risk_cap
        cheapest = problem.least_amounts[:, 0]
        self._dearest = np.minimum(
            np.floor(cost_cap * (1 + ROUNDOFF)) - cheapest.sum() + cheapest,
            [_greatest_cost(catalogue, problem.max_units) for catalogue in problem.catalogues],
        )
        ceilings = cheapest if goal.design is None else problem.subsystem_costs(goal.design)
        self._ceilings = np.minimum(ceilings, self._dearest)
        self._menus = [self._list(index) for index in range(len(ceilings))]

    @property
    def table(self) -> Configurations:
        return Configurations.joined(self._menus)

    def extend_for(self, designs: Designs, rows: ndarray) -> bool:
        """Lengthen the lists if the chosen designs may owe something to a placeholder. False if they do not."""
        too_low = np.flatnonzero(uses_placeholder(designs.counts(rows)).any(axis=0))
        if len(too_low):
            self._raise_ceilings(too_low)
            return True
        least_risk = designs.risks[rows].min(initial=1)
        if self._placeholder_loss <= 10 * _NEGLIGIBLE * least_risk:
            return False
        self._placeholder_loss = _NEGLIGIBLE * least_risk
        self._menus = [self._list(index) for index in range(len(self._menus))]
        return True

    def _raise_ceilings(self, too_low: ndarray) -> None:
        """Start with the weakest subsystems: their placeholders free money that the others will not really get."""
        problem = self._problem
        own_risks = np.array([self._menus[index].risks[:-1].min(initial=1) for index in too_low])
        for index in too_low[own_risks >= own_risks.max() / 10]:
            prices = problem.catalogues[index].units.prices
            growth = max(prices[prices > 0].min(), np.ceil(_GROWTH * self._ceilings[index]))
            self._ceilings[index] = min(self._ceilings[index] + growth, self._dearest[index])
            self._menus[index] = self._list(index)

    def _list(self, index: int) -> Configurations:
        """A subsystem's configurations up to its ceiling, and then its placeholder if anything dearer could serve."""
        problem, ceiling = self._problem, self._ceilings[index : index + 1]
        wanted = Wanted(np.zeros(1), ceiling, self.risk_cap)
        lister = Lister(problem, index, wanted)
        real = lister.run()
        lister.require_complete()
        if ceiling >= self._dearest[index]:
            return real
        placeholder = Configurations(
            np.array([index]),
            np.zeros((1, problem.width), np.int16),
            ceiling[None] + 1,
            np.full((1, len(problem.weights)), self._placeholder_loss),
            np.array([self._placeholder_loss]),
        )
        return Configurations.joined([real, placeholder])


def _greatest_cost(catalogue: Catalogue, max_units: int | None) -> float:
    """What no configuration can cost more than."""
    price = catalogue.units.prices.max()
    stock = (catalogue.most - catalogue.units.existing).sum() if catalogue.most.max() < UNLIMITED else math.inf
    return min(max_units or math.inf, stock) * price if price else 0


def uses_placeholder(counts: ndarray) -> ndarray:
    """From counts [..., subsystem, version], whether each subsystem has its placeholder: that alone has no units."""
    return counts.sum(axis=-1) == 0
