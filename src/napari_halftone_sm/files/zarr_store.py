"""Zarr arrays, and streaming a dask array into one."""

import sys
import threading
import uuid
from pathlib import Path
from typing import Any

import dask.array
import numpy as np
import zarr

from ..arrays.sources import CHUNK, as_array
from ..core.progress import Progress, Report
from . import record
from .picture import Dpi, Picture, RefusedError


def read_zarr(path: Path) -> Picture:
    store: Any = zarr.open(path, mode="r")
    if not isinstance(store, zarr.Array):
        pyramids = store.attrs.get("ome", store.attrs).get("multiscales")
        if not pyramids:
            raise RefusedError(f"{path} is a group of zarr arrays: give the path of one of them.")
        store = store[pyramids[0]["datasets"][0]["path"]]
    data, dpi = as_array(store, str(path)), store.attrs.get("dpi")
    channel_axis = store.attrs.get("channel_axis", -1 if data.ndim > 2 and data.shape[-1] in (3, 4) else None)
    return Picture(data, dpi and tuple(dpi), channel_axis, record.decode(store.attrs.get(record.KEY)))


def write_zarr(path: Path, data: Any, has_colour: bool, dpi: Dpi | None, text: str | None, report: Report) -> Any:
    """Store the array chunk by chunk, and return the store."""
    if isinstance(data, np.ndarray):
        chunks = (*[1] * (data.ndim - 2 - has_colour), CHUNK, CHUNK, *[-1] * has_colour)
        data = dask.array.from_array(data, chunks, name=False)
    data = data.rechunk(data.chunksize)  # a regular grid, so that no two tasks write one chunk
    attributes = {"dpi": dpi, "channel_axis": -1 if has_colour else None, record.KEY: text}
    store = zarr.create_array(path, shape=data.shape, chunks=data.chunksize, dtype=data.dtype, attributes=attributes)
    if (client := _cluster_client()) is None:
        _store_locally(data, store, report)
    else:
        _store_from_cluster(client, data, store, report)
    return store


def _store_locally(data: Any, store: Any, report: Report) -> None:
    writes = _Writes(store)

    def after_task(_key: Any, _result: Any, _graph: Any, state: dict, _worker: Any) -> None:
        done = len(state["finished"])
        report(Progress(done / (done + sum(len(state[k]) for k in ("ready", "waiting", "running"))), "computing"))

    try:
        dask.array.store(
            data, writes, lock=False, scheduler="threads", callbacks=[(None, None, None, after_task, None)]
        )
    finally:
        writes.close()


class _Writes:
    """Writes to a store until closed. After an error dask leaves tasks running, which must not bring the files back."""

    def __init__(self, store: Any) -> None:
        self._store, self._lock = store, threading.Lock()

    def __setitem__(self, window: Any, block: np.ndarray) -> None:
        with self._lock:
            if self._store is not None:
                self._store[window] = block

    def close(self) -> None:
        with self._lock:
            self._store = None

    def __dask_tokenize__(self) -> str:
        return uuid.uuid4().hex


def _store_from_cluster(client: Any, data: Any, store: Any, report: Report) -> None:
    """Fetch each block and write it here, so that the workers need not see this disk."""
    from distributed import as_completed

    futures, windows = (
        client.compute(data.to_delayed().ravel().tolist()),
        dask.array.core.slices_from_chunks(data.chunks),
    )
    places = {future.key: window for future, window in zip(futures, windows, strict=True)}
    try:
        for done, future in enumerate(as_completed(futures)):
            report(Progress(done / len(futures), "computing"))
            store[places[future.key]] = future.result()
            future.release()
    finally:
        client.cancel(futures)


def _cluster_client() -> Any:
    try:
        return sys.modules["distributed"].default_client()
    except (KeyError, ValueError):
        return None
