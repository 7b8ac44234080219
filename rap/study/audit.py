"""Check the paper against itself and against our results, cell by cell, at its own values of ε."""

from functools import cached_property
from typing import Any

import pandas as pd

from rap.errors import InputError
from rap.model.notation import read_terms
from rap.model.quantities import plain
from rap.results import Evaluation
from rap.results.evaluation import evaluate
from rap.study import paper
from rap.study.exhibits import Cell, Exhibit, Rows, series
from rap.study.readings import READINGS, cell_of, cost_under
from rap.study.results import Study
from rap.study.tables import RELIABILITY_TOLERANCE, target_text

_MAS5_VERSIONS = 5  # the most in a subsystem, by the paper's name for it: mas5-(4/5)-4

Record = dict[Any, Any]


class Audit:
    """`cells` is the study's compared cells, with the `true_` cost and reliability of each printed design."""

    def __init__(self) -> None:
        self.study = Study()
        self.systems = {entry.name: entry.system for entry in self.study.entries if entry.system}
        cells = self.study.compared
        checked = [self._evaluate(record) for record in cells.to_dict("records")]
        cells = cells.assign(
            true_cost=[result.cost if result else None for result in checked],
            true_reliability=[result.reliability if result else None for result in checked],
        )
        same_cost = cells["true_cost"] == pd.to_numeric(cells["paper_design_cost"])
        gap = (cells["true_reliability"] - pd.to_numeric(cells["paper_reliability"])).abs()
        reproduces = same_cost & (gap <= RELIABILITY_TOLERANCE)
        self.cells = cells.assign(
            misprinted=~reproduces & (cells["paper_design"] != ""),
            misses=reproduces & (cells["true_reliability"] < cells["target"]),
        )

    @cached_property
    def optima(self) -> pd.DataFrame:
        """A row for each case, with the least cost that the paper prints for it."""
        cells = self.cells.assign(paper_best=self.cells["paper_cost"].astype(float))
        best = cells.loc[cells.groupby(paper.CELL[:-1], sort=False)["paper_best"].idxmin()]
        return best.assign(equal=best["paper_best"] == best["optimum"])

    def optima_table(self) -> Exhibit:
        rows: Rows = [
            [*_case(r), Cell(plain(r["optimum"]), kind="" if r["equal"] else "differs"), r["paper_cost"]]
            for r in self.optima.to_dict("records")
        ]
        header = ["Instance", "Mixing", "R₀", "Proven optimum", "Paper's least cost"]
        return Exhibit("optima", "Exact optima, beside the least cost that the paper prints", header, rows)

    def misses_table(self) -> Exhibit:
        rows: Rows = [
            [
                *_case(r),
                Cell(r["paper_design"], kind="prose"),
                r["paper_cost"],
                f"{r['true_reliability']:.6f}",
                plain(r["optimum"]),
            ]
            for r in self.optima[~self.optima["equal"]].to_dict("records")
        ]
        header = ["Instance", "Mixing", "R₀", "Paper's design", "Paper's cost", "Its reliability", "Proven optimum"]
        return Exhibit("missed-targets", "The cases in which the paper's cost is not the optimum", header, rows)

    def designs_table(self) -> Exhibit:
        rows = [
            [
                *_case(r), plain(r["epsilon"]), r["paper_design"], r["paper_design_cost"], plain(r["true_cost"]),
                r["paper_reliability"], f"{r['true_reliability']:.6f}",
                "misprint" if r["misprinted"] else "misses R₀" if r["misses"] else "agrees",
            ]
            for r in self.cells[self.cells["paper_design"] != ""].to_dict("records")
        ]  # fmt: skip
        header = [
            "Instance",
            "Mixing",
            "R₀",
            "ε",
            "Paper's design",
            "Paper's C",
            "Our C",
            "Paper's R",
            "Our R",
            "Finding",
        ]
        return Exhibit("printed-designs", "Every printed design, evaluated on our data", header, rows)

    def differences_table(self) -> Exhibit:
        """Every place where the tables show a printed value beside ours."""
        rows: Rows = []
        for r in self.cells.to_dict("records"):
            first, design_table = 1 + 2 * r["mixing"], _design_table(r)
            mode = f"{'mixing' if r['mixing'] else 'no mixing'}\nε = {r['epsilon']}"
            where = [Cell(f"{r['system']}, {target_text(r['target'])}", mode)]
            if not r["agrees"]:
                tables = f"cost, {first} and {design_table}"
                rows.append([*where, tables, plain(r["cost"]), r["paper_cost"], Cell(self._why_cost(r), kind="prose")])
            if r["paper_error"] and float(r["paper_error"]) != r["error"]:
                why = Cell(self._why_error(r), kind="prose")
                rows.append([*where, f"error, {first + 1}", plain(r["error"]), r["paper_error"], why])
            if r["paper_design"] not in ("", r["design"]):
                why = Cell(_why_design(r), kind="prose")
                rows.append([*where, f"design, {design_table}", *_changed(r["design"], r["paper_design"]), why])
        header = ["Case", "Cell, table", "Ours", "Paper", "Why"]
        return Exhibit("differences", "Every cell that differs from the paper", header, rows)

    def misprints_table(self) -> Exhibit:
        rows = []
        for r in self.cells.to_dict("records"):
            where = f"{r['system']}, R₀ = {target_text(r['target'])}, ε = {plain(r['epsilon'])}"
            if r["misprinted"]:
                evidence = f"The printed design costs {plain(r['true_cost'])} and reaches {r['true_reliability']:.4f}."
                if r["agrees"]:
                    ours, theirs = _changed(r["design"], r["paper_design"])
                    evidence += f" With {ours} for {theirs}, it has the printed cost and reliability."
                printed = f"{r['paper_design']}, cost {r['paper_design_cost']}, reliability {r['paper_reliability']}"
                rows.append([where, str(_design_table(r)), printed, evidence])
            elif (implied := self._implied_error(r)) != float(r["paper_error"] or implied):
                evidence = f"The paper's own costs give an error of {plain(implied)}."
                rows.append([where, str(2 + 2 * r["mixing"]), f"error {r['paper_error']}", evidence])
        mas5 = paper.printed().query("system == 'mas5' and not mixing")
        highest = max(int(name) for design in mas5["design"] for terms in read_terms(design) for name, _ in terms)
        if highest > _MAS5_VERSIONS:
            evidence = (
                f"Versions run up to {highest}, but the system has at most {_MAS5_VERSIONS}: this is count(version)."
            )
            rows.append(["mas5, no mixing", "5 to 7", "version(count)", evidence])
        prose = [[Cell(text, kind="prose") for text in row] for row in rows]
        return Exhibit("misprints", "Misprints in the tables", ["Where", "Table", "Printed", "Evidence"], prose)

    def readings_table(self) -> Exhibit:
        rows = []
        for reading in READINGS:
            fits = self.cells.apply(lambda r, reading=reading: self._fits(reading, r), axis=1).groupby(
                self.cells["mixing"]
            )
            rows.append([reading, *(f"{group.sum()} of {len(group)}" for _, group in fits)])
        caption = "Costs equal to the paper's, under each reading of the partition"
        return Exhibit("readings", caption, ["Reading", "Without mixing", "With mixing"], rows)

    def _evaluate(self, record: Record) -> Evaluation | None:
        try:
            return evaluate(self.systems[record["system"]], record["paper_design"])
        except InputError:  # no design is printed, or one that its system cannot have
            return None

    def _fits(self, reading: str, r: Record) -> bool:
        cost = cost_under(reading, self.systems[r["system"]], r["mixing"], r["target"], r["epsilon"])
        return cost == float(r["paper_cost"])

    def _best(self, r: Record) -> Record:
        same_case = (self.optima[key] == r[key] for key in paper.CELL[:-1])
        return self.optima[pd.concat(same_case, axis=1).all(axis=1)].to_dict("records")[0]

    def _implied_error(self, r: Record) -> float:
        return round(float(r["paper_cost"]) - self._best(r)["paper_best"], 10)

    def _why_cost(self, r: Record) -> str:
        if r["misses"]:
            return f"The paper's design reaches only {r['true_reliability']:.6f}."
        system, printed = self.systems[r["system"]], self._evaluate(r)
        if not printed:
            return "Unexplained."
        ours, theirs = (
            cell_of(system, r["mixing"], r["epsilon"], [part.cost for part in result.subsystems])
            for result in (evaluate(system, r["design"]), printed)
        )
        misprint = (
            f"A misprint for {plain(printed.cost)}, which still differs. "
            if printed.cost != float(r["paper_cost"])
            else ""
        )
        place = f"lies in cost cell {theirs}, ours in {ours}"
        if ours == theirs:
            place = f"shares our cost cell, and reaches {printed.reliability:.6f} to our {r['reliability']:.6f}"
        others = [reading for reading in READINGS if self._fits(reading, r)]
        rival = f" It is what we get with {series(others)}." if others else ""
        return f"{misprint}Unexplained: the paper's design {place}.{rival}"

    def _why_error(self, r: Record) -> str:
        if not self._best(r)["equal"]:
            return "The paper measures from a design that misses the target."
        if not r["agrees"]:
            return "It follows from the cost."
        return "A misprint: it contradicts the paper's own costs."


def _why_design(r: Record) -> str:
    if not r["agrees"]:
        return "It goes with the cost."
    return (
        "A misprint: the printed cost is that of our design."
        if r["misprinted"]
        else "Unexplained: the costs are equal."
    )


def _case(r: Record) -> list[str]:
    return [r["system"], "yes" if r["mixing"] else "no", target_text(r["target"])]


def _design_table(r: Record) -> int:
    return 5 + 3 * r["mixing"] + paper.EPSILONS.index(r["epsilon"])


def _changed(ours: str, theirs: str) -> tuple[str, str]:
    """The subsystems in which two designs differ."""
    pairs = [pair for pair in zip(ours.split(), theirs.split()) if pair[0] != pair[1]]
    return "\n".join(pair[0] for pair in pairs), "\n".join(pair[1] for pair in pairs)
