"""The paper's recursion: extend every partial design by one subsystem, and keep the undominated ones."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple, Self

import numpy as np
from numpy import ndarray

from rap.solvers.configurations import Configurations, Designs, risk, still_to_come, traced
from rap.solvers.dominance import Dominance
from rap.solvers.precision import LOST, ROUNDOFF

_CHUNK_BYTES = 2**23  # of partial designs that are formed before they are thinned


class Stage(NamedTuple):
    """Partial designs, one a row."""

    scaled_costs: ndarray
    costs: ndarray  # the true ones, which only break ties
    log_losses: ndarray  # [row, level]
    links: ndarray  # [row, 2]: its parent in the stage before, and the configuration that was added

    def take(self, rows: ndarray) -> Self:
        return type(self)(*(column[rows] for column in self))

    def undominated(self, dominance: Dominance) -> Self:
        return self.take(dominance.undominated(self.scaled_costs[:, None], self.log_losses, tie_break=self.costs))


def recurse(
    table: Configurations, scaled_costs: ndarray, upper_bound: float, risk_cap: float, dominance: Dominance
) -> tuple[ndarray, Designs]:
    """The last stage: its scaled costs, and its designs.

    A partial design is dropped if even the least that the later subsystems add takes its scaled cost above
    `upper_bound`, or its risk above `risk_cap`.
    """
    monitor, levels = dominance.monitor, table.log_losses.shape[1]
    row_bytes = 8 * (4 * levels + 17)
    chunk = max(int(min(_CHUNK_BYTES, monitor.memory_limit * 2**17) // row_bytes), 16)
    allowances = upper_bound * (1 + ROUNDOFF) - still_to_come(table.minima(scaled_costs))
    losses_to_come = still_to_come(table.minima(table.log_losses))

    stage = Stage(np.zeros(1), np.zeros(1), np.zeros((1, levels)), np.zeros((1, 2), np.int32))
    trail: list[ndarray] = []
    for first, end, allowance, to_come in zip(table.starts, table.ends, allowances, losses_to_come):
        held = sum(links.nbytes for links in trail)
        parts: list[Stage] = []
        for parents, options in _pairs(stage.scaled_costs, scaled_costs[first:end], allowance, chunk):
            monitor.check(held + row_bytes * sum(len(part.costs) for part in (stage, *parts)))
            rows = first + options
            extended = Stage(
                stage.scaled_costs[parents] + scaled_costs[rows],
                stage.costs[parents] + table.amounts[rows, 0],
                np.minimum(stage.log_losses[parents] + table.log_losses[rows], LOST),
                np.column_stack([parents, rows]).astype(np.int32),
            )
            hopeful = risk(extended.log_losses + to_come, dominance.weights) <= risk_cap
            parts.append(extended.take(hopeful).undominated(dominance))
        stage = parts[0] if len(parts) == 1 else Stage(*map(np.concatenate, zip(*parts))).undominated(dominance)
        trail.append(stage.links)
        monitor.count(len(stage.costs))
        if not len(stage.costs):
            break
    rows_of = partial(traced, table, range(len(trail)), trail)
    return stage.scaled_costs, Designs(table, stage.costs[:, None], risk(stage.log_losses, dominance.weights), rows_of)


def _pairs(costs: ndarray, option_costs: ndarray, allowance: float, chunk: int) -> Iterator[tuple[ndarray, ndarray]]:
    """Each partial design with each option that it can afford, `chunk` pairs at a time. Options rise in cost."""
    affordable = option_costs.searchsorted(allowance - costs, "right")
    ends = np.cumsum(affordable)
    for first in range(0, max(ends[-1], 1), chunk):
        pairs = np.arange(first, min(first + chunk, ends[-1]))
        parents = ends.searchsorted(pairs, "right")
        yield parents, pairs - (ends - affordable)[parents]
