"""For saved copies of release 1.0's tables.ipynb: the solves that today's notebook makes in view."""

from functools import partial

from rap.questions.sweeps import sweep
from rap.study import paper
from rap.study.parameters import read_epsilons, read_selection


class Study:
    def __init__(self, epsilons: object = None, systems: object = None, targets: object = None) -> None:
        self.epsilons = read_epsilons(epsilons)
        self.selection = chosen = read_selection(systems, targets)
        solve = partial(sweep, chosen.systems, chosen.targets, mixing=[False, True], time_limit=chosen.time_limit)
        exact = solve(progress=False).query("status == 'optimal'")
        self.optima = exact.set_index(paper.KEY[:-1])["cost"].rename("optimum")
        results = solve(self.epsilons, method="rmodp", progress=False).join(self.optima, on=paper.KEY[:-1])
        self.results = results.assign(error=(results["cost"] - results["optimum"]).round(10))
