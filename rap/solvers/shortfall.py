"""The demand under which risk is the expected shortfall, as a share of the mean demand.

For a demand W, let V have the tail  Pr(V > t) = E[(W - t)+] / E[W].  A system of capacity G then falls short of V
with probability E[(W - G)+] / E[W]. V is continuous, and its tail is a straight line between W's levels.
"""

import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np
from numpy import ndarray

from rap.model import Demand, Subsystem
from rap.model.convolution import tail_sums
from rap.model.quantities import multiples


def continuous_tail(demand: Demand, step: Fraction) -> tuple[ndarray, ndarray, ndarray]:
    """V's thresholds, tails and densities, as `Exceedance` defines them. Only positive terms are added up."""
    thresholds = multiples(demand.levels, step)
    overhangs = [float(level / step - (threshold - 1)) for level, threshold in zip(demand.levels, thresholds)]
    weights = np.array(demand.probabilities, dtype=float)
    mean = weights @ np.array(demand.levels, dtype=float) / float(step)
    densities = tail_sums(weights) / mean
    tails = tail_sums(weights * overhangs / mean + densities[1:] * np.diff(thresholds, append=thresholds[-1]))
    return np.array(thresholds, dtype=np.int64), tails, densities


def attainable_totals(
    subsystems: Iterable[Subsystem], step: Fraction, top: int, max_units: int | None, at_most: int
) -> ndarray | None:
    """Every capacity below `top` that a subsystem can have, in rising steps; or None if there are over `at_most`.

    No design tells V's values apart between two of them, so each such stretch can be one level.
    """
    totals: set[int] = set()
    for subsystem in subsystems:
        units = {0: 0}  # the fewest that give each total
        for version in subsystem.versions:
            sizes = multiples((capacity for capacity, _ in version.states), step)
            newest, count = units, 0
            while newest and count != version.max_count:
                reached: dict[int, int] = {}
                for total, used in newest.items():
                    for size in sizes if used != max_units else ():
                        if total + size < top and used + 1 < units.get(total + size, math.inf):
                            reached[total + size] = min(used + 1, reached.get(total + size, used + 1))
                units |= reached
                newest, count = reached, count + 1
                if len(units) > at_most:
                    return None
        totals |= units.keys()
        if len(totals) > at_most:
            return None
        if len(totals) == top:
            break
    return np.array(sorted(totals), dtype=np.int64)
