"""What `rap` returns: frozen records that print well in a terminal and in a notebook."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from rap.model.quantities import plain
from rap.results import display
from rap.results.display import Block, Table, reliability_text

Status = Literal["optimal", "within_epsilon", "stopped"]

_RISKS_SHOWN = 10


@dataclass(frozen=True)
class Unit:
    """A line of the bill of materials. `cost` is for all `count` units, after any discount."""

    subsystem: str
    version: str
    count: int
    cost: float


@dataclass(frozen=True)
class SubsystemRisk:
    """How often one subsystem falls short of demand: overall, and at each of the evaluation's levels."""

    subsystem: str
    cost: float
    unreliability: float
    unreliability_by_level: tuple[float, ...]


@dataclass(frozen=True)
class LevelRisk:
    """A demand level, its probability, and how often the system falls short when demand is at that level."""

    level: float
    probability: float
    unreliability: float


@dataclass(frozen=True, repr=False)
class _Result:
    cost: float
    reliability: float
    unreliability: float
    design: str
    units: tuple[Unit, ...]

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data, exactly as ``--json`` prints it."""
        return {
            "cost": self.cost,
            "reliability": self.reliability,
            "unreliability": self.unreliability,
            "design": self.design,
            "units": [{"subsystem": u.subsystem, "version": u.version, "count": u.count} for u in self.units],
        }

    def __repr__(self) -> str:
        return display.as_text(self._blocks())

    def _repr_html_(self) -> str:
        return display.as_html(self._blocks())

    def _blocks(self) -> list[Block]:
        bill = [(unit.subsystem, unit.version, unit.count, unit.cost) for unit in self.units]
        reliability = reliability_text(self.reliability, self.unreliability)
        return [
            Table(("Subsystem", "Version", "Units", "Cost"), bill),
            {
                "Design": self.design,
                "Cost": plain(self.cost),
                "Reliability": f"{reliability} (unreliability {self.unreliability:.4g})",
            },
        ]


@dataclass(frozen=True, repr=False)
class Evaluation(_Result):
    """The cost and risk of a given design.

    It has a solution's ``cost``, ``reliability``, ``unreliability``, ``design`` and ``units``, and more.

    Attributes
    ----------
    expected_shortfall
        The mean demand left unserved, in the unit of the capacities.
    subsystems
        A record for each, with ``subsystem``, ``cost``, ``unreliability`` and ``unreliability_by_level``.
    levels
        A record for each, in rising order, with ``level``, ``probability`` and ``unreliability``.
    """

    expected_shortfall: float
    subsystems: tuple[SubsystemRisk, ...]
    levels: tuple[LevelRisk, ...]

    def to_dict(self) -> dict[str, Any]:
        """The evaluation as plain data, exactly as ``--json`` prints it."""
        return super().to_dict() | {
            "expected_shortfall": self.expected_shortfall,
            "subsystems": [
                asdict(risk) | {"unreliability_by_level": list(risk.unreliability_by_level)} for risk in self.subsystems
            ],
            "levels": [asdict(risk) for risk in self.levels],
        }

    def _blocks(self) -> list[Block]:
        bill, facts = super()._blocks()
        assert isinstance(facts, dict)
        facts["Expected shortfall"] = f"{self.expected_shortfall:.6g}"
        if not self.unreliability:
            return [bill, facts]
        subsystems = sorted(self.subsystems, key=lambda risk: -risk.unreliability)
        levels = sorted(self.levels, key=lambda risk: -risk.probability * risk.unreliability)
        by_subsystem = [(risk.subsystem, _short(risk.unreliability)) for risk in subsystems[:_RISKS_SHOWN]]
        by_level = [
            (
                risk.level,
                _short(risk.probability),
                _short(risk.unreliability),
                round(100 * risk.probability * risk.unreliability / self.unreliability, 1),
            )
            for risk in levels[:_RISKS_SHOWN]
        ]
        return [
            bill,
            facts,
            f"Subsystem {subsystems[0].subsystem} falls short most often{_extent(subsystems)}.",
            Table(("Subsystem", "Unreliability"), by_subsystem),
            f"Demand level {plain(levels[0].level)} loses the most{_extent(levels)}.",
            Table(("Level", "Probability", "Unreliability", "Share of loss (%)"), by_level),
        ]


@dataclass(frozen=True, repr=False)
class Solution(_Result):
    """The best design found, and what is proven about it.

    Attributes
    ----------
    status
        ``"optimal"``, ``"within_epsilon"``, or ``"stopped"`` if a limit ended the search. Ctrl-C raises
        KeyboardInterrupt as usual, with such a stopped solution as its attribute ``best``.
    cost
        The total price, after discounts.
    reliability
        The probability of meeting demand, rounded down in its last digit if need be.
    unreliability
        The probability of falling short. It keeps its digits near 0.
    bound
        Proven: no design that meets the target costs less, or none within the budget is more reliable.
    design
        The design in the paper's notation.
    units
        A record for each version in use, with ``subsystem``, ``version``, ``count`` and ``cost``.
    proof
        What is proven, in plain words.
    seconds
        The time taken.
    states
        The partial designs kept, over all stages.
    largest_front
        The most that were kept at one stage.
    """

    status: Status
    bound: float
    proof: str
    seconds: float = field(compare=False)
    states: int = field(compare=False)
    largest_front: int = field(compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The solution as plain data, exactly as ``--json`` prints it."""
        return {"status": self.status, "bound": self.bound} | super().to_dict()

    def _blocks(self) -> list[Block]:
        bill, facts = super()._blocks()
        assert isinstance(facts, dict)
        return [bill, facts | {"Status": self.status}, self.proof]


def _short(value: float) -> float:
    return float(f"{value:.4g}")


def _extent(risks: list) -> str:
    return f" (the worst {_RISKS_SHOWN} of {len(risks):,} follow)" if len(risks) > _RISKS_SHOWN else ""
