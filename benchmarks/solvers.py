"""Each solver as a function from a case to an outcome. Imports and warm-ups are not timed."""

import math
import re
import resource
import signal
import time
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

import rap
from benchmarks.cases import MEMORY_LIMIT, TIME_LIMIT, Case
from benchmarks.genetic import evolve
from rap.model.notation import write_design
from rap.solvers import bounded
from rap.solvers.configurations import Configurations
from rap.solvers.dominance import Dominance
from rap.solvers.goals import LeastCost
from rap.solvers.listing import Lister, Wanted
from rap.solvers.monitor import Monitor, Stop
from rap.solvers.problem import Problem

_LISTING_SECONDS = 60
_HUNG_SECONDS = _LISTING_SECONDS + 2 * TIME_LIMIT


@dataclass
class Outcome:
    status: str
    seconds: float = math.nan
    design: str | None = None
    bound: float = math.nan
    states: float = math.nan


def measure(solver: str, cases: list[Case]) -> list[dict[str, Any]]:
    """Every design is evaluated again by `rap.evaluate`: no solver's own figures are trusted."""
    rows = []
    for case in cases:
        system = case.build()
        signal.alarm(_HUNG_SECONDS)  # SCIP can deadlock as it crashes; an unhandled alarm still ends the process
        outcome = _solve(solver, case, system)
        signal.alarm(0)
        row: dict[str, Any] = {"series": case.series, "case": case.name, "solver": solver, "status": outcome.status}
        row["peak_mib"] = round(_peak_mebibytes())
        row |= {"seconds": round(outcome.seconds, 4), "states": outcome.states, "bound": round(outcome.bound, 9)}
        if outcome.design:
            checked = rap.evaluate(system, outcome.design)
            feasible = checked.reliability >= case.target if case.target else checked.cost <= (case.budget or 0)
            row |= {"cost": checked.cost, "reliability": checked.reliability, "feasible": feasible}
        print(*row.values(), flush=True)
        rows.append(row)
    return rows


def _peak_mebibytes() -> float:
    status = Path("/proc/self/status")  # on Linux, getrusage starts from the parent's peak
    peak = re.search(r"VmHWM:\s*(\d+)", status.read_text("utf-8")) if status.exists() else None
    return int(peak[1]) / 2**10 if peak else resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def _solve(solver: str, case: Case, system: rap.System) -> Outcome:
    name, _, setting = solver.partition(" ")
    if solver == "bounded search" or name == "scip":
        problem = Problem(system, case.mixing, case.max_units, {}, Monitor(_LISTING_SECONDS))
        try:
            table = _undominated_configurations(problem, (1 - (case.target or 0)) * (1 + 1e-9))
        except Stop:
            return Outcome("too many configurations")
        return _scip(case, problem, table, nlp=not setting) if name == "scip" else _our_search(case, problem, table)
    if name in ("bounded", "rmodp"):
        return _ours(case, system, name, setting or "0")
    if name == "ga":
        design, seconds, evaluations = evolve(case, system, seed=int(setting))
        return Outcome("heuristic", seconds, design, states=evaluations)
    return _repyability(case, system)


def _ours(case: Case, system: rap.System, method: str, epsilon: str) -> Outcome:
    """The time includes listing the configurations."""
    rap.minimize_cost(rap.load("lev4"), 0.9, method=method)
    started = time.perf_counter()
    options: dict[str, Any] = {"mixing": case.mixing, "max_units": case.max_units, "limits": case.limits}
    options |= {"epsilon": epsilon, "time_limit": TIME_LIMIT, "method": method}
    if case.target is not None:
        solution = rap.minimize_cost(system, case.target, **options)
    else:
        solution = rap.maximize_reliability(system, case.budget or 0, **options)
    return Outcome(solution.status, time.perf_counter() - started, solution.design, solution.bound, solution.states)


def _undominated_configurations(problem: Problem, risk_cap: float) -> Configurations:
    anything = np.array([problem.greatest_cost])
    tables = []
    for index in range(len(problem.catalogues)):
        table = Lister(problem, index, Wanted(0 * anything, anything, risk_cap)).run()
        tables.append(
            table.take(Dominance(problem.weights, problem.monitor).undominated(table.amounts, table.log_losses))
        )
    return Configurations.joined(tables)


def _our_search(case: Case, problem: Problem, table: Configurations) -> Outcome:
    """`bounded` on the very configurations that SCIP is handed."""
    rap.minimize_cost(rap.load("lev4"), 0.9)
    problem.monitor = monitor = Monitor(TIME_LIMIT, MEMORY_LIMIT)
    goal = LeastCost(problem, Fraction(str(case.target)), Fraction(0))
    with suppress(Stop):
        bounded.solve(goal, table)
    seconds, status = monitor.seconds, "optimal" if goal.bound >= goal.cost else "stopped"
    design = None if goal.design is None else problem.text(goal.design)
    return Outcome(status, seconds, design, goal.bound * float(problem.cost_step), monitor.states)


def _scip(case: Case, problem: Problem, table: Configurations, *, nlp: bool) -> Outcome:
    """A binary for each undominated configuration, a log loss for each level, and the target as a sum of exponentials.

    SCIP is handed the configurations: the time is its search alone.
    """
    import pyscipopt as scip

    model = scip.Model()
    model.hideOutput()
    model.setParams({"limits/time": TIME_LIMIT, "limits/memory": MEMORY_LIMIT, "numerics/feastol": 1e-9})
    model.setParam("nlp/disable", not nlp)
    chosen = [model.addVar(vtype="B", obj=cost) for cost in table.amounts[:, 0]]
    for first, last in zip(table.starts, [*table.starts[1:], len(table)]):
        model.addCons(scip.quicksum(chosen[first:last]) == 1)
    met = []
    for weight, column in zip(problem.weights, table.log_losses.T):
        log_loss = model.addVar(lb=0)
        model.addCons(scip.quicksum(value * x for value, x in zip(column, chosen)) <= log_loss)
        met.append(weight * scip.exp(-log_loss))
    model.addCons(scip.quicksum(met) >= case.target)
    started = time.perf_counter()
    model.optimize()
    outcome = Outcome("optimal" if model.getStatus() == "optimal" else "stopped", time.perf_counter() - started)
    outcome.bound, outcome.states = max(model.getDualbound(), 0) * float(problem.cost_step), model.getNTotalNodes()
    if model.getNSols():
        rows = np.flatnonzero([model.getVal(x) > 0.5 for x in chosen])
        outcome.design = problem.text(table.counts[rows])
    return outcome


def _repyability(case: Case, system: rap.System) -> Outcome:
    from repyability import ComponentOption, NonRepairableRBD
    from surpyval import FixedEventProbability

    def unit(version: rap.Version) -> object:
        return FixedEventProbability.from_params(float(version.states[0][1]))

    def uses(version: rap.Version) -> dict[str, float]:
        return {"cost": float(version.cost), "weight": float(dict(version.resources)["weight"])}

    names = [subsystem.name for subsystem in system.subsystems]
    edges = list(zip(["in", *names], [*names, "out"]))
    diagram = NonRepairableRBD(edges, {s.name: unit(s.versions[0]) for s in system.subsystems})
    options = {s.name: [ComponentOption(v.name, unit(v), uses(v)) for v in s.versions] for s in system.subsystems}
    started = time.perf_counter()
    found = diagram.allocate_redundancy(options, budget={"cost": case.budget, **case.limits}, max_units=case.max_units)
    seconds = time.perf_counter() - started
    counts = tuple(tuple(found.mix[s.name].get(v.name, 0) for v in s.versions) for s in system.subsystems)
    return Outcome("optimal", seconds, write_design(system, counts), found.reliability)
