"""The recorded benchmark, as tables and sentences. `make bench` writes it."""

import json
from typing import Any

import pandas as pd

from rap.bundle import DATA
from rap.model.quantities import plain
from rap.study.exhibits import Cell, Exhibit, Prose, Rows, series

SOLVERS = {
    "bounded": "bounded",
    "scip": "SCIP",
    "ga": "GA",
    "rmodp": "rmodp",
    "rmodp 0.1": "rmodp, ε = 0.1",
    "rmodp 0.3": "rmodp, ε = 0.3",
    "rmodp 0.5": "rmodp, ε = 0.5",
}


def read(name: str) -> pd.DataFrame:
    return pd.read_csv(DATA / "benchmark" / f"{name}.csv")


def runs() -> pd.DataFrame:
    """One row for each case and solver; where there were several tries, the best. Infeasible designs do not count."""
    table = read("solvers")
    table["cost"] = table["cost"].where(table["feasible"].eq(True))
    table["retried"] = table["solver"] == "scip without-nlp"
    table["solver"] = table["solver"].str.replace(r"^(ga|scip) .*", r"\1", regex=True)
    table["excess"] = table["cost"] / table.groupby("case")["cost"].transform("min") - 1
    return table.sort_values("cost", kind="stable").drop_duplicates(["case", "solver"]).sort_index()


def machine() -> Prose:
    about = json.loads((DATA / "benchmark" / "machine.json").read_text("utf-8"))
    versions = ", ".join(f"{name} {version}" for name, version in about["versions"].items())
    return Prose(
        f"Recorded on {about['date']}: {about['processor']}, {about['cores']} cores, {about['memory_gib']} GiB, "
        f"{about['system']}; {versions}. Every exact solver had {about['time_limit']} s for each case."
    )


def paper_cases_table() -> Exhibit:
    table = runs().query("series == 'paper'")
    rows: Rows = []
    for solver, label in SOLVERS.items():
        own = table[table["solver"] == solver]
        counts = (own["excess"] == 0).sum(), (own["status"] == "optimal").sum()
        rows.append([label, f"{own['seconds'].sum():.2f}", *map(str, counts), f"{own['peak_mib'].max():.0f}"])
    caption = f"The {table['case'].nunique()} benchmark cases, with at most 10 units a subsystem"
    return Exhibit("benchmark-paper", caption, ["Solver", "Seconds", "Optimum found", "Proven", "Peak MiB"], rows)


def scaling_table() -> Exhibit:
    table = runs().query("series in ('subsystems', 'versions', 'levels', 'hard')")
    shown = [solver for solver in SOLVERS if solver in set(table["solver"])]
    rows: Rows = []
    for case, own in table.groupby("case", sort=False):
        by_solver = own.set_index("solver").to_dict("index")
        rows.append([Cell(str(case), kind="prose"), plain(own["cost"].min()), *(_outcome(by_solver[s]) for s in shown)])
    header = ["Generated system", "Best cost", *(SOLVERS[solver] for solver in shown)]
    caption = "Seconds to finish, or how far above the best cost each solver stopped"
    return Exhibit("benchmark-scaling", caption, header, rows, read("solvers"))


def seeds_table() -> Exhibit:
    table = runs()
    table = table[table["series"].isin(["seeds", "fyffe"]) | (table["case"] == "100 subsystems")]
    rows: Rows = []
    for case, own in table.groupby("case", sort=False):
        by_solver = own.set_index("solver").to_dict("index")
        ours, peer = by_solver["bounded"], by_solver.get("scip") or by_solver.get("repyability")
        search = by_solver.get("bounded search")
        ratio = ""
        if peer and peer["status"] == "optimal" and not peer["retried"]:
            ratio = f"{peer['seconds'] / (search or ours)['seconds']:.0f}×"
        outcomes = [_outcome(run) if run else "" for run in (ours, search, peer)]
        rows.append([Cell(str(case), kind="prose"), *outcomes, ratio, f"{ours['peak_mib']:.0f}"])
    header = ["Case", "bounded", "Its search alone", "Peer", "Like for like", "Our peak MiB"]
    return Exhibit(
        "benchmark-seeds", "Other seeds against SCIP, and Fyffe against RePyability, in seconds", header, rows
    )


def tasks_table() -> Exhibit:
    rows: Rows = [
        [Cell(task, kind="prose"), f"{seconds:.2f}", "" if pd.isna(memory) else f"{memory:.0f}"]
        for task, seconds, memory in read("tasks").itertuples(index=False)
    ]
    return Exhibit("benchmark-tasks", "What a user waits for", ["Task", "Seconds", "Peak MiB"], rows)


def losses() -> Prose:
    """Where `bounded` is not the best, in plain words."""
    table = runs().query("solver != 'bounded search'")
    ours = table[table["solver"] == "bounded"].set_index("case")
    rivals = table[table["solver"] != "bounded"].join(ours[["seconds", "cost"]], on="case", rsuffix="_ours")
    faster = rivals[(rivals["status"] == "optimal") & (rivals["seconds"] < rivals["seconds_ours"])]
    lines = [
        f"{SOLVERS.get(str(solver), solver)} proves the optimum sooner in {len(cases)} of the "
        f"{(rivals['solver'] == solver).sum()} cases that it ran, by at most "
        f"{1000 * (cases['seconds_ours'] - cases['seconds']).max():.0f} ms."
        for solver, cases in faster[faster["solver"].isin(["rmodp", "scip", "repyability"])].groupby("solver")
    ]
    lines += [
        f"On “{case}”, `bounded` stops without a proof, with a gap of {100 * (1 - run['bound'] / run['cost']):.2g}%."
        for case, run in ours[ours["status"] != "optimal"].iterrows()
    ]
    cheaper = list(rivals[rivals["cost"] < rivals["cost_ours"]]["case"].unique())
    lines.append(
        f"Another solver finds a cheaper design on {series(cheaper)}."
        if cheaper
        else "No solver finds a cheaper design in any case."
    )
    return Prose("\n".join(f"- {line}" for line in lines))


def _outcome(run: dict[Any, Any]) -> Cell:
    if pd.isna(run["cost"]):
        causes = {"crashed": "crashed", "too many configurations": "not listed"}
        return Cell("–", causes.get(run["status"], "no design"))
    excess = f"+{100 * run['excess']:.2g}%" if run["excess"] < 0.995 else f"+{100 * run['excess']:.0f}%"
    mark = "†" if run["retried"] else ""
    if run["status"] in ("optimal", "within_epsilon"):
        return Cell(f"{run['seconds']:.2f}{mark}", excess if run["excess"] else "")
    gap = f"gap {100 * (1 - run['bound'] / run['cost']):.3g}%" if run["status"] == "stopped" else ""
    return Cell(excess + mark, gap, "unavailable")
