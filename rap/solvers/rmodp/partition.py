"""The paper's partition: each configuration's cost c is replaced by its *scaled cost*, floor(c / A).

With N subsystems a design's cost is understated by less than N * A, so the least scaled cost that meets the
target is within N * A of the optimum. The paper does not define A. We take ε / N without mixing and ε / 2N
with it, because among the rules tried, that fits its tables best.
"""

from fractions import Fraction

import numpy as np
from numpy import ndarray

from rap.solvers.problem import Problem


class Partition:
    def __init__(self, problem: Problem, epsilon: Fraction) -> None:
        parts = (2 if problem.mixing else 1) * len(problem.catalogues)
        steps = epsilon / problem.cost_step
        self.width = steps / parts if steps >= 1 else Fraction(1)  # A, in steps of cost

    @property
    def is_exact(self) -> bool:
        return self.width == 1

    def down(self, costs: ndarray) -> ndarray:
        """The scaled costs. Whole numbers do the division, so that no rounding moves a cost across a boundary."""
        numerator, denominator = self.width.as_integer_ratio()
        return np.array([int(cost) * denominator // numerator for cost in costs.tolist()], dtype=float)

    def up(self, costs: ndarray) -> ndarray:
        """Rounded up instead, which keeps a design within a budget."""
        return -self.down(-costs)
