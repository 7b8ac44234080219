"""A genetic algorithm from pymoo, the literature's usual tool.

A subsystem's genes are two versions and their counts, or one version without mixing. What each choice of
genes costs and delivers is tabulated before the clock starts, so the time goes to evolution alone.
"""

import time

import numpy as np
from numpy import ndarray

import rap
from benchmarks.cases import Case
from rap.solvers import problem as solver
from rap.solvers.catalogue import Catalogue
from rap.solvers.monitor import Monitor


def evolve(case: Case, system: rap.System, seed: int) -> tuple[str | None, float, int]:
    """The best feasible design, the seconds taken, and the number of designs tried."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM
    from pymoo.operators.repair.rounding import RoundingRepair
    from pymoo.operators.sampling.rnd import IntegerRandomSampling
    from pymoo.optimize import minimize
    from pymoo.termination.max_time import TimeBasedTermination

    assert case.target is not None and case.max_units is not None
    problem, cap, allowed = solver.Problem(system, True, None, {}, Monitor()), case.max_units, 1 - case.target
    tables = [_tabulate(catalogue, cap) for catalogue in problem.catalogues]

    def decode(population: ndarray) -> ndarray:
        """[subsystem, gene, individual], with the second slot merged into the first if they agree."""
        genes = population.astype(int).reshape(len(population), len(tables), -1).transpose(1, 2, 0)
        genes = genes if case.mixing else np.concatenate([genes, 0 * genes], axis=1)
        genes[:, 3] = np.minimum(genes[:, 3], cap - genes[:, 1])
        moved = genes[:, 3] * (genes[:, 0] == genes[:, 2])
        genes[:, 1] += moved
        genes[:, 3] -= moved
        return genes

    class Allocation(Problem):
        def _evaluate(self, population: ndarray, out: dict, *_: object, **__: object) -> None:
            totals = np.sum([table[tuple(genes)] for table, genes in zip(tables, decode(population))], axis=0)
            risks = problem.risk(totals[:, 1:])
            # Far from the target every risk is 1; log losses still differ, and give the search a slope.
            out["F"], out["G"] = totals[:, 0], np.where(risks <= allowed, 0, totals[:, 1:] @ problem.weights)

    slots = 2 if case.mixing else 1
    lower = np.tile([0, 1, 0, 0][: 2 * slots], len(tables))
    upper = np.array([[len(table) - 1, cap] * slots for table in tables]).ravel()
    whole = {"eta": 3, "vtype": float, "repair": RoundingRepair()}
    algorithm = GA(100, IntegerRandomSampling(), crossover=SBX(prob=0.9, **whole), mutation=PM(prob=1, **whole))
    allocation = Allocation(n_var=len(lower), n_ieq_constr=1, xl=lower, xu=upper, vtype=int)
    started = time.perf_counter()
    result = minimize(allocation, algorithm, TimeBasedTermination(case.ga_seconds), seed=seed)
    seconds, tried = time.perf_counter() - started, result.algorithm.evaluator.n_eval
    if result.X is None:
        return None, seconds, tried
    counts = np.zeros((len(tables), problem.width), int)
    for row, genes in zip(counts, decode(result.X[None])[:, :, 0]):
        np.add.at(row, genes[::2], genes[1::2])
    return problem.text(counts), seconds, tried


def _tabulate(catalogue: Catalogue, cap: int) -> ndarray:
    """[version, count, version, count]: the cost, and then the log loss at each level."""
    units = catalogue.units
    top, counts = int(catalogue.demand.thresholds[-1]), np.arange(cap + 1)
    chances = np.zeros((len(units.prices), cap + 1, top))
    chances[:, 0, 0] = 1
    for ladder, first, last in zip(chances, units.offsets, units.offsets[1:]):
        unit = np.bincount(units.capacities[first:last], units.probabilities[first:last])
        for count in counts[1:]:
            ladder[count] = np.convolve(ladder[count - 1], unit)[:top]
    at_most = chances.cumsum(axis=2)
    short = [np.tensordot(chances[..., :n], at_most[..., :n][..., ::-1], (2, 2)) for n in catalogue.demand.thresholds]
    costs = units.prices[:, units.tiers.searchsorted(counts, "right") - 1] * counts
    return np.stack([np.add.outer(costs, costs), *-np.log(np.maximum(1 - np.array(short), 1e-9))], axis=-1)
