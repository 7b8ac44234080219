"""Write files whole or not at all, and keep users' names from becoming formulas."""

import csv
import io
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from rap.errors import InputError

Rows = Iterable[Sequence[object]]


def as_csv(rows: Rows) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_inert(cell) for cell in row] for row in rows)
    return text.getvalue()


def csv_bytes(rows: Rows) -> bytes:
    """UTF-8, with the mark that Excel needs if there are letters beyond ASCII."""
    text = as_csv(rows)
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def check_writable(path: Path) -> None:
    try:
        if path.is_dir() or not path.parent.is_dir():
            cause = "it is a folder" if path.is_dir() else f"the folder {path.parent} does not exist"
            raise InputError(f"cannot write {path}: {cause}")
        _draft(path).touch()
        _draft(path).unlink()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def replace_files(contents: Mapping[Path, bytes]) -> None:
    """Write each file beside its place, and move them in only when all are written."""
    drafts = {path: _draft(path) for path in contents}
    try:
        for path, draft in drafts.items():
            draft.write_bytes(contents[path])
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def _draft(path: Path) -> Path:
    return path.with_name(f".{path.name}.{os.getpid()}.draft")


def _inert(cell: object) -> object:
    """A spreadsheet would run text that starts like a formula; an apostrophe keeps it text."""
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        return cell if cell[1:].replace(".", "", 1).isdigit() else f"'{cell}"
    return cell
