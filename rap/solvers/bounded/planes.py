"""Linear limits that every improving design of a node obeys.

A *plane* is a set of multipliers. The relaxation's own give the best bound for a whole design, but a partial
design that has used too much of one column is caught sooner by multipliers that are tilted against it.
"""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from rap.solvers.bounded import tuning
from rap.solvers.bounded.relaxation import Relaxation
from rap.solvers.goals import RISK
from rap.solvers.precision import ROUNDOFF


class Planes(NamedTuple):
    """``normals @ (slopes @ log_losses, *amounts) <= limits``"""

    slopes: ndarray  # [level]
    normals: ndarray  # [plane, column]
    limits: ndarray  # [plane]

    def values(self, amounts: ndarray, log_losses: ndarray) -> ndarray:
        """[row, plane]"""
        return np.column_stack([log_losses @ self.slopes, amounts]) @ self.normals.T


def planes_of(relaxation: Relaxation, cutoffs: ndarray, objective: int) -> Planes:
    """The relaxation's own multipliers first, then tilted ones, then each column alone."""
    multipliers, identity = relaxation.multipliers, np.eye(cutoffs.shape[1])
    capped = identity[identity[objective] == 0]
    tilted = multipliers * (1 + np.multiply.outer(np.array(tuning.TILTS) - 1, capped))
    normals = np.vstack([multipliers, *tilted, identity])
    highest = (cutoffs @ normals.T).max(axis=0)
    limits = highest + ROUNDOFF * np.abs(highest) - normals[:, RISK] * relaxation.box.offset
    return Planes(relaxation.box.slopes, normals, limits)
