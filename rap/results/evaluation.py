"""The cost and risks of one design, as a record."""

import warnings
from decimal import Decimal
from typing import Any

import numpy as np

from rap.model import Counts, System
from rap.model.convolution import tail_sums
from rap.model.notation import existing_design, read_design, units_of, write_design
from rap.model.quantities import HOURS_IN_A_YEAR
from rap.model.reliability import TRUSTED, Evaluator, complement, rounded_up
from rap.model.system import checked
from rap.results.margins import margins
from rap.results.parts import LevelRisk, SubsystemRisk, Unit
from rap.results.records import Detail, Evaluation

_CHEAP = 2_000  # operations on long numbers
_FLOAT_ERROR = 2e-13


def evaluate(system: System, design: str | None = None) -> Evaluation:
    """Compute the cost and the risks of a design, and what one unit more or fewer would change.

    Parameters
    ----------
    system
        The system, as from `load`.
    design
        Text such as ``"4(2)+6(1) 3(2)"``, or a solution's ``design``. It lists all units, existing ones too.
        By default it is the units that exist. A count outside ``min_count`` and ``max_count`` gets a warning.

    Raises
    ------
    InputError
        If the design cannot be read or does not fit the system: it leaves out existing units, say, or buys a
        version that has no price.
    """
    evaluator = Evaluator(checked(system))
    counts = existing_design(system) if design is None else read_design(system, design)
    if design is not None and (breaches := _breaches(system, counts)):
        more = f", and {len(breaches) - 1:,} more outside their limits" if len(breaches) > 1 else ""
        warnings.warn(f"the design has {breaches[0]}{more}; it is evaluated all the same", stacklevel=2)
    levels = zip(system.demand.levels, system.demand.probabilities, evaluator.by_level(counts))
    return Evaluation(
        **summary(evaluator, counts, bundled=Detail.FIGURES),
        subsystems=tuple(_subsystem_risk(evaluator, index, row) for index, row in enumerate(counts)),
        levels=tuple(LevelRisk(*map(float, level)) for level in levels),
        margins=margins(evaluator, counts),
    )


def summary(evaluator: Evaluator, counts: Counts, bundled: Detail) -> dict[str, Any]:
    """The fields that solutions and evaluations have in common. `bundled` is what to print for a bundled system."""
    system, unrounded = evaluator.system, evaluator.unreliability(counts)
    unreliability = TRUSTED.plus(unrounded)
    bill = [
        (subsystem.name, version, count, subsystem.price(version, count))
        for subsystem, row in zip(system.subsystems, counts)
        for version, count in zip(subsystem.versions, row)
        if count
    ]
    return {
        "cost": float(sum(cost for *_, cost in bill)),
        "reliability": complement(unreliability, evaluator.error(counts)),
        "unreliability": float(unreliability),
        "design": write_design(system, counts),
        "units": tuple(Unit(name, v.name, count, float(cost), v.existing) for name, v, count, cost in bill),
        "expected_shortfall": _expected_shortfall(evaluator, counts),
        "_hours_short": _hours_short(unrounded, evaluator.error(counts)),
        "reading": system.reading,
        "_detail": bundled if system.reading and system.reading.is_bundled else Detail.FULL,
    }


def _breaches(system: System, counts: Counts) -> list[str]:
    """Each count that lies outside its version's limits, in words."""
    breaches = []
    for subsystem, row in zip(system.subsystems, counts):
        for version, count in zip(subsystem.versions, row):
            if count < version.min_count:
                breaches.append(f"{units_of(subsystem, version, count)}, below its min_count of {version.min_count:,}")
            elif version.max_count is not None and count > version.max_count:
                breaches.append(f"{units_of(subsystem, version, count)}, above its max_count of {version.max_count:,}")
    return breaches


def _subsystem_risk(evaluator: Evaluator, index: int, row: tuple[int, ...]) -> SubsystemRisk:
    subsystem, by_level = evaluator.system.subsystems[index], evaluator.own_by_level(index, row)
    risk = float(evaluator.weighted(by_level))
    return SubsystemRisk(subsystem.name, float(subsystem.cost(row)), risk, tuple(map(float, by_level)))


def _hours_short(unreliability: Decimal, error: float) -> float:
    """Rounded up, so that a design meets the hours reported for it."""
    hours = rounded_up(TRUSTED.multiply(unreliability, HOURS_IN_A_YEAR)) * (1 + 3 * error)
    return min(hours, float(HOURS_IN_A_YEAR))


def _expected_shortfall(evaluator: Evaluator, counts: Counts) -> float:
    """Rounded up, so that a design meets the shortfall reported for it."""
    totals = sum(len(evaluator.distribution(index, row).totals) for index, row in enumerate(counts))
    error = evaluator.error(counts)
    if not error and totals * len(counts) + len(evaluator.system.demand.levels) <= _CHEAP:
        return rounded_up(TRUSTED.plus(evaluator.expected_shortfall(counts)))
    return _shortfall_in_floats(evaluator, counts) * (1 + 3 * error + _FLOAT_ERROR)


def _shortfall_in_floats(evaluator: Evaluator, counts: Counts) -> float:
    """The mean of what each capacity of the weakest subsystem leaves unserved."""
    demand = evaluator.system.demand
    places, drops = [], []
    for index, row in enumerate(counts):
        (totals, probabilities, _), step = evaluator.distribution(index, row), float(evaluator.steps[index])
        at_most = np.cumsum(np.array(probabilities, dtype=float))
        places.append(np.array(totals, dtype=float) * step)
        drops.append(np.diff(np.log1p(-np.minimum(at_most, 1 - 1e-16)), prepend=0))
    place, drop = np.concatenate(places), np.concatenate(drops)
    order = np.argsort(place)
    rise = np.diff(-np.expm1(np.cumsum(drop[order])), prepend=0)  # Pr(the weakest delivers exactly this)
    levels, weights = np.array(demand.levels, dtype=float), np.array(demand.probabilities, dtype=float)
    first_above = np.searchsorted(levels, place[order], side="right")
    mass, moment = tail_sums(weights), tail_sums(weights * levels)
    return float(rise @ (moment[first_above] - place[order] * mass[first_above]))
