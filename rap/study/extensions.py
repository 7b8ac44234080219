"""Questions that the paper raises and does not compute."""

from collections.abc import Sequence

import pandas as pd

from rap.bundle import DATA
from rap.files.loading import load
from rap.model import System
from rap.model.quantities import plain
from rap.questions.optimize import maximize_reliability
from rap.questions.sweeps import sweep
from rap.results.display import reliability_text
from rap.study import paper
from rap.study.exhibits import Exhibit


def budget_table(system: System, budgets: Sequence[float], epsilon: float) -> Exhibit:
    rows = []
    for budget in budgets:
        solutions = (
            maximize_reliability(system, budget),
            maximize_reliability(system, budget, epsilon=epsilon, method="rmodp"),
            maximize_reliability(system, budget - epsilon),
        )
        reliabilities = [reliability_text(found.reliability, found.unreliability) for found in solutions]
        rows.append([plain(budget), *reliabilities, solutions[0].design])
    header = ["Budget", "Optimum", f"rmodp, ε = {plain(epsilon)}", "Its guarantee", "Optimal design"]
    return Exhibit("budgets", f"The greatest reliability of {system.name} within a budget", header, rows)


def mixing_savings() -> pd.DataFrame:
    """For each benchmark system, how much less its optima cost with mixing, in per cent."""
    optima = sweep(paper.REGENERABLE, paper.TARGETS, mixing=[False, True], progress=False)
    costs = optima.pivot(index=["system", "target"], columns="mixing", values="cost")
    saved = (100 * (1 - costs[True] / costs[False])).groupby("system")
    columns = {"Targets": "size", "Cheaper with mixing": lambda s: (s > 0).sum(), "Mean (%)": "mean", "Most (%)": "max"}
    return saved.agg(**columns).round(1).rename_axis("System").reset_index()


def fyffe_table() -> Exhibit:
    system, rows = load(DATA / "systems" / "fyffe"), []
    for case in pd.read_csv(DATA / "systems" / "fyffe" / "published.csv", dtype=str).itertuples():
        limits, mixing = {"weight": str(case.weight)}, case.mixing == "yes"
        best = maximize_reliability(system, str(case.budget), limits=limits, max_units=8, mixing=mixing)
        rows.append([str(case.weight), str(case.mixing), f"{best.reliability:.6f}", str(case.reliability), best.status])
    header = ["Weight limit", "Mixing", "Computed", "Published", "Status"]
    return Exhibit("fyffe", "The Fyffe system's greatest reliability", header, rows)
