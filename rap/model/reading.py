"""The record of how a system was read from its files."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TableReading:
    """What became of the columns and rows of one table."""

    kind: str  # components, demand or discounts
    place: str
    columns: tuple[tuple[str, str], ...]  # each heading, with its use
    left_out: tuple[tuple[str, str], ...]  # rows, such as "2-5, 9", with the reason


@dataclass(frozen=True)
class Reading:
    """What `rap.load` read. As text, it is two lines on where the demand came from and how large it is.

    Attributes
    ----------
    source
        The file, sheet and columns that gave the demand.
    unit
        The unit of the demand and the capacities, such as ``"MW"``, or ``""`` if the files name none.
    hours
        The hours that the demand covers, or None if the files do not say.
    mean, peak
        Of the demand, in that unit.
    """

    source: str
    unit: str
    hours: float | None
    mean: float
    peak: float
    extent: str  # what the demand was counted over, such as "8,760 rows"
    tables: tuple[TableReading, ...] = ()

    def __str__(self) -> str:
        unit = f" {self.unit}" if self.unit else ""
        sizes = f"Mean {figure(self.mean)}{unit}, peak {figure(self.peak)}{unit or ' (no unit given)'}"
        if not self.extent:
            return f"Demand: {self.source}.\n{sizes}."
        if self.hours is None:
            return f"Demand: {self.source}.\n{sizes}, over {self.extent} (no hours given)."
        hours = f"{figure(self.hours)} hour{'' if self.hours == 1 else 's'}"
        return f"Demand: {self.source}.\n{sizes}, over {hours} in {self.extent}."


def figure(value: float) -> str:
    """Six digits at most, or all those of a large whole number."""
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:,.6g}"
