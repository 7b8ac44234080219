"""The genetic algorithm's local search, against `rap.evaluate`."""

from fractions import Fraction

import numpy as np
import pytest

import rap
from benchmarks.local_search import LocalSearch, tabulate
from rap.model.notation import write_design

TARGET, CAP = 0.95, 6


def evaluated(system, design):
    rows = zip(system.subsystems, design.tolist())
    return rap.evaluate(system, write_design(system, tuple(tuple(row[: len(s.versions)]) for s, row in rows)))


def neighbours(system, design, mixing):
    for index, subsystem in enumerate(system.subsystems):
        steps = [0, *np.eye(design.shape[1], dtype=int)[: len(subsystem.versions)]]
        for row in (design[index] - dropped + added for dropped in steps for added in steps):
            if row.min() >= 0 and 1 <= row.sum() <= CAP and (mixing or np.count_nonzero(row) == 1):
                yield np.vstack([design[:index], row, design[index + 1 :]])


@pytest.mark.parametrize("mixing", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_it_ends_at_a_design_that_no_single_move_improves(seed, mixing):
    drawn = rap.generate(3, seed=seed)
    system = rap.System(
        [rap.Subsystem(s.name, s.versions, {3: Fraction(9, 10)}) for s in drawn.subsystems], drawn.demand
    )
    search = LocalSearch(tabulate(system, mixing, CAP), TARGET)
    start = np.zeros_like(search.design)
    start[:, 0] = 2
    search.go_to(start)
    search.improve()

    found = evaluated(system, search.design)
    assert found.reliability >= TARGET
    assert (search.cost, TARGET - search.deficit) == pytest.approx((found.cost, found.reliability), abs=1e-9)
    assert mixing or (np.count_nonzero(search.design, axis=1) == 1).all()
    others = [evaluated(system, design) for design in neighbours(system, search.design, mixing)]
    assert min(other.cost for other in others if other.reliability >= TARGET) == found.cost
