"""Walk through several subsystems, side by side where that pays.

Each walk has its own effort and the results come in the order asked for, so nothing depends on the threads' timing.
"""

import math
from collections import deque
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import numpy as np
from numpy import ndarray

from rap.solvers.configurations import Configurations
from rap.solvers.listing.lister import Lister, Wanted
from rap.solvers.problem import Problem

WORK_FOR_THREADS = 300_000  # tuning: shorter walks spend more on handing over than they gain

Listed = tuple[int, Lister, Configurations]


def list_each(problem: Problem, wanted: Mapping[int, Wanted], efforts: ndarray) -> Iterator[Listed]:
    """For each subsystem: its index, its walk, and what that found within its effort [subsystem]."""
    monitor, indices, held, work = problem.monitor, iter(wanted), 0, 0

    def walk(index: int) -> Listed:
        lister = Lister(problem, index, wanted[index])
        return index, lister, lister.run(efforts[index])

    def in_turn() -> Iterator[Listed]:
        for done, index in enumerate(indices, 1):
            yield walk(index)
            if monitor.threads > 1 and work > WORK_FOR_THREADS * done and done + 1 < len(wanted):
                yield from side_by_side()

    def side_by_side() -> Iterator[Listed]:
        with ThreadPoolExecutor(monitor.threads) as pool:
            running = deque(pool.submit(walk, index) for index in islice(indices, monitor.threads + 1))
            try:
                while running:
                    yield running.popleft().result()
                    running.extend(pool.submit(walk, index) for index in islice(indices, 1))
            finally:
                pool.shutdown(cancel_futures=True)

    for index, lister, found in in_turn():
        held, work = held + found.nbytes, work + lister.work
        monitor.check(4 * held)
        yield index, lister, found


def unmixed_configurations(problem: Problem, enough: float) -> Configurations:
    """Each version alone, in rising numbers until its risk is small enough: a cheap source of first designs."""
    subsystems, anything = len(problem.catalogues), np.full(1 + len(problem.limits), math.inf)
    wanted = dict.fromkeys(range(subsystems), Wanted(-anything, anything, math.inf, enough=enough, unmixed=True))
    return Configurations.joined(found for *_, found in list_each(problem, wanted, np.full(subsystems, math.inf)))
