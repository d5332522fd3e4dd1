"""Keeping outputs away from inputs. Files are told apart as the disk tells them, not by how their paths are spelled."""

import os
from collections.abc import Hashable, Iterable, Iterator
from pathlib import Path


class Guard:
    """Files and stores that no output may be, contain or lie inside."""

    def __init__(self, inputs: Iterable[str | os.PathLike[str]] = ()) -> None:
        self._kept: dict[Hashable, str] = {}
        self._around: dict[Hashable, str] = {}
        for path in inputs:
            self.keep(path)

    def keep(self, path: str | os.PathLike[str], role: str = "an input") -> None:
        """Protect one more path. ``role`` says what it is, in the error."""
        given = Path(path)
        for each in (given, *_links_within(given)):
            self._kept.setdefault(_identity(each), f"{given}, {role}")
            for folder in _folders_around(each):
                self._around.setdefault(folder, f"{given}, {role}")

    def check(self, output: str | os.PathLike[str]) -> None:
        """Raise a ``ValueError`` if writing there could harm a protected path."""
        itself = _identity(Path(output))
        clashes = [("is", self._kept.get(itself)), ("contains", self._around.get(itself))]
        clashes += [("lies inside", self._kept.get(folder)) for folder in _folders_around(Path(output))]
        for relation, other in clashes:
            if other is not None:
                raise ValueError(f"{output} {relation} {other}: choose another output.")


def _identity(path: Path) -> Hashable:
    try:
        status = path.stat()
        if status.st_ino:  # some network drives number every file 0
            return status.st_dev, status.st_ino
    except OSError:
        pass
    return os.path.normcase(os.path.realpath(path))


def _folders_around(path: Path) -> list[Hashable]:
    """Return the folders that hold the file and, if it is a link, those that hold the link."""
    real = Path(os.path.realpath(path))
    link = Path(os.path.realpath(path.parent), path.name) if path.is_symlink() else real
    return [_identity(folder) for folder in {*real.parents, *link.parents}]


def _links_within(path: Path) -> Iterator[Path]:
    """Yield the links in a store, through which its arrays or chunks may lie elsewhere."""
    try:
        entries = list(os.scandir(path))
    except OSError:
        return
    for entry in entries:
        if entry.is_symlink():
            yield Path(entry)
        elif entry.is_dir():
            yield from _links_within(Path(entry))
