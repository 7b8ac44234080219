"""What a search is after: its incumbent, the cutoffs that follow from that, and what is proven.

A cutoff is a row of (risk, cost, resources...). A design *improves* only if it lies at or below some cutoff
in every column. Least cost and greatest reliability have one cutoff each, and a front has one between each pair of
neighbouring points. Solvers `offer` designs and `prove` bounds; the goal alone decides what they are worth.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import replace
from fractions import Fraction

import numpy as np
from numpy import ndarray

from rap.errors import InputError
from rap.model.quantities import plain
from rap.solvers.configurations import Designs
from rap.solvers.dominance import Dominance
from rap.solvers.precision import NOISE, ROUNDOFF, SMALLEST_RISK, TIE
from rap.solvers.problem import Problem

RISK, COST = 0, 1  # the first columns of a cutoff

_BATCH = 16  # designs that are evaluated in full before the cutoffs are looked at again

Window = tuple[float, float]  # a range of budgets, which selects cutoffs; only a front has more than one


class Goal(ABC):
    objective: int  # the column to minimise
    negligible_risk: float  # a first design need not take a subsystem's risk below this
    window: Window = (0.0, math.inf)
    nbytes = 0

    def __init__(self, problem: Problem, epsilon: Fraction) -> None:
        self.problem, self.epsilon = problem, epsilon
        self.dominance = Dominance(problem.weights, problem.monitor)
        self.design: ndarray | None = None  # the incumbent [subsystem, version]
        self.cost = self.risk = math.inf
        self.bound = 0.0  # proven: no design has a lower objective
        self._allowance = 0.0  # the steps of cost that are being given away

    @abstractmethod
    def cutoffs(self, window: Window) -> ndarray:
        """[cutoff, column]: those that concern designs with a cost in the window, by rising cost."""

    @abstractmethod
    def _consider(self, designs: Designs) -> None:
        """Keep any design that improves. Their risks are the true ones."""

    @abstractmethod
    def prove(self, open_bound: float) -> None:
        """Take note that every improving design has an objective of at least `open_bound`."""

    @abstractmethod
    def progress(self) -> str: ...

    @property
    def has_design(self) -> bool:
        return self.design is not None

    def offer(self, designs: Designs) -> None:
        """Keep any design that improves. With grouped levels, those that seem to are first evaluated in full."""
        if self.problem.levels.exact:
            self._consider(designs)
            return
        rows = np.argsort(designs.amounts[:, 0] if self.objective == COST else designs.risks, kind="stable")
        while len(rows := rows[self.improving(designs)[rows]]):
            self.problem.monitor.check()
            batch, rows = rows[:_BATCH], rows[_BATCH:]
            chosen = Designs.of(designs.table, designs.rows(batch), self.problem.weights)
            risks = [self.problem.true_risk(design) for design in designs.counts(batch)]
            self._consider(replace(chosen, risks=np.array(risks)))

    def improving(self, designs: Designs) -> ndarray:
        """[design]: whether its figures lie at or below a cutoff."""
        cutoffs = self.cutoffs(self.window)
        nearest = np.minimum(cutoffs[:, COST].searchsorted(designs.amounts[:, 0]), len(cutoffs) - 1)
        return (designs.risks <= cutoffs[nearest, RISK]) & (designs.amounts <= cutoffs[nearest, COST:]).all(axis=1)

    def use_epsilon(self) -> None:
        """From now on, a design improves only if it does so by more than ε."""
        self._allowance = float(self.epsilon // self.problem.cost_step)

    def within(self, designs: Designs, cost: float, budget: Fraction | None = None) -> ndarray:
        """[design]: whether it keeps to a cost and to the limits."""
        caps = np.array([cost, *self.problem.limits])
        within = (designs.amounts <= caps * (1 + ROUNDOFF)).all(axis=1)
        rounded = (designs.amounts * ROUNDOFF > 0.1) & (designs.amounts >= caps * (1 - ROUNDOFF))
        for row in np.flatnonzero(within & rounded.any(axis=1)):
            within[row] = self.problem.affordable(designs.one(row), budget)
        return within

    def adopt(self, designs: Designs, row: int) -> None:
        """Make a design the incumbent."""
        self.design = designs.one(row)
        self.cost, self.risk = float(designs.amounts[row, 0]), float(designs.risks[row])

    def _cutoffs(self, risks: ndarray | float, costs: ndarray | float) -> ndarray:
        cutoffs = np.empty((np.size(costs), 2 + len(self.problem.limits)))
        cutoffs[:, RISK], cutoffs[:, COST], cutoffs[:, COST + 1 :] = risks, costs, self.problem.limits
        cutoffs[:, COST:] *= 1 + ROUNDOFF
        return cutoffs


class LeastCost(Goal):
    """The cheapest design that meets a target: the paper's P2.

    A *near miss* is a design that only exact arithmetic can reject. Dominance may have dropped another as its
    equal, which just meets the target. So no bound is claimed beyond its cost until the search has run again.
    """

    objective = COST

    def __init__(self, problem: Problem, target: Fraction, epsilon: Fraction) -> None:
        super().__init__(problem, epsilon)
        self._exact_risk = 1 - target
        self._near_miss = math.inf  # the least cost of one
        self.risk_cap = float(self._exact_risk) * (1 + TIE)
        self.negligible_risk = self.risk_cap / (100 * len(problem.catalogues))
        self.bound = problem.cost_floor(float(target))

    def cutoffs(self, window: Window) -> ndarray:
        cheaper = self.cost - 1 - self._allowance  # costs are whole steps
        return self._cutoffs(self.risk_cap, min(cheaper, self.problem.greatest_cost))

    def _consider(self, designs: Designs) -> None:
        costs, risks = designs.amounts[:, 0], designs.risks
        better = (costs < self.cost) | ((costs == self.cost) & (risks < self.risk * (1 - NOISE)))
        rows = np.flatnonzero(better & (risks <= self.risk_cap) & self.within(designs, math.inf))
        for row in rows[np.lexsort((risks[rows], costs[rows]))]:
            if self.meets(designs, row):
                self.adopt(designs, row)
                return

    def meets(self, designs: Designs, row: int) -> bool:
        """Whether a design within `risk_cap` truly meets the target."""
        if designs.risks[row] < self.risk_cap * (1 - 2 * TIE):
            return True
        self.problem.monitor.check()
        if self.problem.risk_at_most(designs.one(row), self._exact_risk):
            return True
        if not self.dominance.strict:
            self._near_miss = min(self._near_miss, float(designs.amounts[row, 0]))
        return False

    def prove(self, open_bound: float) -> None:
        self.bound = max(self.bound, min(np.ceil(open_bound), self.cost - self._allowance, self._near_miss))

    @property
    def has_near_miss(self) -> bool:
        return self._near_miss < math.inf

    def forget_near_misses(self) -> None:
        """For a method that starts afresh after its heuristic, which can then have hidden nothing."""
        self._near_miss = math.inf

    def reopen_near_misses(self) -> bool:
        """Whether a near miss calls for another search. If so, that one will drop no near-ties."""
        if self._near_miss >= self.cost + self.epsilon / self.problem.cost_step:
            return False
        self.dominance, self._near_miss = replace(self.dominance, strict=True), math.inf
        return True

    def progress(self) -> str:
        step = float(self.problem.cost_step)
        return f"best cost {self.cost * step:.10g}, proven at least {self.bound * step:.10g}"


class MostReliable(Goal):
    """The most reliable design within a budget: the paper's P1."""

    objective = RISK
    negligible_risk = SMALLEST_RISK * 1e-6

    def __init__(self, problem: Problem, budget: Fraction, epsilon: Fraction) -> None:
        super().__init__(problem, epsilon)
        self.budget = budget
        self.cost_cap = float(budget // problem.cost_step)

    def use_epsilon(self) -> None:
        self._allowance = self.cost_cap - float((self.budget - self.epsilon) // self.problem.cost_step)

    def cutoffs(self, window: Window) -> ndarray:
        if self.design is None:
            return self._cutoffs(1 + TIE, self.cost_cap)
        return self._cutoffs(self.risk * (1 - NOISE), self.cost_cap - self._allowance)

    def _consider(self, designs: Designs) -> None:
        costs, risks = designs.amounts[:, 0], designs.risks
        rows = np.flatnonzero(self.within(designs, self.cost_cap, self.budget))
        if not len(rows):
            return
        equal = min(risks[rows].min(), self.risk) * (1 + NOISE / 4)
        rows = rows[risks[rows] <= equal]
        for row in rows[np.lexsort((risks[rows], costs[rows]))][:1]:
            if self.risk > equal or (costs[row], risks[row]) < (self.cost, self.risk):
                self.adopt(designs, row)
        if self.risk < SMALLEST_RISK:
            raise InputError(
                f"a budget of {plain(self.budget)} buys an unreliability below {SMALLEST_RISK:g}, where reliability "
                "saturates; give a smaller budget, or ask for a reliability target"
            )

    def prove(self, open_bound: float) -> None:
        if not self._allowance or self.design is None:  # otherwise the search speaks of a smaller budget
            self.bound = max(self.bound, min(open_bound, self.risk))

    def progress(self) -> str:
        return f"best unreliability {self.risk:.6g}, proven at least {self.bound:.6g}"


class Front(Goal):
    """Every design between two given ones that no other beats in both cost and risk."""

    objective = RISK

    def __init__(self, problem: Problem, first: Goal, last: Goal, epsilon: Fraction) -> None:
        super().__init__(problem, epsilon)
        self.negligible_risk = last.risk / (100 * len(problem.catalogues))
        self.window = (min(first.cost, last.cost), last.cost)
        self.design, self.risk = first.design, first.risk
        self.meets_highest = last is not first and isinstance(last, LeastCost)
        self.costs, self.risks = np.empty(0), np.empty(0)
        self.designs: list[ndarray] = []
        self._merge(np.array([first.cost, last.cost]), np.array([first.risk, last.risk]), [first.design, last.design])

    def cutoffs(self, window: Window) -> ndarray:
        low, high = window
        span = slice(max(self.costs.searchsorted(low, "right") - 1, 0), self.costs.searchsorted(high, "right"))
        ends = np.append(self.costs[span][1:] - 1, high)
        return self._cutoffs(self.risks[span] * (1 - NOISE), ends - self._allowance)

    def halves(self, window: Window) -> tuple[Window, Window]:
        """Cut a window that holds several cutoffs at the point of the front nearest its middle."""
        low, high = window
        inside = self.costs[(low < self.costs) & (self.costs <= high)]
        cut = inside[np.abs(inside - (low + high) / 2).argmin()]
        return (low, min(cut - 1, np.nextafter(cut, 0))), (cut, high)

    def _consider(self, designs: Designs) -> None:
        costs, risks = designs.amounts[:, 0], designs.risks
        to_beat = self.risks[np.maximum(self.costs.searchsorted(costs, "right") - 1, 0)]
        rows = np.flatnonzero(self.within(designs, self.window[1]) & (risks < to_beat * (1 - NOISE)))
        if len(rows):
            rows = rows[staircase(costs[rows], risks[rows])]
            self._merge(costs[rows], risks[rows], [design.copy() for design in designs.counts(rows)])

    def prove(self, open_bound: float) -> None:
        """A front has no single bound."""

    def progress(self) -> str:
        return f"{len(self.costs):,} designs on the front so far"

    def _merge(self, costs: ndarray, risks: ndarray, designs: list) -> None:
        costs, risks, designs = np.append(self.costs, costs), np.append(self.risks, risks), self.designs + designs
        kept = staircase(costs, risks)
        self.costs, self.risks, self.designs = costs[kept], risks[kept], [designs[row] for row in kept.tolist()]
        self.nbytes = len(kept) * (2 * designs[0].nbytes + 500)


def staircase(costs: ndarray, risks: ndarray) -> ndarray:
    """The rows, by rising cost, that have less risk than every cheaper one."""
    order = np.lexsort((risks, costs))
    before = np.minimum.accumulate(np.append(math.inf, risks[order]))[:-1]
    return order[risks[order] < before * (1 - NOISE / 4)]
