"""The distribution of a subsystem's total capacity, built up unit by unit.

Capacities are whole numbers of the subsystem's finest step. Totals that reach `top` meet every demand
whatever follows, so they are left out. Probabilities are only ever added and multiplied, never subtracted
from nearly equal ones, so a tiny one keeps its digits.
"""

import sys
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from rap.errors import InputError
from rap.model.quantities import grain, quoted, steps
from rap.model.system import Subsystem

Batch = list[tuple[int, Any]]  # the capacities of one or more units together, with their probabilities

MAX_TOTALS = 4_000_000  # distinct capacities that one subsystem's units may add up to
MAX_STEPS = 10**18  # the highest demand level that 64-bit integers can count to


class Distribution(NamedTuple):
    totals: Any  # rising: a list, or an array if the probabilities are floats
    probabilities: Any
    error: float = 0.0  # of a sum of the probabilities, relative to it; 0 unless they are floats

    def below(self, levels: Sequence[int]) -> list:
        """Pr(capacity < level), for rising levels."""
        if not self.error:
            sums = [0, *accumulate(self.probabilities)]
            return [sums[bisect_left(self.totals, level)] for level in levels]
        ends, places = np.unique(self.totals.searchsorted([0, *levels]), return_inverse=True)
        between = np.add.reduceat(np.append(self.probabilities, 0), ends)[:-1]
        sums = [0, *accumulate(map(Decimal, between.tolist()))]
        return [sums[place] for place in places[1:].tolist()]

    def items(self) -> Iterable[tuple[int, Any]]:
        if not self.error:
            return zip(self.totals, self.probabilities)
        return zip(self.totals.tolist(), map(Decimal, self.probabilities.tolist()))


NO_UNITS = Distribution((0,), (1,))


def capacity_step(subsystem: Subsystem) -> Fraction:
    return grain(capacity for version in subsystem.versions for capacity, _ in version.states)


def too_fine(subsystem: Subsystem) -> str:
    return (
        f"the units of subsystem {quoted(subsystem.name)} add up to more than {MAX_TOTALS:,} distinct "
        "capacities, which is the limit; round the capacities to fewer digits"
    )


def batches(
    subsystem: Subsystem, counts: Iterable[int], step: Fraction, number: Callable[[Fraction], Any]
) -> list[Batch]:
    """A configuration's units one at a time; or a version's all at once if it has two states, as a binomial."""
    result = []
    for version, count in zip(subsystem.versions, counts):
        if not count:
            continue
        states = [(steps(capacity, step), number(probability)) for capacity, probability in version.states]
        result += [_binomial(states, count)] if len(states) == 2 else [states] * count
    return result


def convolve(subsystem: Subsystem, units: list[Batch], top: int, go_on: Callable[[int], bool]) -> Distribution | None:
    """In the numbers that the batches hold. None if `go_on` refuses, when told how many products come next."""
    distribution: dict[int, Any] = {0: 1} if top else {}
    for batch in units:
        combined: dict[int, Any] = defaultdict(int)
        for capacity, chance in batch:
            if not go_on(len(distribution)):
                return None
            for total, probability in distribution.items():
                if total + capacity < top:
                    combined[total + capacity] += probability * chance
            if len(combined) > MAX_TOTALS:
                raise InputError(too_fine(subsystem))
        distribution = combined
    totals = sorted(distribution)
    return Distribution(totals, [distribution[total] for total in totals])


def convolve_in_floats(
    subsystem: Subsystem, units: list[Batch], top: int, start: Distribution = NO_UNITS
) -> Distribution:
    """The same, a hundred times as fast for many units, and right to about 13 digits."""
    totals, probabilities = np.asarray(start.totals, np.int64), np.asarray(start.probabilities, float)
    roundings = 64  # for the sums that are taken of the result
    for batch in units:
        states = [(capacity, float(chance)) for capacity, chance in batch if capacity < top]
        if not states or not len(totals):
            totals, probabilities = totals[:0], probabilities[:0]
            break
        crowded = min(top, totals[-1] + states[-1][0]) < 8 * len(totals) * min(len(states), 8)
        totals, probabilities = (_add_densely if crowded else _add_sparsely)(totals, probabilities, states, top)
        roundings += len(states) + 2
        if len(totals) > MAX_TOTALS:
            raise InputError(too_fine(subsystem))
    return Distribution(totals, probabilities, roundings * sys.float_info.epsilon / 2)


def tail_sums(values: np.ndarray) -> np.ndarray:
    """The sum from each value on, and then 0."""
    return np.append(np.cumsum(values[::-1])[::-1], 0)


def _binomial(states: Batch, count: int) -> Batch:
    (low, fails), (high, works) = states
    chances = accumulate(range(count), lambda p, k: p * works * (count - k) / (fails * (k + 1)), initial=fails**count)
    return [(k * high + (count - k) * low, chance) for k, chance in enumerate(chances)]


def _add_densely(totals: Any, probabilities: Any, states: Batch, top: int) -> tuple[Any, Any]:
    before = np.bincount(totals, probabilities)
    after = np.zeros(min(top, len(before) + states[-1][0]))
    for capacity, chance in states:
        shifted = after[capacity : capacity + len(before)]
        shifted += chance * before[: len(shifted)]
    totals = np.flatnonzero(after > 0)
    return totals, after[totals]


def _add_sparsely(totals: Any, probabilities: Any, states: Batch, top: int) -> tuple[Any, Any]:
    new_totals, new_probabilities = totals[:0], probabilities[:0]
    at_once = max(MAX_TOTALS // len(totals), 1)  # which bounds the memory
    for first in range(0, len(states), at_once):
        capacities, chances = zip(*states[first : first + at_once])
        sums = np.append(new_totals, np.add.outer(capacities, totals))
        products = np.append(new_probabilities, np.outer(chances, probabilities))
        kept = (sums < top) & (products > 0)
        new_totals, places = np.unique(sums[kept], return_inverse=True)
        new_probabilities = np.bincount(places, products[kept])
        if len(new_totals) > MAX_TOTALS:
            break
    return new_totals, new_probabilities
