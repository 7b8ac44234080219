"""The cost and reliability of one design, by convolution.

A subsystem's capacity distribution is built up unit by unit, with all totals at or above the highest
demand level merged into one. With u[i, l] the probability that subsystem i falls short of level l,

    unreliability = sum over l of  p[l] * (1 - product over i of (1 - u[i, l]))

Capacities are exact integers. Probabilities are only ever added and multiplied, never subtracted from
nearly equal ones, so a tiny unreliability keeps its digits. They carry 60 digits, or are exact fractions
where a near-tie must be settled.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable
from decimal import MIN_EMIN, Context, Decimal, localcontext
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from rap.errors import InputError
from rap.model import Counts, Subsystem, System
from rap.model.notation import read_design, write_units
from rap.model.quantities import grain, quoted, steps
from rap.model.system import checked
from rap.results.records import Evaluation, LevelRisk, SubsystemRisk, Unit

States = list[tuple[int, Any]]  # capacities in steps, with their probabilities

MAX_TOTALS = 250_000  # distinct capacities that one subsystem's units may add up to

_WORKING = Context(prec=60, Emin=MIN_EMIN)
_TRUSTED = Context(prec=45, Emin=MIN_EMIN)


def evaluate(system: System, design: str) -> Evaluation:
    """Compute the cost, reliability and expected shortfall of a design.

    Parameters
    ----------
    system
        The system, as from `load`.
    design
        Text such as ``"4(2)+6(1) 3(2)"``, or a solution's ``design``.

    Raises
    ------
    InputError
        If the design cannot be read or does not fit the system.
    """
    return Evaluator(checked(system)).evaluate(read_design(system, design))


def capacity_step(subsystem: Subsystem) -> Fraction:
    return grain(capacity for version in subsystem.versions for capacity, _ in version.states)


def too_fine(subsystem: Subsystem) -> InputError:
    return InputError(
        f"the units of subsystem {quoted(subsystem.name)} add up to more than {MAX_TOTALS:,} distinct "
        "capacities, which is the limit; round the capacities to fewer digits"
    )


class Evaluator:
    """Evaluates designs of one system, and convolves each subsystem's units only once."""

    def __init__(self, system: System, *, exactly: bool = False, tick: Callable[[], None] = lambda: None) -> None:
        self._system = system
        self._exactly = exactly
        self._tick = tick  # lets a solver watch its clock
        self._described: dict[tuple[int, tuple[int, ...]], tuple[Fraction, str]] = {}
        self._shortfalls: dict[tuple[int, tuple[int, ...]], tuple[list, dict[int, Any]]] = {}

    @cached_property
    def _weights(self) -> list:
        return [self._number(weight) for weight in self._system.demand.probabilities]

    def unreliability(self, counts: Counts) -> Any:
        return self._weighted(self._system_shortfall(counts))

    def summary(self, counts: Counts) -> dict[str, Any]:
        """What solutions, evaluations and fronts have in common."""
        unreliability = _TRUSTED.plus(self.unreliability(counts))
        costs, texts = zip(*map(self._cost_and_text, range(len(counts)), counts))
        return {
            "cost": float(sum(costs)),
            "reliability": _complement(unreliability),
            "unreliability": float(unreliability),
            "design": " ".join(texts),
        }

    def units(self, counts: Counts) -> tuple[Unit, ...]:
        return tuple(
            Unit(subsystem.name, version.name, count, float(subsystem.price(version, count)))
            for subsystem, row in zip(self._system.subsystems, counts)
            for version, count in zip(subsystem.versions, row)
            if count
        )

    def evaluate(self, counts: Counts) -> Evaluation:
        demand = self._system.demand
        subsystems = []
        for index, (subsystem, row) in enumerate(zip(self._system.subsystems, counts)):
            shortfall, _ = self._convolve(index, row)
            cost = float(subsystem.cost(row))
            alone = float(self._weighted(shortfall))
            subsystems.append(SubsystemRisk(subsystem.name, cost, alone, tuple(map(float, shortfall))))
        levels = zip(demand.levels, demand.probabilities, self._system_shortfall(counts))
        return Evaluation(
            **self.summary(counts),
            units=self.units(counts),
            expected_shortfall=self._expected_shortfall(counts),
            subsystems=tuple(subsystems),
            levels=tuple(LevelRisk(*map(float, level)) for level in levels),
        )

    def _cost_and_text(self, index: int, row: tuple[int, ...]) -> tuple[Fraction, str]:
        if (index, row) not in self._described:
            subsystem = self._system.subsystems[index]
            self._described[index, row] = subsystem.cost(row), write_units(subsystem, row)
        return self._described[index, row]

    def _number(self, value: Fraction) -> Any:
        return value if self._exactly else _WORKING.divide(value.numerator, value.denominator)

    def _weighted(self, by_level: list) -> Any:
        with localcontext(_WORKING):
            return sum(weight * value for weight, value in zip(self._weights, by_level))

    def _system_shortfall(self, counts: Counts) -> list:
        short = [0] * len(self._weights)
        with localcontext(_WORKING):
            for index, row in enumerate(counts):
                short = [so_far + (1 - so_far) * own for so_far, own in zip(short, self._convolve(index, row)[0])]
        return short

    def _convolve(self, index: int, row: tuple[int, ...]) -> tuple[list, dict[int, Any]]:
        """Pr(capacity < level) for each level, and the probability of each total below the highest."""
        if (index, row) not in self._shortfalls:
            subsystem = self._system.subsystems[index]
            step = capacity_step(subsystem)
            levels = [steps(level, step) for level in self._system.demand.levels]
            chances = {0: self._number(Fraction(1))}
            with localcontext(_WORKING):
                for version, count in zip(subsystem.versions, row):
                    states = [(steps(size, step), self._number(p)) for size, p in version.states] if count else []
                    for batch in _batches(states, count):
                        chances = self._added(chances, batch, levels[-1], subsystem)
                totals = sorted(chances)
                below = [0, *accumulate(chances[total] for total in totals)]
            self._shortfalls[index, row] = [below[bisect_left(totals, level)] for level in levels], chances
        return self._shortfalls[index, row]

    def _added(self, chances: dict[int, Any], states: States, top: int, subsystem: Subsystem) -> dict[int, Any]:
        """Totals that reach `top` meet every level whatever follows, so they are dropped."""
        combined: dict[int, Any] = defaultdict(int)
        for capacity, state_chance in states:
            for total, chance in chances.items():
                if total + capacity < top:
                    combined[total + capacity] += chance * state_chance
            if len(combined) > MAX_TOTALS:
                raise too_fine(subsystem)
            self._tick()
        return combined

    def _expected_shortfall(self, counts: Counts) -> float:
        """The integral over t of Pr(demand > t) * Pr(the weakest subsystem delivers at most t)."""
        demand = self._system.demand
        places, drops = [], []
        for index, (subsystem, row) in enumerate(zip(self._system.subsystems, counts)):
            chances, step = self._convolve(index, row)[1], float(capacity_step(subsystem))
            totals = sorted(chances)
            at_most = np.cumsum([float(chances[total]) for total in totals])
            places.append(np.array(totals, dtype=float) * step)
            drops.append(np.diff(np.log1p(-np.minimum(at_most, 1 - 1e-16)), prepend=0))
        place, drop = np.concatenate(places), np.concatenate(drops)
        order = np.argsort(place)
        rise = np.diff(-np.expm1(np.cumsum(drop[order])), prepend=0)  # Pr(the weakest delivers exactly this)
        levels, weights = np.array(demand.levels, dtype=float), np.array(demand.probabilities, dtype=float)
        first_above = np.searchsorted(levels, place[order], side="right")
        mass, moment = (np.append(np.cumsum(values[::-1])[::-1], 0) for values in (weights, weights * levels))
        return float(rise @ (moment[first_above] - place[order] * mass[first_above]))


def _batches(states: States, count: int) -> list[States]:
    """`count` units, one at a time; or all at once if they have two states, by the binomial distribution."""
    if len(states) != 2:
        return [states] * count
    (low, fails), (high, works) = states
    chances = accumulate(range(count), lambda p, k: p * works * (count - k) / (fails * (k + 1)), initial=fails**count)
    return [[(k * high + (count - k) * low, chance) for k, chance in enumerate(chances)]]


def _complement(unreliability: Decimal) -> float:
    """1 - unreliability, rounded down, so that a design meets the reliability reported for it."""
    reliability = float(_WORKING.subtract(1, unreliability))
    if _WORKING.subtract(1, Decimal(repr(reliability))) < unreliability:
        return math.nextafter(reliability, 0)
    return reliability
