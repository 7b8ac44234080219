"""What ε buys: errors and states over a wide range, and the slider that walks through them."""

import html
import json
from dataclasses import dataclass
from pathlib import Path
from string import Template

import pandas as pd

from rap.model.quantities import plain
from rap.results.display import reliability_text
from rap.study import paper, records
from rap.study.exhibits import Exhibit
from rap.study.parameters import read_epsilons
from rap.study.results import Study
from rap.study.tables import target_text

EPSILON_GRID = (0, 0.003, 0.01, 0.03, 0.1, 0.3, 0.5, 1, 2, 5)


def over_grid(epsilons: object) -> pd.DataFrame:
    """The benchmark cases at every ε of the grid, and at the reader's own."""
    return Study(sorted({*EPSILON_GRID, *read_epsilons(epsilons)}), paper.REGENERABLE).cells


def by_epsilon(cells: pd.DataFrame) -> pd.DataFrame:
    totals = cells.groupby("epsilon").agg(
        exact=("error", lambda errors: (errors == 0).sum()),
        mean_error=("error", "mean"),
        worst_error=("error", "max"),
        states=("states", "sum"),
        largest_front=("largest_front", "max"),
    )
    return totals.join(records.read("epsilon").set_index("epsilon"))


def savings_table(totals: pd.DataFrame) -> Exhibit:
    rows = [
        [plain(epsilon), str(exact), f"{mean:.4f}", f"{worst:.4f}", f"{states:,}", f"{front:,}"]
        + ["–" if pd.isna(value) else f"{value:.2f}" for value in recorded]
        for epsilon, exact, mean, worst, states, front, *recorded in totals.itertuples()
    ]
    header = ["ε", "Exact", "Mean error", "Worst error", "States", "Largest front", "Seconds", "Peak MiB"]
    return Exhibit("epsilon", "The paper's method on all benchmark cases together", header, rows)


@dataclass(frozen=True)
class Slider:
    cells: pd.DataFrame

    def __repr__(self) -> str:
        return f"A slider over {self.cells['epsilon'].nunique()} values of ε"

    def _repr_html_(self) -> str:
        cases: dict[str, list[list[str]]] = {}
        for r in self.cells.to_dict("records"):
            name = f"{r['system']}, target {target_text(r['target'])}, {'mixing' if r['mixing'] else 'no mixing'}"
            reliability = reliability_text(r["reliability"], r["unreliability"])
            figures = [plain(r["epsilon"]), plain(r["cost"]), plain(r["error"]), reliability, f"{r['states']:,}"]
            cases.setdefault(name, []).append([*figures, r["design"]])
        busiest = max(cases, key=lambda name: len({step[1] for step in cases[name]}))
        options = (f"<option{' selected' * (name == busiest)}>{html.escape(name)}</option>" for name in cases)
        return Template(Path(__file__).with_name("slider.html").read_text("utf-8")).substitute(
            options="".join(options), last=len(cases[busiest]) - 1, cases=json.dumps(cases, separators=(",", ":"))
        )
