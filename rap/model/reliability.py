"""The risk of a design. With u[i, l] the probability that subsystem i falls short of level l,

    unreliability = sum over l of  p[l] * (1 - product over i of (1 - u[i, l]))

It is found in one of three precisions. `QUICK` takes 60 digits where that is cheap and floating point where
it is not, and serves for reporting. `DIGITS` and `EXACT` are for near-ties.
"""

import math
import operator
from collections.abc import Callable
from decimal import MIN_EMIN, Context, Decimal, localcontext
from enum import Enum, auto
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any

from rap.model.convolution import MAX_STEPS, Distribution, batches, capacity_step, convolve, convolve_in_floats
from rap.model.quantities import grain, multiples
from rap.model.system import Counts, Demand, System

WORKING = Context(prec=60, Emin=MIN_EMIN)
TRUSTED = Context(prec=45, Emin=MIN_EMIN)

_CHEAP = 20_000  # products in 60 digits, for one subsystem


class Precision(Enum):
    QUICK = auto()
    DIGITS = auto()
    EXACT = auto()


class Evaluator:
    """Evaluates designs of one system, and convolves each configuration only once."""

    def __init__(
        self, system: System, precision: Precision = Precision.QUICK, tick: Callable[[], None] = lambda: None
    ) -> None:
        self.system = system
        self.work = 0  # roughly, the operations on long numbers so far
        self._precision = precision
        self._tick = tick  # lets a solver watch its clock
        self._levels: dict[Fraction, list[int]] = {}
        self._known: dict[tuple[int, tuple[int, ...]], tuple[Distribution, list]] = {}

    def unreliability(self, counts: Counts) -> Any:
        return self.weighted(self.by_level(counts))

    def expected_shortfall(self, counts: Counts) -> Any:
        """The integral over t of Pr(demand > t) * Pr(the weakest subsystem delivers at most t).

        The second factor changes only at the totals that some subsystem can have.
        """
        finest = grain(self.steps)
        strides = [int(step / finest) for step in self.steps]
        distributions = [self.distribution(index, row) for index, row in enumerate(counts)]
        totals = sorted({int(total) * stride for own, stride in zip(distributions, strides) for total in own.totals})
        at_most: list = [0] * len(totals)
        with localcontext(WORKING):
            for own, stride in zip(distributions, strides):
                self._tick()
                short = own.below([total // stride + 1 for total in totals])
                at_most = [so_far + (1 - so_far) * chance for so_far, chance in zip(at_most, short)]
            excesses, unit = _excesses(self.system.demand, totals, finest)
            drops = (start - end for start, end in pairwise([*excesses, 0]))
            return sum(map(operator.mul, drops, at_most)) * self._number(unit)

    def error(self, counts: Counts) -> float:
        """By what fraction a design's figures may be off because of floating point. Mostly 0."""
        return max(self.distribution(index, row).error for index, row in enumerate(counts))

    def weighted(self, by_level: list) -> Any:
        with localcontext(WORKING):
            return sum(weight * value for weight, value in zip(self._weights, by_level))

    def by_level(self, counts: Counts) -> list:
        """The probability that the system falls short of each level."""
        short = self.own_by_level(0, counts[0])
        with localcontext(WORKING):
            for index, row in enumerate(counts[1:], 1):
                short = [so_far + (1 - so_far) * own for so_far, own in zip(short, self.own_by_level(index, row))]
        self.work += 2 * len(counts) * len(short)
        return short

    def own_by_level(self, index: int, row: tuple[int, ...]) -> list:
        """The probability that one subsystem falls short of each level."""
        return self._convolved(index, row)[1]

    def distribution(self, index: int, row: tuple[int, ...]) -> Distribution:
        return self._convolved(index, row)[0]

    def levels(self, step: Fraction) -> list[int]:
        """The steps that it takes to meet each level."""
        if step not in self._levels:
            self._levels[step] = multiples(self.system.demand.levels, step)
        return self._levels[step]

    @cached_property
    def steps(self) -> list[Fraction]:
        """Each subsystem's step of capacity."""
        return [capacity_step(subsystem) for subsystem in self.system.subsystems]

    @cached_property
    def _weights(self) -> list:
        return [self._number(weight) for weight in self.system.demand.probabilities]

    def _number(self, value: Fraction) -> Any:
        return value if self._precision is Precision.EXACT else as_decimal(value)

    def _convolved(self, index: int, row: tuple[int, ...]) -> tuple[Distribution, list]:
        if (index, row) not in self._known:
            subsystem, step = self.system.subsystems[index], self.steps[index]
            levels = self.levels(step)
            floats_serve = self._precision is Precision.QUICK and levels[-1] <= MAX_STEPS
            most_work = self.work + _CHEAP if floats_serve else math.inf

            def go_on(products: int) -> bool:
                self._tick()
                self.work += products
                return self.work <= most_work

            with localcontext(WORKING):
                units = batches(subsystem, row, step, self._number)
                found = convolve(subsystem, units, levels[-1], go_on) or convolve_in_floats(
                    subsystem, units, levels[-1]
                )
                self._known[index, row] = found, found.below(levels)
            self.work += len(found.totals) + len(levels)
        return self._known[index, row]


class Referee:
    """Compares a design's risk with a limit exactly, in the least precision that suffices.

    With `by_shortfall`, the risk is the expected shortfall as a share of the mean demand.
    """

    def __init__(self, system: System, by_shortfall: bool, tick: Callable[[], None] = lambda: None) -> None:
        self._evaluators = [Evaluator(system, precision, tick) for precision in Precision]
        self._risk = Evaluator.expected_shortfall if by_shortfall else Evaluator.unreliability
        self._whole = mean_demand(system.demand) if by_shortfall else 1

    def excess(self, counts: Counts, limit: Fraction) -> Fraction:
        """The risk less the limit. Its sign is exact."""
        for evaluator in self._evaluators:
            excess = Fraction(self._risk(evaluator, counts)) / self._whole - limit
            if abs(excess) > limit * Fraction(max(evaluator.error(counts), 1e-45)):
                break
        return excess


def mean_demand(demand: Demand) -> Fraction:
    """Summed in whole numbers, since a demand may have 500,000 levels."""
    step, share = grain(demand.levels), grain(demand.probabilities)
    return sum(map(operator.mul, multiples(demand.levels, step), multiples(demand.probabilities, share))) * step * share


def _excesses(demand: Demand, totals: list[int], step: Fraction) -> tuple[list[int], Fraction]:
    """E[(demand - total * step)+] for rising totals, as whole multiples of a unit, and that unit.

    Fractions would take seconds over a fleet's totals, and a time limit cannot stop that.
    """
    fine, share = grain([step, *demand.levels]), grain(demand.probabilities)
    levels = list(zip(multiples(demand.levels, fine), multiples(demand.probabilities, share)))
    stride, excesses = int(step / fine), []
    mass = moment = 0
    for total in reversed(totals):
        while levels and levels[-1][0] > total * stride:
            level, probability = levels.pop()
            mass, moment = mass + probability, moment + probability * level
        excesses.append(moment - mass * total * stride)
    return excesses[::-1], fine * share


def as_decimal(value: Fraction) -> Decimal:
    return WORKING.divide(*value.as_integer_ratio())


def complement(unreliability: Decimal | Fraction, error: float = 0) -> float:
    """1 - unreliability, rounded down, so that a design meets the reliability reported for it.

    An `error` is allowed for three times over, so that checking that claim needs no more precision.
    """
    reliability = 1 - Fraction(unreliability) * (1 + 3 * Fraction(error))
    rounded = max(float(reliability), 0.0)
    return math.nextafter(rounded, 0) if Fraction(repr(rounded)) > reliability else rounded


def rounded_up(value: Decimal) -> float:
    """The nearest float that does not print as less."""
    rounded = float(value)
    return math.nextafter(rounded, math.inf) if Decimal(repr(rounded)) < value else rounded
