"""Other ways to read the paper's undefined "partition scale A", to weigh against the one that `rmodp` uses."""

from fractions import Fraction

from rap.model import System
from rap.questions.optimize import minimize_cost

READINGS = {"A = ε/N": 1, "A = ε/2N": 2}


def cost_under(reading: str, system: System, mixing: bool, target: float, epsilon: float) -> float:
    scaled = Fraction(str(epsilon)) * (1 + mixing) / READINGS[reading]
    return minimize_cost(system, target, mixing=mixing, epsilon=scaled, method="rmodp").cost


def cell_of(system: System, mixing: bool, epsilon: float, subsystem_costs: list[float]) -> int:
    """A design's cost cell under our rule."""
    width = Fraction(str(epsilon)) / ((1 + mixing) * len(system.subsystems))
    return sum(Fraction(str(cost)) // width for cost in subsystem_costs)
