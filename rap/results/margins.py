"""What one unit more or fewer would change, for each version in a design.

Hold the other subsystems fixed, and let M be the least that any of them delivers. If this one delivers x, it adds

    R(x) = Pr(x < demand <= M)                                  to the unreliability, and
    T(x) = the integral from x of Pr(demand > t) * Pr(M > t)    to the expected shortfall.

So a unit of capacity X, beside units that deliver D, is worth E[R(D) - R(D + X)], and likewise for T. With D the whole
subsystem that is the gain from one more, and with D the subsystem without that unit it is the harm of losing it.
No design is evaluated again. Nothing is subtracted from the whole system's risk, so a small change keeps its digits.
"""

from collections.abc import Iterator
from decimal import localcontext
from typing import Any

import numpy as np

from rap.model import Counts, Subsystem, Version
from rap.model.convolution import (
    MAX_STEPS,
    NO_UNITS,
    Batch,
    Distribution,
    batches,
    convolve,
    convolve_in_floats,
    tail_sums,
)
from rap.model.quantities import HOURS_IN_A_YEAR
from rap.model.reliability import WORKING, Evaluator, as_decimal
from rap.results.parts import Margin, over

_NEVER = -1000.0  # stands for the log of 0: it can be subtracted again, and its exponential is 0


class _Capacity:
    """One subsystem's units, and the distribution of what they deliver, in its steps."""

    def __init__(self, evaluator: Evaluator, index: int, row: tuple[int, ...]) -> None:
        self.subsystem, self.row, self.step = evaluator.system.subsystems[index], row, evaluator.steps[index]
        levels = evaluator.levels(self.step)
        self.top = levels[-1]
        self.levels = self.integers(levels)
        self.distribution = evaluator.distribution(index, row)
        self.totals = self.integers(self.distribution.totals)
        self.places = self.totals.astype(float) * float(self.step)

        chances = np.array(self.distribution.probabilities, float)
        most = sum(count * version.states[-1][0] for version, count in zip(self.subsystem.versions, row) if count)
        beyond = max(1 - chances.sum(), 0) if most >= self.top * self.step else 0
        at_least = tail_sums(chances) + beyond
        self._logs = np.log(at_least, out=np.full(len(at_least), _NEVER), where=at_least > 0)

    def integers(self, values: Any) -> np.ndarray:
        return np.asarray(values, np.int64 if self.top <= MAX_STEPS else object)

    def log_meets(self) -> np.ndarray:
        """The log of the probability of meeting each level."""
        return self._logs[self.totals.searchsorted(self.levels)]

    def log_exceeds(self, places: np.ndarray) -> np.ndarray:
        return self._logs[self.places.searchsorted(places, side="right")]

    def units(self, counts: list[int]) -> list[Batch]:
        return batches(self.subsystem, counts, self.step, as_decimal)

    def without_one(self) -> Iterator[tuple[Batch, Distribution]]:
        """For each version in use: one unit of it, and the distribution of all the other units."""
        singles = self.units([min(count, 1) for count in self.row])
        rest = self._with(NO_UNITS, self.units([max(count - 1, 0) for count in self.row]))
        return zip(singles, self._with_all_but_one(rest, singles))

    def _with_all_but_one(self, start: Distribution, units: list[Batch]) -> Iterator[Distribution]:
        """By halves, so that n units take n log n convolutions."""
        if len(units) == 1:
            yield start
            return
        first, second = units[: len(units) // 2], units[len(units) // 2 :]
        yield from self._with_all_but_one(self._with(start, second), first)
        yield from self._with_all_but_one(self._with(start, first), second)

    def _with(self, start: Distribution, units: list[Batch]) -> Any:
        if self.top <= MAX_STEPS:
            return convolve_in_floats(self.subsystem, units, self.top, start)
        return convolve(self.subsystem, [list(start.items()), *units], self.top, lambda _: True)


class _Stakes:
    """What hangs on one subsystem: R just below each level, and T at each place of a grid."""

    def __init__(self, capacity: _Capacity, risks: np.ndarray, grid: np.ndarray, shortfalls: np.ndarray) -> None:
        self.capacity, self._risks, self._grid, self._shortfalls = capacity, risks, grid, shortfalls
        is_crowded = capacity.top < 8 * len(capacity.totals)  # then a table of every total is quicker than searching
        self._table = self._computed(np.arange(capacity.top + 1)) if is_crowded else None

    def worth(self, unit: Batch, beside: Distribution) -> list[float]:
        """The unreliability and the expected shortfall that a unit saves."""
        totals, chances = self.capacity.integers(beside.totals), np.asarray(beside.probabilities, float)
        before, saved = self._at(totals), np.zeros(2)
        for size, chance in unit:
            if size:
                saved += float(chance) * ((before - self._at(totals + min(size, self.capacity.top))) @ chances)
        return np.maximum(saved, 0).tolist()

    def _at(self, totals: np.ndarray) -> np.ndarray:
        return self._computed(totals) if self._table is None else self._table.take(totals, axis=1, mode="clip")

    def _computed(self, totals: np.ndarray) -> np.ndarray:
        risks = self._risks[self.capacity.levels.searchsorted(totals, side="right")]
        places = totals.astype(float) * float(self.capacity.step)
        return np.array([risks, np.interp(places, self._grid, self._shortfalls)])


def margins(evaluator: Evaluator, counts: Counts) -> tuple[Margin, ...]:
    capacities = [_Capacity(evaluator, index, row) for index, row in enumerate(counts)]
    with localcontext(WORKING):
        return tuple(margin for stakes in _stakes(evaluator, capacities) for margin in _margins(stakes))


def _stakes(evaluator: Evaluator, capacities: list[_Capacity]) -> Iterator[_Stakes]:
    demand = evaluator.system.demand
    levels, weights = np.array(demand.levels, float), np.array(demand.probabilities, float)
    grid = np.unique(np.concatenate([[0], levels, *(capacity.places for capacity in capacities)]))
    starts = grid[:-1]  # no probability changes between one place and the next
    demanded = np.diff(grid) * tail_sums(weights)[levels.searchsorted(starts, side="right")]
    all_meet = sum(capacity.log_meets() for capacity in capacities)
    all_exceed = sum(capacity.log_exceeds(starts) for capacity in capacities)
    for capacity in capacities:
        others_meet = np.exp(all_meet - capacity.log_meets())
        others_exceed = np.exp(all_exceed - capacity.log_exceeds(starts))
        yield _Stakes(capacity, tail_sums(weights * others_meet), grid, tail_sums(demanded * others_exceed))


def _margins(stakes: _Stakes) -> Iterator[Margin]:
    capacity, subsystem = stakes.capacity, stakes.capacity.subsystem
    in_use = [(version, count) for version, count in zip(subsystem.versions, capacity.row) if count]
    for (version, count), (unit, others) in zip(in_use, capacity.without_one()):
        risk_saved, shortfall_saved = stakes.worth(unit, capacity.distribution)
        risk_added, shortfall_added = stakes.worth(unit, others)
        yield Margin(
            subsystem.name,
            version.name,
            cost=_cost_of_one_more(subsystem, version, count),
            hours_saved=over(HOURS_IN_A_YEAR, risk_saved),
            unreliability_saved=risk_saved,
            shortfall_saved=shortfall_saved,
            hours_added=over(HOURS_IN_A_YEAR, risk_added),
            unreliability_added=risk_added,
            shortfall_added=shortfall_added,
        )


def _cost_of_one_more(subsystem: Subsystem, version: Version, count: int) -> float | None:
    if version.max_count is not None and count >= version.max_count:
        return None
    return float(subsystem.price(version, count + 1) - subsystem.price(version, count))
