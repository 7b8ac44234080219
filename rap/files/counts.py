"""The units of a version that are in place, and the fewest and the most that a design may have."""

from collections.abc import Iterable

from rap.files.columns import Column, named
from rap.files.kinds import is_blank
from rap.files.tables import Table
from rap.model.quantities import plain

COUNT_ROLES = ("existing", "min_count", "max_count")


def take_counts(table: Table) -> list[Column]:
    """In format 1 these headings were free, so a column of words, such as yes and no, is still ignored."""
    columns = []
    for role in COUNT_ROLES:
        column = table.take(role)
        holds_words = column and column.sample and not (column.first_numbers or column.holds_numbers)
        if column and holds_words and role not in table.options.columns:
            column.role = ""
            table.warn(f"column {named([column])} is ignored, as it holds no numbers of units", table.header.row)
        elif column:
            columns.append(column)
    return columns


def read_counts(columns: list[Column], rows: Iterable[int]) -> dict[str, int]:
    """The counts by role that the rows of one version give. Any of its rows may, but they must agree."""
    counts: dict[str, int] = {}
    for row in rows:
        for column in (column for column in columns if not is_blank(column[row])):
            count = column.number(row)
            if count.denominator != 1:
                advice = f"enter 0, 1, 2, ..., or give --column {column.role}= if the column means something else"
                raise column.error(row, f"{plain(count)} is no number of units; {advice}")
            if counts.setdefault(column.role, int(count)) != count:
                complaint = f"this version has {counts[column.role]} in an earlier row, and {count} here"
                raise column.error(row, f"{complaint}; give it one number")
    return counts
