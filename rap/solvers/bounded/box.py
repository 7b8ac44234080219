"""A range for each level's total log loss, on which the risk is nearly linear.

1 - exp(-y) is concave, so on a range of y it lies above its chord and below its tangents. The chords turn
the risk cap into one linear constraint that every design in the box obeys. A box that is a single point
gives the tangent instead, which only feasible designs obey.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy import ndarray

from rap.solvers.bounded import tuning
from rap.solvers.dominance import Slopes
from rap.solvers.precision import TIE


@dataclass(frozen=True)
class Box:
    weights: ndarray  # the probability of each level
    low: ndarray
    high: ndarray

    @classmethod
    def whole(cls, weights: ndarray) -> "Box":
        return cls(weights, np.zeros_like(weights), np.full_like(weights, math.inf))

    @cached_property
    def slopes(self) -> ndarray:
        width = np.maximum(self.high - self.low, 1e-200)
        return self.weights * np.exp(-self.low) * (-np.expm1(-width) / width)

    @cached_property
    def offset(self) -> float:
        """The chords' estimate of the risk is ``offset + slopes @ log losses``."""
        return float(-np.expm1(-self.low) @ self.weights - self.slopes @ self.low)

    @property
    def slope_range(self) -> Slopes:
        """The gradient of the risk, anywhere in the box, lies between these. So do the chords' slopes."""
        return self.weights * np.exp(-self.high), self.weights * np.exp(-self.low)

    def errors(self, log_losses: ndarray) -> ndarray:
        """By how much each chord underestimates the risk at a point."""
        rise = np.clip(log_losses, self.low, self.high) - self.low
        return np.maximum(self.weights * np.exp(-self.low) * -np.expm1(-rise) - self.slopes * rise, 0)

    @property
    def middle(self) -> ndarray:
        return self.low + np.minimum((self.high - self.low) / 2, tuning.LONGEST_STEP)

    def narrowed(self, risk_cap: float, low: ndarray | float = 0, high: ndarray | float = math.inf) -> "Box | None":
        """Cut the box down to what a design within the risk cap can reach. None if nothing is left.

        A design's log_loss rises with the level, so a limit at one level holds for its neighbours on one side.
        """
        low = np.maximum.accumulate(np.maximum(self.low, low))
        lost = -np.expm1(-low)
        shares = self.weights * lost
        spare = risk_cap * (1 + TIE) - shares.sum()
        if spare < 0:
            return None
        share_above, weight_above = (np.cumsum(values[::-1])[::-1] for values in (shares, self.weights))
        most_lost = np.minimum(lost + spare / self.weights, (share_above + spare) / weight_above)
        reach = np.where(most_lost < 1 - 1e-6, -np.log1p(-np.minimum(most_lost, 1 - 1e-6)), math.inf)
        high = np.minimum.accumulate(np.minimum(np.minimum(self.high, high), reach)[::-1])[::-1]
        return Box(self.weights, low, high) if (low <= high).all() else None

    def split(self, log_losses: ndarray) -> tuple["Box", "Box"]:
        """Cut one level's range in two, so as to shrink the error at a point."""
        errors = np.cumsum(self.errors(log_losses))
        level = errors.searchsorted(errors[-1] / 2)  # the cut spreads to both sides, so take the median
        cut = min((log_losses[level] + self.middle[level]) / 2, self.middle[level] + tuning.LONGEST_STEP)
        if self.high[level] == math.inf:
            cut = min(log_losses[level], self.middle[level])
        high, low = self.high.copy(), self.low.copy()
        high[level] = low[level] = cut
        return Box(self.weights, self.low, high), Box(self.weights, low, self.high)
