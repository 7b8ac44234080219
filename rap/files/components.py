"""From the components and discounts tables to subsystems."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction

from rap.errors import InputError
from rap.files.headings import columns_for, split_title
from rap.files.numerals import POWER_UNITS
from rap.files.sheets import Row
from rap.files.tables import Table
from rap.model.quantities import plain, quoted
from rap.model.system import ROUNDING, Subsystem, Version

COMPONENT_COLUMNS = ("subsystem", "version", "cost", "capacity", "probability")
DISCOUNT_COLUMNS = ("subsystem", "from_units", "factor")


_DITTO = ('"', "''", "〃", "″")


@dataclass
class _Draft:
    """A version whose rows are still being read."""

    cost: Fraction
    states: dict[Fraction, Fraction] = field(default_factory=dict)
    rows: dict[Fraction, Row] = field(default_factory=dict)  # by capacity
    total: Fraction = Fraction(0)


def read_subsystems(components: Table, discounts: Table | None) -> list[Subsystem]:
    drafts = _read_drafts(components)
    tiers = _read_discounts(discounts, list(drafts)) if discounts else {}
    folded = {" ".join(name.casefold().split()): name for name in drafts}
    for name in drafts.keys() - folded.values():
        twin = folded[" ".join(name.casefold().split())]
        components.warn(f"{name!r} and {twin!r} are read as two subsystems")
    return [
        Subsystem(
            name,
            [Version(label, d.cost, d.states, _resources(components, d)) for label, d in versions.items()],
            tiers.get(name, {}),
        )
        for name, versions in drafts.items()
    ]


def _read_drafts(table: Table) -> dict[str, dict[str, _Draft]]:
    if not table.rows:
        raise InputError(f"{table.sheet.place}: there are no rows under the header; add one for each version")
    _check_columns(table)
    drafts: dict[str, dict[str, _Draft]] = {}
    subsystem = version = ""
    for row, following in zip(table.rows, [*table.rows[1:], None]):
        if table.name(row, "subsystem") not in ("", subsystem, *_DITTO):  # a blank cell continues a merged block
            subsystem, version = table.name(row, "subsystem"), ""
        if not subsystem:
            raise table.error(row, "subsystem", "the subsystem is missing; name it on the first row of its block")
        only_name = all(table.name(row, role) == "" for role in COMPONENT_COLUMNS[1:])
        if only_name and following and table.name(following, "subsystem") in ("", subsystem):
            continue
        priced = table.name(row, "cost") != ""
        version = table.name(row, "version") or ("" if priced else version)
        if not version:
            raise table.error(row, "version", "the version is missing; give it a name")
        versions = drafts.setdefault(subsystem, {})
        if version not in versions:
            versions[version] = _Draft(table.number(row, "cost"))
        _add_state(table, row, versions[version], f"version {quoted(version)} of subsystem {quoted(subsystem)}")
    return drafts


def _check_columns(table: Table) -> None:
    """Catch layouts that would be read without an error, and wrongly."""
    table.check_percentages("probability")
    header: Row = (table.header_row, [])
    if re.search(r"(/|per )\s*[kmg]?w", table.unit("cost")):
        raise table.error(header, "cost", "this is a price per capacity; give the price of one whole unit")
    for column in table.extras:
        name = split_title(table.titles[column])[0]
        if re.fullmatch(r"(capacity|probability|availability) ?\d", name):
            table.warn(f"column {quoted(table.titles[column])} is no state; give each further state a row of its own")
        labels = {str(table.cell(row, column)).casefold() for row in table.rows} - {""}
        if len(labels) > 1 and labels <= POWER_UNITS.keys():
            raise table.error(header, column, "the rows have different units; give all capacities in one")


def _add_state(table: Table, row: Row, draft: _Draft, version: str) -> None:
    if draft.rows and table.name(row, "cost") and table.number(row, "cost") != draft.cost:
        first = next(iter(draft.rows.values()))[0]
        complaint = f"{version} has two prices, {plain(draft.cost)} in row {first} and {table.name(row, 'cost')} here"
        raise table.error(row, "cost", f"{complaint}; give it one price, or give this row another version name")
    capacity, chance = table.number(row, "capacity"), table.number(row, "probability")
    if capacity in draft.rows:
        complaint = f"this repeats row {draft.rows[capacity][0]}, the capacity {plain(capacity)} of {version}"
        raise table.error(row, "capacity", f"{complaint}; delete the duplicate, or give it another version name")
    if chance > 1 + ROUNDING:
        raise table.error(row, "probability", f"the probability {plain(chance)} is above 1; write 97% or 0.97")
    draft.states[capacity], draft.rows[capacity] = chance, row
    draft.total += chance
    if draft.total > 1 + ROUNDING:
        complaint = f"the probabilities of {version} add up to {plain(draft.total)}, which is more than 1"
        raise table.error(row, "probability", f"{complaint}; give each state its own share, not a cumulative one")


def _resources(table: Table, draft: _Draft) -> dict[str, Fraction]:
    """The further columns in which a version has one number. Limiting any other is an error later on."""
    resources = {}
    names = [split_title(table.titles[column])[0] for column in table.extras]
    for column, name in zip(table.extras, names):
        with suppress(InputError):
            amounts = {table.number(row, column) for row in draft.rows.values() if table.cell(row, column) != ""}
            if name and len(amounts) == 1 and names.count(name) == 1:
                resources[name] = amounts.pop()
    return resources


def _read_discounts(table: Table, subsystems: list[str]) -> dict[str, dict[int, Fraction]]:
    table.check_percentages("factor")
    if versions := columns_for(table.titles, "version"):
        table.warn(f"column {quoted(table.titles[versions[0]])} is ignored: a discount holds for a whole subsystem")
    tiers: dict[str, dict[int, Fraction]] = {name: {} for name in subsystems}
    subsystem = ""
    for row in table.rows:
        subsystem = table.name(row, "subsystem") or subsystem
        if subsystem not in tiers:
            known = ", ".join(map(quoted, subsystems[:10])) + (", ..." if len(subsystems) > 10 else "")
            raise table.error(row, "subsystem", f"there is no subsystem {quoted(subsystem)}; use one of {known}")
        units, factor = table.number(row, "from_units"), table.number(row, "factor")
        if units.denominator != 1 or units < 1:
            raise table.error(row, "from_units", f"{plain(units)} is no number of units; enter 1, 2, 3, ...")
        if units in tiers[subsystem]:
            raise table.error(row, "from_units", f"the discount from {units} units is repeated; delete one row")
        if not 0 < factor <= 1:
            raise table.error(row, "factor", f"{plain(factor)} must be above 0 and at most 1; write 0.9 for 10% off")
        if factor < Fraction(1, 2):
            table.warn(f"a factor of {plain(factor)} means {float(1 - factor):.0%} off", row[0])
        tiers[subsystem][int(units)] = factor
    return tiers
