"""Telling whether a lazily read file has changed, and finding the files behind any dask array."""

import platform
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..arrays.on_disk import OnDisk
from .refusals import RefusedError


def square_chunks(axes: int, has_colour: bool, side: int) -> tuple[int, ...]:
    return (*[1] * (axes - 2 - has_colour), side, side, *[-1] * has_colour)


@dataclass(frozen=True)
class Stamp:
    """One version of a file."""

    path: Path
    size: int
    modified: int
    host: str

    @classmethod
    def of(cls, path: Path) -> "Stamp":
        status = path.stat()
        return cls(path.resolve(), status.st_size, status.st_mtime_ns, platform.node())

    def check(self) -> None:
        now = self.path.stat()
        # Another machine may hold a copy of the file, made at another time.
        if now.st_size != self.size or (now.st_mtime_ns != self.modified and platform.node() == self.host):
            raise RefusedError(f"{self.path} has changed since it was opened: read it again.")


def paths_behind(data: Any) -> Iterator[Path]:
    """Yield the files and stores that a dask array has yet to read, as far as its graph shows them."""
    for layer in data.dask.layers.values():
        # An array is a node of the graph, or is written into each task of a layer.
        inlined = [argument for argument, _ in getattr(layer, "indices", ())]
        for node in inlined or (layer.values() if layer.is_materialized() else ()):
            yield from _paths_of(getattr(node, "value", node))


def _paths_of(source: Any) -> Iterator[Path]:
    if isinstance(source, OnDisk):
        yield from source.paths
    elif hasattr(source, "store_path"):  # a zarr array, in zarr's own kind of folder or in fsspec's
        root = getattr(source.store, "root", None) or getattr(source.store, "path", None)
        if root is not None and Path(root).exists():
            yield Path(root, source.path)
