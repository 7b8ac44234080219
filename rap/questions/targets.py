"""The three ways to state a target. The solvers see each as a reliability."""

from fractions import Fraction
from typing import Literal, NamedTuple

from rap.errors import InputError
from rap.model import System
from rap.model.quantities import HOURS_IN_A_YEAR, Number, exact, plain, probability
from rap.model.reliability import mean_demand
from rap.results import Evaluation
from rap.results.display import reliability_text

_PHRASES = {
    "reliability": "a reliability of {}",
    "hours_short": "{} hour{} short a year",
    "shortfall": "an expected shortfall of {}",
}


class Target(NamedTuple):
    kind: Literal["reliability", "hours_short", "shortfall"]
    figure: Fraction  # as it was given
    reliability: Fraction  # for a shortfall, the share of the mean demand that is served

    @property
    def by_shortfall(self) -> bool:
        """At 0 and at 1, a share served asks for just what that reliability does."""
        return self.kind == "shortfall" and 0 < self.reliability < 1

    @property
    def name(self) -> str:
        return self._phrase(self._text)

    @property
    def condition(self) -> str:
        return self._phrase(f"{'at least' if self.rises else 'at most'} {self._text}")

    @property
    def rises(self) -> bool:
        """Whether a higher figure is the better one."""
        return self.kind == "reliability"

    def reached(self, design: Evaluation) -> str:
        """A design's own figure of this kind."""
        if self.kind == "reliability":
            return reliability_text(design.reliability, design.unreliability)
        figure = design.expected_shortfall if self.kind == "shortfall" else design.hours_short
        return self._phrase(f"{figure:.6g}")

    @property
    def _text(self) -> str:
        rounds_to_1 = self.figure < 1 and plain(self.figure) == "1"
        return f"1 - {plain(1 - self.figure)}" if rounds_to_1 else plain(self.figure)

    def _phrase(self, figure: str) -> str:
        return _PHRASES[self.kind].format(figure, "" if figure.split()[-1] == "1" else "s")


def reliability_target(reliability: Fraction) -> Target:
    return Target("reliability", reliability, reliability)


def read_target(
    system: System, reliability: Number | None, hours_short: Number | None, shortfall: Number | None
) -> Target:
    match reliability, hours_short, shortfall:
        case given, None, None if given is not None:
            return reliability_target(probability(given, "the reliability target"))
        case None, given, None if given is not None:
            return _hours_target(exact(given, "the hours short"))
        case None, None, given if given is not None:
            return _shortfall_target(exact(given, "the shortfall"), mean_demand(system.demand))
    raise InputError("give exactly one target: reliability, hours_short or shortfall")


def _hours_target(hours: Fraction) -> Target:
    if hours > HOURS_IN_A_YEAR:
        raise InputError(f"the hours short must not be above the {HOURS_IN_A_YEAR:,} of a year, but are {plain(hours)}")
    return Target("hours_short", hours, 1 - hours / HOURS_IN_A_YEAR)


def _shortfall_target(shortfall: Fraction, mean: Fraction) -> Target:
    return Target("shortfall", shortfall, 1 - shortfall / mean if shortfall < mean else Fraction(0))
