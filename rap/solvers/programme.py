"""The dynamic programme: extend partial designs by one subsystem at a time, and keep the undominated ones."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy import ndarray

from rap.solvers import kernels
from rap.solvers.configurations import Configurations
from rap.solvers.dominance import undominated
from rap.solvers.problem import Problem

_CHUNK_BYTES = 2**23

Filter = Callable[[ndarray, ndarray], ndarray]  # from amounts and log_losses to the rows to keep


@dataclass(frozen=True)
class Designs:
    """Complete designs. `rows` traces some of them back to their configurations, one for each subsystem."""

    table: Configurations
    amounts: ndarray
    risks: ndarray
    rows: Callable[[ndarray], ndarray]

    @classmethod
    def of(cls, problem: Problem, table: Configurations, rows: ndarray) -> "Designs":
        risks = problem.risk(table.log_losses[rows].sum(axis=1))
        return cls(table, table.amounts[rows].sum(axis=1), risks, rows.__getitem__)

    def counts(self, chosen: ndarray) -> ndarray:
        return self.table.counts[self.rows(chosen)]

    def one(self, index: int | np.integer) -> ndarray:
        return self.counts(np.array([index]))[0]


@dataclass(frozen=True)
class Planes:
    """Linear limits that a wanted design obeys: ``normals @ (slopes @ log_losses, *amounts) <= limits``."""

    slopes: ndarray
    normals: ndarray
    limits: ndarray

    def values(self, amounts: ndarray, log_losses: ndarray) -> ndarray:
        return np.column_stack([log_losses @ self.slopes, amounts]) @ self.normals.T


def combine(
    problem: Problem,
    table: Configurations,
    order: Sequence[int],
    planes: Planes,
    risk_cap: float,
    keep: Filter | None = None,
    effort: float = math.inf,
) -> Designs | None:
    """Return the undominated designs within the planes and the risk cap, or None if `effort` runs out.

    Subsystems are added in `order`; any that it leaves out must have just one configuration. A partial design
    is dropped if even the best that the remaining subsystems offer, plane by plane and level by level, takes
    it over a limit. Effort counts the partial designs formed.
    """
    monitor, starts = problem.monitor, table.starts
    sieve = keep or (lambda amounts, log_losses: undominated(problem, amounts, log_losses))
    ends = np.append(starts[1:], len(table))
    values = planes.values(table.amounts, table.log_losses)
    allowances = planes.limits - _still_to_come(table.minima(values)[order])
    log_losses_to_come = _still_to_come(table.minima(table.log_losses)[order])

    settled = np.delete(starts, order)
    amounts, log_losses = (column[settled].sum(axis=0, keepdims=True) for column in (table.amounts, table.log_losses))
    row_bytes = 8 * (4 * log_losses.size + 4 * amounts.size + len(planes.limits) + 8)
    pairs = np.empty((max(int(min(_CHUNK_BYTES, monitor.memory_limit * 2**17) // row_bytes), 16), 2), np.int64)
    trail: list[ndarray] = []
    held = table.nbytes + values.nbytes
    for subsystem, allowance, to_come in zip(order, allowances, log_losses_to_come):
        options = starts[subsystem] + np.argsort(values[starts[subsystem] : ends[subsystem], 0], kind="stable")
        state_values, option_values = planes.values(amounts, log_losses), values[options]
        cursor = np.zeros(2, np.int64)
        parts: list[tuple[ndarray, ...]] = []
        while cursor[0] < len(amounts):
            monitor.check(held + row_bytes * (len(amounts) + sum(len(part[0]) for part in parts)))
            links = pairs[: kernels.pair(state_values, option_values, allowance, cursor, pairs)]
            effort -= len(links)
            if effort < 0:
                return None
            links[:, 1] = options[links[:, 1]]
            new_log_losses = np.minimum(log_losses[links[:, 0]] + table.log_losses[links[:, 1]], kernels.LOST)
            hopeful = problem.risk(new_log_losses + to_come) <= risk_cap
            links, new_log_losses = links[hopeful], new_log_losses[hopeful]
            parts.append(_sifted(sieve, links, amounts[links[:, 0]] + table.amounts[links[:, 1]], new_log_losses))
        if len(parts) > 1:
            parts = [_sifted(sieve, *map(np.concatenate, zip(*parts)))]
        links, amounts, log_losses = parts[0]
        trail.append(links.astype(np.int32))
        held += trail[-1].nbytes
        monitor.count(len(links))
        if not len(links):
            break

    def rows(chosen: ndarray) -> ndarray:
        result = np.tile(starts, (len(chosen), 1))
        for subsystem, links in reversed(list(zip(order, trail))):
            chosen, result[:, subsystem] = links[chosen].T
        return result

    return Designs(table, amounts, problem.risk(log_losses), rows)


def _sifted(sieve: Filter, links: ndarray, amounts: ndarray, log_losses: ndarray) -> tuple[ndarray, ...]:
    kept = sieve(amounts, log_losses)
    return links[kept], amounts[kept], log_losses[kept]


def _still_to_come(by_stage: ndarray) -> ndarray:
    later = np.zeros_like(by_stage)
    later[:-1] = np.cumsum(by_stage[:0:-1], axis=0)[::-1]
    return later
