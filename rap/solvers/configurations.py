"""Tables of configurations, and the designs that are put together from their rows."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy import ndarray

from rap.solvers.dominance import Dominance


@dataclass(frozen=True)
class Configurations:
    """One row a configuration, sorted by the subsystem that owns it."""

    owners: ndarray  # [row]
    counts: ndarray  # [row, version]
    amounts: ndarray  # [row, amount]
    log_losses: ndarray  # [row, level]
    risks: ndarray  # [row]: how often it falls short on its own

    @classmethod
    def joined(cls, tables: Iterable[Self]) -> Self:
        whole = cls(*map(np.concatenate, zip(*(table._columns for table in tables))))
        return whole.take(np.argsort(whole.owners, kind="stable"))

    def __len__(self) -> int:
        return len(self.owners)

    @property
    def nbytes(self) -> int:
        return sum(column.nbytes for column in self._columns)

    @cached_property
    def starts(self) -> ndarray:
        """The first row of each subsystem that has any."""
        return np.flatnonzero(np.diff(self.owners, prepend=-1))

    @cached_property
    def ends(self) -> ndarray:
        return np.append(self.starts[1:], len(self))

    def take(self, rows: ndarray) -> Self:
        return type(self)(*(column.take(rows, axis=0) for column in self._columns))

    def where(self, kept: ndarray) -> Self:
        """The rows for which `kept` is true. If that is all of them, nodes go on sharing the one table."""
        return self if kept.all() else self.take(np.flatnonzero(kept))

    def minima(self, values: ndarray) -> ndarray:
        """From values [row, ...], the least of each subsystem [subsystem, ...]."""
        return np.minimum.reduceat(values, self.starts)

    def undominated(self, dominance: Dominance) -> Self:
        """Without most of the rows that another of the same subsystem dominates."""
        return self.take(dominance.undominated(self.amounts, self.log_losses, groups=self.owners, thorough=False))

    @property
    def _columns(self) -> tuple[ndarray, ...]:
        return self.owners, self.counts, self.amounts, self.log_losses, self.risks


@dataclass(frozen=True)
class Designs:
    """Complete designs. Most are never looked at, so `rows` finds a design's configurations only on request."""

    table: Configurations
    amounts: ndarray  # [design, amount]
    risks: ndarray  # [design]
    rows: Callable[[ndarray], ndarray]  # from some designs to their rows of the table [design, subsystem]

    @classmethod
    def of(cls, table: Configurations, rows: ndarray, weights: ndarray) -> Self:
        """The designs that are made of the given rows [design, subsystem]."""
        risks = risk(table.log_losses[rows].sum(axis=1), weights)
        return cls(table, table.amounts[rows].sum(axis=1), risks, rows.__getitem__)

    def counts(self, chosen: ndarray) -> ndarray:
        """[design, subsystem, version]"""
        return self.table.counts[self.rows(chosen)]

    def one(self, index: int | np.integer) -> ndarray:
        """[subsystem, version]"""
        return self.counts(np.array([index]))[0]


def risk(log_losses: ndarray, weights: ndarray) -> ndarray:
    """The unreliability that log losses [..., level] amount to."""
    return -np.expm1(-log_losses) @ weights


def still_to_come(by_stage: ndarray) -> ndarray:
    """For each stage, the sum over the later stages."""
    later = np.zeros_like(by_stage)
    later[:-1] = np.cumsum(by_stage[:0:-1], axis=0)[::-1]
    return later


def traced(table: Configurations, order: Sequence[int], trail: Sequence[ndarray], chosen: ndarray) -> ndarray:
    """Follow a programme's last partial designs back to their rows of the table [design, subsystem].

    `trail` has an array for each subsystem in `order`: the parent and the row of each partial design.
    A subsystem that is not in `order` gets its first row.
    """
    rows = np.tile(table.starts, (len(chosen), 1))
    for subsystem, links in reversed(list(zip(order, trail))):
        chosen, rows[:, subsystem] = links[chosen].T
    return rows
