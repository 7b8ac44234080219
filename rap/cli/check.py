"""`rap check`: the whole reading of a system, for a person or as JSON."""

from typing import Any

from rap.model import Subsystem, System, Version
from rap.model.quantities import counted, plain
from rap.model.reading import Reading, TableReading
from rap.results.display import Block, Table, as_text


def check_text(system: System, reading: Reading) -> str:
    blocks = [block for table in reading.tables for block in _table_blocks(table)]
    blocks += [block for subsystem in system.subsystems for block in _subsystem_blocks(subsystem)]
    return as_text([*blocks, reading])


def check_dict(system: System, reading: Reading) -> dict[str, Any]:
    return {
        "demand": {key: getattr(reading, key) for key in ("source", "unit", "hours", "mean", "peak")},
        "tables": [
            {
                "table": table.kind,
                "source": table.place,
                "columns": [{"heading": heading, "use": use} for heading, use in table.columns],
                "left_out": [{"rows": rows, "reason": reason} for rows, reason in table.left_out],
            }
            for table in reading.tables
        ],
        "subsystems": [
            {
                "subsystem": subsystem.name,
                "versions": list(map(_version_dict, subsystem.versions)),
                "discounts": [{"from_units": units, "factor": float(factor)} for units, factor in subsystem.discounts],
            }
            for subsystem in system.subsystems
        ],
    }


def _table_blocks(table: TableReading) -> list[Block]:
    blocks: list[Block] = [f"The {table.kind} table is {table.place}.", Table(("Column", "Read as"), table.columns)]
    for rows, reason in table.left_out:
        blocks.append(f"Left out, row{'' if rows.isdigit() else 's'} {rows}: {reason}.")
    return blocks


def _subsystem_blocks(subsystem: Subsystem) -> list[Block]:
    versions = subsystem.versions
    resources = list(dict.fromkeys(name for version in versions for name, _ in version.resources))
    columns: dict[str, list[str | float]] = {
        "Version": [version.name for version in versions],
        "Cost": [float(version.cost) if version.is_sold else "not sold" for version in versions],
        "Capacity: probability": list(map(_states, versions)),
    }
    if any(version.existing or version.min_count or version.max_count is not None for version in versions):
        columns["Existing"] = [version.existing for version in versions]
        columns["Fewest"] = [version.min_count for version in versions]
        columns["Most"] = ["any" if version.max_count is None else str(version.max_count) for version in versions]
    amounts = [
        [plain(dict(v.resources)[name]) if name in dict(v.resources) else "" for v in versions] for name in resources
    ]
    heading = f"Subsystem {subsystem.name} has {counted(len(versions), 'version')}."
    for units, factor in subsystem.discounts:
        heading += f" From {counted(units, 'unit')}, the price is times {plain(factor)}."
    return [heading, Table([*columns, *resources], list(zip(*columns.values(), *amounts)))]


def _states(version: Version) -> str:
    return ", ".join(f"{plain(capacity)}: {float(chance):.9g}" for capacity, chance in reversed(version.states))


def _version_dict(version: Version) -> dict[str, Any]:
    return {
        "version": version.name,
        "cost": float(version.cost) if version.is_sold else None,
        "existing": version.existing,
        "min_count": version.min_count,
        "max_count": version.max_count,
        "states": [{"capacity": float(capacity), "probability": float(chance)} for capacity, chance in version.states],
        "resources": {name: float(amount) for name, amount in version.resources},
    }
