"""The Lagrangian relaxation of a box: a lower bound, and a price for every configuration.

Give each column (the chords' risk, the cost, each resource) a multiplier of at least 0. A design at or below
a cutoff has a priced total of at most the cutoff's, and no design has less than the sum of each subsystem's
cheapest configuration. The difference is the *slack*. If it is negative, the box holds no improving design;
otherwise an improving design's configurations exceed their subsystems' cheapest by at most the slack in all.

Any multipliers give a valid bound. The best ones solve a linear programme over mixtures of designs.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy import ndarray

from rap.solvers import kernels
from rap.solvers.box import Box
from rap.solvers.configurations import Configurations
from rap.solvers.goals import RISK
from rap.solvers.listing import Prices

_OVERRUN_PRICE = 1e7  # of exceeding a cap by its own size, in objective caps; keeps the programme feasible
_MAX_PIVOTS = 200
_ROUNDING = 2e-15


@dataclass(frozen=True)
class Relaxation:
    box: Box
    table: Configurations
    multipliers: ndarray  # the objective's is 1
    mixed: Configurations  # those of the designs that the linear programme mixes, one design after another
    shares: ndarray

    @property
    def prices(self) -> Prices:
        return Prices(self.multipliers[RISK + 1 :], self.multipliers[RISK], self.box.slopes)

    @cached_property
    def minima(self) -> ndarray:
        """The value of each subsystem's cheapest configuration."""
        return self.table.minima(self._values)

    @cached_property
    def reduced_costs(self) -> ndarray:
        """Each configuration's value above its subsystem's cheapest: its reduced cost."""
        return self._values - self.minima[self.table.owners]

    @cached_property
    def mixture(self) -> ndarray:
        """[design, subsystem]: rows of `mixed`."""
        return np.arange(len(self.mixed)).reshape(len(self.shares), -1)

    @cached_property
    def log_losses(self) -> ndarray:
        """The mixture's total log loss at each level."""
        return self.shares @ self.mixed.log_losses[self.mixture].sum(axis=1)

    def roundings(self) -> ndarray:
        """The mixed designs, and blends of them. With many like subsystems, only a blend comes near the caps."""
        counts = self.mixed.counts[self.mixture]
        disputed = np.flatnonzero((counts != counts[0]).any(axis=(0, 2)))
        if len(disputed) < 2:
            return self.mixture
        positions = (np.arange(len(disputed)) + np.array([[-0.5], [0], [1], [1.5]])) / len(disputed)
        blends = np.tile(self.mixture[0], (len(positions), 1))
        blends[:, disputed] = self.mixture[np.cumsum(self.shares)[:-1].searchsorted(positions), disputed]
        return np.vstack([self.mixture, blends])

    @property
    def rounding(self) -> float:
        """A generous estimate of the floating-point error in a slack."""
        return _ROUNDING * float(self.minima.sum() + self.multipliers[RISK] * abs(self.box.offset))

    def slack(self, cutoffs: ndarray) -> float:
        ceiling = (cutoffs @ self.multipliers).max() - self.multipliers[RISK] * self.box.offset
        # Where everything is free the slack is exactly 0, and a listing needs room to admit equal values.
        return float(ceiling - self.minima.sum() + self.rounding) or 1e-9

    @cached_property
    def _values(self) -> ndarray:
        prices = self.prices
        return self.table.amounts @ prices.amounts + self.table.log_losses @ (prices.risk * prices.slopes)


def relax(box: Box, table: Configurations, caps: ndarray, objective: int) -> Relaxation:
    """Find the multipliers that give the best bound on the objective, with the other columns within `caps`."""
    columns = np.column_stack([table.log_losses @ box.slopes, table.amounts])
    scales = np.where(caps > 0, caps, 1)
    room = caps / scales
    room[RISK] -= box.offset / scales[RISK]
    multipliers, mixture, shares = _simplex(columns / scales, table.starts, room, objective)
    return Relaxation(box, table, multipliers * scales[objective] / scales, table.take(mixture.ravel()), shares)


def _simplex(columns: ndarray, starts: ndarray, room: ndarray, objective: int) -> tuple[ndarray, ndarray, ndarray]:
    """The revised simplex method, generating each design when it is needed (Dantzig-Wolfe).

    There is one row for each capped column. The objective's row is free for the rule that shares sum to 1.
    The programme has two or three rows and is solved thousands of times, too often to call a general solver.
    """
    size = len(room)
    identity = np.eye(size)
    capped = identity[objective] == 0

    def cheapest(multipliers: ndarray) -> tuple[ndarray, float, ndarray | None]:
        rows, column = np.empty_like(starts), np.zeros(size)
        kernels.choose(columns, multipliers, starts, rows, column)
        price, column[objective] = column[objective], 1
        return column, price, rows

    def slack(row: int, overrun: bool) -> tuple[ndarray, float, ndarray | None]:
        return (-identity[row], _OVERRUN_PRICE, None) if overrun else (identity[row], 0.0, None)

    sides = np.where(capped, room, 1)
    first = cheapest(np.ones(size))
    basis = [slack(row, first[0][row] > sides[row]) if capped[row] else first for row in range(size)]
    matrix, prices = np.array([entry[0] for entry in basis]).T, np.array([entry[1] for entry in basis])
    for _ in range(_MAX_PIVOTS):
        inverse = np.linalg.inv(matrix)
        shares, duals = inverse @ sides, prices @ inverse
        multipliers = np.where(capped, -duals, 1)
        if multipliers.min() < -1e-12 * multipliers.max():
            entering = slack(int(multipliers.argmin()), overrun=False)
        elif multipliers.max() > _OVERRUN_PRICE * (1 + 1e-9):
            entering = slack(int(multipliers.argmax()), overrun=True)
        else:
            entering = cheapest(np.maximum(multipliers, 0))
            if entering[1] - duals @ entering[0] >= -1e-14 * abs(duals[objective]):
                break
        direction = inverse @ entering[0]
        blocking = np.flatnonzero(direction > 1e-11 * np.abs(direction).max())
        if not len(blocking):
            break
        leaving = blocking[(np.maximum(shares[blocking], 0) / direction[blocking]).argmin()]
        basis[leaving] = entering
        matrix[:, leaving], prices[leaving] = entering[:2]
    designs = [index for index, entry in enumerate(basis) if entry[2] is not None]
    shares = np.maximum(shares[designs], 1e-300)
    return np.maximum(multipliers, 0), np.array([basis[index][2] for index in designs]), shares / shares.sum()
