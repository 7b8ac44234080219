import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

import rap
from rap.solvers.listing import walk as listing
from rap.solvers.monitor import Monitor
from rap.solvers.problem import Problem
from tests.oracle import configuration


@pytest.mark.parametrize("mixing", [True, False])
@pytest.mark.parametrize("seed", range(8))
def test_the_outlook_cuts_no_wanted_configuration(seed, mixing, monkeypatch):
    monkeypatch.setattr(listing, "_TABLE_OVERHEAD", 0)
    monkeypatch.setattr(listing, "_TABLE_SPEED", 2000)  # tables now look cheap, so they are built at once
    model = rap.generate(1, versions=4, peak=200, seed=seed)
    scale = Fraction("1.0001") if seed % 2 else 1  # too fine for the table's grid
    versions = [
        rap.Version(v.name, v.cost, [(size * scale**index, p) for size, p in v.states])
        for index, v in enumerate(model.subsystems[0].versions)
    ]
    subsystem = rap.Subsystem("s", versions, {3: 0.7})
    system = rap.System([subsystem], model.demand)
    problem = Problem(system, True, None, {}, Monitor())
    slopes, price = problem.weights * np.linspace(1, 0.5, len(problem.weights)), float(problem.cost_step)

    values = {}
    for row in itertools.product(range(6), repeat=len(problem.catalogues[0].positions)):
        if 0 < sum(row) <= 5 and (mixing or max(row) == sum(row)):
            cost, _, met = configuration(system, subsystem, problem.counts(np.array([row]))[0])
            log_losses = np.array([-math.log(chance) if chance else 64 for chance in met])
            if problem.risk(log_losses) <= 0.3:
                values[row] = float(cost) + 30 * slopes @ log_losses
    best, gap = min(values.values()), 0.5

    prices = listing.Prices(np.array([price]), 30.0, slopes)
    wanted = listing.Wanted(np.zeros(1), np.array([1e9]), 0.3, prices, best, gap)
    found = listing.Walk(problem, 0, wanted, mixing, 5).run()
    assert set(map(tuple, found.counts.tolist())) == {row for row, value in values.items() if value < best + gap}
