"""Put warnings on the page. Left alone, one would fail the build and show a path."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from IPython.display import display

from rap.study.exhibits import Notes


@contextmanager
def collected_warnings(*sources: object) -> Iterator[list[str]]:
    """The list is filled when the block ends. The files of `sources` are named without their folders."""
    messages: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield messages
    messages += [f"Note: {_without_folders(str(warning.message), sources)}." for warning in caught]


@contextmanager
def shown_warnings() -> Iterator[None]:
    with collected_warnings() as notes:
        yield
    if notes:
        display(Notes(notes, "warning"))


def _without_folders(message: str, sources: tuple[object, ...]) -> str:
    """A reader's warning begins with the path of its file."""
    paths = [Path(os.path.expanduser(source)) for source in sources if isinstance(source, str | Path)]  # noqa: PTH111
    folders = [f"{path if path.is_dir() else path.parent}".rstrip(os.sep) + os.sep for path in paths]
    return min([message, *map(message.removeprefix, folders)], key=len)
