"""The dynamic programme that finds the best design among a node's configurations.

It adds one subsystem at a time, as the paper's recursion does, and keeps far fewer partial designs:

- a *plane* is a set of multipliers, and a partial design must keep to the cutoff's value on each of several;
- within a box the levels' weights are nearly known, so one partial design dominates many more.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from rap.solvers.bounded import tuning
from rap.solvers.bounded.box import Box
from rap.solvers.bounded.relaxation import Relaxation
from rap.solvers.compiled import Floats, Floats2D, Ints, Ints2D, kernel
from rap.solvers.configurations import Configurations, Designs, risk, still_to_come, traced
from rap.solvers.goals import RISK, Goal, Window
from rap.solvers.precision import LOST, ROUNDOFF

_CHUNK_BYTES = 2**23  # of partial designs that are formed before they are thinned
_SLICE = 10_000_000  # the steps between two looks at the clock


class Planes(NamedTuple):
    """Linear limits that an improving design obeys: ``normals @ (slopes @ log_losses, *amounts) <= limits``."""

    slopes: ndarray  # [level]
    normals: ndarray  # [plane, column]
    limits: ndarray  # [plane]

    def values(self, amounts: ndarray, log_losses: ndarray) -> ndarray:
        """[row, plane]"""
        return np.column_stack([log_losses @ self.slopes, amounts]) @ self.normals.T


def enumerate_core(goal: Goal, relaxation: Relaxation, window: Window, effort: float) -> bool:
    """Run the programme on a widening *core*: the configurations of least reduced cost.

    Each better design narrows the gap. Returns True once the core covers the gap, for then the goal has been
    offered the best design that the table can make within the box; False if the effort runs out first.
    """
    alternatives = np.sort(relaxation.reduced_costs)[len(relaxation.least_values) :]
    core = tuning.FIRST_CORE
    while True:
        cutoffs = goal.cutoffs(window)
        gap = relaxation.gap(cutoffs)
        if gap < 0:
            return True
        covered = min(alternatives[core], gap) if core < len(alternatives) and len(cutoffs) == 1 else gap
        cutoffs[:, goal.objective] -= gap - covered
        designs = _programme(goal, relaxation, cutoffs, covered, effort)
        if designs is None:
            return False
        goal.offer(designs)
        if covered == gap or (goal.cutoffs(window) <= cutoffs).all():  # whatever still improves has been seen
            return True
        core *= tuning.CORE_GROWTH


def _programme(goal: Goal, relaxation: Relaxation, cutoffs: ndarray, gap: float, effort: float) -> Designs | None:
    within = relaxation.reduced_costs <= gap
    table = relaxation.table.take(within)
    order = _least_decided_first(table, relaxation.reduced_costs[within])
    planes = _planes(relaxation, cutoffs, goal.objective)
    effort *= tuning.PROGRAMME_EFFORT * (1 + len(order) / tuning.STAGES_PER_EFFORT)
    return _stages(goal, table, order, planes, relaxation.box, cutoffs[:, RISK].max(), effort)


def _least_decided_first(table: Configurations, reduced_costs: ndarray) -> list[int]:
    """The subsystems that have a choice, so ordered that what remains is soon too rigid to rescue a poor start."""
    second_best = np.lexsort((reduced_costs, table.owners))[np.minimum(table.starts + 1, len(table) - 1)]
    undecided = np.flatnonzero(table.ends - table.starts > 1)
    return undecided[np.argsort(reduced_costs[second_best[undecided]], kind="stable")].tolist()


def _planes(relaxation: Relaxation, cutoffs: ndarray, objective: int) -> Planes:
    """The relaxation's own multipliers first, then tilted ones, then each column alone."""
    multipliers, identity = relaxation.multipliers, np.eye(cutoffs.shape[1])
    capped = np.delete(identity, objective, axis=0)
    tilted = [multipliers * (1 + (tilt - 1) * column) for tilt in tuning.TILTS for column in capped]
    normals = np.array([multipliers, *tilted, *identity])
    highest = (cutoffs @ normals.T).max(axis=0)
    limits = highest + ROUNDOFF * np.abs(highest) - normals[:, RISK] * relaxation.box.offset
    return Planes(relaxation.box.slopes, normals, limits)


def _stages(
    goal: Goal, table: Configurations, order: list[int], planes: Planes, box: Box, risk_cap: float, effort: float
) -> Designs | None:
    """The undominated designs within the planes and the risk cap, or None if more than `effort` are formed.

    A partial design is dropped if even the least that the later subsystems add, plane by plane and level by
    level, takes it over a limit.
    """
    monitor, slopes = goal.problem.monitor, box.slope_range
    values = planes.values(table.amounts, table.log_losses)
    allowances = planes.limits - still_to_come(table.minima(values)[order])
    losses_to_come = still_to_come(table.minima(table.log_losses)[order])

    def thinned(links: ndarray, amounts: ndarray, log_losses: ndarray) -> tuple[ndarray, ...]:
        if not goal.problem.levels.exact:
            return links, amounts, log_losses
        kept = goal.dominance.undominated(amounts, log_losses, slopes=slopes, thorough=False)
        return links[kept], amounts[kept], log_losses[kept]

    decided = np.delete(table.starts, order)
    amounts, log_losses = (column[decided].sum(axis=0, keepdims=True) for column in (table.amounts, table.log_losses))
    row_bytes = 8 * (4 * log_losses.size + 4 * amounts.size + len(planes.limits) + 8)
    pairs = np.empty((max(int(min(_CHUNK_BYTES, monitor.memory_limit * 2**17) // row_bytes), 16), 2), np.int64)
    trail: list[ndarray] = []
    held = table.nbytes + values.nbytes
    for subsystem, allowance, to_come in zip(order, allowances, losses_to_come):
        first, end = table.starts[subsystem], table.ends[subsystem]
        options = first + np.argsort(values[first:end, 0], kind="stable")
        partial_values, option_values = planes.values(amounts, log_losses), values[options]
        cursor = np.zeros(2, np.int64)
        parts: list[tuple[ndarray, ...]] = []
        while cursor[0] < len(amounts):
            monitor.check(held + row_bytes * (len(amounts) + sum(len(part[0]) for part in parts)))
            links = pairs[: pair(partial_values, option_values, allowance, cursor, pairs)]
            effort -= len(links)
            if effort < 0:
                return None
            links[:, 1] = options[links[:, 1]]
            extended = np.minimum(log_losses[links[:, 0]] + table.log_losses[links[:, 1]], LOST)
            hopeful = risk(extended + to_come, box.weights) <= risk_cap
            links = links[hopeful]
            parts.append(thinned(links, amounts[links[:, 0]] + table.amounts[links[:, 1]], extended[hopeful]))
        links, amounts, log_losses = parts[0] if len(parts) == 1 else thinned(*map(np.concatenate, zip(*parts)))
        trail.append(links.astype(np.int32))
        held += trail[-1].nbytes
        monitor.count(len(links))
        if not len(links):
            break
    return Designs(table, amounts, risk(log_losses, box.weights), partial(traced, table, order, trail))


@kernel
def pair(partials: Floats2D, options: Floats2D, allowance: Floats, cursor: Ints, out: Ints2D) -> int:
    """Write each (partial design, option) whose values [row, plane] are within the allowance; return how many.

    Options rise in their first plane. `cursor` is the pair to go on from.
    """
    parent, option, found, work = cursor[0], cursor[1], 0, 0
    while parent < len(partials) and found < len(out) and work < _SLICE:
        work += 1
        if option == len(options) or partials[parent, 0] + options[option, 0] > allowance[0]:
            parent, option = parent + 1, 0
            continue
        plane = 1
        while plane < len(allowance) and partials[parent, plane] + options[option, plane] <= allowance[plane]:
            plane += 1
        if plane == len(allowance):
            out[found, 0], out[found, 1] = parent, option
            found += 1
        option += 1
    cursor[0], cursor[1] = parent, option
    return found
