"""When a search proves that there is no design: what can be reached, and what blocks the rest."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

from rap.errors import InfeasibleError, InputError, StoppedError
from rap.model import MAX_UNITS, System
from rap.model.quantities import plain, quoted
from rap.results.display import reliability_text
from rap.results.evaluation import evaluate

if TYPE_CHECKING:
    from rap.solvers.request import Request


def without_capacity(system: System, *, certainly: bool = False) -> str | None:
    """The name of a subsystem that can deliver nothing, or nothing for certain."""
    state = 0 if certainly else -1
    return next((s.name for s in system.subsystems if not any(v.states[state][0] for v in s.versions)), None)


def unreachable(request: Request, target: Fraction) -> Exception:
    system, capped = request.system, request.max_units or request.limits
    opening = f"no design{request.restrictions} reaches a reliability of {plain(target)}"
    if name := without_capacity(system):
        return InfeasibleError(f"{opening}: subsystem {quoted(name)} has no version with any capacity")
    if target == 1 and (name := without_capacity(system, certainly=True)):
        opening += f", since every version of subsystem {quoted(name)} can fail completely"
        if not capped:
            return InfeasibleError(f"{opening}. Any target below 1 can be reached with enough units")
    elif not capped:
        return InputError(
            f"a reliability of {plain(target)} takes more than the limit of {MAX_UNITS:,} units in a subsystem; "
            "check that capacities and demand are in the same unit, or describe several units as one version"
        )
    elif not request.max_units and _limits_admit_too_many(request):
        opening += f" with up to {MAX_UNITS:,} units a subsystem"
    try:
        best = request.auxiliary().most_reliable(request.auxiliary().problem().ample_budget)
    except (InputError, StoppedError):
        return InfeasibleError(opening)
    except InfeasibleError as error:
        return error
    closest = evaluate(system, best.design)
    weakest = max(closest.subsystems, key=lambda risk: risk.unreliability)
    remedies = [f"raise the limit on {name}" for name in request.limits]
    remedies += ["allow more units"] if request.max_units else []
    return InfeasibleError(
        f"{opening}. The most that {'can be reached' if best.status == 'optimal' else 'was found'} is "
        f"{reliability_text(best.reliability, best.unreliability)}, at a cost of {plain(best.cost)}. The "
        f"weakest subsystem is then {quoted(weakest.subsystem)}, with an unreliability of "
        f"{weakest.unreliability:.4g}. Lower the target, or {' or '.join(remedies)}",
        closest,
    )


def unaffordable(request: Request, budget: Fraction) -> InfeasibleError:
    opening = f"no design{request.restrictions} costs {plain(budget)} or less"
    try:
        goal, stop = request.auxiliary().meet(Fraction(0))
    except (InputError, StoppedError):
        return InfeasibleError(opening)
    if goal.design is None:
        needs = (f"{name} {plain(_least_use(request.system, name))}" for name in request.limits)
        return InfeasibleError(
            f"no design{request.restrictions} exists at any cost: with one unit in each subsystem, the "
            f"least that can be reached is {' or '.join(needs)}. Raise the limit"
        )
    closest = evaluate(request.system, goal.problem.text(goal.design))
    cheapest = "The cheapest that was found" if stop else "The cheapest"
    return InfeasibleError(f"{opening}. {cheapest} costs {plain(closest.cost)}; raise the budget", closest)


def _limits_admit_too_many(request: Request) -> bool:
    uses = (dict(version.resources) for subsystem in request.system.subsystems for version in subsystem.versions)
    return any(all(use[name] * MAX_UNITS <= limit for name, limit in request.limits.items()) for use in uses)


def _least_use(system: System, resource: str) -> Fraction:
    return sum((min(dict(v.resources)[resource] for v in s.versions) for s in system.subsystems), Fraction(0))
