"""How the benchmark's chapter shows its figures. The chapter computes them."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from rap.bundle import DATA
from rap.study import figures
from rap.study.exhibits import Entry, Exhibit

RECORDS = DATA / "benchmark"

_LONG = 24  # a column that holds a longer text may wrap
_LINES = {"bounded": ("o", figures.BLUE), "rmodp": ("s", figures.ORANGE), "scip": ("D", figures.GREEN)}


def digits(value: float, count: int = 2) -> str:
    """A measurement to a few significant digits, with no exponent."""
    rounded = float(f"{value:.{count}g}")
    places = count - 1 - math.floor(math.log10(abs(rounded))) if rounded else 0
    return f"{value:,.{max(places, 0)}f}"


def percent(share: float) -> str:
    """An infinite gap or excess is that of a run with no design."""
    return "∞" if share == math.inf else f"{digits(100 * share)}%" if share else "0"


def table(name: str, caption: str, frame: pd.DataFrame, headings: Mapping[str, str], record: str = "") -> Exhibit:
    """Show the columns that have a heading. The last word of a column's name says how it is written.

    Beneath a value of `x` stands its range, if there are columns `x_low` and `x_high`, or else any `x_note`.
    With a `record`, the download is every run of that series.
    """
    records = frame.reset_index().to_dict("records")
    rows = list(zip(*(_column(records, column) for column in headings)))
    # As text, since versions of pandas read a long float's last digit differently.
    runs = pd.read_csv(RECORDS / f"{record}.csv", dtype=str) if record else None
    return Exhibit(f"benchmark-{name}", caption, list(headings.values()), rows, runs)


def _column(records: list[dict[Any, Any]], column: str) -> list[Entry]:
    entries = [_entry(row, column) for row in records]
    wraps = any(len(entry.text) > _LONG for entry in entries)
    return [entry._replace(kind="prose" * wraps) for entry in entries]


def _entry(row: dict[Any, Any], column: str) -> Entry:
    kind, note = column.rpartition("_")[2], row.get(f"{column}_note")
    text, low, high = (_text(row.get(column + end), kind) for end in ("", "_low", "_high"))
    repeated = row.get(f"{column}_low", 0) < row.get(f"{column}_high", 0)
    aside = f"{low}–{high}" if repeated else note if isinstance(note, str) else ""
    return Entry(text + "×" * (kind == "ratio" and text != "–"), aside)


def _text(value: Any, kind: str) -> str:
    if isinstance(value, str) or pd.isna(value):
        return "–" if pd.isna(value) else value
    if kind in ("seconds", "ratio"):
        return digits(value)
    if kind in ("gap", "excess"):
        return percent(value)
    if kind == "coefficients":
        return f"{value:.1e}".replace("e+0", "e").replace("e+", "e")
    return f"{value:,.10g}"


def plot_scaling(results: pd.DataFrame) -> None:
    """A panel for each `family` of cases, with each solver's `seconds` against the `size`."""
    families = results.groupby("family", sort=False)
    axes = figures.panels(1, len(families), 3.4)
    for ax, (family, own) in zip(axes, families):
        for solver, (marker, colour) in _LINES.items():
            line = own[own["solver"] == solver].dropna(subset="seconds")
            label = solver.replace("scip", "SCIP") * (ax is axes[0])
            ax.plot(line["size"], line["seconds"], marker=marker, color=colour, markersize=5, label=label)
            stopped = line[~line["proven"]]
            ax.plot(stopped["size"], stopped["seconds"], marker, color=colour, markersize=5, markerfacecolor="white")
        sizes = sorted(set(own["size"]))
        ax.set(xscale="log", yscale="log", xlabel=str(family).capitalize(), ylabel="Seconds", ylim=(0.005, 100))
        ax.set_xticks(sizes, [f"{size:.0f}" for size in sizes], fontsize=8)
        ax.minorticks_off()
        ax.label_outer()
    axes[0].figure.legend(loc="outside lower center", ncols=len(_LINES), frameon=False)
