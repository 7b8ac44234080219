"""From a table of levels and durations, or a column of hourly loads, to a demand."""

import re
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from itertools import islice, pairwise

from rap.errors import InputError
from rap.files.headings import find_header, split_title
from rap.files.numerals import POWER_UNITS, read_numeral
from rap.files.sheets import HEADER_ROWS, Cell, Sheet
from rap.files.tables import Marks, Table
from rap.model import Demand
from rap.model.quantities import quoted

_CALENDAR = {"", "hour", "hr", "h", "time", "timestamp", "date", "day", "week", "month", "year", "index", "unnamed 0"}
_TIMESTAMP = re.compile(r"\d{1,4}([-/.])\w{1,3}\1\d{2,4}\b|\d{4}-\d\d-\d\d|\d:\d\d")
_HOURS_IN_A_DAY = 24
_SAMPLE = 200  # rows enough to tell what a column holds

Pairs = list[tuple[Fraction, Fraction]]


def read_demand(sheet: Sheet, marks: Marks, capacity_unit: str) -> Demand:
    _, _, missing = find_header(sheet, ["level"], ["duration"])
    table = _unnamed_loads(sheet, marks) if missing else Table.find(sheet, ["level"], marks, ["duration"])
    if not table.rows:
        raise InputError(f"{sheet.place}: there are no demand levels; add a row for each")
    pairs = _with_durations(table) if "duration" in table.columns else _hourly(table)
    factor = _conversion(table, capacity_unit)
    return Demand(pairs if factor == 1 else [(level * factor, duration) for level, duration in pairs])


def _unnamed_loads(sheet: Sheet, marks: Marks) -> Table:
    """One column of numbers, perhaps beside timestamps, under any heading or none."""
    for delimiter in "\t;,":
        rows = list(islice(sheet.rows(delimiter, strict=False), HEADER_ROWS))
        start = next((index for index, row in enumerate(rows) if any(map(_is_data, row[1]))), None)
        if start is None:
            continue
        first, above = rows[start][1], list(map(str, rows[start - 1][1])) if start else []
        loads = [column for column, cell in enumerate(first) if cell != "" and not _is_timestamp(cell)]
        if len(loads) != 1 or not read_numeral(str(first[loads[0]])):
            continue
        name, unit = split_title(above[loads[0]]) if loads[0] < len(above) else ("", "")
        # "100,20" could be one load, or a level and its duration; only a lone heading says which.
        splittable = sheet.cells is None and len(first) == 1 and not (marks.given or '"' in sheet.text)
        if name == "duration" or (splittable and "," in (above[0] if above else sheet.text)):
            break
        lost_first_load = name in ("nan", "n a", "inf", "null")
        titles: list[Cell] = ["time"] * len(first)
        titles[loads[0]] = f"level ({unit})" if unit else "level"
        return Table(sheet, delimiter, (rows[start - lost_first_load][0] - 1, titles), ["level"], marks)
    raise InputError(
        f"{sheet.place}: there is no column 'level', so the meaning of the numbers is ambiguous; put the heading "
        "'load' above the loads, and 'duration' above their durations if there are any"
    )


def _with_durations(table: Table) -> Pairs:
    column = table.columns["duration"]
    title = table.titles[column]
    pairs = [(table.number(row, "level"), table.number(row, "duration")) for row in table.rows]
    durations = [duration for _, duration in pairs]
    percent = [str(table.cell(row, column)).endswith("%") for row in table.rows]
    name, unit = split_title(title)
    complaint = None
    if not any(durations):
        complaint = "every duration is 0; give at least one level some time"
    elif re.search("exceed|cumul", title.casefold()):
        complaint = "these times are cumulative; give the time spent at each level, the difference between neighbours"
    elif name in ("hours", "days") and len(pairs) >= _HOURS_IN_A_DAY and _is_clock(durations):
        complaint = "the values count up, so it is ambiguous whether they are durations; name it 'hour' or 'duration'"
    elif any(percent) and not all(percent) and unit != "%" and sum(durations) > 1.01:
        complaint = "percentages are mixed with other durations; use one kind"
    if complaint:
        raise table.error(table.rows[0], column, complaint)
    if (all(percent) or unit == "%" or name.startswith("prob")) and abs(float(sum(durations)) - 1) > 0.01:
        table.warn(
            f"column {quoted(title)} adds up to {float(sum(durations)):.0%}; it was scaled, as if not cumulative"
        )
    elif name not in ("duration", "hours") and any(_holds_timestamps(table, extra) for extra in table.extras):
        table.warn(f"the rows have timestamps, yet column {quoted(title)} is taken as their duration")
    return pairs


def _hourly(table: Table) -> Pairs:
    """Every row counts alike, unless it is a summary."""
    clocks = [column for column in table.extras if _tells_the_time(table, column)]
    if clocks and len(table.rows) < _HOURS_IN_A_DAY:
        table.warn("there is no column 'duration', so every row counts alike")
    if gaps := [before[0] + 1 for before, after in pairwise(table.rows) if after[0] > before[0] + 1]:
        table.warn("an empty row counts as no hour at all", gaps[0])
    hours = []
    for row in table.rows:
        times = [table.cell(row, column) for column in clocks]
        if times and not any(_is_timestamp(cell) or _is_data(cell) for cell in times):
            table.warn("left out as a summary, since it has no time", row[0])
        else:
            hours.append(row)
    cells = [table.cell(row, table.columns["level"]) for row in hours]
    firsts = dict(zip(reversed(cells), reversed(hours)))  # each distinct load is read once
    pairs = [(table.number(firsts[cell], "level"), Fraction(count)) for cell, count in Counter(cells).items()]
    if len(hours) > _HOURS_IN_A_DAY and (last := table.number(hours[-1], "level")):
        total = sum(float(level) * int(count) for level, count in pairs)
        if abs(total / float(last) - 2) < 1e-4:
            raise table.error(hours[-1], "level", "this is the sum of the loads above; delete the row")
    return pairs


def _tells_the_time(table: Table, column: int) -> bool:
    """Whether a further column is a clock. One of other numbers may be a duration under a strange heading."""
    name = split_title(table.titles[column])[0]
    if _holds_timestamps(table, column) or name in ("timestamp", "date"):
        return True
    numbers = []
    for row in table.rows[:_SAMPLE]:
        with suppress(InputError):
            numbers.append(table.number(row, column))
    if 2 * len(numbers) <= len(table.rows[:_SAMPLE]):
        return False
    on_calendar = name in _CALENDAR and len(table.rows) >= _HOURS_IN_A_DAY
    if _is_clock(numbers) and (on_calendar or numbers[0] in (0, 1)):
        return True
    if not (on_calendar and len(set(numbers)) == 1):  # a year or a month may not change at all
        if len(table.rows) < 4 * _HOURS_IN_A_DAY:
            complaint = "there is no column 'duration', and it is ambiguous whether this is it; rename or remove it"
            raise table.error((table.header_row, []), column, complaint)
        table.warn(f"every row counts alike, and column {quoted(table.titles[column])} is ignored")
    return False


def _is_clock(numbers: list[Fraction]) -> bool:
    """Whether numbers rise in one even step, now and then starting again."""
    changes = [after - before for before, after in pairwise(numbers)]
    rises = [change for change in changes if change > 0]
    return len(set(rises)) == 1 and 5 * sum(change < 0 for change in changes) <= len(rises)


def _holds_timestamps(table: Table, column: int) -> bool:
    return _is_timestamp(table.cell(table.rows[0], column))


def _is_timestamp(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_TIMESTAMP.search(cell[:40])) and not read_numeral(cell)


def _is_data(cell: Cell) -> bool:
    text = str(cell)
    return bool(read_numeral(text)) or (text[:1].isdigit() and " " not in text) or bool(_TIMESTAMP.match(text))


def _conversion(table: Table, capacity_unit: str) -> Fraction:
    """The factor that puts the levels in the unit of the capacities."""
    unit, words = table.unit("level"), split_title(table.titles[table.columns["level"]])[0].split()
    unit = unit or next((word for word in words if word in POWER_UNITS), "")
    if unit == capacity_unit:
        return Fraction(1)
    if unit in POWER_UNITS and capacity_unit in POWER_UNITS:
        table.warn("the demand was converted to the unit of the capacities")
        return Fraction(10) ** (POWER_UNITS[unit] - POWER_UNITS[capacity_unit])
    if unit == "%":
        raise table.error(table.rows[0], "level", "the demand is in % and the capacities are not; use one unit")
    if capacity_unit == "%":
        table.warn("the capacities are in %, so a demand of 1 means 100%")
    elif unit and capacity_unit:
        table.warn(f"the demand is in {unit!r} and the capacities are in {capacity_unit!r}; they are taken to be alike")
    return Fraction(1)
