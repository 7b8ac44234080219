"""The dominance filter, shared by the listing and by both solvers."""

import sys

import numpy as np
from numpy import ndarray

from rap.solvers import kernels
from rap.solvers.problem import TIE, Problem

Slopes = tuple[ndarray, ndarray]  # the least and the greatest weight of each level's log_loss

_ROUNDING = 4e-15  # log_losses that are equal on paper differ by about this fraction
_PATIENCE = 300  # the steps that a quick comparison spends on a row
# moocore outruns our kernel on long fronts in few dimensions, but cannot be interrupted and has no tolerance.
_MOOCORE_ROWS = range(5_000, 300_000)
_MOOCORE_COLUMNS = 5


def undominated(
    problem: Problem,
    amounts: ndarray,
    log_losses: ndarray,
    *,
    groups: ndarray | None = None,
    slopes: Slopes | None = None,
    tie_break: ndarray | None = None,
    thorough: bool = True,
) -> ndarray:
    """The rows that no other row of their group dominates, in order of group and cost.

    A row dominates another if it has no more of any amount, and no more weighted log_loss for every choice of
    weights between the `slopes`. Without slopes, that means no more log_loss at any level. Unless `thorough`,
    each row is compared only with its nearest rivals, and some dominated ones may stay.
    """
    low, high = slopes or (np.zeros_like(problem.weights), problem.weights)
    scores = (log_losses * (low + high)).sum(axis=1)  # BLAS rounds by processor, and would reorder near-ties
    order = np.lexsort([key for key in (tie_break, scores, amounts[:, 0], groups) if key is not None])
    suits_moocore = len(order) in _MOOCORE_ROWS and amounts.shape[1] + log_losses.shape[1] <= _MOOCORE_COLUMNS
    if thorough and suits_moocore and groups is None and not problem.strict:
        from moocore import is_nondominated

        order, thorough = order[is_nondominated(np.column_stack([amounts, log_losses])[order])], False

    rows = (np.zeros_like(order) if groups is None else groups[order]), amounts[order], log_losses[order]
    scores, margin = scores[order], TIE if problem.strict else -_ROUNDING
    patience = sys.maxsize // 2 if thorough else _PATIENCE + 16 * len(low)
    kept, least_score, cursor = np.empty_like(order), np.empty_like(scores), np.zeros(2, np.int64)
    while cursor[0] < len(order):
        problem.monitor.check()
        kernels.sift(*rows, scores, low, high, margin, patience, kept, least_score, cursor)
    return order[kept[: cursor[1]]]
