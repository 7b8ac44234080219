"""Find a system's three tables, wherever they are kept."""

import numbers
import os
import warnings
from collections.abc import Iterable, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from rap.bundle import SYSTEMS
from rap.errors import InputError
from rap.files.components import COMPONENT_COLUMNS, DISCOUNT_COLUMNS, read_subsystems
from rap.files.demand import read_demand
from rap.files.headings import find_header
from rap.files.numerals import read_numeral
from rap.files.sheets import Sheet, frame_sheet, read_sheets
from rap.files.tables import Marks, Table
from rap.model import Demand, System
from rap.model.quantities import quoted

_TITLES = {
    "components": ("components", "component", "parts", "catalogue", "catalog"),
    "demand": ("demand", "demands", "load", "loads", "load curve"),
    "discounts": ("discounts", "discount"),
}
_HEADERS = {"components": COMPONENT_COLUMNS, "demand": ("level",), "discounts": DISCOUNT_COLUMNS}
SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_UNAVAILABLE = ("mas5", "li10", "zhang10")


def load(
    source: Any, demand: Any = None, discounts: Any = None, *, decimal: str | None = None, encoding: str | None = None
) -> System:
    """Read a system.

    Parameters
    ----------
    source
        A bundled name such as ``"lev5"``, a folder, an .xlsx workbook, a components file, or a DataFrame
        with the columns of one.
    demand
        A file, a DataFrame, one number, a sequence of hourly loads, or a `Demand`. It replaces any demand
        that `source` holds.
    discounts
        A file or a DataFrame, likewise.
    decimal
        ``"."`` or ``","``: the decimal mark, for files that leave a number such as 1,250 ambiguous.
    encoding
        The encoding of text files that do not mark their own, such as ``"cp1250"``.

    Raises
    ------
    InputError
        If anything is missing, wrong or ambiguous. The message names the file, row and column.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark must be '.' or ',', not {quoted(decimal)}")
    if _is_frame(source):
        name, sheets = "system", {"components": frame_sheet(source, "components")}
    else:
        path = locate(source)
        name = path.resolve().name if path.is_dir() else path.stem
        given = {kind for kind, value in (("demand", demand), ("discounts", discounts)) if value is not None}
        sheets = _in_folder(path, encoding, given) if path.is_dir() else _in_file(path, encoding, given)
    components = Table.find(sheets["components"], COMPONENT_COLUMNS, Marks(decimal))
    marks = Marks(decimal, nearby=components.mark)
    if discounts is not None:
        sheets["discounts"] = _separate(discounts, "discounts", encoding)
    tiers = sheets.get("discounts")
    has_tiers = tiers and next(tiers.rows(",", strict=False), None)
    subsystems = read_subsystems(
        components, Table.find(tiers, DISCOUNT_COLUMNS, marks) if tiers and has_tiers else None
    )

    if demand is None and "demand" not in sheets:
        raise InputError(
            f"{'the DataFrame' if _is_frame(source) else source} comes with no demand; add demand.csv to the folder or "
            "a sheet 'demand' to the workbook, or give a file or a number with --demand (demand= in Python)"
        )
    curve = sheets["demand"] if demand is None else _given_demand(demand, encoding)
    if isinstance(curve, Sheet):
        curve = read_demand(curve, marks, components.unit("capacity"))
    return System(subsystems, curve, name)


def bundled_names() -> list[str]:
    return sorted(folder.name for folder in SYSTEMS.iterdir() if folder.is_dir() and folder.name[0] not in "._")


def locate(source: object) -> Path:
    if not isinstance(source, str | os.PathLike) or not str(source).strip():
        raise InputError(f"a system is a bundled name, a path or a DataFrame, not {quoted(source)}")
    path = Path(os.path.expanduser(source))  # noqa: PTH111 - unlike Path's, this leaves an unknown ~user alone
    bundled = isinstance(source, str) and source in bundled_names()
    if os.path.exists(path):  # noqa: PTH110 - and this takes any text, however long
        if bundled and path.resolve() != (SYSTEMS / path).resolve():
            warnings.warn(f"reading ./{source}, not the bundled system of that name", stacklevel=2)
        return path
    if bundled:
        return SYSTEMS / path
    if source in _UNAVAILABLE:
        raise InputError(f"the paper's data for {source} is not available; if you have it, give the path of its folder")
    raise InputError(
        f"there is no file, folder or bundled system {str(source)!r}; the bundled ones are {', '.join(bundled_names())}"
    )


def is_input(path: Path, source: str, *others: str | None) -> bool:
    """Whether `load` would read a file, given these arguments."""
    system, target = locate(source).resolve(), path.resolve()
    in_folder = target.parent == system and any(target.stem.lower() in titles for titles in _TITLES.values())
    return in_folder or target in [system, *(Path(other).resolve() for other in others if other)]


def _is_frame(value: object) -> bool:
    return hasattr(value, "itertuples")


def _in_folder(folder: Path, encoding: str | None, given: set[str]) -> dict[str, Sheet]:
    try:
        files = sorted(path for path in folder.iterdir() if path.suffix.lower() in SUFFIXES)
    except OSError as error:
        raise InputError(f"{folder} cannot be read: {error.strerror}") from None
    sheets = {}
    for kind in _TITLES.keys() - given:
        found = [path for path in files if path.stem.lower() == kind]
        found = found or [path for path in files if path.stem.lower() in _TITLES[kind]]
        if len(found) > 1:
            raise InputError(f"{folder} holds both {found[0].name} and {found[1].name}; keep only one")
        if found:
            sheets[kind] = _separate(found[0], kind, encoding)
    if "discounts" not in sheets.keys() | given:
        _warn_of_unread_discounts(map(str, files))
    if "components" not in sheets:
        raise InputError(f"{folder} has no components.csv; add one, or give the path of a file or workbook")
    return sheets


def _in_file(path: Path, encoding: str | None, given: set[str]) -> dict[str, Sheet]:
    book = read_sheets(path, encoding)
    sheets = {"components": _required(book, "components", path)}
    others = {title: sheet for title, sheet in book.items() if sheet is not sheets["components"]}
    for kind in ("demand", "discounts"):
        if kind not in given and (sheet := _pick(others, kind, path)):
            sheets[kind] = sheet
    if "discounts" not in sheets.keys() | given:
        beside = [str(file) for file in [path.with_name("discounts.csv")] if file.is_file()]
        _warn_of_unread_discounts([*beside, *(sheet.place for sheet in others.values() if sheet.cells)])
    return sheets


def _warn_of_unread_discounts(places: Iterable[str]) -> None:
    for place in places:
        if "discount" in Path(place).name.casefold():
            warnings.warn(f"{place} is not read; name it 'discounts', or pass it with --discounts", stacklevel=2)


def _pick(book: dict[str, Sheet], kind: str, path: Path) -> Sheet | None:
    """The sheet with the right name, or else the one with the right header."""
    found = [title for title in book if title.strip().lower() == kind]
    found = found or [title for title in book if title.strip().lower() in _TITLES[kind]]
    found = found or [title for title, sheet in book.items() if not find_header(sheet, _HEADERS[kind])[2]]
    if len(found) > 1:
        raise InputError(
            f"{path}: the sheets {found[0]!r} and {found[1]!r} could both hold the {kind}; name one {kind!r}"
        )
    return book[found[0]] if found else None


def _required(book: dict[str, Sheet], kind: str, path: Path) -> Sheet:
    filled = [sheet for sheet in book.values() if sheet.cells != []]
    sheet = filled[0] if len(filled) == 1 else _pick(book, kind, path)
    if sheet is None:
        raise InputError(f"{path} has no sheet {kind!r}; add one with the columns {', '.join(_HEADERS[kind])}")
    return sheet


def _separate(source: Any, kind: str, encoding: str | None) -> Sheet:
    if _is_frame(source):
        return frame_sheet(source, kind)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"the {kind} must be a file or a DataFrame, not {quoted(source)}")
    path = Path(os.path.expanduser(source))  # noqa: PTH111
    return _required(read_sheets(path, encoding), kind, path)


def _given_demand(demand: Any, encoding: str | None) -> Sheet | Demand:
    if isinstance(demand, Demand):
        return demand
    if isinstance(demand, numbers.Number | Decimal | Mapping):
        return Demand(demand)  # type: ignore[arg-type]
    if isinstance(demand, str) and (numeral := read_numeral(demand.strip())) and not Path(demand).exists():
        if numeral.ambiguous and "," in demand:
            raise InputError(
                f"the demand {demand!r} is ambiguous; write it with no thousands separator and a decimal point"
            )
        if numeral.unit:  # it may need converting, as a file's would
            return Sheet(f"the demand {demand!r}", [(1, ["level"]), (2, [demand.strip()])], from_python=True)
        return Demand(next(iter(numeral.readings.values())))
    if isinstance(demand, Iterable) and not isinstance(demand, str) and not _is_frame(demand):
        return Demand([load if isinstance(load, tuple) else (load, 1) for load in demand])
    return _separate(demand, "demand", encoding)
