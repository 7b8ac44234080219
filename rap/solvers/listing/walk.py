"""List the configurations of a subsystem that are worth considering.

A depth-first walk adds one unit at a time and convolves its capacity. A branch is cut when no way of
completing it can be wanted. That test uses an *outlook*: a table of the least shortfall that the remaining
versions could reach with the remaining money, if each count were chosen after seeing how the earlier units
performed. Real designs have no such foresight, so the outlook is a lower bound. It also rounds prices down
and capacities up to a grid, which keeps it one.

Most walks are too short to repay a table. So a walk starts with none, and builds a finer one whenever it
has itself done as much work as that table would take.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy import ndarray

from rap.errors import InputError
from rap.model import MAX_UNITS
from rap.model.convolution import MAX_TOTALS, too_fine
from rap.model.quantities import quoted
from rap.solvers.configurations import Configurations
from rap.solvers.listing import kernels
from rap.solvers.listing.kernels import PRICE
from rap.solvers.precision import ROUNDOFF
from rap.solvers.problem import Problem

_SLICE = 10_000_000  # work between two looks at the clock; a unit of work takes about a nanosecond
_TABLE_SPEED = 6  # a table's loops are vectorised, and this much faster than the walk's
_TABLE_OVERHEAD = 30_000
_LARGEST_TABLE_WORK = 400_000_000
_COST = PRICE + 1


@dataclass(frozen=True)
class Prices:
    """A configuration's value is ``amounts @ its amounts + risk * slopes @ its log losses``.

    No slope may exceed its level's probability.
    """

    amounts: ndarray
    risk: float
    slopes: ndarray


@dataclass(frozen=True)
class Wanted:
    """The configurations that have amounts in a range, a risk within a cap, and a value below `best + gap`.

    `best` falls as the walk finds lower values. Units are no longer added once the risk is `enough`.
    """

    lower: ndarray
    upper: ndarray
    risk_cap: float
    prices: Prices | None = None
    best: float = 0.0
    gap: float = 1.0
    enough: float = 0.0


class TooManyUnits(InputError):
    """The search would have to look beyond the limit on units."""


def unmixed_configurations(problem: Problem, enough: float) -> Configurations:
    """Each version alone, in rising numbers until its risk is small enough: a cheap source of first designs."""
    anything = np.full(1 + len(problem.limits), math.inf)
    wanted = Wanted(-anything, anything, math.inf, enough=enough)
    units = problem.max_units or MAX_UNITS
    rungs = (Walk(problem, index, wanted, False, units).run() for index in range(len(problem.catalogues)))
    return Configurations.joined(rungs)


class Walk:
    """One listing for one subsystem."""

    def __init__(self, problem: Problem, index: int, wanted: Wanted, mixing: bool, max_units: int | None) -> None:
        self.finished = False
        self.work = 0
        self._problem, self._index, self._wanted, self._mixing = problem, index, wanted, mixing
        self._catalogue = problem.catalogues[index]
        self._prices = wanted.prices or Prices(np.zeros_like(wanted.upper), 0.0, problem.weights)
        self._priced = float(self._prices.amounts.any())
        self._best = np.array([wanted.best])
        # The price column drives the first outlook. Where nothing has a price, cost stands in.
        rates = self._prices.amounts if self._priced else np.eye(1, len(wanted.upper))[0]
        self._lower = np.array([0, *wanted.lower, 0], dtype=float)
        self._upper = np.array([rates @ np.minimum(wanted.upper, 1e200), *wanted.upper, max_units or math.inf])
        self._upper *= 1 + ROUNDOFF
        self._tabulate_usage(rates)

    def run(self, effort: float = math.inf) -> Configurations:
        """Walk until done, or until `effort` is spent. Returns what was found, dominated or not."""
        problem, catalogue, wanted, prices = self._problem, self._catalogue, self._wanted, self._prices
        depth = len(self._most) + 3  # a frame for each version, the root, a leaf, and a spare
        room = min(int(catalogue.levels[-1]) + 1, 4096)
        path, used = np.zeros((depth, 3), np.int64), np.zeros((depth, len(self._upper)))
        totals, chances = np.empty((depth, room), np.int64), np.empty((depth, room))
        path[0, 2], totals[0, 0], chances[0, 0] = 1, 0, 1
        cursor = np.eye(1, 3 + len(catalogue.probabilities), dtype=np.int64)[0]
        found = [self._blank(64)]
        outlook: tuple[ndarray, ndarray, ndarray, int] = (np.empty((0, 0, 0, 0)), np.empty(0, np.int64), np.empty(0), 0)
        budgets, upgrade = 48, self._outlook_work(48)
        while not self.finished and self.work < effort:
            held = sum(part.nbytes for parts in found for part in parts)
            problem.monitor.check(4 * held + outlook[0].nbytes + 2 * totals.nbytes)
            if self.work >= upgrade:
                outlook = self._outlook(budgets)
                budgets *= 2
                upgrade = self.work + self._outlook_work(budgets)
            counts, used_by_row, log_losses = found[-1]
            status = kernels.walk(
                catalogue.capacities, catalogue.probabilities, catalogue.offsets, catalogue.levels, problem.weights,
                self._mixing, self._usage, self._least_usage, self._most, self._lower, self._upper,
                self._priced, prices.risk, prices.slopes, wanted.risk_cap, wanted.enough, wanted.gap, self._best,
                *outlook, path, totals, chances, used, cursor, int(min(self.work + _SLICE, upgrade, effort + 1)),
                counts, used_by_row, log_losses,
            )  # fmt: skip
            self.finished, self.work = status == kernels.DONE, int(cursor[2])
            if status == kernels.NARROW:
                if room >= MAX_TOTALS:
                    raise InputError(too_fine(catalogue.subsystem))
                extra = min(3 * room, MAX_TOTALS - room)
                totals, chances = np.pad(totals, ((0, 0), (0, extra))), np.pad(chances, ((0, 0), (0, extra)))
                room += extra
            elif cursor[1] == len(counts):
                found.append(self._blank(2 * int(cursor[1])))
                cursor[1] = 0
        found[-1] = tuple(part[: cursor[1]] for part in found[-1])
        counts, used_by_row, log_losses = map(np.concatenate, zip(*found)) if len(found) > 1 else found[0]
        return Configurations(np.full(len(counts), self._index), counts, used_by_row[:, _COST:-1], log_losses)

    def _blank(self, rows: int) -> tuple[ndarray, ...]:
        counts = np.zeros((rows, self._problem.width), np.int16)
        return counts, np.empty((rows, len(self._upper))), np.empty((rows, len(self._problem.weights)))

    def _reach(self) -> ndarray:
        """The most of each usage column that a wanted configuration can have."""
        reach = self._upper.copy()
        if self._priced:
            reach[PRICE] = min(reach[PRICE], self._best[0] + self._wanted.gap)
        return np.maximum(reach, 1e-250)

    def _tabulate_usage(self, rates: ndarray) -> None:
        """usage[version, count, column], and its least value from each count on: discounts can make it fall."""
        catalogue = self._catalogue
        self._one_unit = unit = np.ones((len(catalogue.prices), len(self._upper)))
        unit[:, _COST], unit[:, _COST + 1 : -1] = catalogue.prices.min(axis=1), catalogue.resources
        unit[:, PRICE] = unit[:, _COST:-1] @ rates
        most = self._affordable()
        if most.max() > MAX_UNITS:
            version = catalogue.subsystem.versions[catalogue.positions[most.argmax()]]
            raise TooManyUnits(
                f"subsystem {quoted(catalogue.subsystem.name)} could take more than the limit of {MAX_UNITS:,} "
                f"units of version {quoted(version.name)}{'' if version.cost else ', which is free'}; "
                "cap the number of units with max_units (--max-units)"
            )
        self._most = most
        counts = np.arange(most.max() + 1)
        self._usage = self._least_usage = usage = unit[:, None, :] * counts[:, None]
        if len(catalogue.tiers) > 1:
            usage[:, :, _COST] = catalogue.prices[:, catalogue.tiers.searchsorted(counts, "right") - 1] * counts
            usage[:, :, PRICE] = usage[:, :, _COST:-1] @ rates
            self._least_usage = np.minimum.accumulate(usage[:, ::-1], axis=1)[:, ::-1].copy()

    def _affordable(self) -> ndarray:
        fullness = (self._one_unit / self._reach()).max(axis=1)
        return np.minimum((1 + 1e-9) / np.maximum(fullness, 0.5 / MAX_UNITS), self._catalogue.useful).astype(np.int64)

    def _grid(self, budgets: int) -> tuple[int, int]:
        """The power of two by which capacities are divided, and the number of cells that leaves."""
        top = int(self._catalogue.levels[-1])
        shift = (top // (8 * budgets)).bit_length()
        return shift, -(-top >> shift) + 1

    def _outlook_work(self, budgets: int) -> float:
        if self._upper[_COST] == math.inf:
            return math.inf
        cells = budgets * self._grid(budgets)[1]
        versions = len(self._most)
        work = (
            cells
            * (int(self._most.sum()) // 2 + versions)
            * (len(self._catalogue.probabilities) / versions + 2)
            / _TABLE_SPEED
        )
        too_big = 16 * cells * (versions + 2) > self._problem.monitor.memory_limit * 2**20 / 8
        return math.inf if too_big or work > _LARGEST_TABLE_WORK else _TABLE_OVERHEAD + work

    def _outlook(self, budgets: int) -> tuple[ndarray, ndarray, ndarray, int]:
        """A table for the priced log losses, and one for the risk cap if that or another column is tighter."""
        catalogue, weights, reach = self._catalogue, self._problem.weights, self._reach()
        shift, width = self._grid(budgets)
        self._most = np.minimum(self._most, self._affordable())
        fullness = self._one_unit.mean(axis=0) / reach
        tightest = int(fullness.argmax())
        purposes = [(PRICE, self._prices.slopes)]
        if 0.99 * fullness[tightest] > fullness[PRICE]:
            purposes.append((tightest, weights))
        elif (self._prices.slopes < 0.9 * weights).any():
            purposes.append((PRICE, weights))
        columns = np.array([column for column, _ in purposes])
        strides = reach[columns] / (budgets - 1)
        tables = np.empty((len(purposes), len(self._most) + 1, budgets, width))
        first_unmet = catalogue.levels.searchsorted(np.arange(width) << shift, "right")
        cells, scratch = -(-catalogue.capacities >> shift), np.empty((budgets + 1, width))
        for table, stride, (column, penalties) in zip(tables, strides, purposes):
            table[-1] = np.append(np.cumsum(penalties[::-1])[::-1], 0)[first_unmet]
            spend = np.minimum(self._least_usage[:, :, column] / stride * (1 - 1e-12), budgets).astype(np.int64)
            kernels.fill_outlook(
                table, cells, catalogue.probabilities, catalogue.offsets, spend, self._most, self._mixing, scratch
            )
            self._problem.monitor.check()
        return tables, columns, strides, shift
