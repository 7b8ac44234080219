"""Read the columns under a header as names and numbers."""

import re
import unicodedata
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import islice

from rap.errors import InputError
from rap.files.headings import candidates, find_header, split_title
from rap.files.numerals import Numeral, is_unit, read_numeral
from rap.files.sheets import HEADER_ROWS, MAX_COLUMNS, MAX_ROWS, Cell, Row, Sheet, too_long
from rap.model.quantities import exact, plain, quoted

_NAMES = ("subsystem", "version")


@dataclass(frozen=True)
class Marks:
    """What is known from outside a sheet about its decimal mark."""

    given: str | None = None  # by the user
    nearby: str | None = None  # by the same system's components


class Table:
    """The rows under a header. Every complaint names the file, the row and the column."""

    def __init__(self, sheet: Sheet, delimiter: str, header: Row, roles: Sequence[str], marks: Marks) -> None:
        self.sheet, self.delimiter, self.marks = sheet, delimiter, marks
        self.header_row, self.titles = header[0], [str(title) for title in header[1][:MAX_COLUMNS]]
        self.columns = {role: column for role in roles if (column := self._column_for(role)) is not None}
        rows = [row for row in islice(sheet.rows(delimiter), MAX_ROWS + HEADER_ROWS) if row[0] > header[0]]
        if len(rows) > MAX_ROWS:
            raise too_long(sheet.place)
        self.rows = self._data(rows, header[1])
        self._units: dict[int, str] = {}
        self._all_pointed: dict[int, bool] = {}
        self._known_marks: dict[int, set[str]] = {}

    @classmethod
    def find(cls, sheet: Sheet, required: Sequence[str], marks: Marks, optional: Sequence[str] = ()) -> "Table":
        header, delimiter, missing = find_header(sheet, required, optional)
        if missing:
            where = f", row {header[0]}" if len(missing) < len(required) else ""
            raise InputError(
                f"{sheet.place}{where}: there is no column {' or '.join(map(repr, missing))}; "
                f"the header row needs {', '.join(required)}"
            )
        if sheet.cells is None and len(header[1]) == 1:
            delimiter = "\t"  # under a lone heading, a comma is part of a number
        return cls(sheet, delimiter, header, [*required, *optional], marks)

    @property
    def extras(self) -> list[int]:
        return [column for column in range(len(self.titles)) if column not in self.columns.values()]

    @cached_property
    def mark(self) -> str | None:
        """The decimal mark, if the user or the numbers that can be read in only one way agree on it."""
        shown = set().union(*(self._marks_in(column) for role, column in self.columns.items() if role not in _NAMES))
        return self.marks.given or (shown.pop() if len(shown) == 1 else None)

    def cell(self, row: Row, column: int) -> Cell:
        return row[1][column] if column < len(row[1]) else ""

    def name(self, row: Row, role: str) -> str:
        cell = self.cell(row, self.columns[role])
        return (
            plain(float(cell)) if isinstance(cell, Decimal) else unicodedata.normalize("NFC", cell).replace("\xa0", " ")
        )

    def unit(self, role: str) -> str:
        """The unit of a column that has been read, from its cells or its heading."""
        column = self.columns[role]
        return self._units.get(column) or split_title(self.titles[column])[1]

    def error(self, row: Row, column: int | str, complaint: str) -> InputError:
        index = self.columns[column] if isinstance(column, str) else column
        return InputError(f"{self.sheet.place}, row {row[0]}, column {quoted(self.titles[index])}: {complaint}")

    def warn(self, doubt: str, row: int | None = None) -> None:
        warnings.warn(f"{self.sheet.place}{f', row {row}' if row else ''}: {doubt}", stacklevel=2)

    def number(self, row: Row, column: int | str) -> Fraction:
        role, index = (column, self.columns[column]) if isinstance(column, str) else ("value", column)
        cell, header_unit = self.cell(row, index), split_title(self.titles[index])[1]
        if cell == "":
            in_workbook = self.sheet.cells is not None and not self.sheet.from_python
            hint = " (a merged cell fills only its first row, and a formula must be saved with its value)" * in_workbook
            raise self.error(row, index, f"the {role} is missing or NaN; enter a number{hint}")
        numeral = Numeral({".": cell}, "") if isinstance(cell, Decimal) else read_numeral(cell, header_unit)
        if numeral is None:
            raise self.error(row, index, f"{quoted(cell)} is not a number; enter digits alone")
        value = self._reading(row, index, numeral)
        if value < 0:
            raise self.error(row, index, f"{cell} is negative; enter a {role} of 0 or more")
        percent = "%" in (numeral.unit, header_unit)
        if numeral.unit and not (percent and role not in ("level", "capacity")):
            expected = self._units.setdefault(index, header_unit if is_unit(header_unit) else numeral.unit)
            if numeral.unit != expected:
                raise self.error(row, index, f"{quoted(cell)} is not in the column's unit, {expected}; use one unit")
        try:
            return exact(value.scaleb(-2) if percent else value, f"the {role}", denoise=True)
        except InputError as error:
            raise self.error(row, index, f"{error}; correct it or choose another unit") from None

    def check_percentages(self, role: str) -> None:
        """Under "Availability (%)", 0.97 could as well mean 97%."""
        column = self.columns[role]
        bare = [row for row in self.rows if "%" not in str(self.cell(row, column))]
        marked = split_title(self.titles[column])[1] == "%"
        if marked and bare and all(self.number(row, role) <= Fraction(1, 100) for row in bare):
            complaint = (
                "the heading says %, but no value is above 1, which is ambiguous; write 97 for 97%, or drop the %"
            )
            raise self.error(bare[0], role, complaint)

    def _column_for(self, role: str) -> int | None:
        own, synonyms, loose = candidates(self.titles, role)
        found = own or synonyms or loose
        if len(found) > 1:
            rivals = " and ".join(quoted(self.titles[column]) for column in found[:3])
            raise InputError(
                f"{self.sheet.place}, row {self.header_row}: the columns {rivals} could each be the {role}, "
                f"which is ambiguous; name the right one {role!r}, and rename or remove the rest"
            )
        if found and (found is loose or (own and synonyms)):
            rival = f", and not {quoted(self.titles[synonyms[0]])}" if synonyms else ""
            self.warn(f"column {quoted(self.titles[found[0]])} is taken as the {role}{rival}")
        return found[0] if found else None

    def _reading(self, row: Row, column: int, numeral: Numeral) -> Decimal:
        if not numeral.ambiguous:
            return next(iter(numeral.readings.values()))
        cell = self.cell(row, column)
        own = self._marks_in(column)
        mark = self.marks.given or (next(iter(own)) if len(own) == 1 else self.mark)
        if not mark and "." in str(cell) and not own and self._plainly_decimal(column):
            mark = "."
        if not mark:
            small, large = (plain(float(value)) for value in sorted(numeral.readings.values()))
            raise self.error(
                row,
                column,
                f"{quoted(cell)} is ambiguous: it could be {large} or {small}, and the rest of the file does not "
                "settle which; write it without a thousands separator, or name the decimal mark with --decimal",
            )
        return numeral.readings[mark]

    def _plainly_decimal(self, column: int) -> bool:
        """Where commas part the cells, a point is a decimal point. So it is in a column of fixed decimals."""
        if self.sheet.from_python or self.delimiter == ",":
            return True
        if column not in self._all_pointed:
            self._all_pointed[column] = all("." in str(self.cell(row, column)) for row in self.rows)
        return self.marks.nearby == "." and self.delimiter != ";" and self._all_pointed[column]

    def _marks_in(self, column: int) -> set[str]:
        known = self._known_marks
        if column not in known:
            cells = {cell for row in self.rows if isinstance(cell := self.cell(row, column), str)}
            unit = split_title(self.titles[column])[1]
            numerals = (read_numeral(cell, unit) for cell in cells if not re.search(r"e[-+]\d+(%| .W)$", cell))
            known[column] = {mark for n in numerals if n and len(n.readings) == 1 for mark in n.readings}
        return known[column]

    def _data(self, rows: list[Row], header: list[Cell]) -> list[Row]:
        """Leave out a row of units, repeated headers, comments, and the totals and notes at the foot."""
        data = []
        for number, cells in rows:
            filled = [cell for cell in cells if cell != ""]
            if cells == header or (str(cells[0]).startswith("#") and len(filled) == 1 and not _is_error(filled[0])):
                continue
            if self.sheet.cells is None and self.delimiter == "," and any(cells[len(header) :]):
                raise InputError(
                    f"{self.sheet.place}, row {number}: there are more cells than column headings; put quotation "
                    'marks around any value that holds a comma, as in "1,250"'
                )
            if any(self.cell((number, cells), column) != "" for column in self.columns.values()) or (
                len(self.columns) == 1 and not self._is_remark((number, cells))
            ):
                data.append((number, cells))
        if data and all(_is_unit_label(str(cell)) for cell in data[0][1]):
            units = [str(cell).strip("()[]-") for cell in data.pop(0)[1]] + [""] * len(self.titles)
            self.titles = [f"{title} ({unit})" if unit else title for title, unit in zip(self.titles, units)]
        while data and self._is_remark(data[-1]):
            self.warn("left out as a total or a note", data.pop()[0])
        return data

    def _is_remark(self, row: Row) -> bool:
        first, *rest = (str(cell) for cell in row[1] if cell != "")
        if re.fullmatch(r"(grand )?(totals?|sum):?", first.casefold()):
            return "version" not in self.columns or self.name(row, "version") in ("", first)
        words = len(first.split())
        return not rest and not first[0].isdigit() and (words > 2 or (words > 1 and ":" in first))


def _is_unit_label(text: str) -> bool:
    label = text.strip("()[]-")
    return (
        not label
        or is_unit(label)
        or bool(re.fullmatch(r"k[€$£]|[^\W\d]+[23]?/[^\W\d]+", label) and label.lower() != "n/a")
    )


def _is_error(cell: Cell) -> bool:
    """Whether a cell holds a spreadsheet's error value, such as #N/A."""
    return bool(re.fullmatch(r"#[A-Z/0]+[!?]?|#+", str(cell)))
