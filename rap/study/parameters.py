"""Notebook parameters, in every form that people and papermill pass them."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from rap.bundle import SYSTEMS
from rap.errors import InputError
from rap.files.loading import load, locate
from rap.model import System
from rap.model.quantities import exact, listed, probability
from rap.study import paper

OWN_TARGETS = (0.9, 0.99, 0.999)  # for a system that the paper lacks


@dataclass(frozen=True)
class Entry:
    """A block of rows in the tables."""

    name: str
    origin: str  # of its data: "reconstructed", "supplied", "stand-in", "unavailable" or "own"
    system: System | None
    targets: tuple[float, ...]

    @property
    def in_paper(self) -> bool:
        return self.origin in ("reconstructed", "supplied", "unavailable")


def read_epsilons(value: object) -> tuple[float, ...]:
    given = paper.EPSILONS if value is None else _items(value, "epsilons")
    return tuple(dict.fromkeys(float(exact(item, "epsilon", denoise=True)) for item in given))


def read_entries(systems: object, targets: object) -> list[Entry]:
    """`systems` defaults to the paper's six, and `targets` to each system's own."""
    chosen = None
    if targets is not None:
        chosen = tuple(dict.fromkeys(float(probability(item, "a target")) for item in _items(targets, "targets")))
    sources = list(paper.TARGETS) if systems is None else list(dict.fromkeys(_items(systems, "systems")))
    entries: dict[str, Entry] = {}
    for source in sources:
        if source in paper.STAND_INS and not (SYSTEMS / source).is_dir() and not Path(source).exists():
            stand_in = paper.STAND_INS[source]
            if source not in entries:
                entries[source] = Entry(source, "unavailable", None, chosen or paper.TARGETS[source])
                entries[stand_in] = _entry(stand_in, chosen)
            continue
        entry = _entry(source, chosen)
        if entry.origin == "supplied":
            entries.pop(paper.STAND_INS[entry.name], None)
        name, copies = entry.name, 1
        while entry.origin == "own" and (name in entries or name in paper.TARGETS):
            name, copies = f"{entry.name} ({copies + 1})", copies + 1
        entries[name] = Entry(name, entry.origin, entry.system, entry.targets)
    return list(entries.values())


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """A reader's warning belongs on the page. Left alone it would fail the build, and show a path."""
    messages: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield messages
    messages += [str(warning.message) for warning in caught]


def _entry(source: object, targets: tuple[float, ...] | None) -> Entry:
    path = SYSTEMS / str(source) if source in paper.REGENERABLE else locate(source)
    system, bundled = load(path), path.resolve().parent == SYSTEMS.resolve()
    original = next((name for name, stand_in in paper.STAND_INS.items() if stand_in == system.name), None)
    if system.name in paper.STAND_INS:
        return Entry(system.name, "supplied", system, targets or paper.TARGETS[system.name])
    if bundled and system.name in paper.TARGETS:
        return Entry(system.name, "reconstructed", system, targets or paper.TARGETS[system.name])
    if bundled and original:
        return Entry(system.name, "stand-in", system, targets or paper.TARGETS[original])
    return Entry(system.name, "own", system, targets or OWN_TARGETS)


def _items(value: object, what: str) -> list:
    if isinstance(value, str) and not (what == "systems" and value and Path(value).exists()):
        quoted_or_bare = re.findall(r"'([^']*)'|\"([^\"]*)\"|([^\s,;\[\]()]+)", value)
        items = ["".join(groups) for groups in quoted_or_bare]
    else:
        items = listed(value)
    if not items:
        raise InputError(f"{what} needs at least one value")
    return items
