"""What a cell's number format says about the number that it stores."""

import re
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from rap.files.cells import Cell, Formatted, Row
from rap.files.headings import price_basis
from rap.files.units import power_unit_in, smaller_unit, written_unit

EPOCH_1900, EPOCH_1904 = datetime(1899, 12, 30), datetime(1904, 1, 1)

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[(?![hms]+\])[^\]]*\]')  # text, padding, colours and conditions
_LAST_DAY = 2_900_000  # about the year 9999


class Worksheet(NamedTuple):
    title: str
    hidden: bool
    rows: Callable[[str], Iterator[Row]]  # given the place to name in a refusal


class NumberFormat(NamedTuple):
    is_time: bool = False
    percent: bool = False
    unit: str = ""  # of the number as it is stored
    scaling: str = ""  # the format's code, if it shows thousands or millions


@lru_cache(maxsize=1024)
def number_format(code: str) -> NumberFormat:
    """Read a code such as ``#,##0," MW"``, which shows thousands as MW, and so stores kW."""
    symbols = _LITERAL.sub("", code).split(";")[0]
    if re.search("[dmyhs]", re.sub("general|[kmg]w", "", symbols, flags=re.IGNORECASE), re.IGNORECASE):
        return NumberFormat(is_time=True)
    shown = _LITERAL.sub(lambda literal: literal[1] or literal[2] or "", code).split(";")[0]
    words = re.sub("[0#?]|General", " ", shown)
    if basis := price_basis(words):
        return NumberFormat(unit=f"/{basis}")
    thousands = len(commas[1]) if (commas := re.search(r"[0#?](,+)(?![,0#?])", symbols)) else 0
    unit = smaller_unit(power_unit_in(words), thousands)
    return NumberFormat(False, "%" in symbols, unit, code if thousands else "")


def number_cell(number: float, style: NumberFormat, epoch: datetime) -> Cell:
    value = Decimal(repr(number).removesuffix(".0"))
    if style.is_time and 0 <= value < _LAST_DAY:
        moment = epoch + timedelta(seconds=round(float(value) * 86_400))
        return "24:00:00" if value == 1 else str(moment.time() if value < 1 else moment)
    if style.percent:  # so that 97% is not divided again under a heading with "(%)"
        return Formatted(value.scaleb(2), "%")
    if style.scaling:
        stored = f"{value:,f} {written_unit(style.unit)}".strip()
        doubt = f"the number format {style.scaling!r} shows thousands or millions, and the stored {stored} is read"
        return Formatted(value, style.unit, doubt)
    return Formatted(value, style.unit) if style.unit else value
