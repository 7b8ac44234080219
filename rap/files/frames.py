"""From a pandas DataFrame or Series to a sheet, with its rows counted as a spreadsheet would: the header is row 1."""

import math
import numbers
import re
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

from rap.files.cells import MAX_ROWS, Cell, Row, Sheet, text_cell, too_long


def is_frame(value: object) -> bool:
    return hasattr(value, "itertuples")


def is_series(value: object) -> bool:
    return hasattr(value, "to_frame") and hasattr(value, "index")


def frame_sheet(frame: Any, kind: str) -> Sheet:
    # A heading that is text may be a title or a load that pandas took for one, so the usual search applies to it.
    numbered = any(isinstance(heading, numbers.Integral) for heading in frame.columns)
    if any(frame.index.names) or (kind == "demand" and _holds_labels(frame.index)):
        frame = frame.reset_index(allow_duplicates=True)
    return _sheet(frame, f"the {kind} DataFrame", has_header=numbered)


def series_sheet(series: Any) -> Sheet:
    """A Series holds loads, whatever its name. Its index counts if it holds times or names."""
    frame = series.to_frame("load" if series.name is None else series.name)
    if _holds_labels(frame.index) or re.match("hour|time", str(frame.index.name), re.IGNORECASE):
        frame = frame.reset_index(allow_duplicates=True)
    return _sheet(frame, "the demand Series", has_header=True, is_series=True)


def _holds_labels(index: Any) -> bool:
    return index.dtype.kind not in "iuf"


def _sheet(frame: Any, place: str, has_header: bool, is_series: bool = False) -> Sheet:
    if len(frame) > MAX_ROWS:
        raise too_long(place)
    lost = "NaN" if frame.shape[1] == 1 else ""  # a lost load is no empty row
    columns = [_column(heading, values, lost) for heading, values in frame.items()]

    def rows(_: str) -> Iterator[Row]:
        for number, values in enumerate(zip(*columns), 1):
            if cells := {column: cell for column, cell in enumerate(values) if cell != ""}:
                yield Row(number, cells, len(values))

    return Sheet(place, place, rows, from_python=True, has_header=has_header, is_series=is_series)


def _column(heading: object, values: Any, lost: str) -> list[Cell]:
    title = " ".join(map(str, heading)) if isinstance(heading, tuple) else str(heading)
    if values.dtype.kind == "m":
        title, values = f"{'time' if title == 'index' else title} (s)", values.dt.total_seconds()
    if values.dtype.kind == "M":
        written = values.astype(str).tolist()
    elif str(values.dtype).lower() == "float32":  # widening it would turn 0.9 into 0.899999976
        written = [float(str(value)) for value in values.to_numpy("float32", na_value=math.nan)]
    else:
        written = values.tolist()
    cells = (lost if missing else _cell(value) for value, missing in zip(written, values.isna().tolist()))
    return [text_cell(title), *cells]


def _cell(value: object) -> Cell:
    if isinstance(value, str):
        return text_cell(value)
    if isinstance(value, float | Fraction) and math.isfinite(value):
        return Decimal(repr(float(value)))
    if isinstance(value, Decimal) and value.is_finite():
        return value
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return Decimal(int(value))
    return text_cell(str(value))
