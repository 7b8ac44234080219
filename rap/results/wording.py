"""What a printed result says: its bill, its figures, where its risk lies and what to improve."""

import math
from collections.abc import Sequence

from rap.model.quantities import HOURS_IN_A_YEAR, plain
from rap.model.reading import Reading, figure
from rap.results.display import Block, Table
from rap.results.parts import LevelRisk, Margin, Period, SubsystemRisk, Unit

_ROWS_SHOWN = 10


def bill(units: Sequence[Unit]) -> Table:
    if not any(unit.existing for unit in units):
        return Table(
            ("Subsystem", "Version", "Units", "Cost"), [(u.subsystem, u.version, u.count, u.cost) for u in units]
        )
    rows = [(u.subsystem, u.version, u.existing, u.count - u.existing, u.count, u.cost) for u in units]
    return Table(("Subsystem", "Version", "Existing", "Buy", "Total", "Cost"), rows)


def shortage(shortfall: float | None, year: Period, period: Period | None, reading: Reading | None) -> dict[str, str]:
    """The hours short and the unserved energy: for a year, and over the demand's own record if that is no year."""
    spans = [(year, "a year")]
    if period:
        spans.append((period, f"over the record's {figure(period.hours)} hour{'' if period.hours == 1 else 's'}"))
    hours = "; ".join(f"{span.hours_short:,.7g} {name}" for span, name in spans)
    if period and reading and reading.hours is None:
        hours += " (if its durations are hours)"
    if shortfall is None:  # a solution saved by release 1.0
        return {"Hours short": hours}
    unit = _energy_unit(reading.unit if reading else "")
    energy = "; ".join(f"{_energy(span.unserved_energy or 0, unit)} {name}" for span, name in spans)
    return {
        "Hours short": hours,
        "Expected shortfall": f"{shortfall:.6g}",
        "Unserved energy": energy if unit else f"{energy} (capacity times hours)",
    }


def risks(unreliability: float, subsystems: Sequence[SubsystemRisk], levels: Sequence[LevelRisk]) -> list[Block]:
    if not unreliability:
        return []
    subsystems = sorted(subsystems, key=lambda risk: -risk.unreliability)
    levels = sorted(levels, key=lambda risk: -risk.probability * risk.unreliability)
    by_subsystem = [(risk.subsystem, _short(risk.unreliability)) for risk in subsystems[:_ROWS_SHOWN]]
    by_level = [
        (
            risk.level,
            _short(risk.probability),
            _short(risk.unreliability),
            round(100 * risk.probability * risk.unreliability / unreliability, 1),
        )
        for risk in levels[:_ROWS_SHOWN]
    ]
    return [
        f"Subsystem {subsystems[0].subsystem} falls short most often{_extent(subsystems)}.",
        Table(("Subsystem", "Unreliability"), by_subsystem),
        f"Demand level {plain(levels[0].level)} loses the most{_extent(levels)}.",
        Table(("Level", "Probability", "Unreliability", "Share of loss (%)"), by_level),
    ]


def improvements(margins: Sequence[Margin]) -> list[Block]:
    if not any(margin.hours_saved or margin.shortfall_saved for margin in margins):
        return []
    rows = [
        (
            margin.subsystem,
            margin.version,
            "at limit" if margin.cost is None else margin.cost,
            _short(margin.hours_saved),
            _short(HOURS_IN_A_YEAR * margin.shortfall_saved),
        )
        for margin in sorted(margins, key=_merit, reverse=True)[:_ROWS_SHOWN]
    ]
    return [
        f"What one more unit would save in a year, the most hours for the money first{_extent(margins, 'best')}:",
        Table(("Subsystem", "Version", "Cost", "Hours short", "Unserved energy"), rows),
    ]


def losses(margins: Sequence[Margin]) -> list[Block]:
    if not margins:
        return []
    worst = sorted(margins, key=lambda margin: (margin.hours_added, margin.shortfall_added), reverse=True)
    rows = [
        (m.subsystem, m.version, _short(m.hours_added), _short(HOURS_IN_A_YEAR * m.shortfall_added))
        for m in worst[:_ROWS_SHOWN]
    ]
    return [
        f"What losing one unit would add in a year{_extent(margins)}:",
        Table(("Subsystem", "Version", "Hours short", "Unserved energy"), rows),
    ]


def _merit(margin: Margin) -> tuple[float, float, float]:
    """Hours saved for each unit of money. A discount can make one more unit free, or better than free."""
    if margin.cost is None:
        rate = -math.inf
    else:
        rate = margin.hours_saved / margin.cost if margin.cost > 0 else math.inf if margin.hours_saved else 0
    return rate, margin.hours_saved, margin.shortfall_saved


def _energy_unit(unit: str) -> str:
    """The unit of the demand times hours, or "" if it has none. A demand in % is held as shares."""
    if unit in ("", "%"):
        return ""
    if unit in ("W", "kW", "MW", "GW"):
        return f"{unit}h"
    return unit.removesuffix("/h") if unit.endswith("/h") else f"{unit} times hours"


def _energy(amount: float, unit: str) -> str:
    return f"{f'{amount:#.6g}' if 0 < amount < 99_999 else figure(amount)} {unit}".strip()


def _short(value: float) -> float:
    return float(f"{value:.4g}")


def _extent(rows: Sequence[object], which: str = "worst") -> str:
    return f" (the {which} {_ROWS_SHOWN} of {len(rows):,} follow)" if len(rows) > _ROWS_SHOWN else ""
