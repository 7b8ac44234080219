"""The picture of a demand: its load-duration curve."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rap.model.reading import figure
from rap.model.system import System, checked
from rap.results.plots import COLOURS, _axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_demand(system: System, ax: Axes | None = None) -> Axes:
    """Draw the load-duration curve: each level of the demand against the time for which it is reached.

    Parameters
    ----------
    system
        If it was read from files that give them, the axes are in its unit and in hours.
    ax
        The axes to draw on, and to return. By default those of a new figure.
    """
    demand, reading = checked(system).demand, system.reading
    levels, shares = np.array(demand.levels[::-1], float), np.array(demand.probabilities[::-1], float)
    hours, unit = (reading.hours, reading.unit) if reading else (None, "")
    times = np.append(0, np.cumsum(shares)) * (hours or 100)
    heights, mean = np.append(levels, levels[-1]), levels @ shares

    ax = _axes(ax, 6.4, 4)
    ax.step(times, heights, where="post", color=COLOURS[0], label=f"Demand, with a peak of {figure(levels[0])}")
    ax.axhline(mean, color="0.35", linestyle="--", linewidth=1, label=f"Mean, {figure(mean)}")
    ax.set(xlim=(0, times[-1]), ylim=(0, 1.1 * levels[0] or 1))
    ax.set_xlabel("Hours at or above the level" if hours else "Time at or above the level (%)")
    ax.set_ylabel(f"Demand ({unit})" if unit not in ("", "%") else "Demand", parse_math=False)
    ax.grid(True, alpha=0.25)
    ax.legend(loc="lower left")
    return ax
