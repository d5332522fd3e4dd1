"""Arrays that stay on disk until a task reads a window of them, here or on another machine."""

import uuid
from pathlib import Path
from typing import Any

import numpy as np


class OnDisk:
    """An array that opens its files for each window, and so can be sent to another process. Paths are absolute."""

    def __init__(self, paths: list[Path], shape: tuple[int, ...], dtype: np.dtype) -> None:
        self.paths, self.shape, self.dtype, self.ndim = paths, shape, dtype, len(shape)

    def __getitem__(self, window: tuple[slice, ...]) -> np.ndarray:
        """Take a plain slice on each axis."""
        raise NotImplementedError

    def as_dask(self, chunks: Any) -> Any:
        """Each array gets a new name, since dask and napari cache by name and a file may have been rewritten."""
        import dask.array

        meta = np.empty((0,) * self.ndim, self.dtype)
        return dask.array.from_array(self, chunks, name=f"read-{uuid.uuid4().hex}", getitem=_window, meta=meta)


def _window(array: OnDisk, window: tuple[slice, ...], *_options: Any) -> np.ndarray:
    """Stand in for dask's own getter, into which it would fuse steps and indices."""
    return array[window]


class ZarrFolder(OnDisk):
    """Opens the array afresh for each window. zarr itself reads a store that is gone as its fill value: black."""

    def __init__(self, path: Path, store: Any) -> None:
        super().__init__([path.resolve()], store.shape, store.dtype)
        self._grid = _grid(store)

    def __getitem__(self, window: tuple[slice, ...]) -> np.ndarray:
        import zarr

        (path,) = self.paths
        if not path.is_dir():
            raise FileNotFoundError(f"{path} is gone, or cannot be seen from this machine.")
        store: Any = zarr.open_array(path, mode="r", zarr_format=self._grid[0])
        if _grid(store) != self._grid:
            raise ValueError(f"{path} has changed since it was opened: read it again.")
        return self._decoded(store, window)

    def _decoded(self, store: Any, window: tuple[slice, ...]) -> np.ndarray:
        return store[window]


def _grid(store: Any) -> tuple[Any, ...]:
    return store.metadata.zarr_format, store.shape, store.chunks, store.dtype
