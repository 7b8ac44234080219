"""The book's figures. Colour never carries a meaning alone: a marker or a line style goes with it."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from rap.model import System
from rap.model.quantities import plain
from rap.questions.optimize import frontier
from rap.results.plots import COLOURS, plot_frontier
from rap.study import records
from rap.study.audit import Audit
from rap.study.results import Study
from rap.study.tables import target_text

BLUE, ORANGE, GREEN, PINK = COLOURS[:4]


def errors_against_guarantee(study: Study) -> None:
    cells, (ax,) = study.solved, _panels(1, 1, 3.4)
    for index, (epsilon, own) in enumerate(cells.groupby("epsilon")):
        places = index + np.linspace(-0.36, 0.36, len(own))
        ax.plot(places, own["error"].sort_values(), "o", color=BLUE, markersize=3, label="one case" * (not index))
        ax.hlines(epsilon, index - 0.4, index + 0.4, ORANGE, label="the guarantee, ε" * (not index))
    ax.set_xticks(range(cells["epsilon"].nunique()), [f"ε = {plain(e)}" for e in sorted(set(cells["epsilon"]))])
    ax.set_ylabel("Cost above the optimum")
    ax.legend(loc="upper left")


def programme_stages(states: pd.DataFrame, target: float) -> None:
    stages = states.groupby("stage")
    for ax, (stage, own) in zip(_panels(1, len(stages), 3.4), stages):
        _states(ax, own, "cost", target)
        ax.set(title=f"Stage {stage}: {own['kept'].sum()} of {len(own)} kept", xlabel="Cost")


def partition(states: pd.DataFrame, target: float, width: float) -> None:
    last, (ax,) = states[states["stage"] == states["stage"].max()], _panels(1, 1, 3.6)
    last = last.assign(scaled=last["cell"] * width)
    kept = last[last["kept"]]
    ax.vlines(np.arange(last["cell"].min(), last["cell"].max() + 1) * width, 0, 1, "0.88", zorder=0)
    ax.hlines(kept["reliability"], kept["scaled"], kept["cost"], GREEN, linewidth=1)
    ax.plot(kept["cost"], kept["reliability"], "|", color=GREEN, label="its true cost")
    _states(ax, last, "scaled", target)
    ax.set(title=f"The last stage in cells: {len(kept)} of {len(last)} kept", xlabel="Cost, rounded down to cells")


def agreement(audit: Audit) -> None:
    cells, axes = audit.cells, _panels(1, 2, 5.2)
    cases = list(dict.fromkeys(zip(cells["system"], cells["target"])))
    epsilons = sorted(set(cells["epsilon"]))
    kinds = {
        "equal cost": (cells["agrees"], "s", "#BBD7EA"),
        "paper's design misses its target": (~cells["agrees"] & cells["misses"], "X", ORANGE),
        "unexplained": (~cells["agrees"] & ~cells["misses"], "D", "black"),
    }
    for ax, mixing in zip(axes, (False, True)):
        for label, (chosen, marker, colour) in kinds.items():
            own = cells[chosen & (cells["mixing"] == mixing)]
            rows = [cases.index(case) for case in zip(own["system"], own["target"])]
            ax.scatter(
                [epsilons.index(e) for e in own["epsilon"]], rows, 95, c=colour, marker=marker, label=label * mixing
            )
        ax.set_xticks(range(len(epsilons)), [f"ε = {epsilon}" for epsilon in epsilons])
        ax.set_yticks(range(len(cases)), [f"{name}  {target_text(target)}" * (not mixing) for name, target in cases])
        ax.set(xlim=(-0.6, len(epsilons) - 0.4), ylim=(len(cases) - 0.4, -0.6))
        ax.set_title("Table 3: mixing" if mixing else "Table 1: no mixing")
    axes[0].figure.legend(loc="outside lower center", ncols=3, frameon=False, handletextpad=0.2, columnspacing=1)


def savings(totals: pd.DataFrame) -> None:
    inexact = totals[totals.index > 0]
    errors, *others = _panels(2, 2, 5.2)
    errors.plot(inexact.index, inexact.index, ":", color="black", label="the guarantee")
    for column, style, colour in (("worst_error", "s-", ORANGE), ("mean_error", "o-", BLUE)):
        errors.plot(inexact[column][inexact[column] > 0], style, color=colour, markersize=4, label=column.split("_")[0])
    errors.set(xscale="log", yscale="log", xlabel="ε", title="Actual error")
    errors.legend(loc="upper left", fontsize=8, frameon=False)
    for ax, (column, title) in zip(others, {"states": "States", "seconds": "Seconds", "peak_mib": "Peak MiB"}.items()):
        ax.plot(inexact[column].dropna(), "o-", color=BLUE, markersize=4)
        ax.axhline(totals[column].iloc[0], linestyle="--", color="0.4", label="exact")
        ax.set(xscale="log", xlabel="ε", title=title, ylim=(0, None))
        ax.legend(loc="lower left")


def fronts(systems: list[System], lowest: float, highest: float) -> None:
    for ax, system in zip(_panels(2, 2, 5.6), systems):
        for mixing, label in ((True, "mixing"), (False, "no mixing")):
            plot_frontier(frontier(system, lowest, highest, mixing=mixing), ax, label=label)
            ax.lines[-1].set(marker="", linestyle="-" if mixing else "--")
        ax.set_title(system.name)
        ax.legend(loc="upper left")


def scaling() -> None:
    runs, axes = records.runs(), _panels(1, 3, 3.4)
    styles = {"bounded": ("o", BLUE), "rmodp": ("s", ORANGE), "rmodp 0.5": ("^", PINK), "scip": ("D", GREEN)}
    for ax, series in zip(axes, ("subsystems", "versions", "levels")):
        table = runs[runs["series"] == series].assign(size=lambda rows: rows["case"].str.split().str[0].astype(int))
        for solver, (marker, colour) in styles.items():
            own = table[table["solver"] == solver]
            label = records.SOLVERS[solver] * (ax is axes[0])
            ax.plot(own["size"], own["seconds"], marker=marker, color=colour, markersize=5, label=label)
            stopped = own[own["status"] == "stopped"]
            ax.plot(stopped["size"], stopped["seconds"], marker, color=colour, markersize=5, markerfacecolor="white")
        ax.set(xscale="log", yscale="log", xlabel=series.capitalize(), ylim=(0.005, 100))
        ax.set_xticks(sorted(set(table["size"])), [str(size) for size in sorted(set(table["size"]))], fontsize=8)
        ax.minorticks_off()
        ax.label_outer()
    axes[0].set_ylabel("Seconds")
    axes[0].figure.legend(loc="outside lower center", ncols=4, frameon=False)


def _panels(rows: int, columns: int, height: float) -> list[Axes]:
    _, axes = plt.subplots(rows, columns, figsize=(7, height), dpi=120, layout="constrained", squeeze=False)
    for ax in axes.flat:
        ax.spines[["top", "right"]].set_visible(False)
    return list(axes.flat)


def _states(ax: Axes, states: pd.DataFrame, cost: str, target: float) -> None:
    dropped, kept = states[~states["kept"]], states[states["kept"]]
    ax.plot(dropped[cost], dropped["reliability"], "x", color="0.6", markersize=4, label="dominated")
    ax.plot(kept[cost], kept["reliability"], "o", color=BLUE, markersize=4, label="kept")
    ax.axhline(target, linestyle="--", color=ORANGE, linewidth=1, label="target")
    ax.set(ylabel="Reliability", ylim=(0.45, 1.02))
    ax.label_outer()
    ax.legend(loc="lower right")
