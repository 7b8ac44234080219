"""When a search proves that there is no design: what can be reached, and what blocks the rest."""

from fractions import Fraction

from rap.errors import InfeasibleError, InputError, StoppedError
from rap.model import MAX_UNITS, System
from rap.model.quantities import plain, quoted
from rap.questions.options import Options
from rap.questions.searches import Searches, without_capacity
from rap.results.display import reliability_text
from rap.results.evaluation import evaluate

_SECONDS = 3.0  # for the search that finds the closest design


def unreachable(searches: Searches, target: Fraction) -> Exception:
    options = searches.options
    system, capped = options.system, options.max_units or options.limits
    opening = f"no design{options.restrictions} reaches a reliability of {plain(target)}"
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
    elif not options.max_units and _limits_admit_too_many(options):
        opening += f" with up to {MAX_UNITS:,} units a subsystem"
    try:
        auxiliary = _auxiliary(searches)
        ample_budget = auxiliary.problem(system).ample_budget
        goal, stop = auxiliary.spend(ample_budget)
    except (InputError, StoppedError):
        return InfeasibleError(opening)
    if goal.design is None:
        return unaffordable(searches, ample_budget)
    closest = evaluate(system, goal.problem.text(goal.design))
    weakest = max(closest.subsystems, key=lambda risk: risk.unreliability)
    remedies = [f"raise the limit on {name}" for name in options.limits]
    remedies += ["allow more units"] if options.max_units else []
    return InfeasibleError(
        f"{opening}. The most that {'was found' if stop else 'can be reached'} is "
        f"{reliability_text(closest.reliability, closest.unreliability)}, at a cost of {plain(closest.cost)}. The "
        f"weakest subsystem is then {quoted(weakest.subsystem)}, with an unreliability of "
        f"{weakest.unreliability:.4g}. Lower the target, or {' or '.join(remedies)}",
        closest,
    )


def unaffordable(searches: Searches, budget: Fraction) -> InfeasibleError:
    options = searches.options
    opening = f"no design{options.restrictions} costs {plain(budget)} or less"
    try:
        goal, stop = _auxiliary(searches).meet(Fraction(0))
    except (InputError, StoppedError):
        return InfeasibleError(opening)
    if goal.design is None:
        needs = (f"{name} {plain(_least_use(options.system, name))}" for name in options.limits)
        return InfeasibleError(
            f"no design{options.restrictions} exists at any cost: with one unit in each subsystem, the "
            f"least that can be reached is {' or '.join(needs)}. Raise the limit"
        )
    closest = evaluate(options.system, goal.problem.text(goal.design))
    cheapest = "The cheapest that was found" if stop else "The cheapest"
    return InfeasibleError(f"{opening}. {cheapest} costs {plain(closest.cost)}; raise the budget", closest)


def _auxiliary(searches: Searches) -> Searches:
    return searches.auxiliary(min(_SECONDS, searches.options.time_limit))


def _limits_admit_too_many(options: Options) -> bool:
    uses = (dict(version.resources) for subsystem in options.system.subsystems for version in subsystem.versions)
    return any(all(use[name] * MAX_UNITS <= limit for name, limit in options.limits.items()) for use in uses)


def _least_use(system: System, resource: str) -> Fraction:
    return sum((min(dict(v.resources)[resource] for v in s.versions) for s in system.subsystems), Fraction(0))
