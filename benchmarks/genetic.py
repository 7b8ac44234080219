"""A genetic algorithm from pymoo, the literature's usual tool, with a local search on every offspring.

A gene is the count of one version in one subsystem.
"""

import time

import numpy as np
from numpy import ndarray
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.optimize import minimize

import rap
from benchmarks.cases import Case
from benchmarks.local_search import LocalSearch, Tables, tabulate
from benchmarks.outcome import Outcome
from rap.model import MAX_UNITS
from rap.model.notation import write_design

POPULATION = 20


def evolve(case: Case, system: rap.System, seed: int) -> Outcome:
    """The tables of prices and states are made before the clock starts."""
    tables = tabulate(system, case.mixing, case.max_units or MAX_UNITS)
    search, stream = LocalSearch(tables, case.goal["reliability"]), np.random.default_rng(seed)
    breeder = _Breeder(tables, stream)
    founders = np.array([breeder.founder(number).ravel() for number in range(POPULATION)])
    shape = search.design.shape
    search.go_to(founders[0].reshape(shape))
    search.improve(time.perf_counter() + 1e-4)  # loads the compiled code
    scores: dict[bytes, tuple[float, float]] = {}

    class Allocation(Problem):
        def _evaluate(self, population: ndarray, out: dict, *_: object, **__: object) -> None:
            unscored = np.inf, 1.0  # for offspring that came after the deadline
            out["F"], out["G"] = np.array([scores.get(genes.astype(int).tobytes(), unscored) for genes in population]).T

    class Cross(Crossover):
        def _do(self, problem: Problem, parents: ndarray, *_: object, **__: object) -> ndarray:
            return np.array([[breeder.cross(a.reshape(shape), b.reshape(shape)).ravel() for a, b in zip(*parents)]])

    class Mutate(Mutation):
        def _do(self, problem: Problem, population: ndarray, *_: object, **__: object) -> ndarray:
            return np.array([breeder.mutate(genes.astype(int).reshape(shape)).ravel() for genes in population])

    class Improve(Repair):
        def _do(self, problem: Problem, population: ndarray, **_: object) -> ndarray:
            population = population.astype(int)
            for genes in population:
                if genes.tobytes() not in scores and time.perf_counter() < deadline:
                    search.go_to(genes.reshape(shape))
                    search.improve(deadline)
                    genes[:] = search.design.ravel()
                    scores[genes.tobytes()] = search.cost, search.deficit
            return population

    algorithm = GA(POPULATION, founders, crossover=Cross(2, 1, prob=0.5), mutation=Mutate(), repair=Improve())
    started = time.perf_counter()
    deadline = started + case.ga_seconds
    allocation = Allocation(n_var=founders.shape[1], n_ieq_constr=1, vtype=int)
    result = minimize(allocation, algorithm, ("time", case.ga_seconds), seed=seed, copy_algorithm=False)
    outcome = Outcome("heuristic", time.perf_counter() - started)
    if result.X is not None:
        rows = zip(system.subsystems, result.X.astype(int).reshape(shape).tolist())
        outcome.design = write_design(system, tuple(tuple(row[: len(s.versions)]) for s, row in rows))
    return outcome


class _Breeder:
    """Random designs that keep to the cap and to the rule on mixing, and have about the capacity that is needed."""

    def __init__(self, tables: Tables, stream: np.random.Generator) -> None:
        self._tables, self._stream = tables, stream
        self._means = (tables.capacities * tables.probabilities).sum(axis=2)  # [subsystem, version]

    def founder(self, number: int) -> ndarray:
        """In each subsystem, the version that covers the peak with a few spares for least. Later founders err more."""
        tables, spares = self._tables, 4 - number % 5
        needed = np.round(tables.levels[:, -1:] / np.maximum(self._means, 1e-9) + 0.4)
        counts = np.clip(needed + spares, 1, tables.cap).astype(int)
        costs = np.take_along_axis(tables.costs, counts[..., None], 2)[..., 0] * (needed + spares + 1) / (counts + 1)
        chosen = (costs * self._stream.lognormal(0, number / 100, costs.shape)).argmin(axis=1)
        return counts * (np.arange(counts.shape[1]) == chosen[:, None])

    def cross(self, first: ndarray, second: ndarray) -> ndarray:
        """Each subsystem from either parent. A lone subsystem with no cap to break gets a blend of their counts."""
        if len(first) == 1 and self._tables.mixing and (first + second).sum() <= self._tables.cap:
            return np.ceil(first + self._stream.random() * (second - first)).astype(int)
        return np.where(self._stream.random((len(first), 1)) < 0.5, first, second)

    def mutate(self, design: ndarray) -> ndarray:
        """In up to three subsystems, replace some units of one version by a like capacity of another."""
        for index in self._stream.permutation(len(design))[: self._stream.integers(1, 4)]:
            counts, means = design[index], self._means[index]
            old, new = self._stream.choice(np.flatnonzero(counts)), self._any_version(index)
            taken = min(self._stream.geometric(0.3), counts[old]) if self._tables.mixing else counts[old]
            counts[old] -= taken
            given = round(taken * means[old] / means[new] + self._stream.uniform(-1, 1))
            counts[new] += np.clip(given, int(not counts.any()), self._tables.cap - counts.sum())
        return design

    def _any_version(self, index: int) -> int:
        """The better of two at random, by mean capacity for the money."""
        pair = self._stream.choice(np.flatnonzero(self._means[index]), 2)
        return pair[np.argmin(self._tables.costs[index, pair, 1] / self._means[index, pair])]
