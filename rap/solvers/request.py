"""Run a solver on a checked request, and say what its outcome proves."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

from rap.errors import InputError, StoppedError
from rap.model import Subsystem, System, Version
from rap.model.quantities import counted, plain
from rap.results import Solution, Status
from rap.results.evaluation import Evaluator
from rap.solvers import bounded, rmodp
from rap.solvers.explanations import unaffordable, unreachable, without_capacity
from rap.solvers.goals import SMALLEST_RISK, Front, Goal, LeastCost, MostReliable
from rap.solvers.monitor import Monitor, Stop
from rap.solvers.problem import NOISE, Problem

_GRACE_SECONDS = 1.0
_EXPLAINING_SECONDS = 3.0


@dataclass(frozen=True)
class Request:
    system: System
    mixing: bool
    epsilon: Fraction
    max_units: int | None
    limits: dict[str, Fraction]
    method: str
    monitor: Monitor

    def least_cost(self, target: Fraction) -> Solution:
        goal, stop = self.meet(target)
        if goal.design is None:
            raise unreachable(self, target)
        bound = float(int(goal.bound) * goal.problem.cost_step)
        solution = self._solution(goal, bound, goal.bound >= goal.cost, stop)
        subject = f"design with a reliability of at least {plain(target)}{self.restrictions}"
        if solution.status == "optimal":
            return replace(solution, bound=solution.cost, proof=f"Proven optimal: no {subject} costs less.")
        excess = plain(round(solution.cost - bound, 10))
        proof = f"Proven: no {subject} costs less than {plain(bound)}, so this one is at most {excess} too dear."
        return replace(solution, proof=f"Stopped by {stop}. {proof}" if stop else proof)

    def most_reliable(self, budget: Fraction) -> Solution:
        goal, stop = self._spend(budget)
        if goal.design is None:
            raise unaffordable(self, budget)
        least_risk = goal.bound if isinstance(goal, MostReliable) else 0.0
        solution = self._solution(goal, 1 - least_risk, least_risk >= goal.risk * (1 - 2 * NOISE), stop)
        subject = f"design that costs at most {plain(budget)}{self.restrictions}"
        if solution.status == "optimal":
            proof = f"Proven optimal: no {subject} is more reliable."
            return replace(solution, bound=solution.reliability, proof=proof)
        proof = f"Proven: no {subject} has an unreliability below {least_risk:.6g}."
        if stop:
            return replace(solution, proof=f"Stopped by {stop}. {proof}")
        smaller = plain(max(budget - self.epsilon, Fraction(0)))
        return replace(solution, proof=f"{proof} None that costs at most {smaller} is more reliable than this.")

    def front(self, lowest: Fraction, highest: Fraction) -> tuple[list[dict], Status]:
        first, first_stop = self.meet(lowest)
        if first.design is None:
            raise unreachable(self, lowest)
        problem, stop = first.problem, first_stop
        goal = Front(problem, first, first, self.epsilon)
        try:
            last, last_stop = self.meet(highest, problem)
            if last.design is None:
                if highest == 1 and not (self.max_units or self.limits):
                    raise InputError("no design has a reliability of 1, so the front never ends; lower `highest`")
                last, last_stop = self._spend(problem.ample_budget + self.epsilon, problem)
            goal = Front(problem, first, last, self.epsilon)
            stop = stop or last_stop or self._search(goal)
        except StoppedError as error:
            stop = str(error)
        evaluator = Evaluator(self.system)
        points = [evaluator.summary(problem.counts(design)) for design in goal.designs]
        return points, "stopped" if stop else "within_epsilon" if self.epsilon else "optimal"

    def problem(self, system: System | None = None) -> Problem:
        self.monitor.grace = self.monitor.seconds + _GRACE_SECONDS
        try:
            return Problem(system or self.system, self.mixing, self.max_units, self.limits, self.monitor)
        except Stop as stop:
            raise StoppedError(f"{stop} ended the search before it found any design") from None

    def meet(self, target: Fraction, problem: Problem | None = None) -> tuple[Goal, str | None]:
        if 0 < 1 - target < SMALLEST_RISK:
            raise InputError(f"a target must be 1, or at least {SMALLEST_RISK:g} below it")
        goal = LeastCost(
            problem or self.problem(_worst_case(self.system) if target == 1 else None), target, self.epsilon
        )
        if without_capacity(self.system, certainly=target == 1) and target > _idle_share(self.system):
            return goal, None
        stop = self._search(goal)
        if not stop and goal.near_miss < goal.cost + self.epsilon / goal.problem.cost_step:
            # A design just missed the target, so one that was dropped as its equal may just meet it.
            goal.problem.strict, goal.near_miss = True, math.inf
            stop = self._search(goal)
        return goal, stop

    def _spend(self, budget: Fraction, problem: Problem | None = None) -> tuple[Goal, str | None]:
        # Risk is minimised in relative terms, which cannot reach 0. So look for a certain design first.
        if not without_capacity(self.system, certainly=True) or _idle_share(self.system) == 1:
            with suppress(InputError, StoppedError):
                certain, stop = replace(self, epsilon=Fraction(0)).meet(Fraction(1), problem)
                if certain.design is not None and certain.problem.affordable(certain.design, budget):
                    return certain, stop
        goal = MostReliable(problem or self.problem(), budget, self.epsilon)
        return goal, self._search(goal)

    def _search(self, goal: Goal) -> str | None:
        """Run the solver. Returns what stopped it, if anything did."""
        self.monitor.describe = goal.progress
        try:
            (rmodp.solve if self.method == "rmodp" else bounded.solve)(goal)
        except Stop as stop:
            if goal.design is None:
                raise StoppedError(f"{stop} ended the search before it found any design") from None
            return str(stop)
        finally:
            self.monitor.held = 0
            self.monitor.clear()
        return None

    def _solution(self, goal: Goal, bound: float, optimal: bool, stop: str | None) -> Solution:
        assert goal.design is not None
        evaluator, counts = Evaluator(self.system), goal.problem.counts(goal.design)
        return Solution(
            **evaluator.summary(counts),
            units=evaluator.units(counts),
            status="optimal" if optimal else "stopped" if stop else "within_epsilon",
            bound=bound,
            proof="",
            seconds=self.monitor.seconds,
            states=self.monitor.states,
            largest_front=self.monitor.largest_front,
        )

    @property
    def restrictions(self) -> str:
        parts = [f"{name} at most {plain(limit)}" for name, limit in self.limits.items()]
        parts += [f"at most {counted(self.max_units, 'unit')} a subsystem"] if self.max_units else []
        parts += [] if self.mixing else ["no mixing"]
        return f" ({', '.join(parts)})" if parts else ""

    def auxiliary(self) -> "Request":
        """A short search of its own, to explain why there is no answer."""
        seconds = min(_EXPLAINING_SECONDS, self.monitor.time_limit)
        monitor = Monitor(seconds, self.monitor.memory_limit)
        return replace(self, epsilon=Fraction(0), method="bounded", monitor=monitor)


def _worst_case(system: System) -> System:
    """Every unit in its lowest state. A design has a reliability of 1 exactly if it does so here."""

    def worst(version: Version) -> Version:
        return Version(version.name, version.cost, {version.states[0][0]: 1}, version.resources)

    subsystems = [Subsystem(s.name, map(worst, s.versions), s.discounts) for s in system.subsystems]
    return System(subsystems, system.demand, system.name)


def _idle_share(system: System) -> Fraction:
    """The probability that there is no demand."""
    return Fraction(0) if system.demand.levels[0] else system.demand.probabilities[0]
