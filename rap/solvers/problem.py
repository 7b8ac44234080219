"""A system and its side constraints, as the arrays that the solvers work on."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy import ndarray

from rap.errors import InputError
from rap.model import MAX_UNITS, Counts, Subsystem, System, Version
from rap.model.convolution import MAX_STEPS, capacity_step
from rap.model.notation import write_design
from rap.model.quantities import grain, quoted, steps
from rap.model.reliability import Evaluator, Precision
from rap.solvers.configurations import risk
from rap.solvers.monitor import Monitor
from rap.solvers.precision import ROUNDOFF


@dataclass(frozen=True)
class Catalogue:
    """The versions of one subsystem that are worth buying, the best value for money first."""

    subsystem: Subsystem
    positions: list[int]  # where each stands in the subsystem
    capacities: ndarray  # the states of all versions, end to end, in steps of capacity
    probabilities: ndarray
    offsets: ndarray  # where each version's states begin
    levels: ndarray
    prices: ndarray  # [version, tier]: the cost of one unit in each discount tier
    tiers: ndarray  # the count at which each tier begins
    resources: ndarray  # [version, resource]
    means: ndarray  # each version's mean capacity
    useful: ndarray  # the count beyond which a version adds neither capacity nor discount


class Problem:
    """What both solvers are given. A design here is an array [subsystem, version of its catalogue]."""

    def __init__(
        self, system: System, mixing: bool, max_units: int | None, limits: Mapping[str, Fraction], monitor: Monitor
    ) -> None:
        self.system, self.mixing, self.max_units, self.monitor = system, mixing, max_units, monitor
        self._exact_limits = dict(limits)
        versions = [version for subsystem in system.subsystems for version in subsystem.versions]
        self.cost_step = grain(
            version.cost * factor
            for subsystem in system.subsystems
            for factor in (Fraction(1), *dict(subsystem.discounts).values())
            for version in subsystem.versions
        )
        self._resource_steps = {name: grain(dict(v.resources)[name] for v in versions) for name in limits}
        self.limits = np.array([float(limits[name] // step) for name, step in self._resource_steps.items()])

        capacity_steps = [capacity_step(subsystem) for subsystem in system.subsystems]
        levels, self.weights = _distinct_levels(system, capacity_steps)
        self.catalogues = []
        for subsystem, step in zip(system.subsystems, capacity_steps):
            monitor.check()
            self.catalogues.append(self._catalogue(subsystem, step, levels[step]))
        self._evaluators = [Evaluator(system, precision, monitor.check) for precision in Precision]
        self.width = max(len(catalogue.positions) for catalogue in self.catalogues)

    @cached_property
    def _columns(self) -> list[list[int]]:
        """Where each version of each subsystem stands in a design; -1 if it was dropped."""
        places = [{position: column for column, position in enumerate(c.positions)} for c in self.catalogues]
        return [[own.get(i, -1) for i in range(len(s.versions))] for own, s in zip(places, self.system.subsystems)]

    @cached_property
    def least_amounts(self) -> ndarray:
        """[subsystem, amount]: what no configuration can go below."""
        return np.array([[(c.prices * c.tiers).min(), *c.resources.min(axis=0)] for c in self.catalogues])

    @cached_property
    def greatest_cost(self) -> float:
        return (self.max_units or MAX_UNITS) * sum(catalogue.prices.max() for catalogue in self.catalogues)

    @property
    def ample_budget(self) -> Fraction:
        return math.ceil(self.greatest_cost * (1 + ROUNDOFF)) * self.cost_step

    def cost_floor(self, reliability: float) -> float:
        """A quick bound on the cost of a target, from Pr(capacity >= level) <= mean capacity / level."""
        floor = 0.0
        for catalogue, least in zip(self.catalogues, self.least_amounts[:, 0]):
            levels, able = catalogue.levels.astype(float), catalogue.means > 0
            if levels[0] > 0 and able.any():
                above = np.append(np.cumsum((self.weights / levels)[:0:-1])[::-1], 0)
                best = np.cumsum(self.weights) + levels * above  # for a mean equal to each level
                mean = np.interp(reliability * (1 - 1e-9), [0, *best], [0, *levels])
                least = max(
                    least, mean * (catalogue.prices.min(axis=1)[able] / catalogue.means[able]).min() * (1 - 1e-9)
                )
            floor += least
        return float(np.floor(floor * (1 - ROUNDOFF)))

    def risk(self, log_losses: ndarray) -> ndarray:
        return risk(log_losses, self.weights)

    def counts(self, design: ndarray) -> Counts:
        """A design as the model counts it: with every version, in the subsystem's own order."""
        return tuple(self.row(index, counts) for index, counts in enumerate(design.tolist()))

    def row(self, index: int, counts: list[int]) -> tuple[int, ...]:
        """Likewise for one subsystem."""
        return tuple(map([*counts, 0].__getitem__, self._columns[index]))

    def text(self, design: ndarray) -> str:
        return write_design(self.system, self.counts(design))

    def subsystem_costs(self, design: ndarray) -> ndarray:
        subsystems = zip(self.system.subsystems, self.counts(design))
        return np.array([float(s.cost(row) / self.cost_step) for s, row in subsystems])

    def risk_at_most(self, design: ndarray, limit: Fraction) -> bool:
        """Settle a near-tie, in the least precision that suffices."""
        counts = self.counts(design)
        for evaluator in self._evaluators:
            found = Fraction(evaluator.unreliability(counts))
            if abs(found - limit) > limit * Fraction(max(evaluator.error(counts), 1e-45)):
                break
        return found <= limit

    def affordable(self, design: ndarray, budget: Fraction | None = None) -> bool:
        """Check the budget and the limits in exact arithmetic."""
        counts = self.counts(design)
        subsystems = self.system.subsystems
        units = [(dict(v.resources), n) for s, row in zip(subsystems, counts) for v, n in zip(s.versions, row) if n]
        within = all(sum(use[name] * n for use, n in units) <= limit for name, limit in self._exact_limits.items())
        return within and (budget is None or sum(map(Subsystem.cost, subsystems, counts)) <= budget)

    def _catalogue(self, subsystem: Subsystem, step: Fraction, levels: ndarray) -> Catalogue:
        top = int(levels[-1])
        states = [[(min(steps(size, step), top), p) for size, p in v.states] for v in subsystem.versions]
        tiers = {1: Fraction(1)} | {units: factor for units, factor in subsystem.discounts if units <= MAX_UNITS}
        prices = [[steps(v.cost * f, self.cost_step) for f in tiers.values()] for v in subsystem.versions]
        resources = [self._resources(version) for version in subsystem.versions]
        means = [sum(size * float(p) for size, p in version) for version in states]
        positions = list(range(len(states)))
        # Swapping one version for another merges their counts, which a surcharge on large counts would punish.
        if all(later <= earlier for earlier, later in pairwise(tiers.values())):
            positions = _undominated([[p[0], *r] for p, r in zip(prices, resources)], means, states)
        positions.sort(key=lambda index: prices[index][0] / (means[index] or 1e-300))
        return Catalogue(
            subsystem,
            positions,
            capacities=np.array([size for index in positions for size, _ in states[index]], dtype=np.int64),
            probabilities=np.array([float(p) for index in positions for _, p in states[index]]),
            offsets=np.cumsum([0] + [len(states[index]) for index in positions]),
            levels=levels,
            prices=np.array([prices[index] for index in positions], dtype=float),
            tiers=np.array(list(tiers)),
            resources=np.array([resources[index] for index in positions], dtype=float),
            means=np.array([means[index] for index in positions]),
            useful=np.array([max(_saturating_count(states[index], top), *tiers) for index in positions]),
        )

    def _resources(self, version: Version) -> list[int]:
        return [steps(dict(version.resources)[name], step) for name, step in self._resource_steps.items()]


def _distinct_levels(system: System, capacity_steps: list[Fraction]) -> tuple[dict[Fraction, ndarray], ndarray]:
    """The levels in each step of capacity, and their probabilities. Levels that act alike are merged."""
    demand = system.demand
    for subsystem, step in zip(system.subsystems, capacity_steps):
        if steps(demand.levels[-1], step) > MAX_STEPS:
            raise InputError(
                f"the capacities of subsystem {quoted(subsystem.name)} go in steps of {float(step):.3g}, and the "
                f"demand is above the limit of {MAX_STEPS:.0e} such steps; round the capacities to fewer digits"
            )
    distinct = list(set(capacity_steps))
    table = np.array([[steps(level, step) for level in demand.levels] for step in distinct], dtype=np.int64)
    firsts = np.flatnonzero(np.diff(table, prepend=-1).any(axis=0))
    weights = np.add.reduceat(np.array(demand.probabilities, dtype=float), firsts)
    return {step: row[firsts] for step, row in zip(distinct, table)}, weights


def _saturating_count(states: list[tuple[int, Fraction]], top: int) -> float:
    lowest, highest = states[0][0], states[-1][0]
    return float(-(-top // lowest)) if lowest else math.inf if highest else 1.0


def _undominated(amounts: list[list[int]], means: list[float], states: list[list]) -> list[int]:
    """Drop each version for which another uses no more of anything and is as likely to reach every capacity."""
    kept: list[int] = []
    for index in sorted(range(len(amounts)), key=lambda index: (amounts[index], -means[index])):
        rivals = (k for k in kept if means[k] >= means[index] and all(map(int.__le__, amounts[k], amounts[index])))
        if not any(_no_weaker(states[rival], states[index]) for rival in rivals):
            kept.append(index)
    return kept


def _no_weaker(first: Sequence[tuple[int, Fraction]], second: Sequence[tuple[int, Fraction]]) -> bool:
    scale = math.lcm(*(p.denominator for _, p in (*first, *second)))
    signed = [(size, sign, p) for sign, states in ((-1, first), (1, second)) for size, p in states]
    deficit = 0
    for _, sign, p in sorted(signed, key=lambda state: (-state[0], state[1])):
        deficit += sign * p.numerator * (scale // p.denominator)
        if deficit > 0:
            return False
    return True
