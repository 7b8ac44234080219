"""Find a sheet's header, and with it a text file's delimiter: by its headings, or else by where the numbers start."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rap.errors import InputError
from rap.files.cells import HEADER_ROWS, BrokenRow, Cell, Fault, Row, Sheet
from rap.files.headings import columns_called, columns_for, labels
from rap.files.numerals import read_numeral
from rap.files.options import Options
from rap.files.units import is_unit
from rap.model.quantities import quoted

YEARS = range(1900, 2200)

_TIMESTAMP = re.compile(
    r"\d{1,4}([-/.])\w{1,3}\1\d{2,4}\b|\d{4}-\d\d-\d\d|\d:\d\d"
    r"|\d [A-Z][a-z]{2,8} [12]\d{3}$|^[A-Z][a-z]{2,8} \d\d?, [12]\d{3}$"
)
_COMPOUND_UNIT = re.compile(r"k[€$£]|(?:[^\W\d]+[23]?|[€$£])/[^\W\d]+")
_NO_VALUE = {"", "-", "--", "–", "—", "nan", "nat", "na", "n/a", "n.a.", "n/e", "null", "none"}
_LONE_COLUMN = "\t"  # the delimiter under which a comma is part of a number
_INSTEAD_OF_PROBABILITY = ("outage_rate", "mttf")

Shape = frozenset[tuple[int, str]]  # which columns of a row hold numbers, and which times


class Header(NamedTuple):
    row: int  # 0 if the table has none
    titles: list[str]
    delimiter: str
    missing: Sequence[str] = ()  # the required roles that it lacks


def is_timestamp(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_TIMESTAMP.search(cell[:40])) and (":" in cell or not read_numeral(cell))


def is_number(cell: Cell) -> bool:
    return bool(read_numeral(cell)) if isinstance(cell, str) else not isinstance(cell, Fault)


def is_blank(cell: Cell) -> bool:
    """Whether a cell is empty, or says that it has no value."""
    return isinstance(cell, str) and cell.casefold() in _NO_VALUE


def names_unit(text: str) -> bool:
    label = text.strip("()[]-")
    return is_unit(label) or bool(_COMPOUND_UNIT.fullmatch(label) and not is_blank(label))


def is_unit_row(row: Row) -> bool:
    """Whether a row has units and no data. Beside them, "UTC" or "°C" may stand."""
    texts = [text for text in map(str, row.cells.values()) if text.strip("()[]-")]
    has_data = any(_kind(cell) or isinstance(cell, Fault) for cell in row.cells.values())
    return not has_data and (not texts or any(map(names_unit, texts)))


def header_by_headings(sheet: Sheet, required: Sequence[str], options: Options, optional: Sequence[str] = ()) -> Header:
    """The row and the delimiter that name the most columns."""
    best, best_rank = Header(1, [], sheet.delimiters[0], required), (-1, 0, 0, 0)
    for delimiter in sheet.delimiters:
        for row in sheet.top(delimiter):
            titles = row.texts
            missing = [role for role in required if not _names(titles, role, options)]
            extra = sum(_names(titles, role, options) for role in optional)
            words = sum(not _kind(cell) for cell in row.cells.values())
            rank = (len(required) - len(missing), extra, words, 0 if missing else row.width)
            # Between equals the later row wins, since a title such as "Load" may stand above the header.
            if rank > best_rank or (rank == best_rank and words and not missing and row.number == best.row + 1):
                best, best_rank = Header(row.number, titles, delimiter, missing), rank
    return best


def demand_header(sheet: Sheet, options: Options) -> Header:
    """The row that names the level, unless that is a title, a row of units or one of data."""
    named = header_by_headings(sheet, ["level"], options, ["duration"])
    if sheet.is_series or (sheet.has_header and named.missing):
        return Header(1, sheet.top("")[0].texts, "")
    placed = _header_above_numbers(sheet, options)
    if named.missing:
        if placed is None:
            raise lacking(sheet, named, options)
        return placed
    titles = list(filter(None, named.titles))
    above = [row for row in sheet.top(named.delimiter) if row.number < named.row]
    if above and all(map(names_unit, titles)) and len(columns_for(titles, "level")) > 1:
        return Header(above[-1].number, above[-1].texts, named.delimiter)
    is_alone = len(named.titles) == 1
    if placed:
        is_title = placed.row >= named.row + (not is_alone) and len(placed.titles) > len(named.titles)
        is_data = placed.row < named.row and any(map(_kind, titles)) and "level" not in options.columns
        if is_title or is_data:
            return placed
    return named._replace(delimiter=_LONE_COLUMN) if sheet.is_text and is_alone else named


def lacking(sheet: Sheet, header: Header, options: Options) -> InputError:
    """The refusal of a header that lacks some required roles."""
    role = header.missing[0]
    wanted = " or ".join(quoted((options.columns.get(role) or [role])[0]) for role in header.missing)
    seen = f"the headings are {some(filter(None, header.titles))}" if any(header.titles) else "it has no headings"
    for row in sheet.top(header.delimiter):
        if isinstance(broken := row.cells.get(0), BrokenRow):
            return InputError(f"{sheet.place}, row {row.number}: {broken.complaint}")
    return InputError(
        f"{sheet.place}, row {header.row}: there is no column {wanted}{limit_of_search(sheet)}; {seen}. "
        f"Add the column, or name its heading with --column {role}=HEADING"
    )


def limit_of_search(sheet: Sheet) -> str:
    searched_all = len(sheet.top(sheet.delimiters[0])) < HEADER_ROWS
    return "" if searched_all else f" in the first {HEADER_ROWS} rows, which is the limit for a header"


def some(names: Iterable[object], most: int = 30) -> str:
    listed = list(names)
    return ", ".join(map(quoted, listed[:most])) + (f" and {len(listed) - most:,} more" if len(listed) > most else "")


def _names(titles: list[str], role: str, options: Options) -> bool:
    if headings := options.columns.get(role):
        letters = [labels(titles)[column] for column in columns_for(titles, role)]  # for a heading that is repeated
        return all(heading in letters or columns_called(titles, heading) for heading in headings)
    if role == "probability" and any(_names(titles, other, options) for other in _INSTEAD_OF_PROBABILITY):
        return True
    return bool(columns_for(titles, role))


def _header_above_numbers(sheet: Sheet, options: Options) -> Header | None:
    """The row above the first that is shaped like most others."""
    delimiter = _delimiter_of_numbers(sheet, options)
    rows = sheet.top(delimiter)
    shape = _usual_shape(rows)
    if not shape:
        return None
    first, last = min(shape)[0], max(shape)[0]
    start = next(index for index, row in enumerate(rows) if shape <= _shape(row))
    while start and _is_data(rows[:start], shape):
        start -= 1
    width = max(last + 1, rows[start].width)
    if not (start and last in rows[start - 1].cells) and _is_numbered_header(rows[start : start + 2], first, last):
        start += 1
    if not start:
        return Header(0, [""] * width, delimiter)
    above = rows[start - 1]
    if above.width == 1 and (first == 0 or is_number(rows[start].cells.get(0, ""))):  # one heading over them all
        return Header(above.number, above.texts * width, delimiter)
    return Header(above.number, above.texts + [""] * (width - above.width), delimiter)


def _delimiter_of_numbers(sheet: Sheet, options: Options) -> str:
    if len(sheet.delimiters) == 1:
        return sheet.delimiters[0]
    for delimiter in ("\t", ";", "|", ","):
        rows = sheet.top(delimiter)
        shape = _usual_shape(rows)
        if shape and any(row.width > 1 and _shape(row) == shape for row in rows):
            break
    else:
        rows = sheet.top(" ")
        is_matrix = any(1 < len(_usual_shape(rows)) == len(row.cells) for row in rows[-1:])
        return " " if is_matrix and not _usual_shape(sheet.top(_LONE_COLUMN)) else _LONE_COLUMN
    # "100,20" could be one load, or a level and its duration. A lone heading or a decimal mark says which.
    lines = sheet.top(_LONE_COLUMN)
    if delimiter == "," and _usual_shape(lines) == {(0, "number")}:
        start = next(index for index, line in enumerate(lines) if _shape(line))
        lone_heading = start > 0 and "," not in lines[start - 1].texts[0]
        if options.decimal or (lone_heading and not options.combine):
            return _LONE_COLUMN
    return delimiter


def _kind(cell: Cell) -> str:
    return "number" if is_number(cell) else "time" if is_timestamp(cell) else ""


def _shape(row: Row) -> Shape:
    return frozenset((column, kind) for column, cell in row.cells.items() if (kind := _kind(cell)))


def _usual_shape(rows: list[Row]) -> Shape:
    """The shape that covers the most cells, among those with a number."""
    shapes = Counter(shape for shape in map(_shape, rows) if any(kind == "number" for _, kind in shape))
    return max(shapes, key=lambda shape: shapes[shape] * len(shape), default=frozenset())


def _is_data(rows: list[Row], shape: Shape) -> bool:
    """Whether the last of some rows is one of data, though it lacks the usual shape."""
    *above, row = rows
    cells = [(row.cells[column], kind) for column, kind in shape if column in row.cells]
    if cells and all(_kind(cell) == kind or _is_spoilt(cell) for cell, kind in cells):
        return True
    fitting = shape & _shape(row)
    has_header = bool(above) and all(column in above[-1].cells for column, _ in shape)
    return min(shape) in fitting or (has_header and bool(fitting))


def _is_spoilt(cell: Cell) -> bool:
    """Whether a cell is a lost or mistyped value, as opposed to a word."""
    return is_blank(cell) or isinstance(cell, Fault) or bool(re.fullmatch(r"-?inf|\d[^\s:]*", str(cell)))


def _is_numbered_header(rows: list[Row], first: int, last: int) -> bool:
    """Whether the first row's numbers are headings: beside an index that has none, or 1, 2, 3, or years."""
    if len(rows) < 2:
        return False
    if first < last and first not in rows[0].cells and last in rows[0].cells:
        return True
    top, below = ([int(text) for text in row.texts if re.fullmatch(r"\d{1,4}", text)] for row in rows)
    counts_up = len(top) > 1 and top == list(range(top[0], top[0] + len(top)))
    starts_well = counts_up and (top[0] == 0 or top[0] in YEARS or (top[0] == 1 and len(top) > 3))
    return starts_well and top[1:] != below[1:] and not any(map(is_timestamp, rows[0].cells.values()))
