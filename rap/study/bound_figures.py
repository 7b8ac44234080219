"""The figures of the chapter on the exact solver: one for each bound. The notebook computes what they show."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy import ndarray

from rap.study.figures import BLUE, GREEN, ORANGE, panels

_GREY = "0.45"


def chords(low: float, high: float) -> None:
    """One level's chance of falling short, with its chord on a range and on the two halves."""
    (ax,) = panels(1, 1, 3.2)
    losses, ends, halves = np.linspace(low, high, 200), np.array([low, high]), np.linspace(low, high, 3)
    ax.plot(losses, -np.expm1(-losses), color="black", label="$1 - e^{-Y}$")
    ax.plot(ends, -np.expm1(-ends), "--o", color=BLUE, label="chord of the whole range")
    ax.plot(halves, -np.expm1(-halves), ":s", color=ORANGE, markersize=4, label="chords of its halves")
    ax.set(xlabel="Total log loss $Y$ at one level", ylabel="Chance of falling short")
    ax.legend(loc="lower right", frameon=False)


def values(tables: Mapping[str, pd.DataFrame], multiplier: float, gap: float) -> None:
    """A panel for each subsystem's table, which has the columns `design`, `cost`, `weighted_loss` and `value`."""
    axes = panels(1, len(tables), 3.8)
    for ax, (name, table) in zip(axes, tables.items()):
        least = table["value"].min()
        within = table["value"] <= least + gap
        losses = np.array([0, 1.4 * table["weighted_loss"][within].max()])
        line = least - multiplier * losses
        ax.plot(losses, line, color=BLUE, label="least value")
        ax.fill_between(losses, line, line + gap, color=BLUE, alpha=0.13, linewidth=0, label="within the gap")
        ax.plot("weighted_loss", "cost", "o", data=table[within], color=BLUE, markersize=5, label="kept")
        ax.plot("weighted_loss", "cost", "x", data=table[~within], color=_GREY, markersize=5, label="dropped")
        for row in table[within].itertuples():
            ax.annotate(row.design, (row.weighted_loss, row.cost), (4, 4), textcoords="offset points")
        ax.set(title=name, xlabel=r"Weighted log loss $w \cdot y$", ylabel="Cost")
        ax.set(xlim=(-0.03 * losses[1], losses[1]), ylim=(0, 2.2 * least))
    _legend_below(axes[0], columns=4)


def box(
    high: ndarray, boundary: Callable[[ndarray], ndarray], lines: Sequence[tuple[ndarray, ndarray]], cut: float
) -> None:
    """Two levels' totals: where the true risk is within the cutoff, and where the chords say so.

    `boundary` gives the most log loss at the high level for each at the low one. `lines` holds the same for the
    chords, as points: first those of the whole box, and then those of its halves below and above `cut`.
    """
    (ax,) = panels(1, 1, 3.8)
    losses = np.linspace(0, high[0], 200)
    ax.fill_between(losses, losses, boundary(losses), color=GREEN, alpha=0.2, linewidth=0, label="meets the target")
    ax.plot(losses, boundary(losses), color="black", linewidth=1)
    ax.plot(*lines[0], "--", color=BLUE, label="limit by the box's chords")
    for index, line in enumerate(lines[1:]):
        ax.plot(*line, ":", color=ORANGE, linewidth=2, label="limits by its halves' chords" * (not index))
    ax.axhline(cut, color=_GREY, linewidth=0.8)
    ax.annotate("the split", (0.005 * high[0], cut), (2, 4), textcoords="offset points", color="0.3")
    ax.set(xlim=(0, high[0]), ylim=(0, high[1]))
    ax.set(xlabel="Total log loss $Y_1$ at the low level", ylabel="$Y_2$ at the high level")
    ax.legend(loc="upper right", frameon=False)


def curve_and_lines(curve: ndarray, lines: Mapping[float, tuple[ndarray, float, float]], risk_cap: float) -> None:
    """A panel for each aversion, which has a line [point], the most certainty equivalent, and the bound there."""
    axes, farthest = panels(1, len(lines), 3.6), max(most for _, most, _ in lines.values())
    for ax, (aversion, (line, most, height)) in zip(axes, lines.items()):
        ax.plot(curve, color="black", label="the curve ψ")
        ax.plot(line, "--", color=BLUE, label="a line below it")
        ax.plot(most, height, "o", color=BLUE, label="the bound")
        ax.fill_between([0, most], 0, risk_cap, color=ORANGE, alpha=0.25, linewidth=0, label="wanted")
        ax.set_title(f"θ = {aversion:g}: {'cut' if height > risk_cap else 'not cut'}")
        ax.set(xlabel="Capacity added, $t$", ylabel="Risk")
        ax.set(xlim=(0.7 * farthest, 1.35 * farthest), ylim=(0, 3 * risk_cap))
        ax.label_outer()
    _legend_below(axes[0], columns=4)


def grouping(risks: pd.DataFrame, true_risk: float) -> None:
    """`risks` has a row for each number of groups, and a column for each of two ways to average."""
    (ax,) = panels(1, 1, 3.2)
    ax.axhline(true_risk, color="black", linewidth=1, label="true risk")
    for (label, own), style, colour in zip(risks.items(), ("--o", ":x"), (BLUE, ORANGE)):
        ax.plot(own.to_numpy(), style, color=colour, label=label)
    ax.set_xticks(range(len(risks)), list(map(str, risks.index)))
    ax.set(xlabel="Number of groups", ylabel="Risk")
    ax.legend(loc="upper right", frameon=False)


def _legend_below(ax: Any, columns: int) -> None:
    ax.figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=columns, frameon=False)
