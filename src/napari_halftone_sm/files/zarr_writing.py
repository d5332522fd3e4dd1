"""Streaming an array into a zarr store."""

import sys
import threading
import time
import uuid
from pathlib import Path
from typing import Any

import dask.array
import numpy as np
import zarr

from ..arrays.ranges import Extent, extent_of
from ..arrays.sources import CHUNK
from ..core.progress import Progress, Report
from .lazy import square_chunks

POLL_SECONDS = 0.05


def write_zarr(path: Path, data: Any, has_colour: bool, report: Report, names: Any = None) -> tuple[Any, Extent]:
    """Store the array chunk by chunk. Return the store, and the extent of the values that went by."""
    if isinstance(data, np.ndarray):
        data = dask.array.from_array(data, square_chunks(data.ndim, has_colour, CHUNK), name=False)
    data = data.rechunk(data.chunksize)  # a regular grid, so that no two tasks write one chunk
    dtype = data.dtype.newbyteorder("=")
    store = zarr.create_array(path, shape=data.shape, chunks=data.chunksize, dtype=dtype, dimension_names=names)
    writes = _Writes(store)
    try:
        if (client := _cluster_client()) is None:
            _store_locally(data, writes, report)
        else:
            _store_from_cluster(client, data, writes, report)
    finally:
        writes.close()
    return store, writes.extent


class _Writes:
    """Writes to a store until closed. After an error dask leaves tasks running, which must not bring the files back."""

    def __init__(self, store: Any) -> None:
        self._store, self._lock = store, threading.Lock()
        self.extent = Extent(np.inf, -np.inf, False)

    def __setitem__(self, window: Any, block: np.ndarray) -> None:
        new = extent_of(block)
        with self._lock:
            if self._store is not None:
                self._store[window], old = block, self.extent
                has_holes = old.has_holes or new.has_holes
                self.extent = Extent(min(old.least, new.least), max(old.greatest, new.greatest), has_holes)

    def close(self) -> None:
        with self._lock:
            self._store = None

    def __dask_tokenize__(self) -> str:
        return uuid.uuid4().hex


def _store_locally(data: Any, writes: _Writes, report: Report) -> None:
    def after_task(_key: Any, _result: Any, _graph: Any, state: dict, _worker: Any) -> None:
        done = len(state["finished"])
        report(Progress(done / (done + sum(len(state[k]) for k in ("ready", "waiting", "running"))), "computing"))

    dask.array.store(data, writes, lock=False, scheduler="threads", callbacks=[(None, None, None, after_task, None)])


def _store_from_cluster(client: Any, data: Any, writes: _Writes, report: Report) -> None:
    """Fetch each block and write it here, so that the workers need not see this disk."""
    from distributed import as_completed

    # Tasks of our own, since cancelling the array's would destroy it for a user who has persisted it.
    own = data.map_blocks(np.asarray, name=f"write-{uuid.uuid4().hex}", meta=data._meta)
    futures = client.compute(own.to_delayed().ravel().tolist())
    windows = dask.array.core.slices_from_chunks(data.chunks)
    places = {future.key: window for future, window in zip(futures, windows, strict=True)}
    arriving = as_completed(futures)
    try:
        while places:
            report(Progress(1 - len(places) / len(futures), "computing"))
            if not arriving.has_ready():
                time.sleep(POLL_SECONDS)
                continue
            future = next(arriving)
            writes[places.pop(future.key)] = future.result()
            future.release()
    finally:
        client.cancel(futures)


def _cluster_client() -> Any:
    try:
        return sys.modules["distributed"].default_client()
    except (KeyError, ValueError):
        return None
