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
    weights: ndarray  # [level]: its probability
    low: ndarray  # [level]; `split` compares many boxes at once, as [box, level]
    high: ndarray

    @classmethod
    def whole(cls, weights: ndarray) -> "Box":
        return cls(weights, np.zeros_like(weights), np.full_like(weights, math.inf))

    @cached_property
    def slopes(self) -> ndarray:
        width = np.maximum(self.high - self.low, 1e-200)
        return self.weights * np.exp(-self.low) * (-np.expm1(-width) / width)

    @cached_property
    def intercepts(self) -> ndarray:
        return -np.expm1(-self.low) * self.weights - self.slopes * self.low

    @cached_property
    def offset(self) -> float:
        """The chords' estimate of the risk is ``offset + slopes @ log losses``."""
        return float(self.intercepts.sum())

    @property
    def slope_range(self) -> Slopes:
        """The gradient of the risk, anywhere in the box, lies between these. So do the chords' slopes."""
        return self.weights * np.exp(-self.high), self.weights * np.exp(-self.low)

    def estimate(self, log_losses: ndarray) -> ndarray:
        """The chords' estimate of the risk at a point."""
        return (self.intercepts + self.slopes * log_losses).sum(axis=-1)

    def errors(self, log_losses: ndarray) -> ndarray:
        """By how much each chord underestimates the risk at a point."""
        rise = np.clip(log_losses, self.low, self.high) - self.low
        return np.maximum(self.weights * np.exp(-self.low) * -np.expm1(-rise) - self.slopes * rise, 0)

    @property
    def middle(self) -> ndarray:
        return self.low + np.minimum((self.high - self.low) / 2, tuning.LONGEST_STEP)

    def narrowed(self, risk_cap: float, low: ndarray | float = 0, high: ndarray | float = math.inf) -> "Box | None":
        """Cut the box down to what a design within the risk cap can reach. None if nothing is left.

        A design's log loss rises with the level, so a limit at one level holds for its neighbours on one side.
        """
        low = np.maximum.accumulate(np.maximum(self.low, low))
        lost = -np.expm1(-low)
        shares = self.weights * lost
        spare = risk_cap * (1 + TIE) - shares.sum()
        if spare < 0:
            return None
        share_above, weight_above = (np.cumsum(values[::-1])[::-1] for values in (shares, self.weights))
        # A level loses most if all others are at their low ends; but every higher one loses as much as it does.
        most_lost = np.minimum(lost + spare / self.weights, (share_above + spare) / weight_above)
        highest = np.where(most_lost < 1 - 1e-6, -np.log1p(-np.minimum(most_lost, 1 - 1e-6)), math.inf)
        high = np.minimum.accumulate(np.minimum(np.minimum(self.high, high), highest)[::-1])[::-1]
        return Box(self.weights, low, high) if (low <= high).all() else None

    def split(self, log_losses: ndarray) -> tuple["Box", "Box"]:
        """Cut one level's range in two, where that most raises the chords at a point in both halves.

        Log losses rise with the level, so a cut also caps every lower level in one half, and lifts every higher one
        in the other.
        """
        errors = np.cumsum(self.errors(log_losses))
        levels = np.unique(errors.searchsorted(errors[-1] * tuning.SPLIT_QUANTILES))
        inside = np.clip(log_losses, self.low, np.minimum(self.high, self.low + 2 * tuning.LONGEST_STEP))
        cuts = np.concatenate([(share * inside + (1 - share) * self.middle)[levels] for share in tuning.SPLIT_SHARES])
        levels = np.tile(levels, len(tuning.SPLIT_SHARES))

        every_level = np.arange(len(self.weights))
        highs = np.where(every_level <= levels[:, None], np.minimum(self.high, cuts[:, None]), self.high)
        lows = np.where(every_level >= levels[:, None], np.maximum(self.low, cuts[:, None]), self.low)
        lower, upper = Box(self.weights, self.low, highs), Box(self.weights, lows, self.high)  # each a stack of boxes
        rises = [np.clip(half.estimate(inside) - self.estimate(inside), 0, errors[-1]) for half in (lower, upper)]
        best = (rises[0] * rises[1]).argmax()
        return Box(self.weights, self.low, highs[best]), Box(self.weights, lows[best], self.high)
