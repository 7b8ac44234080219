"""The linear programme over mixtures of designs, whose dual solution gives the best multipliers.

Nothing that is proven rests on this module: any multipliers of at least 0 give a valid bound.
"""

import math

import numpy as np
from numpy import ndarray

from rap.solvers.compiled import Floats, Floats2D, Ints, kernel

_OVERRUN_PRICE = 1e7  # of exceeding a cap by its own size, in objective caps; keeps the programme feasible
_MAX_PIVOTS = 200


@kernel
def choose(columns: Floats2D, prices: Floats, starts: Ints, choice: Ints, total: Floats) -> None:
    """Write the row of least value of each subsystem, and add those rows to `total`."""
    for group in range(len(starts)):
        end = starts[group + 1] if group + 1 < len(starts) else len(columns)
        least = math.inf
        for row in range(starts[group], end):
            value = 0.0
            for column in range(len(prices)):
                value += columns[row, column] * prices[column]
            if value < least:
                least, choice[group] = value, row
        for column in range(len(prices)):
            total[column] += columns[choice[group], column]


def best_mixture(columns: ndarray, starts: ndarray, room: ndarray, objective: int) -> tuple[ndarray, ndarray, ndarray]:
    """The revised simplex method, generating each design when it is needed (Dantzig-Wolfe).

    There is one row for each capped column. The objective's row is free for the rule that shares sum to 1.
    The programme has two or three rows and is solved thousands of times, too often to call a general solver.
    """
    size = len(room)
    identity = np.eye(size)
    capped = identity[objective] == 0

    def cheapest(multipliers: ndarray) -> tuple[ndarray, float, ndarray | None]:
        rows, column = np.empty_like(starts), np.zeros(size)
        choose(columns, multipliers, starts, rows, column)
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
