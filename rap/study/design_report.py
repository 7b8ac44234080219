"""The design report's sentences and tables. Its notebook does the computing."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from rap.model import Subsystem, System, Version
from rap.model.notation import read_design
from rap.model.quantities import HOURS_IN_A_YEAR, counted, plain
from rap.model.reading import TableReading, with_unit
from rap.questions.options import check_options
from rap.results import Evaluation, Solution, wording
from rap.results.display import reliability_text
from rap.results.parts import Period
from rap.study.exhibits import Entry, Exhibit, Notes, describe, series

Keywords = Mapping[str, Any]  # a goal, or the options of a search

_MOST_NAMED = 6  # in a list within a sentence or a cell
_MOST_RANKED = 10
_MOST_PRICES = 60
_LEAST_SHARE = 0.0005  # a smaller one would show as 0.0%
_STANDINGS = {
    "optimal": "This design is proven optimal.",
    "within_epsilon": "This design is proven optimal but for the cost error that was allowed.",
    "stopped": "The search was stopped, so this design is not proven optimal, and a better one may exist.",
}


class Case(NamedTuple):
    """How the chosen design fares if the inputs are worse."""

    condition: str  # it follows "if"
    evaluation: Evaluation
    holds: bool | None  # None under a budget, which sets no target
    instead: Solution | Exception | None  # the answer for these inputs, if it was sought


def what_was_read(plant: System) -> Notes:
    assert plant.reading
    tables = plant.reading.tables
    files = [f"{table.kind.capitalize()}: {table.place}." for table in tables if table.kind != "demand"]
    omissions = [sentence for table in tables for sentence in _omissions(table)]
    return Notes([describe(plant), " ".join([*files, *plant.reading.lines]), *omissions])


def price_list(plant: System) -> Exhibit:
    rows = [
        {"subsystem": subsystem.name, "version": version.name, "price": _price(subsystem, version)}
        | {"capacities": ", ".join(f"{plain(c)} ({float(100 * p):.6g}%)" for c, p in reversed(version.states))}
        | {"existing": version.existing or None, "fewest": version.min_count or None, "most": version.max_count}
        for subsystem in plant.subsystems
        for version in subsystem.versions
    ]
    table = pd.DataFrame(rows).dropna(axis="columns", how="all")
    caption = f"The versions as they were read, with the time at each capacity{_extent(table, _MOST_PRICES)}"
    return Exhibit.of("report-prices", caption, table.head(_MOST_PRICES), data=table, cards=True)


def bill(solution: Solution) -> Exhibit:
    header, rows = wording.bill(solution.units)
    table = pd.DataFrame(rows, columns=header)
    total = ["All", "", *(table[column].sum() for column in header[2:-1]), solution.cost]
    return Exhibit.of("report-bill", "The bill of materials", pd.DataFrame([*rows, total], columns=header), data=table)


def performance(plant: System, evaluation: Evaluation) -> Exhibit:
    year = Period(HOURS_IN_A_YEAR, evaluation.hours_short, evaluation.unserved_energy)
    facts = {"Reliability": _reliability(evaluation)}
    facts |= wording.shortage(evaluation.expected_shortfall, year, evaluation.period, evaluation.reading)
    facts["Expected shortfall"] = _shortfall(plant, evaluation)
    table = pd.DataFrame(facts.items(), columns=["measure", "value"])
    return Exhibit.of("report-performance", "How the design performs", table)


def without_buying(plant: System, existing: Evaluation) -> Notes:
    hours, shortfall = _hours(existing.unreliability), _shortfall(plant, existing)
    return Notes(
        [f"The existing units alone have {hours} hours short a year, and an expected shortfall of {shortfall}."]
    )


def ranking(name: str, caption: str, table: pd.DataFrame) -> Exhibit:
    """The first rows of a table, with its hours rounded. The download has them all."""
    shown = table.head(_MOST_RANKED)
    shown = shown.assign(**{column: shown[column].map(_rounded) for column in shown if "hours" in column})
    return Exhibit.of(name, caption + _extent(table, _MOST_RANKED), shown, data=_steady(table))


def risk_by_demand(plant: System, bands: pd.DataFrame) -> Exhibit:
    """`bands` has the `lowest` and the `highest` level of each, its `probability` and its part of the `risk`."""
    shares = bands["risk"] / bands["risk"].sum()
    shown = bands.assign(share=shares)[shares >= _LEAST_SHARE].iloc[::-1]
    ends = zip(shown["lowest"], shown["highest"])
    table = {
        "demand": [" to ".join(dict.fromkeys(_amount(plant, level) for level in levels)) for levels in ends],
        "hours a year": map(_hours, shown["probability"]),
        "of which short": map(_hours, shown["risk"]),
        "share of the risk": [f"{share:.1%}" for share in shown["share"]],
    }
    return Exhibit.of(
        "level-risks", "The levels of demand that carry the risk", pd.DataFrame(table), data=_steady(bands)
    )


def alternatives(plant: System, solution: Solution, shown: pd.DataFrame, front: pd.DataFrame) -> Exhibit:
    """Some rows of a front, beside the chosen design. The download has them all."""
    chosen = pd.DataFrame([{column: getattr(solution, column) for column in ("cost", "reliability", "design")}])
    designs = pd.concat([chosen, shown[chosen.columns]]).drop_duplicates("design").sort_values("cost", kind="stable")
    designs["risk"] = (1 - designs["reliability"]).mask(designs["design"] == solution.design, solution.unreliability)
    rows = [
        [
            Entry(_money(cost), _money(cost - solution.cost, "+") if cost != solution.cost else ""),
            Entry(reliability_text(reliability, risk)),
            Entry(_hours(risk)),
            Entry(_changes(plant, solution.design, design) or "The chosen design", kind="prose"),
        ]
        for cost, reliability, design, risk in designs.itertuples(index=False)
    ]
    header = ["Cost", "Reliability", "Hours short a year", "Change in units"]
    return Exhibit("alternatives", "Designs along the front", header, rows, front)


def outcomes(plant: System, cases: Sequence[Case]) -> Exhibit:
    rows = [
        {
            "if": case.condition.capitalize(),
            "reliability": _reliability(case.evaluation),
            "hours short a year": _hours(case.evaluation.unreliability),
            "expected shortfall": _shortfall(plant, case.evaluation),
        }
        | ({} if case.holds is None else {"meets the target": case.holds})
        for case in cases
    ]
    return Exhibit.of("report-what-if", "The chosen design under worse inputs", pd.DataFrame(rows), cards=True)


def remedies(plant: System, solution: Solution, cases: Sequence[Case]) -> Notes:
    return Notes([f"If {case.condition}, {_remedy(plant, solution, case)}" for case in cases if case.instead])


def summary(
    plant: System, goal: Keywords, options: Keywords, evaluation: Evaluation, status: str, cases: Sequence[Case]
) -> Notes:
    def measured(result: Evaluation) -> str:
        if "shortfall" in goal:
            return f"an expected shortfall of {_shortfall(plant, result)}"
        return f"{_hours(result.unreliability)} hours short a year"

    aim = f"The aim is {_aim(plant, goal)}{check_options(plant, **options).restrictions}."
    verdicts = {True: "still meets the target, with", False: "misses the target, with", None: "has"}
    trials = [f"If {case.condition}, it {verdicts[case.holds]} {measured(case.evaluation)}." for case in cases]
    standing = f"{aim} {_STANDINGS[status]} It has {measured(evaluation)}."
    return Notes([_advice(plant, evaluation), standing, " ".join(trials)], "summary")


def _advice(plant: System, result: Evaluation) -> str:
    bought = [(unit.count - unit.existing, unit.version) for unit in result.units if unit.count > unit.existing]
    if not bought:
        return "Buy nothing."
    names = [version.name for subsystem in plant.subsystems for version in subsystem.versions]
    if len(bought) <= _MOST_NAMED and all(names.count(name) == 1 and not name.isdigit() for _, name in bought):
        units = series([f"{count} × {version}" for count, version in bought])
    else:
        units = f"the {counted(sum(count for count, _ in bought), 'unit')} in the bill below"
    return f"Buy {units}, at a cost of {_money(result.cost)}."


def _aim(plant: System, goal: Keywords) -> str:
    [(kind, value)] = goal.items()
    return {
        "reliability": f"the least cost for a reliability of at least {value}",
        "hours_short": f"the least cost for at most {value} hours short a year",
        "shortfall": f"the least cost for an expected shortfall of at most {_amount(plant, float(value))}",
        "budget": f"the greatest reliability for a budget of {_money(value)}",
    }[kind]


def _remedy(plant: System, solution: Solution, case: Case) -> str:
    other = case.instead
    if not isinstance(other, Solution):
        return f"{str(other).rstrip('.')}."
    found, proof = ("", "") if other.status == "optimal" else (" that was found", f" {other.proof}")
    change = f"({_changes(plant, solution.design, other.design)}).{proof}"
    if case.holds is not None:
        cost = f"{_money(other.cost)}, a difference of {_money(other.cost - solution.cost, '+')}"
        return f"the cheapest design{found} to meet the target costs {cost} {change}"
    if other.unreliability >= case.evaluation.unreliability:
        return f"no design{found} within the budget is more reliable than the chosen one.{proof}"
    return f"another design within the budget has only {_hours(other.unreliability)} hours short a year {change}"


def _changes(plant: System, old: str, new: str) -> str:
    """Such as "Intake: +1 × P60, −1 × P40; Filters: +2 × Sand"."""
    changes = []
    for subsystem, before, after in zip(plant.subsystems, read_design(plant, old), read_design(plant, new)):
        steps = [f"{_money(b - a, '+')} × {v.name}" for v, a, b in zip(subsystem.versions, before, after) if a != b]
        if steps:
            changes.append(f"{subsystem.name}: " * (len(plant.subsystems) > 1) + ", ".join(steps))
    if len(changes) > _MOST_NAMED:
        return f"{counted(len(changes), 'subsystem')} differ"
    return "; ".join(changes)


def _omissions(table: TableReading) -> list[str]:
    ignored = [repr(heading) for heading, use in table.columns if use.startswith("ignored")]
    columns = [f"Ignored in {table.place}: column{'s' * (len(ignored) > 1)} {series(ignored)}."] if ignored else []
    return columns + [
        f"Left out of {table.place}, row{'' if rows.isdigit() else 's'} {_first_runs(rows)}: {reason}."
        for rows, reason in table.left_out
    ]


def _first_runs(rows: str) -> str:
    """Choosing one zone of an export leaves out thousands of runs of rows, such as "2-5, 9". `rap check` lists them."""
    runs = rows.split(", ")
    ends = (run.split("-") for run in runs[_MOST_NAMED:])
    rest = sum(int(run[-1]) - int(run[0]) + 1 for run in ends)
    return f"{', '.join(runs[:_MOST_NAMED])} and {rest:,} more" if rest else rows


def _price(subsystem: Subsystem, version: Version) -> str:
    if not version.is_sold:
        return "not sold"
    tiers = [f"{_money(version.cost * factor)} from {counted(units, 'unit')}" for units, factor in subsystem.discounts]
    return "; ".join([_money(version.cost), *tiers])


def _steady(table: pd.DataFrame) -> pd.DataFrame:
    """Without the last digits, which differ between machines and would fail nbval."""
    return table.map(lambda value: float(f"{value:.10g}") if isinstance(value, float) else value)


def _extent(table: pd.DataFrame, most: int) -> str:
    return f" (the first {most} of {len(table):,})" if len(table) > most else ""


def _reliability(result: Evaluation) -> str:
    return reliability_text(result.reliability, result.unreliability)


def _shortfall(plant: System, evaluation: Evaluation) -> str:
    return _amount(plant, float(f"{evaluation.expected_shortfall:.4g}"))


def _amount(plant: System, value: float) -> str:
    return with_unit(value, plant.reading.unit if plant.reading else "")


def _hours(share: float) -> str:
    return _rounded(HOURS_IN_A_YEAR * share)


def _rounded(value: float) -> str:
    """Three digits, or all those of a larger whole number."""
    return f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:#.3g}" if value else "0"


def _money(value: Any, sign: str = "") -> str:
    return f"{float(value):{sign},.12g}".replace("-", "−") if value else "0"
