"""Replace the built site, and only that.

A manifest beside the site lists a digest of each file that a build made. Anything else in the site's folder
is the user's: it is carried over, or, if it stands where a page must go, the build refuses.
"""

import hashlib
import os
import shutil
import tempfile
from pathlib import Path

from rap.errors import InputError
from rap.files.writing import replace_files

_MANIFEST = ".rap-site"


class Site:
    def __init__(self, out: Path) -> None:
        self._folder, self._manifest = (out / "html").resolve(), out / _MANIFEST
        existing = next(path for path in (self._folder, *self._folder.parents) if path.exists())
        if not existing.is_dir() or not os.access(existing, os.W_OK):
            raise InputError(f"cannot build into {self._folder}: {existing} is not a writable folder")
        self._users_files(needed={Path("index.html")})

    def publish(self, built: Path) -> Path:
        """Swap in the folder `built`, and return the front page."""
        made = {path.relative_to(built): _entry(built, path) for path in built.rglob("*") if path.is_file()}
        theirs = self._users_files(needed=set(made))
        self._folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".rap-swap-", dir=self._folder.parent) as scratch:
            new, old = Path(scratch) / "new", Path(scratch) / "old"
            shutil.copytree(built, new)
            for name in theirs:
                (new / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(self._folder / name, new / name, follow_symlinks=False)
            # This is true of either site, should the swap be cut short.
            _record(self._manifest, _recorded(self._manifest) | set(made.values()))
            try:
                if self._folder.exists():
                    self._folder.rename(old)
                new.rename(self._folder)
            finally:
                if old.exists() and not self._folder.exists():
                    old.rename(self._folder)
        _record(self._manifest, set(made.values()))
        return self._folder / "index.html"

    def _users_files(self, needed: set[Path]) -> list[Path]:
        known, folder = _recorded(self._manifest), self._folder
        files = (path for path in folder.rglob("*") if path.is_symlink() or path.is_file())
        theirs = [path.relative_to(folder) for path in files if path.is_symlink() or _entry(folder, path) not in known]
        taken = needed | {parent for name in needed for parent in name.parents}
        for name in theirs:
            if name in taken or needed.intersection(name.parents):
                raise InputError(
                    f"{folder / name} is not as rap book made it, and a build would overwrite it; "
                    "move it away, or choose another --out"
                )
        return theirs


def contents(folder: Path) -> set[str]:
    """The manifest's entry for each file in a folder."""
    return {_entry(folder, path) for path in folder.rglob("*") if path.is_file()}


def claim(folder: Path, entries: set[str]) -> None:
    """Record what `jupyter-book build` wrote into a site, so that `rap book` may replace it."""
    manifest = folder.with_name(_MANIFEST)
    _record(manifest, _recorded(manifest) | entries)


def _recorded(manifest: Path) -> set[str]:
    return set(manifest.read_text("utf-8").splitlines()) if manifest.is_file() else set()


def _record(manifest: Path, entries: set[str]) -> None:
    replace_files({manifest: "".join(f"{entry}\n" for entry in sorted(entries)).encode()})


def _entry(root: Path, path: Path) -> str:
    return f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {path.relative_to(root).as_posix()}"
