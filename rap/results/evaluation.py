"""The cost and risks of one design, as a record."""

from typing import Any

import numpy as np

from rap.model import Counts, System
from rap.model.notation import read_design, write_design
from rap.model.reliability import TRUSTED, Evaluator, complement
from rap.model.system import checked
from rap.results.records import Evaluation, LevelRisk, SubsystemRisk, Unit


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
    evaluator, counts = Evaluator(checked(system)), read_design(system, design)
    levels = zip(system.demand.levels, system.demand.probabilities, evaluator.by_level(counts))
    return Evaluation(
        **summary(evaluator, counts),
        expected_shortfall=_expected_shortfall(evaluator, counts),
        subsystems=tuple(_subsystem_risk(evaluator, index, row) for index, row in enumerate(counts)),
        levels=tuple(LevelRisk(*map(float, level)) for level in levels),
    )


def summary(evaluator: Evaluator, counts: Counts) -> dict[str, Any]:
    """The fields that solutions and evaluations have in common."""
    system, unreliability = evaluator.system, TRUSTED.plus(evaluator.unreliability(counts))
    bill = [
        (subsystem.name, version.name, count, subsystem.price(version, count))
        for subsystem, row in zip(system.subsystems, counts)
        for version, count in zip(subsystem.versions, row)
        if count
    ]
    return {
        "cost": float(sum(cost for *_, cost in bill)),
        "reliability": complement(unreliability, evaluator.error(counts)),
        "unreliability": float(unreliability),
        "design": write_design(system, counts),
        "units": tuple(Unit(subsystem, version, count, float(cost)) for subsystem, version, count, cost in bill),
    }


def _subsystem_risk(evaluator: Evaluator, index: int, row: tuple[int, ...]) -> SubsystemRisk:
    subsystem, by_level = evaluator.system.subsystems[index], evaluator.own_by_level(index, row)
    risk = float(evaluator.weighted(by_level))
    return SubsystemRisk(subsystem.name, float(subsystem.cost(row)), risk, tuple(map(float, by_level)))


def _expected_shortfall(evaluator: Evaluator, counts: Counts) -> float:
    """The integral over t of Pr(demand > t) * Pr(the weakest subsystem delivers at most t)."""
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
    mass, moment = (np.append(np.cumsum(values[::-1])[::-1], 0) for values in (weights, weights * levels))
    return float(rise @ (moment[first_above] - place[order] * mass[first_above]))
