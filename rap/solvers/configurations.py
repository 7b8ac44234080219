"""A table of configurations, for all subsystems at once."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy import ndarray

from rap.solvers.dominance import undominated
from rap.solvers.problem import Problem


@dataclass(frozen=True)
class Configurations:
    """One row a configuration, sorted by the subsystem that owns it."""

    owners: ndarray
    counts: ndarray
    amounts: ndarray
    log_losses: ndarray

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

    def take(self, rows: ndarray) -> Self:
        return type(self)(*(column[rows] for column in self._columns))

    def minima(self, values: ndarray) -> ndarray:
        """The least of the rows' values, for each subsystem."""
        return np.minimum.reduceat(values, self.starts)

    def undominated(self, problem: Problem) -> Self:
        return self.take(undominated(problem, self.amounts, self.log_losses, groups=self.owners, thorough=False))

    @property
    def _columns(self) -> tuple[ndarray, ...]:
        return self.owners, self.counts, self.amounts, self.log_losses
