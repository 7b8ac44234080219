"""One subsystem's versions, as the arrays that its configurations are listed from."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from rap.model import MAX_UNITS, Subsystem
from rap.model.quantities import multiples
from rap.solvers.compiled import Floats, Floats2D, Ints
from rap.solvers.levels import Exceedance

States = list[tuple[int, Fraction]]  # a version's capacities in steps, rising, with their probabilities

UNLIMITED = 10**9  # units


class Units(NamedTuple):
    """The versions that are worth buying, the most mean capacity for the money first."""

    capacities: Ints  # [state]: those of all versions end to end, in steps
    probabilities: Floats  # [state]
    offsets: Ints  # [version + 1]: where each one's states begin
    prices: Floats2D  # [version, tier]: the cost of one unit in each discount tier
    tiers: Ints  # [tier]: the count at which it begins
    resources: Floats2D  # [version, resource]


@dataclass(frozen=True, eq=False)
class Catalogue:
    subsystem: Subsystem
    positions: list[int]  # [version]: where it stands in the subsystem
    step: Fraction  # of capacity
    demand: Exceedance
    units: Units
    means: ndarray  # [version]: its mean capacity
    fewest: ndarray  # [version]: the units that every configuration has
    most: ndarray  # [version]: the count beyond which it adds neither capacity nor discount

    @classmethod
    def of(
        cls,
        subsystem: Subsystem,
        step: Fraction,
        demand: Exceedance,
        cost_step: Fraction,
        resource_steps: dict[str, Fraction],
    ) -> "Catalogue":
        versions, top = subsystem.versions, int(demand.thresholds[-1])
        states = [_in_steps(version.states, step, top) for version in versions]
        chances = [[p.numerator / p.denominator for _, p in own] for own in states]
        means = [sum(size * p for (size, _), p in zip(*own)) for own in zip(states, chances)]
        tiers = {1: Fraction(1)} | {units: factor for units, factor in subsystem.discounts if units <= MAX_UNITS}
        prices = list(zip(*(multiples((v.cost for v in versions), cost_step / factor) for factor in tiers.values())))
        uses = [multiples((dict(v.resources)[name] for v in versions), s) for name, s in resource_steps.items()]
        resources = [[column[index] for column in uses] for index in range(len(versions))]

        kept = list(range(len(versions)))
        # Swapping one version for another merges their counts, which a surcharge on large counts would punish.
        if all(later <= earlier for earlier, later in pairwise(tiers.values())):
            kept = _undominated([[price[0], *use] for price, use in zip(prices, resources)], means, states)
        kept.sort(key=lambda index: prices[index][0] / (means[index] or 1e-300))

        units = Units(
            capacities=np.array([size for index in kept for size, _ in states[index]], dtype=np.int64),
            probabilities=np.array([p for index in kept for p in chances[index]]),
            offsets=np.array([0, *accumulate(len(states[index]) for index in kept)], dtype=np.int64),
            prices=np.array([prices[index] for index in kept], dtype=float),
            tiers=np.array(list(tiers), dtype=np.int64),
            resources=np.array([resources[index] for index in kept], dtype=float),
        )
        most = np.array([max(_saturating_count(states[index], top), *tiers) for index in kept], dtype=np.int64)
        kept_means = np.array([means[index] for index in kept])
        return cls(subsystem, kept, step, demand, units, kept_means, np.zeros_like(most), most)


def _in_steps(states: Sequence[tuple[Fraction, Fraction]], step: Fraction, top: int) -> States:
    """No capacity is worth more than the highest level, `top`."""
    sizes, probabilities = zip(*states)
    return [(min(size, top), probability) for size, probability in zip(multiples(sizes, step), probabilities)]


def _saturating_count(states: States, top: int) -> int:
    """The count from which more units of a version cannot lower any risk."""
    lowest, highest = states[0][0], states[-1][0]
    return min(-(-top // lowest), UNLIMITED) if lowest else UNLIMITED if highest else 1


def _undominated(amounts: list[list[int]], means: list[float], states: list[States]) -> list[int]:
    """Drop each version for which another uses no more of anything and is as likely to reach every capacity."""
    kept: list[int] = []
    for index in sorted(range(len(amounts)), key=lambda index: (amounts[index], -means[index])):
        rivals = (k for k in kept if means[k] >= means[index] and all(map(int.__le__, amounts[k], amounts[index])))
        if not any(_no_weaker(states[rival], states[index]) for rival in rivals):
            kept.append(index)
    return kept


def _no_weaker(first: States, second: States) -> bool:
    """Whether the first is at least as likely as the second to reach every capacity."""
    scale = math.lcm(*(p.denominator for _, p in (*first, *second)))
    signed = [(size, sign, p) for sign, states in ((-1, first), (1, second)) for size, p in states]
    deficit = 0
    for _, sign, p in sorted(signed, key=lambda state: (-state[0], state[1])):
        deficit += sign * p.numerator * (scale // p.denominator)
        if deficit > 0:
            return False
    return True
